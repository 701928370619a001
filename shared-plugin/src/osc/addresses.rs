//! What each OSC address does.

use super::tracker;
use crate::shared::Core;
use periphon_dsp::choices::Entry;
use periphon_dsp::engine::Coordinates;
use periphon_dsp::params::{Key, Slot};
use periphon_dsp::spatial::{Direction, Rotation, Vector};
use rosc::{OscMessage, OscType};
use std::collections::HashMap;

pub struct Addresses<'a> {
    core: &'a Core,
    /// `/periphon/<stage>/`.
    prefix: String,
    slots: HashMap<&'static str, Slot>,
    tracker: Option<tracker::Follower<'a>>,
}

/// `None` unless it is a finite number.
pub fn number(argument: &OscType) -> Option<f64> {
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
            tracker: core.stage().tracking.map(|_| tracker::Follower::new(head)),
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
                self.set(slot, value, text.trim().eq_ignore_ascii_case(Entry::AUTO.name));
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
        if let Some(switch) = self.core.parameters.param(slot).auto_switch {
            self.core.set_and_announce(switch.slot(), is_auto.into());
        }
    }

    fn obey_compound(&self, name: &str, numbers: &[f64]) -> Option<()> {
        // Ids such as `source_x`, `source_y` and `source_z` are set together as `source`.
        let axes =
            ["x", "y", "z"].map(|axis| self.slots.get(format!("{name}_{axis}").as_str()).copied());
        if let ([Some(x), Some(y), Some(z)], 3) = (axes, numbers.len()) {
            return self.set_all(&[x, y, z], numbers);
        }
        // Further sources are `position_2` and so on.
        let (name, number) = name.split_once('_').unwrap_or((name, "1"));
        let (roles, index) =
            (&self.core.stage().params().roles, number.parse::<usize>().ok()?.checked_sub(1)?);
        let polar = roles.polar.get(index);
        let [cartesian, angles] =
            [roles.cartesian, roles.orientation].map(|three| three.filter(|_| index == 0));
        match (name, numbers) {
            ("position", [_, _] | [_, _, _]) if polar.is_some() => {
                self.set_all(polar?, numbers).inspect(|()| self.choose_coordinates(0))
            }
            ("position" | "xyz", [_, _, _]) if cartesian.is_some() => {
                self.set_all(&cartesian?, numbers).inspect(|()| self.choose_coordinates(1))
            }
            ("xyz", &[x, y, z]) => match Vector::new(x, y, z) {
                place if Direction::of(place).is_some() => {
                    self.set_all(polar?, &Coordinates::polar(place))
                }
                _ => self.set_all(&[*polar?.get(2)?], &[0.0]),
            },
            ("orientation", [_, _] | [_, _, _]) => self.set_all(&angles?, numbers),
            ("quaternion", &[w, x, y, z]) => {
                self.set_all(&angles?, &Rotation::from_quaternion([w, x, y, z]).degrees())
            }
            _ => None,
        }
    }

    /// Where a stage has both kinds, a position has to move the source whichever it is in. Kind 0 is
    /// polar, and 1 cartesian.
    fn choose_coordinates(&self, kind: usize) {
        if let Some((slot, choices)) = self.core.stage().params().roles.coordinates
            && self.core.parameters.get(slot) != choices[kind]
        {
            self.core.set_and_announce(slot, choices[kind]);
        }
    }

    /// There may be a value too many, as the Encoder has no distance.
    fn set_all(&self, keys: &[impl Key], values: &[f64]) -> Option<()> {
        keys.iter()
            .zip(values)
            .for_each(|(key, &value)| self.core.set_and_announce(key.slot(), value));
        Some(())
    }
}
