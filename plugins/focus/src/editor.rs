//! Focus's editor: the wave field, on which the focus is dragged and turned.

use egui::{Align2, Color32, Rect, Shape, Stroke, Ui, Vec2, vec2};
use periphon_dsp::params::{Param, Unit};
use periphon_dsp::spatial::{Vector, weights::Geometry};
use periphon_dsp::stages::decoder::layout;
use periphon_dsp::stages::focus::{Focusing, Placement};
use periphon_ui::controls::{control, control_if, heading, section};
use periphon_ui::views::{
    Card, Emitter, FieldView, PatternShape, Plan, Plane, Position, beside, stacked,
};
use periphon_ui::{Editor, Page, Plugin, theme};

pub const SIZE: Vec2 = vec2(1060.0, 680.0);

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(FocusPage {
        field: FieldView::new(350.0),
        pattern: PatternShape::default(),
    })
}

struct FocusPage {
    field: FieldView,
    pattern: PatternShape,
}

impl Page for FocusPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [large, column] = beside(self.field.toolbar(ui, area), 0.66);
        let [upper, lower] = stacked(column, 0.5);
        self.pattern.update(ui, plugin, self.field.frequency());
        self.pattern.diagram(&Card::new(ui, lower, "Pattern"), plugin, self.field.frequency());
        let (top, side) =
            (Card::new(ui, large, "From above"), Card::new(ui, upper, "From the side"));
        let Some(focusing) = plugin.report::<Focusing>() else {
            return top.message("No focus is playing");
        };
        let farthest = focusing.ring.iter().flat_map(|ring| ring.real()).map(|one| one.distance);
        let reach = Vector::repeat(1.08 * farthest.fold(focusing.radius, f64::max));

        let plan = Plan::new(&top.painter, top.figure(), Plane::Top, reach);
        plan.dome(focusing.radius);
        self.field.show(ui, &top, &plan, plugin, focusing.radius);
        self.focus(ui, &plan, plugin, &focusing);
        if focusing.geometry == Geometry::Sphere {
            let plan = Plan::new(&side.painter, side.body(), Plane::Side, reach);
            plan.dome(focusing.radius);
            self.focus(ui, &plan, plugin, &focusing);
        } else {
            side.message("This focus lies in the horizontal plane");
        }
        top.warnings(&self.warnings(&focusing, &focusing.placement(plugin.values())));
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        section(ui, plugin, "Position", &["azimuth", "elevation", "distance"]);
        section(ui, plugin, "Target half-space", &["facing"]);
        let manual = plugin.values().choice("facing") == "manual";
        ["yaw", "pitch"].into_iter().for_each(|id| control_if(ui, plugin, manual, id));
        control(ui, plugin, "taper");
        heading(ui, "Shape");
        PatternShape::controls(ui, plugin);
        let was_on_bus = plugin.values().choice("output") == "bus";
        section(ui, plugin, "Played on", &["output"]);
        let on_bus = plugin.values().choice("output") == "bus";
        if was_on_bus && !on_bus {
            choose_a_ring(plugin);
        }
        control_if(ui, plugin, on_bus, "horizontal");
        control_if(ui, plugin, !on_bus, "layout");
        control(ui, plugin, "reference");
    }

    fn is_equipment(&self, param: &Param) -> bool {
        ["layout", "axes", "clockwise", "ear_height"].contains(&param.id.as_str())
    }
}

impl FocusPage {
    fn focus(&self, ui: &Ui, plan: &Plan, plugin: &mut Plugin, focusing: &Focusing) {
        let placement = focusing.placement(plugin.values());
        half_space(plan, &placement, focusing.radius);
        plan.ruler();
        plan.listener(Vector::zeros(), theme::TEXT);
        if placement.is_held {
            plan.held(placement.position.normalize() * plugin.get("distance"), placement.position);
        }
        let emitter = Emitter {
            position: placement.position,
            orientation: placement.orientation,
            pattern: &self.pattern,
            stored_as: Position::Polar,
            // Rounding must not put it beyond the edge.
            confine: &|position| plan.plane.within(position, 0.995 * focusing.reach),
        };
        emitter.show(ui, plan, plugin);
    }

    fn warnings(&self, focusing: &Focusing, placement: &Placement) -> Vec<String> {
        let held = format!("Held at the edge, {} out", Unit::Metres.write(focusing.reach));
        let limit = focusing.true_up_to(placement.position.norm());
        let blurred = format!("A true focus only up to {}", Unit::Hertz.write(limit.round()));
        let warnings = [(placement.is_held, held), (self.field.frequency() > limit, blurred)];
        warnings.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect()
    }
}

/// Only a ring can be driven directly, so a built-in layout that is none gives way to one.
fn choose_a_ring(plugin: &mut Plugin) {
    let present = layout::built_in(plugin.values().choice("layout"));
    if present.is_some_and(|layout| !layout.is_closed_ring()) {
        plugin.choose("layout", "ring56");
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
        plan.area.center() + plan.length(radius) * Vec2::angled(angle)
    };
    if half_angle > 0.05 {
        let arc = (-40..=40).map(on_rim).collect();
        plan.painter.add(Shape::convex_polygon(arc, Color32::from_black_alpha(110), Stroke::NONE));
    }
    if cosine.abs() < 1.0 {
        plan.painter.line_segment([on_rim(-40), on_rim(40)], Stroke::new(1.2, theme::ACCENT));
    }
    if plan.plane == Plane::Top && cosine < 0.5 && plan.length(radius) > 110.0 {
        let place = plan.area.center() + across.normalized() * (plan.length(radius) - 56.0);
        plan.painter.text(
            place,
            Align2::CENTER_CENTER,
            "Target half-space",
            theme::small(),
            theme::ACCENT,
        );
    }
}
