//! The Encoder's editor: sources that are dragged on a sphere.

mod picker;
mod sphere;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::stages::encoder::{self, MOST_SOURCES, SourceSlots};
use periphon_ui::controls::{control, control_if, heading, labelled, segments};
use periphon_ui::views::{Card, Projection, Sphere};
use periphon_ui::{Editor, Page, Plugin};

pub const SIZE: Vec2 = vec2(840.0, 580.0);

const PROJECTIONS: [(Projection, &str, &str); 2] = [
    (Projection::Above, "From above", "Overhead is the centre; the dark band is below the horizon"),
    (Projection::Panorama, "Panorama", "The front is the centre, and the back is both edges"),
];

pub fn open() -> Box<dyn Editor> {
    let values = encoder::STAGE.defaults();
    periphon_ui::editor(EncoderPage {
        sources: (0..MOST_SOURCES).map(|source| SourceSlots::new(&values, source)).collect(),
        selected: 0,
        projection: Projection::Above,
    })
}

struct EncoderPage {
    sources: Vec<SourceSlots>,
    selected: usize,
    projection: Projection,
}

impl Page for EncoderPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let card = Card::new(ui, area, "Directions");
        card.tools(ui, |ui| segments(ui, &mut self.projection, &PROJECTIONS));
        let map = Sphere::new(&card.painter, card.body().shrink(2.0), self.projection);
        let sources = &self.sources[..source_count(plugin)];
        map.ground();
        if plugin.values().switch("stereo") {
            sphere::stereo_pair(ui, &map, plugin, sources[0]);
        } else {
            sphere::sources(ui, &map, plugin, sources, &mut self.selected);
        }
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        heading(ui, "Input");
        control(ui, plugin, "stereo");
        let stereo = plugin.values().switch("stereo");
        control_if(ui, plugin, !stereo, "sources");
        control_if(ui, plugin, stereo, "width");
        let count = source_count(plugin);
        self.selected = self.selected.min(count - 1);
        if count > 1 {
            picker::show(ui, plugin, &self.sources[..count], &mut self.selected);
            heading(ui, &format!("Source {}", self.selected + 1));
        } else {
            heading(ui, if stereo { "Pair" } else { "Source" });
        }
        for (index, source) in self.sources.iter().enumerate() {
            let slots = [source.azimuth, source.elevation, source.spread, source.gain];
            for (slot, label) in slots.into_iter().zip(["Azimuth", "Elevation", "Spread", "Level"])
            {
                if index == self.selected {
                    labelled(ui, plugin, slot, label);
                } else {
                    plugin.omit(slot);
                }
            }
        }
    }
}

fn source_count(plugin: &Plugin) -> usize {
    if plugin.values().switch("stereo") { 1 } else { plugin.values().index("sources") }
}
