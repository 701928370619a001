use crate::{controls::drag_speed, theme};
use egui::{Align2, Color32, CursorIcon, Painter, Pos2, Rect, Response, Role, Sense, Stroke, Ui};
use egui::{Vec2, WidgetInfo};

/// A dot in a picture that is dragged.
pub struct Handle<'a> {
    /// Unique in its editor. Screen readers say it.
    pub name: &'a str,
    pub help: &'a str,
    pub mark: &'a str,
    pub colour: Color32,
    pub radius: f32,
    pub hollow: bool,
    pub selected: bool,
}

/// What the user is doing with a handle.
pub struct Grab<Place = Pos2> {
    pub response: Response,
    /// Where the handle is wanted, in every frame of a drag.
    pub target: Option<Place>,
}

impl<Place> Grab<Place> {
    pub fn is_touched(&self) -> bool {
        self.response.is_pointer_button_down_on() || self.response.clicked()
    }
}

impl<'a> Handle<'a> {
    pub const MOVE_HELP: &'static str =
        "Drag to move, with Shift for fine steps; double-click to reset";

    pub fn new(name: &'a str, help: &'a str) -> Self {
        let colour = theme::HANDLE;
        Self { name, help, mark: "", colour, radius: 9.0, hollow: false, selected: false }
    }

    /// A small ring, for a handle that adjusts another one.
    pub fn minor(self) -> Self {
        Self { radius: 5.5, hollow: true, ..self }
    }

    pub fn show(&self, ui: &Ui, painter: &Painter, place: Pos2) -> Grab {
        let reach = Rect::from_center_size(place, Vec2::splat(2.0 * self.radius.max(8.0) + 2.0));
        let area = reach.intersect(painter.clip_rect());
        let response = ui.interact(area, theme::only(self.name), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, self.name));
        self.paint(painter, place, response.hovered() || response.dragged());
        let target = response.dragged().then(|| follow(ui, &response, place));
        let cursor = if target.is_some() { CursorIcon::Grabbing } else { CursorIcon::Grab };
        Grab {
            response: response.on_hover_and_drag_cursor(cursor).on_hover_text(self.help),
            target,
        }
    }

    pub fn any_dragged(ui: &Ui) -> bool {
        let is_handle = |id| ui.data(|data| data.get_temp::<Pos2>(id).is_some());
        ui.ctx().dragged_id().is_some_and(is_handle)
    }

    /// Draws it without making it a widget.
    pub fn paint(&self, painter: &Painter, place: Pos2, lit: bool) {
        if lit {
            painter.circle_filled(place, self.radius + 5.0, self.colour.gamma_multiply(0.22));
        }
        if self.selected {
            painter.circle_stroke(place, self.radius + 3.0, Stroke::new(1.3, theme::BRIGHT));
        }
        let ink = if self.hollow {
            painter.circle(place, self.radius - 1.0, theme::CARD, Stroke::new(1.8, self.colour));
            self.colour
        } else {
            painter.circle(place, self.radius, self.colour, theme::line(theme::CARD));
            theme::BACKDROP
        };
        if !self.mark.is_empty() {
            let font = theme::strong(self.radius.min(9.0) + 1.0);
            painter.text(place, Align2::CENTER_CENTER, self.mark, font, ink);
        }
    }
}

/// Adds up the pointer's movement from where the handle was grabbed. The handle's own place is no
/// guide during a drag, since it is rounded and may be held at a limit.
fn follow(ui: &Ui, response: &Response, place: Pos2) -> Pos2 {
    let kept = ui.data(|data| data.get_temp::<Pos2>(response.id));
    let target = match kept.filter(|_| !response.drag_started()) {
        Some(kept) => kept + response.drag_delta() * drag_speed(ui),
        None => place + response.total_drag_delta().unwrap_or_default() * drag_speed(ui),
    };
    ui.data_mut(|data| data.insert_temp(response.id, target));
    target
}
