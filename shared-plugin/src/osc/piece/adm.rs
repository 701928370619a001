//! ADM-OSC 1.0. Its x is to the right and its y to the front, and a pitch above 0 looks up.

use super::{Part, Piece, for_each};
use crate::osc::addresses::numbers;
use periphon_dsp::engine::Shows;
use periphon_dsp::params::common;
use periphon_dsp::units::{db_to_gain, gain_to_db};
use periphon_link::{Change, LONGEST_NAME, Object, View};
use rosc::{OscMessage, OscType};
use std::ops::Range;

#[derive(Clone)]
enum Property {
    /// Each with the part of its three numbers that an address carries.
    Polar(Range<usize>),
    Cartesian(Range<usize>),
    Angles(Range<usize>),
    Width,
    Gain,
    Mute,
    Dref,
    Dmax,
    Name,
}

use Property::*;

const PLACES: [(&str, Property); 5] = [
    ("x", Cartesian(0..1)),
    ("y", Cartesian(1..2)),
    ("z", Cartesian(2..3)),
    ("xy", Cartesian(0..2)),
    ("xyz", Cartesian(0..3)),
];
const OF_OBJECTS: [(&str, Property); 10] = [
    ("azim", Polar(0..1)),
    ("elev", Polar(1..2)),
    ("dist", Polar(2..3)),
    ("aed", Polar(0..3)),
    ("w", Width),
    ("gain", Gain),
    ("mute", Mute),
    ("dref", Dref),
    ("dmax", Dmax),
    ("name", Name),
];
const OF_HEADS: [(&str, Property); 4] =
    [("yaw", Angles(0..1)), ("pitch", Angles(1..2)), ("roll", Angles(2..3)), ("ypr", Angles(0..3))];
/// In metres.
const DMAX: [f64; 2] = [0.01, 1000.0];
/// Stands for a gain of 0, which decibels cannot.
const SILENCE_DB: f64 = -400.0;

fn placed(axes: Range<usize>, numbers: &[f64]) -> Option<[Option<f64>; 3]> {
    let number = |axis: usize| axes.contains(&axis).then(|| numbers[axis - axes.start]);
    (numbers.len() == axes.len()).then(|| [0, 1, 2].map(number))
}

