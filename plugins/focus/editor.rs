//! Focus's editor: the wave field, on which the focus is dragged and turned.

use egui::{Align2, Color32, Rect, Shape, Stroke, Ui, Vec2, vec2};
use periphon_dsp::engine::Destination;
use periphon_dsp::layout::LayoutChoice;
use periphon_dsp::params::Unit;
use periphon_dsp::params::common::Facing;
use periphon_dsp::spatial::{Direction, Vector, weights::Geometry};
use periphon_dsp::{layout, slots};
use periphon_stages::focus::{self, Focusing, PARAMS, Placement};
use periphon_ui::controls::{control, control_if, protection, rows, rows_if};
use periphon_ui::views::{
    Card, Emitter, FieldView, PathView, PatternShape, Plan, Plane, Position, Reach, beside,
};
use periphon_ui::{Column, Editor, Page, Plugin, theme};

pub const SIZE: Vec2 = vec2(1080.0, 700.0);

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(FocusPage {
        field: FieldView::new(350.0),
        pattern: PatternShape::new(PARAMS.pattern),
        path: PathView::new(PARAMS.path),
        reach: Reach::default(),
    })
}

struct FocusPage {
    field: FieldView,
    pattern: PatternShape,
    path: PathView,
    reach: Reach,
}

impl Page for FocusPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [large, column] = beside(self.field.toolbar(ui, area), 0.66);
        self.pattern.update(ui, plugin, self.field.frequency());
        let upper = self.pattern.diagram(ui, column, plugin, self.field.frequency());
        let (top, side) =
            (Card::new(ui, large, "From above"), Card::new(ui, upper, "From the side"));
        let Some(focusing) = plugin.report::<Focusing>() else {
            return top.message("No focus is playing");
        };
        let farthest = focusing.ring.iter().flat_map(|ring| ring.real()).map(|one| one.distance);
        let rig = farthest.fold(focusing.radius, f64::max);
        let reach = Vector::repeat(match plugin.values().get(PARAMS.outside) {
            true => {
                let course = self.path.course(plugin, anchor(plugin), Vector::zeros());
                let needed = course
                    .as_ref()
                    .map_or(0.0, |it| it.reach(Plane::Top).max(it.reach(Plane::Side)))
                    .max(plugin.get(PARAMS.polar[2]));
                self.reach.fit(ui, needed.max(1.2 * rig))
            }
            false => 1.08 * rig,
        });

        let plan = Plan::new(&top.painter, top.figure(), Plane::Top, reach).explored(ui, &top);
        plan.dome(focusing.radius);
        self.field.show(ui, &top, &plan, plugin, focusing.radius);
        let placement = self.focus(ui, &plan, plugin, &focusing);
        if focusing.geometry == Geometry::Sphere {
            let plan =
                Plan::new(&side.painter, side.body(), Plane::Side, reach).explored(ui, &side);
            plan.dome(focusing.radius);
            self.focus(ui, &plan, plugin, &focusing);
        } else {
            side.message("This focus lies in the horizontal plane");
        }
        top.labels(&self.labels(&focusing, &placement));
    }

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        column.main(plugin, |ui, plugin| rows(ui, plugin, &PARAMS.polar));
        column.tab(plugin, "Shape", |ui, plugin| {
            control(ui, plugin, PARAMS.facing);
            let is_steered =
                self.path.path(plugin).is_some_and(|path| path.steers(plugin.values()));
            let is_manual = plugin.values().get(PARAMS.facing) == Facing::Manual || is_steered;
            rows_if(ui, plugin, is_manual, &PARAMS.orientation[..2]);
            control(ui, plugin, PARAMS.taper);
            PatternShape::controls(ui, plugin, PARAMS.pattern);
        });
        self.path.tabs(&mut column, plugin, anchor(plugin), 1);
        column.tab(plugin, "Output", output_rows);
        column.setup(plugin, |_, _| {});
    }
}

fn output_rows(ui: &mut Ui, plugin: &mut Plugin) {
    let is_on_bus = |plugin: &Plugin| plugin.values().get(PARAMS.output) == focus::Output::Bus;
    let was_on_bus = is_on_bus(plugin);
    control(ui, plugin, PARAMS.output);
    let on_bus = is_on_bus(plugin);
    if was_on_bus && !on_bus {
        choose_a_rig(plugin);
    }
    control_if(ui, plugin, on_bus, PARAMS.horizontal);
    control_if(ui, plugin, !on_bus, PARAMS.layout.choice);
    let focusing = plugin.report::<Focusing>();
    let on_ring = !on_bus && focusing.is_some_and(|own| own.geometry == Geometry::Ring);
    control_if(
        ui,
        plugin,
        on_ring || plugin.values().get(PARAMS.line_sources),
        PARAMS.line_sources,
    );
    rows(ui, plugin, &slots![PARAMS.reference, PARAMS.outside]);
    match on_bus {
        true => plugin.omit_all(slots![PARAMS.limiter.is_on, PARAMS.limiter.ceiling]),
        false => protection(ui, plugin, PARAMS.limiter, &[Destination::Mains]),
    }
}

