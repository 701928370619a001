//! Source's editor: the source from above and from the side, its pattern and its waves.

mod parts;

use egui::{Rect, Ui, Vec2, vec2};
use parts::Parts;
use periphon_dsp::params::{Values, common};
use periphon_dsp::slots;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_stages::source::{CoordinateChoice, FARTHEST, PARAMS, Report, Status, placement};
use periphon_ui::controls::{control, heading, section, slider};
use periphon_ui::views::{Card, Emitter, FieldView, PatternShape, Plan, Plane, Position, Reach};
use periphon_ui::views::{Course, PathView};
use periphon_ui::{Editor, Page, Plugin, theme, views::large_and_two_small};

pub const SIZE: Vec2 = vec2(1060.0, 700.0);

pub fn open() -> Box<dyn Editor> {
    let (field, pattern, reach) =
        (FieldView::new(500.0), PatternShape::new(PARAMS.pattern), Reach::default());
    let (path, parts) = (PathView::new(PARAMS.path), Parts::default());
    periphon_ui::editor(SourcePage { field, pattern, reach, path, parts })
}

struct SourcePage {
    field: FieldView,
    pattern: PatternShape,
    reach: Reach,
    path: PathView,
    parts: Parts,
}

impl Page for SourcePage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [large, upper, lower] = large_and_two_small(self.field.toolbar(ui, area));
        self.pattern.update(ui, plugin, self.field.frequency());
        let radius = common::reference_radius(plugin.values());
        let location = placement::location(plugin.values());
        let needed = radius.unwrap_or(common::USUAL_REFERENCE).max(location.distance);
        let course = self.path.course(plugin, location.position(), Vector::zeros());
        let heard = match &course {
            Some(course) => {
                course.as_values(plugin.values(), stored_as(plugin), Some(PARAMS.aim()))
            }
            None => plugin.values().clone(),
        };
        let needed = needed.max(course.as_ref().map_or(0.0, Course::reach));
        let reach = self.reach.fit(ui, needed.max(parts::reach(&heard)));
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
            plan.others(plugin, Vector::zeros());
            moving(plugin, |plugin| self.source(ui, &plan, plugin, &heard, course.as_ref()));
        }
        if let Some(report) = plugin.report::<Report>() {
            top.warnings(&limits(&report.status_of_nearest_part(&heard)));
        }
        self.pattern.diagram(&Card::new(ui, lower, "Pattern"), plugin, self.field.frequency());
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        heading(ui, "Position");
        let before = placement::location(plugin.values()).position();
        let was_cartesian = is_cartesian(plugin);
        control(ui, plugin, PARAMS.coordinates);
        let cartesian = is_cartesian(plugin);
        if cartesian != was_cartesian {
            // The source stays where it is when the user changes how it is described.
            stored_as(plugin).write(plugin, before);
        }
        position_rows(ui, plugin);
        self.path.controls(ui, plugin, 1);
        self.parts.controls(ui, plugin);
        heading(ui, "Shape");
        PatternShape::controls(ui, plugin, PARAMS.pattern);
        section(
            ui,
            plugin,
            "Orientation",
            &slots![
                PARAMS.facing,
                PARAMS.orientation[0],
                PARAMS.orientation[1],
                PARAMS.orientation[2]
            ],
        );
        let distance = slots![
            PARAMS.attenuation,
            PARAMS.unity_distance,
            PARAMS.doppler,
            PARAMS.air,
            PARAMS.reference,
            PARAMS.boost_limit
        ];
        section(ui, plugin, "Effects of distance", &distance);
    }
}