impl Piece<'_> {
    pub(super) fn obey_adm(
        &mut self,
        view: &View,
        parts: &[&str],
        arguments: &[OscType],
    ) -> Option<()> {
        match *parts {
            ["obj", number, name] => {
                let (number, name) = (Part::new(number), Part::new(name));
                let properties =
                    PLACES.iter().chain(&OF_OBJECTS).filter(|known| name.fits(known.0));
                let properties: Vec<_> = properties.collect();
                for_each(number.objects(view), |object| {
                    for_each(properties.iter(), |(name, property)| {
                        let address = format!("/adm/obj/{}/{name}", object.number?);
                        self.set_or_answer(view, object, (address, property), arguments)
                    })
                })
            }
            ["lis", name] => {
                let name = Part::new(name);
                for_each(
                    PLACES.iter().chain(&OF_HEADS).filter(|known| name.fits(known.0)),
                    |(name, property)| {
                        let kind = if matches!(property, Angles(_)) {
                            Shows::Head
                        } else {
                            Shows::Listener
                        };
                        let listeners =
                            view.listeners.iter().filter(|each| each.member.shows == kind);
                        // A question has one answer, however many listeners there are.
                        let listeners =
                            listeners.take(if arguments.is_empty() { 1 } else { usize::MAX });
                        for_each(listeners, |listener| {
                            self.set_or_answer(
                                view,
                                listener,
                                (format!("/adm/lis/{name}"), property),
                                arguments,
                            )
                        })
                    },
                )
            }
            ["env", name] if Part::new(name).fits("change") => self.name_programme(arguments),
            _ => None,
        }
    }

    fn name_programme(&mut self, arguments: &[OscType]) -> Option<()> {
        match arguments {
            [] => self.answer("/adm/env/change".into(), vec![self.programme.clone().into()]),
            [OscType::String(name)] => self.programme = name.chars().take(LONGEST_NAME).collect(),
            _ => return None,
        }
        Some(())
    }

    fn answer(&mut self, addr: String, args: Vec<OscType>) {
        self.effort += 1;
        self.answers.push(OscMessage { addr, args });
    }

    fn set_or_answer(
        &mut self,
        view: &View,
        object: &Object,
        (address, property): (String, &Property),
        arguments: &[OscType],
    ) -> Option<()> {
        let (parameters, slot) = (&self.core.parameters, self.dmax);
        let usual =
            Some(parameters.get(slot)).filter(|&metres| metres < parameters.param(slot).max);
        let dmax = self.memory.of(object).dmax.or(usual).unwrap_or(view.radius());
        if !arguments.is_empty() {
            return self.set(object, property.clone(), dmax, arguments);
        }
        let values = self.get(object, property.clone(), dmax);
        self.answer(address, values);
        Some(())
    }

    fn set(
        &mut self,
        object: &Object,
        property: Property,
        dmax: f64,
        arguments: &[OscType],
    ) -> Option<()> {
        let (endpoint, share) = (&self.core.endpoint, |number: f64| number.clamp(0.0, 1.0));
        if let (Name, [OscType::String(name)]) = (&property, arguments) {
            endpoint.with_remote(|remote| remote.label(object.key, name));
            return Some(());
        }
        let within =
            |number: Option<f64>, limit: f64| number.map(|number| number.clamp(-limit, limit));
        match (property, &numbers(arguments)?[..]) {
            (Polar(axes), numbers) => {
                let [azimuth, elevation, distance] = placed(axes, numbers)?;
                let distance = distance.map(|distance| share(distance) * dmax);
                self.ask(
                    object,
                    Change::Polar([within(azimuth, 180.0), within(elevation, 90.0), distance]),
                );
            }
            (Cartesian(axes), numbers) => {
                let [right, front, up] =
                    placed(axes, numbers)?.map(|axis| Some(within(axis, 1.0)? * dmax));
                self.ask(object, Change::Cartesian([front, right.map(|right| -right), up]));
            }
            (Angles(axes), numbers) => {
                let [yaw, up, roll] = placed(axes, numbers)?.map(|angle| within(angle, 180.0));
                self.ask(object, Change::Aim([yaw, up.map(|up| -up), roll]));
            }
            (Width, &[width]) => self.ask(object, Change::Spread(share(width))),
            (Gain, &[gain]) => {
                let loudest = common::gain("gain", "Gain").max;
                self.ask(
                    object,
                    Change::Gain(gain_to_db(gain.max(0.0)).clamp(SILENCE_DB, loudest)),
                );
            }
            (Mute, &[mute]) => endpoint.with_remote(|remote| remote.mute(object.key, mute > 0.0)),
            (Dref, &[dref]) => self.memory.of(object).dref = Some(share(dref)),
            (Dmax, &[metres]) => self.memory.of(object).dmax = Some(metres.clamp(DMAX[0], DMAX[1])),
            _ => return None,
        }
        Some(())
    }

    fn get(&mut self, object: &Object, property: Property, dmax: f64) -> Vec<OscType> {
        let (endpoint, told) = (&self.core.endpoint, self.memory.of(object));
        let share = |metres: f64| (metres / dmax).clamp(-1.0, 1.0);
        let numbers = match property {
            Polar(axes) => {
                let [azimuth, elevation, distance] = told.polar(object);
                [azimuth, elevation, share(distance)][axes].to_vec()
            }
            Cartesian(axes) => {
                let place = told.place(object);
                [-place.y, place.x, place.z].map(share)[axes].to_vec()
            }
            Angles(axes) => {
                let [yaw, down, roll] = told.aim(object);
                [yaw, -down, roll][axes].to_vec()
            }
            Width => vec![told.spread(object)],
            Gain => vec![db_to_gain(told.gain(object))],
            Dref => vec![told.dref.unwrap_or(1.0)],
            Dmax => vec![dmax],
            Mute => {
                return vec![OscType::Int(
                    endpoint.with_remote(|remote| remote.is_muted(object.key)).into(),
                )];
            }
            Name => {
                let label =
                    endpoint.with_remote(|remote| remote.label_of(object.key).map(String::from));
                return vec![label.unwrap_or_else(|| object.name.clone()).into()];
            }
        };
        // Adding zero turns a negative zero into a plain one.
        numbers.into_iter().map(|number| OscType::Float(number as f32 + 0.0)).collect()
    }
}
