//! Reverb's editor: the decay in each direction and each band, and the room's first moments.

mod decay;
mod echoes;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::slots;
use periphon_stages::reverb::{self, PARAMS, Report};
use periphon_ui::controls::{control, hint, labelled, numbered_heading, section};
use periphon_ui::views::{Card, ResponseView, beside, stacked};
use periphon_ui::{Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(1000.0, 700.0);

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

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        section(ui, plugin, "Level", &[PARAMS.mix]);
        if plugin.get(PARAMS.mix) < 1.0 {
            hint(ui, "On a send, turn it up to 1");
        }
        section(
            ui,
            plugin,
            "Room",
            &[PARAMS.size, PARAMS.pre_delay, PARAMS.early_gain, PARAMS.late_gain],
        );
        section(ui, plugin, "Tail", &[PARAMS.responses.file]);
        if reverb::is_measured(plugin.values()) {
            ResponseView(PARAMS.responses).controls(ui, plugin);
        } else {
            for slot in slots![PARAMS.decay, PARAMS.bass_ratio, PARAMS.treble_ratio, PARAMS.freeze]
            {
                control(ui, plugin, slot);
            }
            numbered_heading(ui, "Region", PARAMS.regions.len(), &mut self.region);
            for (index, region) in PARAMS.regions.iter().enumerate() {
                let numbers = [
                    region.decay,
                    region.place.azimuth,
                    region.place.elevation,
                    region.place.width,
                ];
                for (number, label) in
                    numbers.into_iter().zip(["Decay ratio", "Azimuth", "Elevation", "Width"])
                {
                    if index == self.region {
                        labelled(ui, plugin, number, label)
                    } else {
                        plugin.omit(number)
                    }
                }
            }
        }
        for slot in plugin.values().slots() {
            if plugin.values().obstacles(slot).next().is_some() {
                plugin.omit(slot);
            }
        }
    }
}
