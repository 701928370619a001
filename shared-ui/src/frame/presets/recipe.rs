//! What a preset changes, and what it leaves to the user's setup.

use crate::Plugin;
use crate::frame::Page;
use periphon_dsp::engine::Preset;
use periphon_dsp::params::{Slot, Values, common};
use periphon_dsp::stages;
use periphon_dsp::undo::{Setting, Snapshot};
use periphon_io::presets;

pub(super) const DEFAULTS: Preset = Preset { name: "Defaults", settings: "" };

/// These belong to the track and the chain, so only a preset that is about one of them changes it.
const ROUTING: [&str; 4] = ["order", "normalization", "gain", "ceiling"];
const OF_A_FILE: [&str; 5] =
    ["room", "pattern_measurement", "pattern_colour", "response_measurement", "response_harmonics"];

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
                    named[values.slot(id).0] = true;
                }
            }
        }
        (values, named)
    }

    /// What it sets, if it follows `previous`. Routing that was only that one's is taken back.
    pub fn snapshot(&self, plugin: &Plugin, page: &dyn Page, previous: Option<&Self>) -> Snapshot {
        let (present, (values, named)) = (plugin.values(), self.values(plugin.values()));
        let previous = previous.map(|previous| previous.values(present));
        let was_previous = |slot: Slot| {
            previous
                .as_ref()
                .is_some_and(|(values, named)| named[slot.0] && values[slot] == present[slot])
        };
        let is_own = matches!(self, Self::Own(_));
        let is_set = |&slot: &Slot| match plugin.param(slot).id.as_str() {
            // The rest of the chain has to agree with `reference`, so it is only ever offered.
            "reference" | "bypass" | common::OBJECT => false,
            // They would start or stop the loudspeakers.
            "monitor" | "monitor_output" => false,
            _ if named[slot.0] => true,
            // These say what to play of a file, and a built-in preset leaves the file.
            id if OF_A_FILE.contains(&id) => is_own,
            id if ROUTING.contains(&id) => was_previous(slot),
            _ => is_own || !(present.plays_file(slot) || page.is_equipment(plugin.param(slot))),
        };
        let setting = |slot: Slot| {
            let kind = plugin.param(slot).file_kind().filter(|_| values.plays_file(slot));
            let file = match self {
                Self::Own(preset) => kind.and_then(|kind| preset.assets.get(&kind).cloned()),
                Self::BuiltIn(_) => None,
            };
            (slot, Setting { value: values[slot], file })
        };
        let settings = present.slots().filter(is_set).map(setting).collect();
        Snapshot { settings, preset: Some(self.name().into()) }
    }

    /// Whether the plugin is as the preset leaves it. A project holds its own copy of a file, and
    /// may round a value.
    pub fn is_unchanged(&self, plugin: &Plugin, page: &dyn Page) -> bool {
        let momentary = stages::profile(plugin.link.setup().stage).momentary;
        self.snapshot(plugin, page, None).settings.into_iter().all(
            |(slot, Setting { value, file })| {
                let param = plugin.param(slot);
                let is_near =
                    (param.normalized(value) - param.normalized(plugin.get(slot))).abs() < 1e-6;
                (is_near || momentary.contains(&param.id.as_str()))
                    && file.is_none_or(|file| {
                        plugin.asset(slot).is_some_and(|own| own.name == file.name)
                    })
            },
        )
    }

    /// The `reference` that it was made for, if the plugin has another.
    pub fn other_reference(&self, plugin: &Plugin) -> Option<(Slot, f64)> {
        let slot = plugin.values().find("reference").ok()?;
        let (values, named) = self.values(plugin.values());
        let counts = named[slot.0] || matches!(self, Self::Own(_));
        (counts && values[slot] != plugin.get(slot)).then(|| (slot, values[slot]))
    }
}
