//! Walk's editor: the listener inside the scene, from above and from the side.

use egui::{Rect, Ui, Vec2, vec2};
use periphon_dsp::params::{Unit, Values, common};
use periphon_dsp::spatial::Vector;
use periphon_stages::walk;
use periphon_stages::walk::PARAMS;
use periphon_ui::controls::rows;
use periphon_ui::views::{
    Card, EnergyMap, Handle, PathView, Plan, Plane, Position, large_and_two_small,
};
use periphon_ui::{Column, Editor, Page, Plugin, theme};

pub const SIZE: Vec2 = vec2(1000.0, 620.0);

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(WalkPage { energy: EnergyMap::default(), path: PathView::new(PARAMS.path) })
}

struct WalkPage {
    energy: EnergyMap,
    path: PathView,
}

impl Page for WalkPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [large, upper, lower] = large_and_two_small(area);
        let (top, side) =
            (Card::new(ui, large, "From above"), Card::new(ui, upper, "From the side"));
        let heard = plan(ui, &top, top.figure(), Plane::Top, plugin, &mut self.path);
        plan(ui, &side, side.body(), Plane::Side, plugin, &mut self.path);
        caption(&top, plugin, &heard);
        self.energy.show(ui, &Card::new(ui, lower, "Incoming scene"), plugin);
    }

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        column.main(plugin, |ui, plugin| rows(ui, plugin, &PARAMS.position));
        self.path.tabs(&mut column, plugin, plugin.vector(PARAMS.position), 1);
        column.setup(plugin, |_, _| {});
    }
}

/// Returns the values that have the listener where the path has.
fn plan(
    ui: &Ui,
    card: &Card,
    area: Rect,
    plane: Plane,
    plugin: &mut Plugin,
    path: &mut PathView,
) -> Values {
    let course = path.course(plugin, plugin.vector(PARAMS.position), Vector::zeros());
    let heard = match &course {
        Some(course) => {
            course.as_values(plugin.values(), Position::Cartesian(PARAMS.position), None)
        }
        None => plugin.values().clone(),
    };
    let values = &heard;
    let (radius, reach) = (common::reference_radius(values), walk::reach(values));
    let (asked, listener) = (values.vector(PARAMS.position), walk::held_position(values));
    let shown = 1.12 * radius.unwrap_or(reach).min(1.5 * reach);
    let plan = Plan::new(&card.painter, area, plane, Vector::repeat(shown)).explored(ui, card);
    plan.grid();
    if let Some(radius) = radius {
        plan.dome(radius);
        sight_lines(&plan, radius, listener);
    }
    plan.dashed_circle(Vector::zeros(), reach, theme::line(theme::OUTLINE));
    plan.others(plugin, Vector::zeros());
    plan.held(asked, listener);
    let Some(course) = course else {
        plan.drag_listener(ui, plugin, PARAMS.position, listener, &|place| {
            plane.within(place, reach)
        });
        return heard;
    };
    PathView::line_on_plan(&plan, &course);
    let handle = Handle { hollow: true, ..Handle::new("Listener", PathView::ANCHOR_HELP) };
    let grab = plan.handle(ui, &handle, course.anchor().cap_magnitude(reach));
    if let Some(target) = grab.target {
        plugin.drag_in(plane, PARAMS.position, plane.within(target, reach));
    } else if grab.response.double_clicked() {
        plugin.reset_all(&PARAMS.position);
    }
    plan.listener(listener, theme::BRIGHT);
    path.points_on_plan(ui, &plan, plugin, &course);
    heard
}

/// Evenly spaced parts of the scene as the listener now sees them: nearer ones are larger.
fn sight_lines(plan: &Plan, radius: f64, listener: Vector) {
    for step in 0..12 {
        let part = plan.plane.lift(Vec2::angled((30.0 * step as f32).to_radians())) * radius;
        let gain = (radius / (part - listener).norm()) as f32;
        let ends = [plan.point(listener), plan.point(part)];
        plan.painter.line_segment(ends, theme::line(theme::ACCENT.gamma_multiply(0.16)));
        plan.painter.circle_filled(ends[1], (3.0 * gain.sqrt()).min(8.0), theme::ACCENT);
    }
}

fn caption(card: &Card, plugin: &Plugin, values: &Values) {
    let (asked, reach) = (values.vector(PARAMS.position).norm(), walk::reach(values));
    // A drag along the edge is rounded to millimetres.
    if asked > 1.005 * reach {
        let text = format!("Held at the edge, {} from the centre", Unit::Metres.write(reach));
        return card.caption(&text, theme::TEXT);
    }
    let order = plugin.status().summary.as_ref().and_then(|summary| summary.input.order());
    let order = order.filter(|&order| walk::method(order, values) != walk::Method::Parallax);
    let limit = order.map(|order| walk::exact_up_to(order, values)).filter(|&hertz| hertz < 20e3);
    let distance = format!("{} from the centre", Unit::Metres.write(asked));
    match limit {
        Some(hertz) => {
            let text = format!("{distance}; exact up to {}", Unit::Hertz.write(hertz.round()));
            card.caption(&text, theme::MUTED);
        }
        None => card.caption(&distance, theme::MUTED),
    }
}