impl FocusPage {
    /// Returns where it is heard.
    fn focus(
        &mut self,
        ui: &Ui,
        plan: &Plan,
        plugin: &mut Plugin,
        focusing: &Focusing,
    ) -> Placement {
        let anchor = anchor(plugin);
        let course = self.path.course(plugin, anchor, Vector::zeros());
        let heard = match &course {
            Some(course) => {
                course.as_values(plugin.values(), Position::Polar(PARAMS.polar), Some(PARAMS.aim()))
            }
            None => plugin.values().clone(),
        };
        let placement = focusing.placement(&heard);
        if !focusing.is_outside(placement.position) {
            half_space(plan, &placement, focusing.radius);
        }
        plan.ruler();
        plan.listener(Vector::zeros(), theme::TEXT);
        plan.others(plugin, Vector::zeros());
        if placement.is_held {
            plan.held(placement.position.normalize() * heard[PARAMS.polar[2]], placement.position);
        }
        let limit = match plugin.values().get(PARAMS.outside) {
            true => plugin.param(PARAMS.polar[2]).max,
            false => focusing.reach,
        };
        let emitter = Emitter {
            aim: PARAMS.aim(),
            position: placement.position,
            orientation: placement.orientation,
            pattern: &self.pattern,
            has_front: true,
            stored_as: Position::Polar(PARAMS.polar),
            // Rounding must not put it beyond the edge.
            confine: &|position| plan.plane.within(position, 0.995 * limit),
        };
        match &course {
            None => emitter.show(ui, plan, plugin),
            Some(course) => {
                PathView::line_on_plan(plan, course);
                emitter.show_on_path(ui, plan, plugin, anchor.cap_magnitude(limit));
                self.path.points_on_plan(ui, plan, plugin, course);
            }
        }
        placement
    }

    fn labels(&self, focusing: &Focusing, placement: &Placement) -> Vec<String> {
        if focusing.is_outside(placement.position) {
            return vec!["Outside: an ordinary source".into()];
        }
        let held = format!("Held at the edge, {} out", Unit::Metres.write(focusing.reach));
        let limit = focusing.true_up_to(placement.position.norm());
        let blurred = format!("A true focus only up to {}", Unit::Hertz.write(limit.round()));
        let labels = [(placement.is_held, held), (self.field.frequency() > limit, blurred)];
        labels.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect()
    }
}

/// Where the parameters put the focus, before a path moves it.
fn anchor(plugin: &Plugin) -> Vector {
    let [azimuth, elevation, distance] = plugin.vector(PARAMS.polar).into();
    Direction::from_degrees(azimuth, elevation).vector() * distance
}

/// A built-in layout that cannot be driven directly gives way to one that can.
fn choose_a_rig(plugin: &mut Plugin) {
    let present = layout::built_in(plugin.values().get(PARAMS.layout.choice));
    if present.is_some_and(|layout| !focus::surrounds(&layout)) {
        plugin.choose(PARAMS.layout.choice, LayoutChoice::Ring56);
    }
}

/// Dims what lies behind the focus, where the waves are still converging, and draws the border.
fn half_space(plan: &Plan, placement: &Placement, radius: f64) {
    let facing = placement.facing().vector();
    let across = plan.plane.flatten(facing);
    // From above the picture is a cut at ear height, and from the side a cut through the focus.
    let mut focus = placement.position;
    if plan.plane == Plane::Side {
        focus.y = 0.0;
    }
    let cosine = (facing.dot(&focus) / radius) as f32 / across.length().max(1e-6);
    let half_angle = std::f32::consts::PI - cosine.clamp(-1.0, 1.0).acos();
    let on_rim = |step: i32| {
        let angle = (-across).angle() + half_angle * step as f32 / 40.0;
        plan.point(Vector::zeros()) + plan.length(radius) * Vec2::angled(angle)
    };
    if half_angle > 0.05 {
        let arc = (-40..=40).map(on_rim).collect();
        plan.painter.add(Shape::convex_polygon(arc, Color32::from_black_alpha(110), Stroke::NONE));
    }
    if cosine.abs() < 1.0 {
        plan.painter.line_segment([on_rim(-40), on_rim(40)], Stroke::new(1.2, theme::ACCENT));
    }
    if plan.plane == Plane::Top && cosine < 0.5 && plan.length(radius) > 110.0 {
        let place =
            plan.point(Vector::zeros()) + across.normalized() * (plan.length(radius) - 56.0);
        plan.painter.text(
            place,
            Align2::CENTER_CENTER,
            "Target half-space",
            theme::small(),
            theme::ACCENT,
        );
    }
}
