//! Source's editor: the source from above and from the side, its pattern and its waves.

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::params::common;
use periphon_dsp::spatial::Vector;
use periphon_dsp::stages::source::{FARTHEST, Placement, Report, Status};
use periphon_ui::controls::{control, control_if, heading, section};
use periphon_ui::views::{Card, Emitter, FieldView, PatternShape, Plan, Plane, Position, Reach};
use periphon_ui::{Editor, Page, Plugin, theme, views::large_and_two_small};

pub const SIZE: Vec2 = vec2(1060.0, 700.0);

const CARTESIAN: [&str; 3] = ["x", "y", "z"];

pub fn open() -> Box<dyn Editor> {
    let (field, pattern, reach) =
        (FieldView::new(500.0), PatternShape::default(), Reach::default());
    periphon_ui::editor(SourcePage { field, pattern, reach })
}

struct SourcePage {
    field: FieldView,
    pattern: PatternShape,
    reach: Reach,
}

impl Page for SourcePage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [large, upper, lower] = large_and_two_small(self.field.toolbar(ui, area));
        self.pattern.update(ui, plugin, self.field.frequency());
        let radius = common::reference_radius(plugin.values());
        let location = Placement::new(plugin.values()).location(plugin.values());
        let needed = radius.unwrap_or(common::reference().default).max(location.distance);
        let reach = self.reach.fit(ui, needed);
        let (top, side) =
            (Card::new(ui, large, "From above"), Card::new(ui, upper, "From the side"));
        for (card, area, plane) in
            [(&top, top.figure(), Plane::Top), (&side, side.body(), Plane::Side)]
        {
            let plan = Plan::new(&card.painter, area, plane, Vector::repeat(reach));
            plan.grid();
            radius.into_iter().for_each(|radius| plan.dome(radius));
            if plane == Plane::Top {
                self.field.show(ui, card, &plan, plugin, radius.unwrap_or(0.9 * reach));
            }
            plan.listener(Vector::zeros(), theme::TEXT);
            self.source(ui, &plan, plugin);
        }
        if let Some(report) = plugin.report::<Report>() {
            top.warnings(&limits(&report.status(plugin.values())));
        }
        self.pattern.diagram(&Card::new(ui, lower, "Pattern"), plugin, self.field.frequency());
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        heading(ui, "Position");
        let before = Placement::new(plugin.values()).location(plugin.values()).position();
        let was_cartesian = is_cartesian(plugin);
        control(ui, plugin, "coordinates");
        let cartesian = is_cartesian(plugin);
        if cartesian != was_cartesian {
            // The source stays where it is when the user changes how it is described.
            stored_as(plugin).write(plugin, before);
        }
        for (polar, coordinate) in ["azimuth", "elevation", "distance"].into_iter().zip(CARTESIAN) {
            control_if(ui, plugin, !cartesian, polar);
            control_if(ui, plugin, cartesian, coordinate);
        }
        heading(ui, "Shape");
        PatternShape::controls(ui, plugin);
        section(ui, plugin, "Orientation", &["facing", "yaw", "pitch", "roll"]);
        let distance = ["attenuation", "doppler", "air", "reference", "boost_limit"];
        section(ui, plugin, "Effects of distance", &distance);
    }
}

impl SourcePage {
    fn source(&self, ui: &Ui, plan: &Plan, plugin: &mut Plugin) {
        let (values, placement) = (plugin.values(), Placement::new(plugin.values()));
        let location = placement.location(values);
        let (position, radius) = (location.position(), plan.length(placement.radius(values)));
        plan.painter.circle_stroke(
            plan.point(position),
            radius,
            theme::line(theme::TEXT.gamma_multiply(0.5)),
        );
        let emitter = Emitter {
            position,
            orientation: placement.orientation(values, location.direction),
            pattern: &self.pattern,
            stored_as: stored_as(plugin),
            confine: &|position| position.cap_magnitude(FARTHEST),
        };
        emitter.show(ui, plan, plugin);
    }
}

fn is_cartesian(plugin: &Plugin) -> bool {
    Placement::new(plugin.values()).is_cartesian(plugin.values())
}

fn stored_as(plugin: &Plugin) -> Position {
    if is_cartesian(plugin) { Position::Cartesian(CARTESIAN) } else { Position::Polar }
}

fn limits(status: &Status) -> Vec<String> {
    let bass =
        status.first_limited_order.map(|order| format!("Boost limit acts from order {order}"));
    let level = status.level_is_limited.then(|| "Level limit acts".into());
    let inside = status.listener_is_inside.then(|| "Listener inside".into());
    [bass, level, inside].into_iter().flatten().collect()
}
