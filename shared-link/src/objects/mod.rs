//! What a stage says of its objects, as poses for the records, and commands as its parameters.

mod looks;

use crate::record::{Change, Pose};
use periphon_dsp::choices::Entry;
use periphon_dsp::engine::{Coordinates, Objects, Place, Setup, Shows, Summary};
use periphon_dsp::params::common::{self, Facing};
use periphon_dsp::params::{Key, Number, Slot, Value, Values};
use periphon_dsp::spatial::Order;

/// A stage's objects and summary. It is made again for each design.
pub struct Model {
    pub objects: Box<dyn Objects>,
    summary: Option<Summary>,
}

impl Model {
    pub fn new(setup: &Setup, summary: Option<Summary>) -> Self {
        Self { objects: (setup.stage.objects)(setup, summary.as_ref()), summary }
    }

    /// How many source numbers it takes. A listener takes none.
    pub fn sources(&self) -> usize {
        if matches!(self.objects.shows(), Shows::Listener | Shows::Head) {
            0
        } else {
            self.objects.count()
        }
    }

    fn report<T: 'static>(&self) -> Option<&T> {
        self.summary.as_ref()?.report()
    }

    /// From the values as they are now, and as they are heard.
    pub fn poses(&mut self, now: &Values, heard: &Values) -> Vec<Pose> {
        let (on_path, objects) = (self.objects.on_path(heard), &*self.objects);
        let at_rest =
            || (0..objects.count()).map(|index| (objects.anchor(heard, index), None)).collect();
        let pose = |(index, (place, heading)): (usize, Place)| {
            let (place, anchor) = (objects.hold(heard, place), objects.anchor(now, index));
            let orientation = objects.orientation(heard, (place, heading));
            let aim =
                objects.aim().map(|aim| match objects.faces_listener(now) && heading.is_none() {
                    true => objects.orientation(now, (anchor, None)).degrees(),
                    false => aim.angles.map(|angle| now[angle]),
                });
            let own = objects.own_params(index);
            Pose {
                position: looks::rounded(place),
                orientation: orientation
                    .degrees()
                    .map(|angle| (angle * 10.0).round() as f32 / 10.0),
                parts: objects
                    .parts(heard, place, orientation)
                    .into_iter()
                    .map(looks::rounded)
                    .collect(),
                level: 0.0,
                anchor: anchor.into(),
                aim,
                is_steered: heading.is_some() || objects.faces_listener(now),
                gain: now[own.map_or(common::GAIN, |own| own.gain)],
                spread: own.map(|own| now[own.spread] / now.param(own.spread).max),
            }
        };
        on_path.unwrap_or_else(at_rest).into_iter().enumerate().map(pose).collect()
    }

    /// The parameters that a change comes to. Those that it leaves as they are get no gesture, so
    /// that their automation plays on.
    pub fn settings(&self, values: &Values, index: usize, change: &Change) -> Vec<(Slot, f64)> {
        if index >= self.objects.count().max(1) {
            return Vec::new();
        }
        let (own, anchor) = (self.objects.own_params(index), self.objects.anchor(values, index));
        let mut settings = match (change, self.objects.coordinates(values, index)) {
            (&Change::Cartesian(given), stored) => {
                stored.settings(filled(given, anchor.into()).into())
            }
            (&Change::Polar(given), Coordinates::Polar(numbers)) => {
                given_of(numbers, given).collect()
            }
            (&Change::Polar(given), stored) => {
                stored.settings(Coordinates::cartesian(filled(given, Coordinates::polar(anchor))))
            }
            (&Change::Aim(given), _) => self.aim(given),
            (&Change::Gain(decibels), _) => {
                vec![(own.map_or(common::GAIN, |own| own.gain).slot(), decibels)]
            }
            (Change::Spread(share), _) => Vec::from_iter(
                own.map(|own| (own.spread.slot(), share * values.param(own.spread).max)),
            ),
            (Change::Value(id, value), _) => {
                Vec::from_iter(self.find(values, index, id).map(|slot| (slot, *value)))
            }
            (Change::Text(id, text), _) => self.typed(values, index, id, text).unwrap_or_default(),
            (&Change::Order(order), _) => vec![self.order(values, Order(order.min(Order::MAX.0)))],
            (Change::Join(_) | Change::Take { .. } | Change::Step { .. }, _) => Vec::new(),
        };
        settings.retain(|&(slot, value)| {
            (values.param(slot).constrain(value) - values[slot]).abs() > 1e-9
        });
        settings.retain(|(_, value)| value.is_finite());
        settings
    }

    /// A plugin that lifts a low order goes on taking that, and lifts it to the new one.
    fn order(&self, values: &Values, order: Order) -> (Slot, f64) {
        let orders = self.summary.as_ref().map(|it| [it.input.order(), it.output.order()]);
        let lifts = orders.is_some_and(|[from, to]| from.is_some() && from < to);
        match values.table().roles.bus_order.filter(|_| lifts) {
            Some(bus_order) => (bus_order.slot(), order.plain()),
            None => (common::ORDER.slot(), Some(order).plain()),
        }
    }

    /// The slot that an id means for one source. The first source's ids, and `gain`, mean that
    /// source's own parameter.
    fn find(&self, values: &Values, index: usize, id: &str) -> Option<Slot> {
        let slot = values.find(id).ok()?;
        let Some((first, own)) = self.objects.own_params(0).zip(self.objects.own_params(index))
        else {
            return Some(slot);
        };
        let general = [first.azimuth, first.elevation, first.spread, common::GAIN];
        let place = general.into_iter().position(|number| slot == number);
        Some(
            place.map_or(slot, |place| {
                [own.azimuth, own.elevation, own.spread, own.gain][place].slot()
            }),
        )
    }

    fn typed(
        &self,
        values: &Values,
        index: usize,
        id: &str,
        text: &str,
    ) -> Option<Vec<(Slot, f64)>> {
        let slot = self.find(values, index, id)?;
        let is_auto = text.trim().eq_ignore_ascii_case(Entry::AUTO.name);
        let switch = values.param(slot).auto_switch.map(|switch| (switch.slot(), is_auto.plain()));
        Some([(slot, values.param(slot).parse(text).ok()?)].into_iter().chain(switch).collect())
    }

    fn aim(&self, given: [Option<f64>; 3]) -> Vec<(Slot, f64)> {
        let Some(aim) = self.objects.aim() else { return Vec::new() };
        let manual = aim.facing.map(|facing| (facing.slot(), Facing::Manual.plain()));
        given_of(aim.angles.into(), given).chain(manual).collect()
    }
}

fn given_of(numbers: Vec<Number>, given: [Option<f64>; 3]) -> impl Iterator<Item = (Slot, f64)> {
    numbers.into_iter().zip(given).filter_map(|(number, value)| Some((number.slot(), value?)))
}

fn filled(given: [Option<f64>; 3], present: [f64; 3]) -> [f64; 3] {
    std::array::from_fn(|axis| given[axis].unwrap_or(present[axis]))
}
