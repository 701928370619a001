use super::Page;
use crate::Plugin;
use crate::controls::{list, menu_button};
use egui::Ui;
use periphon_dsp::engine::Preset;
use periphon_dsp::params::{Param, Slot, Values};

const DEFAULTS: Preset = Preset { name: "Defaults", settings: "" };
/// These belong to the track and the chain rather than to a sound.
const ROUTING: [&str; 5] = ["order", "normalization", "gain", "bypass", "reference"];

pub(super) fn menu(ui: &mut Ui, plugin: &mut Plugin, page: &dyn Page) {
    let own = plugin.link.setup().stage.presets;
    let presets = [own, &[DEFAULTS]].concat();
    let button = menu_button(ui, "Presets").on_hover_text("Starting points for this plugin");
    let names: Vec<String> = presets.iter().map(|preset| preset.name.into()).collect();
    if let Some(index) = list(&button, &names, None) {
        let values = values_of(presets[index], own, plugin.values(), page);
        values.slots().for_each(|slot| plugin.set(slot, values[slot]));
    }
}

/// The preset's settings, and defaults for the rest, except for what the user has set up:
/// a loaded file, the equipment, and routing that none of the presets is about.
fn values_of(preset: Preset, all: &[Preset], present: &Values, page: &dyn Page) -> Values {
    let is_set_up = |slot: Slot, param: &Param| {
        let id = param.id.as_str();
        let in_a_preset = || all.iter().flat_map(settings).any(|(named, _)| named == id);
        (ROUTING.contains(&id) && !in_a_preset())
            || (param.file_kind().is_some() && present[slot] == param.max)
            || page.is_equipment(param)
    };
    let mut values = Values::defaults(present.table());
    for slot in present.slots().filter(|&slot| is_set_up(slot, present.param(slot))) {
        values.set(slot, present[slot]);
    }
    for (id, text) in settings(&preset) {
        let applied = values.set_text(id, text);
        debug_assert_eq!(applied, Ok(()), "in the preset '{}'", preset.name);
    }
    values
}

fn settings(preset: &Preset) -> impl Iterator<Item = (&str, &str)> {
    preset.settings.split_whitespace().filter_map(|setting| setting.split_once('='))
}
