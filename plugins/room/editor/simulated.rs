//! The shoebox with its first reflections, and the echogram.

use super::PICTURED_FREQUENCY;
use egui::{Rect, Stroke, Ui, pos2};
use periphon_dsp::params::Unit;
use periphon_dsp::spatial::Vector;
use periphon_dsp::units::gain_to_db;
use periphon_stages::room::{Arrival, Echogram, PARAMS, Scene, Shoebox};
use periphon_ui::views::{Card, Emitter, PatternShape, Plan, Plane, Plot, Position, Scale, beside};
use periphon_ui::views::{Course, Handle, PathView, Reach};
use periphon_ui::{Plugin, theme};

const RANGE_DB: f64 = 54.0;

/// The reach of a plan that shows the whole room, against the room's size.
const WHOLE: f64 = 0.58;

/// In a large room the plan from above closes in on the listener and the source.
#[derive(Default)]
pub(super) struct CloseUp {
    reach: Reach,
    /// The middle and the reach, which stand still under a drag.
    shown: Option<(Vector, Vector)>,
}

impl CloseUp {
    fn fit(
        &mut self,
        ui: &Ui,
        room: &Shoebox,
        course: Option<&Course>,
    ) -> Option<(Vector, Vector)> {
        if !Handle::any_dragged(ui) {
            let contents = course.map_or(room.distance(), |it| it.reach(Plane::Top)).max(0.3);
            let reach = Vector::repeat(self.reach.fit(ui, room.distance().max(1.6 * contents)));
            // It is slow to change its mind.
            let is_small = if self.shown.is_some() { 4.5 } else { 7.0 } * contents
                < WHOLE * room.size.xy().max();
            self.shown = is_small.then_some((room.listener, reach));
        }
        self.shown
    }
}

pub(super) fn show(
    ui: &Ui,
    [plans, time]: [Rect; 2],
    plugin: &mut Plugin,
    pattern: &PatternShape,
    path: &mut PathView,
    close_up: &mut CloseUp,
) {
    let (placed, stored_as) =
        (Scene::new(plugin.values()).room, Position::Cartesian(PARAMS.source));
    let course = path.course(plugin, placed.source, placed.listener);
    let heard = match &course {
        Some(course) => course.as_values(plugin.values(), stored_as, Some(PARAMS.aim())),
        None => plugin.values().clone(),
    };
    let asked = |axes| heard.vector(axes);
    let (scene, echogram) = (Scene::new(&heard), Echogram::new(&heard));
    let level = |arrival: &Arrival| gain_to_db(arrival.gain * pattern.gain(arrival.emission));
    let arrivals: Vec<(Arrival, f64)> =
        echogram.arrivals.iter().map(|one| (*one, level(one))).collect();
    let [left, right] = beside(plans, 0.5);
    let (top, side) = (Card::new(ui, left, "From above"), Card::new(ui, right, "From the side"));
    for (card, plane) in [(&top, Plane::Top), (&side, Plane::Side)] {
        let room = &scene.room;
        let close =
            if plane == Plane::Top { close_up.fit(ui, &placed, course.as_ref()) } else { None };
        let (middle, reach) = close.unwrap_or((Vector::zeros(), room.size * WHOLE));
        let plan = Plan::new(&card.painter, card.figure(), plane, reach)
            .centred_on(middle)
            .explored(ui, card);
        walls(&plan, room.size, plugin);
        first_reflections(&plan, room, &arrivals);
        plan.others(plugin, room.listener);
        plan.held(asked(PARAMS.source), room.source);
        plan.held(plugin.vector(PARAMS.listener), room.listener);
        let confine = |position| Shoebox::new(room.size, position, position).source;
        let (position, orientation) = (room.source, scene.orientation);
        let emitter = Emitter {
            aim: PARAMS.aim(),
            position,
            orientation,
            pattern,
            has_front: false,
            stored_as,
            confine: &confine,
        };
        match &course {
            None => emitter.show(ui, &plan, plugin),
            Some(course) => {
                PathView::line_on_plan(&plan, course);
                emitter.show_on_path(ui, &plan, plugin, course.anchor());
                path.points_on_plan(ui, &plan, plugin, course);
            }
        }
        // Last, since the arm of a source that faces the listener may end on it.
        plan.drag_listener(ui, plugin, PARAMS.listener, room.listener, &confine);
    }
    let held = [
        (PARAMS.source, scene.room.source, "Source"),
        (PARAMS.listener, scene.room.listener, "Listener"),
    ]
    .into_iter()
    .filter(|&(ids, place, _)| (asked(ids) - place).norm() > 0.06)
    .map(|(_, _, name)| format!("{name} held at the wall"));
    top.labels(&held.collect::<Vec<_>>());
    top.caption(&format!("{} apart", Unit::Metres.write(scene.room.distance())), theme::MUTED);
    if !pattern.is_omni(plugin) {
        let frequency = Unit::Hertz.write(PICTURED_FREQUENCY);
        side.caption(&format!("The pattern is drawn at {frequency}"), theme::MUTED);
    }
    plot(&Card::new(ui, time, "Reflections over time"), &echogram, &arrivals);
}

