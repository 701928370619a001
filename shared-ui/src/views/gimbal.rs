//! An orientation that is turned by hand.

use super::{Camera, Card, Handle, Orbit};
use crate::{Plugin, controls::drag_speed, theme};
use egui::{Color32, CursorIcon, Rect, Role, Sense, Stroke, Ui, WidgetInfo};
use periphon_dsp::params::Number;
use periphon_dsp::spatial::{Rotation, Vector};

const DEGREES_PER_POINT: f32 = 0.6;

/// Something's horizon and axes inside the room's. Dragging it sets `yaw`, `pitch` and `roll`.
pub struct Gimbal {
    pub rotation: Rotation,
    /// -1 for each axis that is mirrored before the rotation, and 1 for the others.
    pub mirror: Vector,
    /// The parameters turn it the opposite way.
    pub inverted: bool,
    /// The yaw, the pitch and the roll that a drag sets.
    pub angles: [Number; 3],
}

impl Gimbal {
    pub fn new(rotation: Rotation, angles: [Number; 3]) -> Self {
        Self { rotation, mirror: Vector::repeat(1.0), inverted: false, angles }
    }

    pub fn show(&self, ui: &Ui, card: &Card, plugin: &mut Plugin) {
        self.follow_drag(ui, card.body(), plugin);
        let camera = Camera::new(&card.painter, card.body().expand(6.0), Orbit::default());
        camera.globe();
        camera.floor();
        let upright = self.rotation * Rotation::from_degrees(0.0, 0.0, 90.0);
        camera.ring(upright, theme::line(theme::ACCENT.gamma_multiply(0.5)), Color32::TRANSPARENT);
        camera.ring(
            self.rotation,
            Stroke::new(2.0, theme::ACCENT),
            theme::ACCENT.gamma_multiply(0.1),
        );
        let turned = |axis: Vector| self.rotation.turn_vector(axis.component_mul(&self.mirror));
        let mut tips = [
            (turned(Vector::x()), "F", theme::HANDLE),
            (turned(Vector::y()), "L", theme::LEFT),
            (turned(-Vector::y()), "R", theme::RIGHT),
            (turned(Vector::z()), "U", theme::TEXT),
        ];
        tips.sort_by(|a, b| camera.nearness(a.0).total_cmp(&camera.nearness(b.0)));
        for (tip, mark, colour) in tips {
            camera.line([Vector::zeros(), tip], Stroke::new(1.6, colour));
            let dot = Handle { mark, colour, radius: 8.0, ..Handle::new("", "") };
            dot.paint(&camera.painter, camera.point(tip), false);
        }
    }

    fn follow_drag(&self, ui: &Ui, area: Rect, plugin: &mut Plugin) {
        let response = ui.interact(area, theme::only("gimbal"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Orientation"));
        let sign = if self.inverted { -1.0 } else { 1.0 };
        let moved = response.drag_delta() * drag_speed(ui) * DEGREES_PER_POINT * sign;
        let [yaw, pitch, roll] = self.angles;
        let mut turn =
            |angle, degrees: f32| plugin.hold(angle, plugin.get(angle) + f64::from(degrees));
        if response.dragged() && ui.input(|input| input.modifiers.alt) {
            turn(roll, moved.x);
        } else if response.dragged() {
            turn(yaw, -moved.x);
            turn(pitch, moved.y);
        } else if response.double_clicked() {
            plugin.reset_all(&self.angles);
        }
        response.on_hover_and_drag_cursor(CursorIcon::Move).on_hover_text_at_pointer(
            "Drag for yaw and pitch, or with Alt for roll; double-click to reset",
        );
    }
}
