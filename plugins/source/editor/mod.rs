//! Source's editor: the source from above and from the side, its pattern and its waves.

mod parts;

use egui::{Rect, Ui, Vec2, vec2};
use parts::Parts;
use periphon_dsp::engine::Coordinates;
use periphon_dsp::params::{Key, Number, Values, common};
use periphon_dsp::slots;
use periphon_dsp::spatial::Vector;
use periphon_stages::source::{CoordinateChoice, FARTHEST, PARAMS, Report, Status, placement};
use periphon_ui::controls::{control, rows, section, slider};
use periphon_ui::views::{Card, Emitter, FieldView, PatternShape, Plan, Plane, Position, Reach};
use periphon_ui::views::{Course, PathView};
use periphon_ui::{Column, Editor, Page, Plugin, theme, views::beside};

pub const SIZE: Vec2 = vec2(1080.0, 700.0);

pub fn open() -> Box<dyn Editor> {
    let (field, pattern, reaches) =
        (FieldView::new(500.0), PatternShape::new(PARAMS.pattern), Default::default());
    let (path, parts) = (PathView::new(PARAMS.path), Parts::default());
    periphon_ui::editor(SourcePage { field, pattern, reaches, path, parts })
}

struct SourcePage {
    field: FieldView,
    pattern: PatternShape,
    /// From above, and from the side.
    reaches: [Reach; 2],
    path: PathView,
    parts: Parts,
}

impl Page for SourcePage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [large, column] = beside(self.field.toolbar(ui, area), 0.64);
        self.pattern.update(ui, plugin, self.field.frequency());
        let upper = self.pattern.diagram(ui, column, plugin, self.field.frequency());
        let radius = common::reference_radius(plugin.values());
        let location = placement::location(plugin.values());
        let needed = radius.unwrap_or(common::USUAL_REFERENCE);
        let course = self.path.course(plugin, location.position(), Vector::zeros());
        let heard = match &course {
            Some(course) => {
                course.as_values(plugin.values(), stored_as(plugin), Some(PARAMS.aim()))
            }
            None => plugin.values().clone(),
        };
        let needed = needed.max(location.distance + parts::spread(&heard));
        let (top, side) =
            (Card::new(ui, large, "From above"), Card::new(ui, upper, "From the side"));
        for (index, card, area, plane) in
            [(0, &top, top.figure(), Plane::Top), (1, &side, side.body(), Plane::Side)]
        {
            let of_path =
                course.as_ref().map_or(0.0, |course| course.reach(plane) + parts::spread(&heard));
            let reach = self.reaches[index].fit(ui, needed.max(of_path));
            let plan =
                Plan::new(&card.painter, area, plane, Vector::repeat(reach)).explored(ui, card);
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
            top.labels(&limits(&report.status_of_nearest_part(&heard)));
        }
    }

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        column.main(plugin, |ui, plugin| {
            position_rows(ui, plugin, PARAMS.polar);
        });
        column.tab(plugin, "Shape", |ui, plugin| {
            PatternShape::controls(ui, plugin, PARAMS.pattern);
            self.pattern.aim_controls(ui, plugin, PARAMS.aim(), parts::are_in_use(plugin.values()));
        });
        column.tab(plugin, "Place", place_rows);
        column.tab(plugin, "Parts", |ui, plugin| self.parts.controls(ui, plugin));
        self.path.tabs(&mut column, plugin, placement::location(plugin.values()).position(), 1);
        column.setup(plugin, |_, _| {});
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
            has_front: false,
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

fn place_rows(ui: &mut Ui, plugin: &mut Plugin) {
    position_rows(ui, plugin, PARAMS.cartesian);
    let (before, was_cartesian) =
        (placement::location(plugin.values()).position(), is_cartesian(plugin));
    control(ui, plugin, PARAMS.coordinates);
    if is_cartesian(plugin) != was_cartesian {
        // The source stays where it is when the user changes how it is described.
        stored_as(plugin).write(plugin, before);
    }
    let effects = slots![
        PARAMS.attenuation,
        PARAMS.unity_distance,
        PARAMS.doppler,
        PARAMS.air,
        PARAMS.boost_limit
    ];
    section(ui, plugin, "Effects of distance", &effects);
}

/// Both kinds of rows show where the source is. Those that do not store it move the ones that do.
fn position_rows(ui: &mut Ui, plugin: &mut Plugin, ids: [Number; 3]) {
    let (is_polar, is_mixed) =
        (ids[0].slot() == PARAMS.polar[0], placement::is_mixed(plugin.values()));
    if is_polar != is_cartesian(plugin) && !is_mixed {
        return rows(ui, plugin, &ids);
    }
    let location = placement::location(plugin.values());
    let shown: [f64; 3] = match is_polar {
        true => [location.direction.azimuth(), location.direction.elevation(), location.distance],
        false => location.position().into(),
    };
    // What rounding leaves of a zero would be shown to the micrometre.
    let mut shown = shown.map(|value| (value * 1e3).round() / 1e3);
    for (axis, id) in ids.into_iter().enumerate() {
        plugin.omit(id);
        let param = plugin.param(id);
        let Some(value) = slider(ui, param, &param.label, shown[axis]) else { continue };
        shown[axis] = value;
        let position = if is_polar { Coordinates::cartesian(shown) } else { shown.into() };
        stored_as(plugin).write(plugin, position.cap_magnitude(FARTHEST));
        if is_mixed {
            plugin.choose(PARAMS.coordinates, CoordinateChoice::Cartesian);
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
    let bass = status.first_limited_order.map(|_| "Its near bass is held back".into());
    let level = status.level_is_limited.then(|| "It gets no louder".into());
    let inside = status.listener_is_inside.then(|| "The listener is inside it".into());
    [bass, level, inside].into_iter().flatten().collect()
}
