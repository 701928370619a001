//! Scene's editor: every source of the piece, what does not match, and the bus's meters.

mod checks;
mod handling;
mod lens;
mod list;
mod loudness;
mod picture;
mod selection;

use egui::{Rect, Ui, Vec2, vec2};
use lens::Lens;
use periphon_dsp::engine::Metered;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_link::View;
use periphon_stages::scene::PARAMS;
use periphon_ui::controls::{heading, number_row, section, segments};
use periphon_ui::views::{Camera, Card, EnergyMap, Orbit, Plan, Plane, Reach, beside, stacked};
use periphon_ui::{Editor, Page, Plugin, scene, theme};
use selection::{Pivot, Selection};

pub const SIZE: Vec2 = vec2(1240.0, 780.0);

const ZOOMS: [(bool, &str, &str); 2] = [
    (false, "All", "Shows every source"),
    (true, "Dome", "Shows the loudspeakers, and sources beyond them at the edge"),
];
const PIVOTS: [(Pivot, &str, &str); 2] = [
    (Pivot::Listener, "The listener", "A group turns round the listener, and is scaled from there"),
    (Pivot::Middle, "Its middle", "A group turns round its own middle, and is scaled from there"),
];

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(ScenePage::default())
}

#[derive(Default)]
struct ScenePage {
    selection: Selection,
    glows: picture::Glows,
    /// For each of `shown`.
    reaches: [Reach; 2],
    /// In metres from the centre: all round, and up and down.
    shown: [f64; 2],
    keeps_to_dome: bool,
    orbit: Orbit,
    energy: EnergyMap,
}

impl Page for ScenePage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [pictures, meters] = stacked(area, 0.74);
        let [large, column] = beside(pictures, 0.58);
        let [upper, lower] = stacked(column, 0.56);
        let view = plugin.scene().clone();
        self.selection.start_frame(ui, plugin);
        self.glows.follow(ui, &view);
        if !self.selection.is_dragging() {
            let needed = self.needed(&view);
            self.shown = [0, 1].map(|axis| self.reaches[axis].fit(ui, needed[axis]));
        }

        let [across, upright] = self.shown;
        let top = Card::new(ui, large, "From above");
        top.tools(ui, |ui| segments(ui, &mut self.keeps_to_dome, &ZOOMS));
        let side = Card::new(ui, lower, "From the side");
        for (card, plane) in [(&top, Plane::Top), (&side, Plane::Side)] {
            let plan =
                Plan::new(&card.painter, card.body(), plane, Vector::new(across, across, upright));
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

        let [map, figures] = beside(meters, 0.4);
        self.bus(ui, &Card::new(ui, map, "The bus"), plugin);
        loudness::show(ui, &Card::new(ui, figures, "Loudness"), plugin);
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        checks::show(ui, plugin);
        heading(ui, "A group turns round");
        ui.horizontal(|ui| {
            segments(ui, &mut self.selection.pivot, &PIVOTS);
            self.selection.take_back_button(ui, plugin);
        });
        list::show(ui, plugin, &mut self.selection, &self.glows);
        section(ui, plugin, "OSC", &[PARAMS.dmax]);
        plugin.omit(PARAMS.answer_port);
        if let Some(port) =
            number_row(ui, plugin.param(PARAMS.answer_port), plugin.get(PARAMS.answer_port))
        {
            plugin.set(PARAMS.answer_port, port);
        }
    }
}

impl ScenePage {
    fn needed(&self, view: &View) -> [f64; 2] {
        let rig = view.members.iter().flat_map(|member| &member.loudspeakers).map(picture::vector);
        // A path counts as a whole, so that the picture stands still while its source goes round.
        let paths = view.objects.iter().flat_map(|object| object.path().unwrap_or_default());
        let sources = view.objects.iter().map(|object| object.pose.position());
        let sources = paths.map(picture::vector).chain(sources).filter(|_| !self.keeps_to_dome);
        rig.chain(sources).fold([view.radius(); 2], |[across, upright], place| {
            [across.max(place.xy().norm()), upright.max(place.z.abs())]
        })
    }

    fn show(&mut self, ui: &Ui, lens: &Lens, plugin: &Plugin) {
        let view = plugin.scene();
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
