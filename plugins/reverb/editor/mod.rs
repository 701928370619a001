//! Reverb's editor: the decay in each direction and each band, and the room's first moments.

mod decay;
mod echoes;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::slots;
use periphon_stages::reverb::{self, PARAMS, Report};
use periphon_ui::controls::{control, control_if, hint, labelled, numbered_heading, rows};
use periphon_ui::views::{Card, ResponseView, beside, stacked};
use periphon_ui::{Column, Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(1020.0, 700.0);

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(ReverbPage { region: 0 })
}

struct ReverbPage {
    region: usize,
}

impl Page for ReverbPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [upper, lower] = stacked(area, 0.58);
        if reverb::is_measured(plugin.values()) {
            let (card, report) =
                (Card::new(ui, upper, "Response over time"), plugin.report::<Report>());
            let playing = report.as_deref().map(|Report { order, envelope }| {
                (envelope, format!("Of order {order}, without its direct sound"))
            });
            ResponseView(PARAMS.responses).show(
                ui,
                &card,
                plugin,
                playing,
                "Reverb's own tail plays",
            );
            return echoes::show(&Card::new(ui, lower, "First echoes"), plugin.values());
        }
        let [left, right] = beside(lower, 0.5);
        decay::by_direction(
            ui,
            &Card::new(ui, upper, "Decay in each direction"),
            plugin,
            &mut self.region,
        );
        decay::by_band(ui, &Card::new(ui, left, "Decay in each band"), plugin);
        echoes::show(&Card::new(ui, right, "First echoes"), plugin.values());
    }

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        let is_measured = reverb::is_measured(plugin.values());
        let idle = plugin
            .values()
            .slots()
            .filter(|&slot| plugin.values().obstacles(slot).next().is_some());
        plugin.omit_all(Vec::from_iter(idle));
        column.main(plugin, |ui, plugin| {
            rows(ui, plugin, &[PARAMS.mix, PARAMS.size]);
            control_if(ui, plugin, !is_measured, PARAMS.decay);
            control(ui, plugin, PARAMS.pre_delay);
        });
        column.tab(plugin, "Sound", |ui, plugin| {
            rows(ui, plugin, &slots![PARAMS.early_gain, PARAMS.late_gain, PARAMS.responses.file]);
            match is_measured {
                true => ResponseView(PARAMS.responses).controls(ui, plugin),
                false => {
                    rows(ui, plugin, &slots![PARAMS.bass_ratio, PARAMS.treble_ratio, PARAMS.freeze])
                }
            }
            if plugin.get(PARAMS.mix) < 1.0 {
                hint(ui, "On a send, turn Mix up to 1");
            }
        });
        if !is_measured {
            column.tab(plugin, "Regions", |ui, plugin| self.region_rows(ui, plugin));
        }
        column.setup(plugin, |_, _| {});
    }
}

impl ReverbPage {
    fn region_rows(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        numbered_heading(ui, "Region", PARAMS.regions.len(), &mut self.region);
        let [chosen, all] =
            [&PARAMS.regions[self.region..=self.region], &PARAMS.regions].map(|regions| {
                regions
                    .iter()
                    .flat_map(|it| [it.decay, it.place.azimuth, it.place.elevation, it.place.width])
            });
        plugin.omit_all(all);
        for (number, label) in chosen.zip(["Decay ratio", "Azimuth", "Elevation", "Width"]) {
            labelled(ui, plugin, number, label);
        }
    }
}
