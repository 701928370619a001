//! Array's editor: the capsules with their meters, the filters, and the band of each order.

mod capsules;
mod filters;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::params::{Key, Slot, Unit};
use periphon_dsp::slots;
use periphon_stages::array::{self, NoiseGain, PARAMS, Report};
use periphon_ui::controls::{
    control, control_if, hint, list, menu_button, rows, rows_if, sentence,
};
use periphon_ui::views::{Card, beside, stacked};
use periphon_ui::{Column, Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(1020.0, 620.0);

pub fn open() -> Box<dyn Editor> {
    let trims = PARAMS.trims.map(Key::slot).into();
    periphon_ui::editor(ArrayPage { trims, selected: 0 })
}

struct ArrayPage {
    /// For each input channel.
    trims: Vec<Slot>,
    /// The input channel whose trim is shown.
    selected: usize,
}

impl Page for ArrayPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let Some(report) = plugin.report::<Report>() else {
            return Card::new(ui, area, "Capsules").message("No array is playing");
        };
        let [left, right] = beside(area, 0.48);
        let ([map, meters], [curves, bands]) = (stacked(left, 0.66), stacked(right, 0.52));
        let on_map =
            capsules::map(ui, &Card::new(ui, map, "Capsules"), plugin, &report, self.selected);
        let card = Card::new(ui, meters, "Levels");
        let on_meter = capsules::meters(ui, &card, plugin, &report, &self.trims, self.selected);
        self.selected = on_map.or(on_meter).unwrap_or(self.selected);
        filters::curves(&Card::new(ui, curves, "Filters"), &report);
        filters::bands(&Card::new(ui, bands, "Usable band of each order"), &report);
    }

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        column.main(plugin, |ui, plugin| {
            rows(ui, plugin, &slots![PARAMS.geometry, PARAMS.offset, PARAMS.max_gain]);
        });
        column.tab(plugin, "Array", array_rows);
        column.tab(plugin, "Capsule", |ui, plugin| {
            for (channel, &trim) in self.trims.iter().enumerate() {
                control_if(ui, plugin, channel == self.selected, trim);
            }
            hint(ui, "Click a capsule or its meter to trim it");
        });
        column.setup(plugin, |_, _| {});
    }
}

fn array_rows(ui: &mut Ui, plugin: &mut Plugin) {
    more_microphones(ui, plugin);
    control(ui, plugin, PARAMS.capture);
    let is_ring = plugin.values().get(PARAMS.geometry) == array::Shape::Equatorial;
    rows_if(ui, plugin, is_ring, &slots![PARAMS.mics, PARAMS.direction]);
    rows(ui, plugin, &slots![PARAMS.radius, PARAMS.equalization]);
    if let Some(report) = plugin.report::<Report>() {
        let (count, radius) = (report.capsules.len(), Unit::Metres.write(report.radius));
        hint(
            ui,
            &format!("{count} capsules at {radius} give up to order {}", report.highest_order),
        );
    }
    if let Some(noise) = plugin.report::<NoiseGain>() {
        hint(ui, &sentence(&noise.to_string()));
    }
}

fn more_microphones(ui: &mut Ui, plugin: &mut Plugin) {
    let files = periphon_io::capsules::CODEC.built_in;
    let titles: Vec<String> = files.iter().map(|file| file.title.into()).collect();
    let button =
        menu_button(ui, "More microphones").on_hover_text("Loads a built-in table of capsules");
    if let Some(Ok(asset)) = list(&button, &titles, None).map(|index| files[index].load()) {
        plugin.reset_all(&slots![PARAMS.radius, PARAMS.baffle, PARAMS.capsule]);
        plugin.set_asset(PARAMS.geometry, asset);
    }
}
