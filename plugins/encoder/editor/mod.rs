//! The Encoder's editor: sources that are dragged on a sphere.

mod bed;
mod picker;
mod sphere;

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::params::common::SourceParams;
use periphon_dsp::slots;
use periphon_dsp::spatial::Direction;
use periphon_stages::encoder::{self, Bed, Formation, PARAMS};
use periphon_ui::controls::{control, hint, labelled, segments};
use periphon_ui::views::{Card, PathView, Projection, Sphere};
use periphon_ui::{Column, Editor, Page, Plugin};

use sphere::Travel;

pub const SIZE: Vec2 = vec2(880.0, 660.0);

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

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        let (count, is_bed) = (source_count(plugin), Bed::is_chosen(plugin.values()));
        self.selected = self.selected.min(count - 1);
        plugin.omit_all(
            self.sources.iter().flat_map(|it| [it.azimuth, it.elevation, it.spread, it.gain]),
        );
        plugin.omit_all(slots![PARAMS.stereo, PARAMS.sources, PARAMS.width, PARAMS.lfe_gain]);
        if !plugin.values().plays_file(PARAMS.layout.file) {
            plugin.omit_all(PARAMS.layout.reading_options());
        }
        let source = self.sources[self.selected];
        column.main(plugin, |ui, plugin| {
            let number = if count > 1 { format!(" {}", self.selected + 1) } else { String::new() };
            let rows = [
                (source.azimuth, "Azimuth"),
                (source.elevation, "Elevation"),
                (source.spread, "Spread"),
            ];
            for (slot, label) in rows {
                labelled(ui, plugin, slot, &format!("{label}{number}"));
            }
            match plugin.values().get(PARAMS.stereo) {
                _ if is_bed => {}
                true => control(ui, plugin, PARAMS.width),
                false => control(ui, plugin, PARAMS.sources),
            }
            if !is_bed && !plugin.values().get(PARAMS.stereo) && source_count(plugin) != count {
                picker::make_room(plugin, &self.sources, count, source_count(plugin));
            }
        });
        column.tab(plugin, "Input", |ui, plugin| {
            control(ui, plugin, PARAMS.layout.choice);
            if is_bed {
                bed::controls(ui, plugin, &self.sources)
            } else {
                self.input_rows(ui, plugin)
            }
        });
        let [azimuth, elevation] =
            [self.sources[0].azimuth, self.sources[0].elevation].map(|it| plugin.get(it));
        self.path.tabs(
            &mut column,
            plugin,
            Direction::from_degrees(azimuth, elevation).vector(),
            count,
        );
        column.setup(plugin, |_, _| {});
    }
}

impl EncoderPage {
    fn input_rows(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        control(ui, plugin, PARAMS.stereo);
        let sources = &self.sources[..source_count(plugin)];
        if sources.len() > 1 {
            picker::show(ui, plugin, sources, &mut self.selected);
        }
        // For one source it does what Gain does.
        let level = self.sources[self.selected].gain;
        if sources.len() > 1 || plugin.values().is_changed(level) {
            labelled(ui, plugin, level, &format!("Level {}", self.selected + 1));
        }
        let shares_path = self.path.path(plugin).is_some()
            && !PARAMS.path.formation.is_some_and(|it| plugin.values().get(it.has_path_each));
        if shares_path && self.selected > 0 {
            hint(ui, "It follows the path that source 1 places");
        }
    }
}

fn source_count(plugin: &Plugin) -> usize {
    encoder::sources(plugin.values())
}
