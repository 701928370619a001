//! How the user has zoomed and panned a plan.

use super::{Card, Plane};
use egui::{CursorIcon, PointerButton, Rect, Role, Sense, Ui, Vec2, WidgetInfo};

const ZOOMS: (f32, f32) = (0.1, 60.0);
/// The points that the wheel scrolls to double the size.
const DOUBLING: f32 = 150.0;

/// Against the plan that fits its contents.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Look {
    pub zoom: f32,
    /// In shares of the plan's shorter side, so that it holds when the plan changes its size.
    pub shift: Vec2,
}

impl Look {
    const FITTING: Self = Self { zoom: 1.0, shift: Vec2::ZERO };

    /// The wheel zooms, and a drag on the ground pans. With the other buttons it pans from anywhere.
    pub fn steer(ui: &Ui, card: &Card, area: Rect, plane: Plane) -> Self {
        let (id, side) = (card.id.with("look"), area.size().min_elem().max(1.0));
        let mut look = ui.data(|data| data.get_temp(id)).unwrap_or(Self::FITTING);
        let ground = ui.interact(area, id, Sense::CLICK | Sense::DRAG);
        let name = format!("Plan {}", plane.name());
        ground.widget_info(|| WidgetInfo::labeled(Role::Image, true, &name));
        let pointer = ui.input(|input| input.pointer.clone());
        let is_held =
            [PointerButton::Secondary, PointerButton::Middle].map(|it| pointer.button_down(it));
        let is_from_here = pointer.press_origin().is_some_and(|origin| area.contains(origin));
        if ground.dragged() || (is_from_here && is_held.contains(&true)) {
            look.shift += pointer.delta() / side;
            ui.ctx().set_cursor_icon(CursorIcon::Move);
        }
        if let Some(point) = pointer.hover_pos().filter(|_| ui.rect_contains_pointer(area)) {
            let factor =
                ui.input(|it| it.zoom_delta() * (it.smooth_scroll_delta.y / DOUBLING).exp2());
            if factor != 1.0 {
                // What is under the pointer stays there.
                let (zoom, under) =
                    ((look.zoom * factor).clamp(ZOOMS.0, ZOOMS.1), (point - area.center()) / side);
                look = Self { zoom, shift: under + (look.shift - under) * (zoom / look.zoom) };
            }
        }
        let fits =
            || card.button_by_title(ui, "Fit", &format!("Fit {}", plane.name()), "Shows all again");
        if ground.double_clicked() || (look != Self::FITTING && fits()) {
            look = Self::FITTING;
        }
        ui.data_mut(|data| data.insert_temp(id, look));
        look
    }
}