impl SourcePage {
    /// `values` have the source where it is heard.
    fn source(
        &mut self,
        ui: &Ui,
        plan: &Plan,
        plugin: &mut Plugin,
        values: &Values,
        course: Option<&Course>,
    ) {
        let location = placement::location(values);
        let (position, radius) = (location.position(), plan.length(placement::radius(values)));
        let emitter = Emitter {
            aim: PARAMS.aim(),
            position,
            orientation: placement::orientation(values, location.direction),
            pattern: &self.pattern,
            stored_as: stored_as(plugin),
            confine: &|position| position.cap_magnitude(FARTHEST),
        };
        course.into_iter().for_each(|course| PathView::line_on_plan(plan, course));
        if parts::are_in_use(values) {
            emitter.show_bare(ui, plan, plugin, course.map(Course::anchor));
            self.parts.show(ui, plan, plugin, values, &self.pattern);
        } else {
            let outline = theme::line(theme::TEXT.gamma_multiply(0.5));
            plan.painter.circle_stroke(plan.point(position), radius, outline);
            match course {
                Some(course) => emitter.show_on_path(ui, plan, plugin, course.anchor()),
                None => emitter.show(ui, plan, plugin),
            }
        }
        course.into_iter().for_each(|course| self.path.points_on_plan(ui, plan, plugin, course));
    }
}

/// Runs a drag that may write some of x, y and z. Where a host has mixed those with the angles, they
/// take over the whole position from the first such edit.
fn moving(plugin: &mut Plugin, controls: impl FnOnce(&mut Plugin)) {
    let before = plugin.vector(PARAMS.cartesian);
    let was_mixed = placement::is_mixed(plugin.values());
    let position = placement::location(plugin.values()).position();
    controls(plugin);
    let after = plugin.vector(PARAMS.cartesian);
    if was_mixed && after != before {
        for axis in (0..3).filter(|&axis| after[axis] == before[axis]) {
            plugin.drag(PARAMS.cartesian[axis], position[axis]);
        }
        plugin.choose(PARAMS.coordinates, CoordinateChoice::Cartesian);
    }
}

/// Both kinds of rows show where the source is. Those that do not store it move the ones that do.
fn position_rows(ui: &mut Ui, plugin: &mut Plugin) {
    let is_mixed = placement::is_mixed(plugin.values());
    for (ids, is_polar) in [(PARAMS.polar, true), (PARAMS.cartesian, false)] {
        if is_polar != is_cartesian(plugin) && !is_mixed {
            ids.into_iter().for_each(|id| control(ui, plugin, id));
            continue;
        }
        let location = placement::location(plugin.values());
        let mut shown: [f64; 3] = match is_polar {
            true => {
                [location.direction.azimuth(), location.direction.elevation(), location.distance]
            }
            false => location.position().into(),
        };
        // What rounding leaves of a zero would be shown to the micrometre.
        shown = shown.map(|value| (value * 1e3).round() / 1e3);
        for (axis, id) in ids.into_iter().enumerate() {
            plugin.omit(id);
            let param = plugin.param(id);
            let Some(value) = slider(ui, param, &param.label, shown[axis]) else { continue };
            shown[axis] = value;
            let [a, b, c] = shown;
            let position =
                if is_polar { Direction::from_degrees(a, b).vector() * c } else { shown.into() };
            stored_as(plugin).write(plugin, position.cap_magnitude(FARTHEST));
            if is_mixed {
                plugin.choose(PARAMS.coordinates, CoordinateChoice::Cartesian);
            }
        }
    }
}

fn is_cartesian(plugin: &Plugin) -> bool {
    placement::is_cartesian(plugin.values())
}

fn stored_as(plugin: &Plugin) -> Position {
    if is_cartesian(plugin) {
        Position::Cartesian(PARAMS.cartesian)
    } else {
        Position::Polar(PARAMS.polar)
    }
}

fn limits(status: &Status) -> Vec<String> {
    let bass =
        status.first_limited_order.map(|order| format!("Boost limit acts from order {order}"));
    let level = status.level_is_limited.then(|| "Level limit acts".into());
    let inside = status.listener_is_inside.then(|| "Listener inside".into());
    [bass, level, inside].into_iter().flatten().collect()
}
