//! What all rows have in common, and the simplest of them.

use crate::theme;
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, Painter, Pos2, Rect, Response, Role, Sense, Stroke, StrokeKind};
use egui::{FontId, Ui, WidgetInfo, vec2};

pub(super) const PADDING: f32 = 8.0;

/// Takes a row's room and paints its background. The id comes from `name` and not from the row's
/// place, so that a drag stays with its control when rows above it come and go.
pub(super) fn allocate(ui: &mut Ui, name: &str, sense: Sense) -> Response {
    let height = theme::ROW_HEIGHT.max(ui.spacing().interact_size.y);
    let (_, area) = ui.allocate_space(vec2(ui.available_width(), height));
    let response = ui.interact(area, ui.make_persistent_id(name), sense);
    let lit = response.hovered() || response.dragged();
    let fill = if lit { theme::HOVER } else { theme::CONTROL };
    let outline = if response.has_focus() { theme::line(theme::ACCENT) } else { Stroke::NONE };
    ui.painter().rect(area, theme::CORNER, fill, outline, StrokeKind::Outside);
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    response
}

/// One line of text, cut short if `area` is too narrow. Returns where it went.
pub(super) fn text(ui: &Ui, area: Rect, align: Align2, text: &str, colour: Color32) -> Rect {
    let is_large = area.height() >= theme::LARGE_ROW_HEIGHT;
    let font = if is_large { FontId::proportional(14.5) } else { theme::body() };
    let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(area.width());
    let galley = ui.painter().layout_job(job);
    let place = align.align_size_within_rect(galley.size(), area);
    ui.painter().galley(place.min, galley, colour);
    place
}

/// A row's label, which ends before `limit`.
pub(super) fn label(ui: &Ui, row: Rect, limit: f32, label: &str) -> Rect {
    let area = Rect::from_x_y_ranges(row.left() + PADDING..=limit, row.y_range());
    text(ui, area, Align2::LEFT_CENTER, label, theme::TEXT)
}

pub(super) fn chevron(painter: &Painter, centre: Pos2, down: bool, colour: Color32) {
    let corners = [vec2(-3.5, -1.75), vec2(0.0, 1.75), vec2(3.5, -1.75)];
    let points = corners.map(|corner| centre + if down { corner } else { corner.rot90() });
    painter.line(points.to_vec(), Stroke::new(1.4, colour));
}

/// A row with an on-off switch. The caller flips the value when it is clicked.
pub fn switch(ui: &mut Ui, name: &str, on: bool) -> Response {
    let response = allocate(ui, name, Sense::click());
    let centre = response.rect.right_center() - vec2(PADDING + 12.0, 0.0);
    let track = Rect::from_center_size(centre, vec2(24.0, 13.0));
    label(ui, response.rect, track.left() - PADDING, name);
    let (fill, knob, side) =
        if on { (theme::ACCENT, theme::BACKDROP, 1.0) } else { (theme::CARD, theme::MUTED, -1.0) };
    ui.painter().rect_filled(track, track.height() / 2.0, fill);
    ui.painter().circle_filled(centre + vec2(5.5 * side, 0.0), 4.5, knob);
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, on, name));
    response
}