/// The more a wall reflects, the brighter and thicker it is.
fn walls(plan: &Plan, size: Vector, plugin: &Plugin) {
    let outline = Rect::from_two_pos(plan.point(size / 2.0), plan.point(-size / 2.0));
    plan.painter.rect_filled(outline, 0.0, theme::PANEL);
    plan.grid();
    for (index, absorption) in PARAMS.absorptions.into_iter().enumerate() {
        let outwards = plan.plane.flatten(Vector::ith(index / 2, [1.0, -1.0][index % 2]));
        let middle = outline.center() + outwards * outline.size() / 2.0;
        let half = outwards.rot90() * outline.size() / 2.0;
        let reflected = 1.0 - plugin.get(absorption) as f32;
        let stroke =
            Stroke::new(1.0 + 2.0 * reflected, theme::GRID.lerp_to_gamma(theme::MUTED, reflected));
        if half.length() > 0.0 {
            plan.painter.line_segment([middle - half, middle + half], stroke);
        }
    }
}

fn first_reflections(plan: &Plan, room: &Shoebox, arrivals: &[(Arrival, f64)]) {
    let firsts = || arrivals.iter().filter(|(arrival, _)| arrival.bounces == 1);
    let loudest = firsts().map(|&(_, level)| level).fold(-120.0, f64::max);
    for (Arrival { image, .. }, level) in firsts() {
        let axis = (image - room.source).iamax();
        let wall = (room.size[axis] / 2.0).copysign(image[axis]);
        let share = (wall - room.listener[axis]) / (image[axis] - room.listener[axis]);
        let path = [room.source, room.listener + (image - room.listener) * share, room.listener];
        let strength = (1.0 + (level - loudest) / 30.0).max(0.0) as f32;
        let stroke = Stroke::new(0.8 + strength, theme::ACCENT.gamma_multiply(0.75 * strength));
        if plan.plane.flatten(Vector::ith(axis, 1.0)).length() > 0.0 {
            for leg in path.windows(2) {
                plan.painter.line_segment([plan.point(leg[0]), plan.point(leg[1])], stroke);
            }
        }
    }
}

fn plot(card: &Card, echogram: &Echogram, arrivals: &[(Arrival, f64)]) {
    let latest = arrivals.iter().map(|(arrival, _)| 1e3 * arrival.seconds).fold(40.0, f64::max);
    // Both scales move in steps, so that they stand still while something is dragged.
    let time = Scale::linear(0.0..=(1.1 * latest / 50.0).ceil() * 50.0, "ms");
    let loudest = arrivals.iter().map(|(arrival, _)| gain_to_db(arrival.gain)).fold(0.0, f64::max);
    let top = (loudest / 6.0).ceil() * 6.0 + 3.0;
    let plot = Plot::new(
        &card.painter,
        card.figure(),
        time.clone(),
        Scale::linear(top - RANGE_DB..=top, "dB"),
    );
    let tail = time.samples(100).map(|ms| (ms, gain_to_db(echogram.tail_level(ms / 1e3))));
    plot.fill(tail, theme::LEFT.gamma_multiply(0.22));
    for &(Arrival { seconds, bounces, .. }, level) in arrivals.iter().rev() {
        let colour = [theme::HANDLE, theme::ACCENT, theme::OUTLINE][bounces.min(2)];
        let tip = plot.point((1e3 * seconds, level));
        if tip.y < plot.area.bottom() {
            plot.painter
                .line_segment([tip, pos2(tip.x, plot.area.bottom())], Stroke::new(1.3, colour));
            card.painter.circle_filled(tip, if bounces < 2 { 2.5 } else { 1.5 }, colour);
        }
    }
    let kinds =
        [(theme::HANDLE, "Direct"), (theme::ACCENT, "One bounce"), (theme::OUTLINE, "More")];
    card.legend(&[&kinds[..], &[(theme::LEFT, "Tail")]].concat());
}
