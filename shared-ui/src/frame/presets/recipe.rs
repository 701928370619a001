//! What a preset changes, and what it leaves to the user's setup.

use crate::Plugin;
use periphon_dsp::engine::{Coordinates, Preset, Shows, Topic};
use periphon_dsp::params::{Key, Purpose, Slot, Values};
use periphon_dsp::undo::{Setting, Snapshot};
use periphon_io::presets;
use std::collections::BTreeMap;

pub(super) const DEFAULTS: Preset = Topic::EVERYTHING.preset("Defaults", "");

#[derive(Clone)]
pub(super) enum Recipe {
    BuiltIn(Preset),
    /// It has the user's files and equipment too.
    Own(presets::Preset),
}

impl Recipe {
    pub fn name(&self) -> &str {
        match self {
            Self::BuiltIn(preset) => preset.name,
            Self::Own(preset) => &preset.name,
        }
    }

    fn topic(&self) -> Topic {
        if let Self::BuiltIn(preset) = self { preset.topic } else { Topic::EVERYTHING }
    }

    /// Its values, and for each whether the preset sets it.
    fn values(&self, present: &Values) -> (Values, Vec<bool>) {
        let mut values = Values::defaults(present.table());
        let mut named = vec![false; values.table().len()];
        match self {
            Self::Own(preset) => {
                values.slots().for_each(|slot| named[slot.0] = preset.values[slot] != values[slot]);
                values.copy_from(&preset.values);
            }
            Self::BuiltIn(preset) => {
                let settings = preset.settings.split_whitespace();
                for (id, text) in settings.filter_map(|setting| setting.split_once('=')) {
                    let applied = values.set_text(id, text);
                    debug_assert_eq!(applied, Ok(()), "in the preset '{}'", preset.name);
                    let Ok(slot) = values.find(id) else { continue };
                    let switch = values.param(slot).auto_switch.map(Key::slot);
                    switch.into_iter().chain([slot]).for_each(|slot| named[slot.0] = true);
                }
            }
        }
        (values, named)
    }

    /// The values and files that it sets. Of the routing that it is about, what the `previous`
    /// preset had set goes back to its default. A single pass of a path starts at the play cursor.
    pub fn snapshot(&self, plugin: &Plugin, previous: Option<&Self>) -> Snapshot {
        let mut snapshot = self.settings(plugin, previous);
        let roles = &plugin.values().table().roles;
        if let (Self::BuiltIn(_), Some(span), Some(clock)) = (self, roles.span, roles.clock) {
            let values = self.values(plugin.values()).0;
            let start = plugin.cursor(values.get(clock.unit)).filter(|_| values.get(span.is_once));
            snapshot
                .settings
                .extend(start.map(|value| (span.start.slot(), Setting { value, file: None })));
        }
        snapshot
    }

    fn settings(&self, plugin: &Plugin, previous: Option<&Self>) -> Snapshot {
        let (present, (values, named)) = (plugin.values(), self.values(plugin.values()));
        let previous = previous.map(|previous| previous.values(present));
        let was_previous = |slot: Slot| {
            previous
                .as_ref()
                .is_some_and(|(values, named)| named[slot.0] && values[slot] == present[slot])
        };
        let is_own = matches!(self, Self::Own(_));
        let is_set = |&slot: &Slot| match plugin.param(slot).purpose {
            Purpose::Instance => false,
            _ if named[slot.0] => true,
            _ if !self.topic().covers(&plugin.param(slot).id) => false,
            Purpose::Routing => was_previous(slot),
            Purpose::Equipment | Purpose::OfFile => is_own,
            Purpose::Sound | Purpose::Momentary => is_own || !present.plays_file(slot),
        };
        let setting = |slot: Slot| {
            let file = match self {
                Self::Own(preset) => preset.assets.get(&slot).cloned(),
                Self::BuiltIn(_) => None,
            };
            (slot, Setting { value: values[slot], file })
        };
        let mut settings = present.slots().filter(is_set).map(setting).collect();
        if let Self::BuiltIn(preset) = self {
            place_source(preset, plugin, &mut settings);
        }
        Snapshot { settings, preset: Some(self.name().into()), elsewhere: None }
    }

    /// Whether the plugin is as the preset leaves it. A project holds its own copy of a file, and
    /// may round a value.
    pub fn is_unchanged(&self, plugin: &Plugin) -> bool {
        let start = plugin.values().table().roles.span.map(|span| span.start.slot());
        let settings = self.settings(plugin, None).settings.into_iter();
        settings.filter(|(slot, _)| Some(*slot) != start).all(|(slot, Setting { value, file })| {
            let param = plugin.param(slot);
            let is_near =
                (param.normalized(value) - param.normalized(plugin.get(slot))).abs() < 1e-6;
            (is_near || param.purpose == Purpose::Momentary)
                && file
                    .is_none_or(|file| plugin.asset(slot).is_some_and(|own| own.name == file.name))
        })
    }

    /// The `reference` that it was made for, if the plugin has another.
    pub fn other_reference(&self, plugin: &Plugin) -> Option<(Slot, f64)> {
        let slot = plugin.values().table().roles.reference?.slot();
        let (values, named) = self.values(plugin.values());
        let counts = named[slot.0] || matches!(self, Self::Own(_));
        (counts && values[slot] != plugin.get(slot)).then(|| (slot, values[slot]))
    }
}

/// Keeps the source where the listener hears it, if the preset moves the listener and not the
/// source, or puts it at the preset's own place.
fn place_source(preset: &Preset, plugin: &Plugin, settings: &mut BTreeMap<Slot, Setting>) {
    let (setup, mut values) = (plugin.backend.setup(), plugin.values().clone());
    let objects = (setup.stage.objects)(setup, None);
    if objects.shows() != Shows::Place {
        return;
    }
    let before = objects.anchor(&values, 0);
    settings.iter().for_each(|(&slot, setting)| values.set(slot, setting.value));
    let coordinates @ Coordinates::Cartesian { axes, .. } = objects.coordinates(&values, 0) else {
        return;
    };
    let is_placed = axes.iter().any(|axis| settings.contains_key(&axis.slot()));
    if !is_placed {
        let place = objects.hold(&values, preset.place.map_or(before, Into::into));
        let moved = coordinates
            .settings(place)
            .into_iter()
            .filter(|&(slot, value)| (value - values[slot]).abs() > 1e-6);
        settings.extend(moved.map(|(slot, value)| (slot, Setting { value, file: None })));
    }
}
