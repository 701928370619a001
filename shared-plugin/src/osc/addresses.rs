//! What each OSC address does.

use super::tracker;
use crate::shared::Core;
use periphon_dsp::params::{Param, Slot};
use periphon_dsp::spatial::{Direction, Rotation, Vector};
use rosc::{OscMessage, OscType};
use std::collections::HashMap;

const POLAR: [&str; 3] = ["azimuth", "elevation", "distance"];

pub struct Addresses<'a> {
    core: &'a Core,
    /// `/periphon/<stage>/`.
    prefix: String,
    slots: HashMap<&'static str, Slot>,
    tracker: Option<tracker::Follower<'a>>,
}

fn number(argument: &OscType) -> Option<f64> {
    let number = match *argument {
        OscType::Int(value) => value.into(),
        OscType::Long(value) => value as f64,
        OscType::Float(value) => value.into(),
        OscType::Double(value) => value,
        OscType::Bool(value) => value.into(),
        _ => return None,
    };
    Some(number).filter(|number: &f64| number.is_finite())
}

/// `None` unless all are finite numbers.
pub fn numbers(arguments: &[OscType]) -> Option<Vec<f64>> {
    arguments.iter().map(number).collect()
}

impl<'a> Addresses<'a> {
    pub fn new(core: &'a Core, head: &'a tracker::Head) -> Self {
        let ids = core.parameters.table().iter().map(|param| param.id.as_str());
        Self {
            core,
            prefix: format!("/periphon/{}/", core.stage().name),
            slots: ids.zip((0..).map(Slot)).collect(),
            tracker: core.profile.tracking.map(|_| tracker::Follower::new(head)),
        }
    }

    /// Acts on the whole message, or returns `None` and does nothing.
    pub fn obey(&self, message: &OscMessage) -> Option<()> {
        let address = message.addr.to_ascii_lowercase();
        let numbers = || numbers(&message.args);
        let Some(name) = address.strip_prefix(&self.prefix) else {
            return self.tracker.as_ref()?.obey(&address, &numbers()?);
        };
        match (self.slots.get(name), message.args.as_slice()) {
            (Some(&slot), [OscType::String(text)]) => {
                let value = self.core.parameters.param(slot).parse(text).ok()?;
                self.set(slot, value, text.trim().eq_ignore_ascii_case(Param::AUTO));
            }
            (Some(&slot), [argument]) => self.set(slot, number(argument)?, false),
            // A button sends 1 when it is pressed and 0 when it is let go.
            (None, arguments) if name == "recentre" => {
                let is_release = matches!(arguments, [only] if number(only) == Some(0.0));
                self.tracker.as_ref().filter(|_| !is_release)?.head.recentre()
            }
            _ => self.obey_compound(name, &numbers()?)?,
        }
        Some(())
    }

    /// A choice's `auto` is a switch of its own.
    fn set(&self, slot: Slot, value: f64, is_auto: bool) {
        self.core.set_and_announce(slot, value);
        if self.core.parameters.param(slot).has_auto
            && let Some(switch) = self.core.stage().defaults().auto_switch(slot)
        {
            self.core.set_and_announce(switch, is_auto.into());
        }
    }

    fn obey_compound(&self, name: &str, numbers: &[f64]) -> Option<()> {
        // Ids such as `source_x`, `source_y` and `source_z` are set together as `source`.
        let axes = ["x", "y", "z"].map(|axis| format!("{name}_{axis}"));
        if numbers.len() == 3 && self.slots.contains_key(axes[0].as_str()) {
            return self.set_all(&axes.each_ref().map(String::as_str), "", numbers);
        }
        // Further sources are `position_2` and so on.
        let (name, suffix) = name.split_at(name.find('_').unwrap_or(name.len()));
        let set = |ids: &[&str], values: &[f64]| self.set_all(ids, suffix, values);
        let has = |id: &str| self.slots.contains_key(id);
        let cartesian = self.core.profile.cartesian;
        match (name, numbers) {
            ("position", [_, _] | [_, _, _]) if has("azimuth") => {
                set(&POLAR, numbers).inspect(|()| self.choose_coordinates("polar"))
            }
            ("position" | "xyz", [_, _, _]) if has(cartesian[0]) => {
                set(&cartesian, numbers).inspect(|()| self.choose_coordinates("cartesian"))
            }
            ("xyz", &[x, y, z]) => {
                let place = Vector::new(x, y, z);
                match Direction::of(place) {
                    Some(way) => set(&POLAR, &[way.azimuth(), way.elevation(), place.norm()]),
                    None => set(&["distance"], &[0.0]),
                }
            }
            ("orientation", [_, _] | [_, _, _]) => set(&["yaw", "pitch", "roll"], numbers),
            ("quaternion", &[w, x, y, z]) => {
                set(&["yaw", "pitch", "roll"], &Rotation::from_quaternion([w, x, y, z]).degrees())
            }
            _ => None,
        }
    }

    /// Where a stage has both kinds, a position has to move the source whichever it is in.
    fn choose_coordinates(&self, kind: &str) {
        let parameters = &self.core.parameters;
        if let Some(&slot) = self.core.profile.coordinates.and_then(|id| self.slots.get(id))
            && let Ok(choice) = parameters.param(slot).parse(kind)
            && parameters.get(slot) != choice
        {
            self.core.set_and_announce(slot, choice);
        }
    }

    /// A stage needs the first id. It may lack a later one, as the Encoder lacks a distance.
    fn set_all(&self, ids: &[&str], suffix: &str, values: &[f64]) -> Option<()> {
        let suffix = if suffix == "_1" { "" } else { suffix };
        let slot = |id: &str| self.slots.get(format!("{id}{suffix}").as_str()).copied();
        slot(ids[0])?;
        for (slot, &value) in ids.iter().zip(values).filter_map(|(id, v)| Some((slot(id)?, v))) {
            self.core.set_and_announce(slot, value);
        }
        Some(())
    }
}
