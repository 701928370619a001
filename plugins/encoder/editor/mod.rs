//! The Encoder's editor: sources that are dragged on a sphere.

mod bed;
mod picker;
mod sphere;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::params::common::SourceParams;
use periphon_stages::encoder::{self, Bed, Formation, PARAMS};
use periphon_ui::controls::{control, control_if, heading, hint, labelled, segments};
use periphon_ui::views::{Card, PathView, Projection, Sphere};
use periphon_ui::{Editor, Page, Plugin};

use sphere::Travel;

pub const SIZE: Vec2 = vec2(840.0, 580.0);

const PROJECTIONS: [(Projection, &str, &str); 2] = [
    (Projection::Above, "From above", "Overhead is the centre; the dark band is below the horizon"),
    (Projection::Panorama, "Panorama", "The front is the centre, and the back is both edges"),
];

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(EncoderPage {
        sources: PARAMS.each.into(),
        selected: 0,
        projection: Projection::Above,
        path: PathView::new(PARAMS.path),
    })
}

struct EncoderPage {
    sources: Vec<SourceParams>,
    selected: usize,
    projection: Projection,
    path: PathView,
}

impl Page for EncoderPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let card = Card::new(ui, area, "Directions");
        card.tools(ui, |ui| segments(ui, &mut self.projection, &PROJECTIONS));
        let map = Sphere::new(&card.painter, card.body().shrink(2.0), self.projection);
        let sources = &self.sources[..source_count(plugin)];
        map.ground();
        map.others(plugin);
        let path = self.path.path(plugin);
        let travel = path.map(|path| Travel {
            formation: Formation::new(&path, plugin.values(), sources.len()),
            path,
        });
        let travel = travel.as_ref();
        if Bed::is_chosen(plugin.values()) {
            sphere::bed(ui, &map, plugin, sources[0], travel);
        } else if plugin.values().get(PARAMS.stereo) {
            sphere::stereo_pair(ui, &map, plugin, sources[0], travel);
        } else {
            sphere::sources(ui, &map, plugin, sources, &mut self.selected, travel);
        }
        if let Some(Travel { formation, .. }) = travel {
            let frame = formation.frame(self.selected.min(formation.paths() - 1));
            self.path.points_on_sphere(ui, &map, plugin, frame);
        }
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        heading(ui, "Input");
        control(ui, plugin, PARAMS.layout.choice);
        if !plugin.values().plays_file(PARAMS.layout.file) {
            PARAMS.layout.reading_options().into_iter().for_each(|id| plugin.omit(id));
        }
        if Bed::is_chosen(plugin.values()) {
            bed::controls(ui, plugin, &self.sources);
            return self.path.controls(ui, plugin, 1);
        }
        plugin.omit(PARAMS.lfe_gain);
        control(ui, plugin, PARAMS.stereo);
        let stereo = plugin.values().get(PARAMS.stereo);
        control_if(ui, plugin, !stereo, PARAMS.sources);
        control_if(ui, plugin, stereo, PARAMS.width);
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
        let shares_path = self.path.path(plugin).is_some()
            && !PARAMS.path.formation.is_some_and(|it| plugin.values().get(it.has_path_each));
        if shares_path && self.selected > 0 {
            hint(ui, "It follows the path that source 1 places");
        }
        self.path.controls(ui, plugin, count);
    }
}

fn source_count(plugin: &Plugin) -> usize {
    encoder::sources(plugin.values())
}
