//! Scene's editor: every source of the piece, what does not match, and the bus's meters.

mod handling;
mod inspector;
mod lens;
mod list;
mod loudness;
mod picture;
mod piece;
mod selection;

use egui::{Rect, Ui, Vec2, vec2};
use lens::Lens;
use periphon_dsp::engine::Metered;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_link::View;
use periphon_stages::scene::PARAMS;
use periphon_ui::controls::{control, number_row, segments};
use periphon_ui::views::{Camera, Card, EnergyMap, Orbit, Plan, Plane, Reach, beside, stacked};
use periphon_ui::{Column, Editor, Page, Plugin, scene, theme};
use selection::Selection;

pub const SIZE: Vec2 = vec2(1280.0, 780.0);

const LIST_WIDTH: f32 = 220.0;
/// In radii of the dome. One distant source must not shrink all the others to a dot.
const NEAR: f64 = 3.0;
const ZOOMS: [(bool, &str, &str); 2] = [
    (false, "Near", "Shows the dome and what is near it, and distant sources at the edge"),
    (true, "All", "Shows every source"),
];

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(ScenePage::default())
}

#[derive(Default)]
struct ScenePage {
    selection: Selection,
    inspector: inspector::Inspector,
    glows: picture::Glows,
    /// For each of `shown`.
    reaches: [Reach; 2],
    /// In metres from the centre: all round, and up and down.
    shown: [f64; 2],
    shows_all: bool,
    orbit: Orbit,
    energy: EnergyMap,
}

impl Page for ScenePage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        // In a narrow window the list stands under the pictures, in the place of the bus's map.
        let is_wide = area.width() >= 3.5 * LIST_WIDTH;
        let [tracks, rest] = beside(area, LIST_WIDTH / area.width());
        let [pictures, meters] = if is_wide { stacked(rest, 0.76) } else { stacked(area, 0.62) };
        let [map, figures] = beside(meters, 0.4);
        let tracks = if is_wide { tracks } else { map };
        let [large, column] = beside(pictures, 0.64);
        let [upper, lower] = stacked(column, 0.56);
        let view = plugin.scene().clone();
        self.selection.start_frame(ui);
        self.glows.follow(ui, &view);
        if !self.selection.is_dragging() {
            let needed = self.needed(&view);
            self.shown = [0, 1].map(|axis| self.reaches[axis].fit(ui, needed[axis]));
        }

        list::show(ui, &Card::new(ui, tracks, "Plugins"), plugin, &mut self.selection, &self.glows);
        let [across, upright] = self.shown;
        let top = Card::new(ui, large, "From above");
        top.tools(ui, |ui| segments(ui, &mut self.shows_all, &ZOOMS));
        let side = Card::new(ui, lower, "From the side");
        for (card, plane) in [(&top, Plane::Top), (&side, Plane::Side)] {
            let plan =
                Plan::new(&card.painter, card.body(), plane, Vector::new(across, across, upright))
                    .explored(ui, card);
            plan.grid();
            plan.dome(view.radius());
            self.show(ui, &Lens::Flat(plan), plugin);
        }
        let space = Card::new(ui, upper, "In 3D");
        self.orbit.steer(ui, space.body());
        let camera = Camera::above_floor(&space.painter, space.body(), self.orbit, -0.3);
        camera.floor();
        self.show(ui, &Lens::Space { camera, area: space.body(), metres: across / 1.25 }, plugin);
        if let Some(text) = emptiness(&view) {
            top.message(&text);
        }

        if is_wide {
            self.bus(ui, &Card::new(ui, map, "The bus"), plugin);
        }
        loudness::show(ui, &Card::new(ui, figures, "Loudness"), plugin);
    }

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        self.inspector.show(&mut column, plugin, &mut self.selection);
        column.tab(plugin, "Piece", piece::show);
        column.setup(plugin, |ui, plugin| {
            control(ui, plugin, PARAMS.dmax);
            let port = PARAMS.answer_port;
            plugin.omit(port);
            number_row(ui, plugin.param(port), plugin.get(port))
                .into_iter()
                .for_each(|new| plugin.set(port, new));
        });
    }
}

impl ScenePage {
    fn needed(&self, view: &View) -> [f64; 2] {
        let rig = view.members.iter().flat_map(|member| &member.loudspeakers).map(picture::vector);
        // A path counts as a whole, so that the picture stands still while its source goes round.
        let anchors = view.objects.iter().map(|object| object.pose.anchor());
        let fits = |place: &Vector| self.shows_all || place.norm() <= NEAR * view.radius();
        let whole = |path: &&[[f32; 3]]| path.iter().map(picture::vector).all(|place| fits(&place));
        let paths = view.objects.iter().filter_map(|object| object.path()).filter(whole).flatten();
        let sources = paths.map(picture::vector).chain(anchors.filter(fits));
        rig.chain(sources).fold([view.radius(); 2], |[across, upright], place| {
            [across.max(place.xy().norm()), upright.max(place.z.abs())]
        })
    }

    fn show(&mut self, ui: &Ui, lens: &Lens, plugin: &mut Plugin) {
        let view = &plugin.scene().clone();
        picture::surroundings(lens, view);
        let hovered = handling::sources(ui, lens, plugin, &mut self.selection);
        picture::sources(lens, view, &self.selection, &self.glows, hovered);
        handling::handles(ui, lens, plugin, &mut self.selection);
    }

    fn bus(&mut self, ui: &Ui, card: &Card, plugin: &Plugin) {
        if plugin.report::<Metered>().is_some_and(|metered| metered.bus.is_none()) {
            return card.message("This track has no bus to map");
        }
        let map = self.energy.show(ui, card, plugin);
        for object in &plugin.scene().objects {
            if let Some(direction) = Direction::of(object.pose.position()) {
                map.painter.circle(
                    map.point(direction),
                    2.5,
                    scene::colour(object),
                    theme::line(theme::BACKDROP),
                );
            }
        }
    }
}

fn emptiness(view: &View) -> Option<String> {
    match &view.problem {
        Some(problem) => {
            Some(format!("Scene cannot reach the other plugins: {problem}. They play on"))
        }
        None if view.objects.is_empty() => {
            Some("Each Encoder, Source, Focus and Room shows here".into())
        }
        None => None,
    }
}
