//! The Rotator's editor: the scene's orientation, and a map of what comes in.

use egui::{Color32, CursorIcon, Rect, Role, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};
use periphon_dsp::spatial::{Direction, Rotation, Vector};
use periphon_dsp::stages::rotator::{self, RotationSlots};
use periphon_ui::controls::{drag_speed, section};
use periphon_ui::views::{Camera, Card, EnergyMap, Handle, Orbit, stacked};
use periphon_ui::{Editor, Page, Plugin, theme};

pub const SIZE: Vec2 = vec2(800.0, 620.0);

const ANGLES: [&str; 3] = ["yaw", "pitch", "roll"];
const MIRRORS: [&str; 3] = ["mirror_x", "mirror_y", "mirror_z"];
const DEGREES_PER_POINT: f32 = 0.6;

pub fn open() -> Box<dyn Editor> {
    let rotation = RotationSlots::new(&rotator::STAGE.defaults());
    periphon_ui::editor(RotatorPage { rotation, energy: EnergyMap::default() })
}

struct RotatorPage {
    rotation: RotationSlots,
    energy: EnergyMap,
}

impl Page for RotatorPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [upper, lower] = stacked(area, 0.52);
        let card = Card::new(ui, upper, "Orientation of the scene");
        card.caption("Drag for yaw and pitch, or with Alt for roll", theme::MUTED);
        turn_by_dragging(ui, card.body(), plugin);
        let rotation = self.rotation.read(plugin.values());
        let mirror = Vector::from(MIRRORS.map(|id| 1.0 - 2.0 * plugin.get(id)));
        let camera = Camera::new(&card.painter, card.figure().expand(12.0), Orbit::default());
        gimbal(&camera, rotation, mirror);

        let card = Card::new(ui, lower, "Incoming scene");
        let map = self.energy.show(ui, &card, plugin);
        let to_front = rotation.inverse().turn_vector(Vector::x()).component_mul(&mirror);
        if let Some(direction) = Direction::of(to_front) {
            map.circle(direction, 9.0, Stroke::new(1.5, theme::BRIGHT));
            card.readout("The ring is what ends up in front");
        }
    }

    fn controls(&mut self, ui: &mut Ui, plugin: &mut Plugin) {
        section(ui, plugin, "Rotation", &["yaw", "pitch", "roll", "invert"]);
        section(ui, plugin, "Mirror", &MIRRORS);
    }

    fn follows_tracker(&self) -> bool {
        true
    }
}

fn turn_by_dragging(ui: &Ui, area: Rect, plugin: &mut Plugin) {
    let response = ui.interact(area, ui.make_persistent_id("gimbal"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Orientation"));
    let sign = 1.0 - 2.0 * plugin.get("invert");
    let moved = response.drag_delta() * drag_speed(ui) * DEGREES_PER_POINT;
    let mut turn = |id, degrees: f32| plugin.hold(id, plugin.get(id) + sign * f64::from(degrees));
    if response.dragged() && ui.input(|input| input.modifiers.alt) {
        turn("roll", moved.x);
    } else if response.dragged() {
        turn("yaw", -moved.x);
        turn("pitch", moved.y);
    } else if response.double_clicked() {
        ANGLES.into_iter().for_each(|id| plugin.reset(id));
    }
    response.on_hover_and_drag_cursor(CursorIcon::Move);
}

/// The scene's horizon and axes inside the room's.
fn gimbal(camera: &Camera, rotation: Rotation, mirror: Vector) {
    camera.globe();
    camera.floor();
    let upright = rotation * Rotation::from_degrees(0.0, 0.0, 90.0);
    camera.ring(upright, theme::line(theme::ACCENT.gamma_multiply(0.5)), Color32::TRANSPARENT);
    camera.ring(rotation, Stroke::new(2.0, theme::ACCENT), theme::ACCENT.gamma_multiply(0.1));
    let mut tips = [
        (Vector::x(), "F", theme::HANDLE),
        (Vector::y(), "L", theme::series(1)),
        (-Vector::y(), "R", theme::series(2)),
        (Vector::z(), "U", theme::TEXT),
    ]
    .map(|(axis, mark, colour)| (rotation.turn_vector(axis.component_mul(&mirror)), mark, colour));
    tips.sort_by(|a, b| camera.nearness(a.0).total_cmp(&camera.nearness(b.0)));
    for (tip, mark, colour) in tips {
        camera.line([Vector::zeros(), tip], Stroke::new(1.6, colour));
        let dot = Handle { mark, colour, ..Handle::new("", "") };
        dot.paint(&camera.painter, camera.point(tip), false);
    }
}
