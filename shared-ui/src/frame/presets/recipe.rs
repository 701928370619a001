//! What a preset changes, and what it leaves to the user's setup.

use crate::Plugin;
use periphon_dsp::engine::Preset;
use periphon_dsp::params::{Key, Purpose, Slot, Values};
use periphon_dsp::undo::{Setting, Snapshot};
use periphon_io::presets;

pub(super) const DEFAULTS: Preset = Preset { name: "Defaults", settings: "" };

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

    /// Its values, and for each whether the preset is about it.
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
                    values.find(id).into_iter().for_each(|slot| named[slot.0] = true);
                }
            }
        }
        (values, named)
    }

    /// The values and files that it sets. Routing that the `previous` preset had set goes back to
    /// its default.
    pub fn snapshot(&self, plugin: &Plugin, previous: Option<&Self>) -> Snapshot {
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
        let settings = present.slots().filter(is_set).map(setting).collect();
        Snapshot { settings, preset: Some(self.name().into()) }
    }

    /// Whether the plugin is as the preset leaves it. A project holds its own copy of a file, and
    /// may round a value.
    pub fn is_unchanged(&self, plugin: &Plugin) -> bool {
        self.snapshot(plugin, None).settings.into_iter().all(|(slot, Setting { value, file })| {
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
