use super::{row, tooltip, typing, wheel};
use crate::theme;
use egui::{CursorIcon, EventFilter, Key, Rect, Response, Sense, Ui, WidgetInfo};
use periphon_dsp::params::{Kind, Param, Unit};

const FIELD_WIDTH: f32 = 80.0;

/// A row that is dragged, with a number that can be typed over.
/// Returns a value in every frame of a drag or a turn of the wheel, and once for any other edit.
pub fn slider(ui: &mut Ui, param: &Param, label: &str, value: f64) -> Option<f64> {
    let response = row::allocate(ui, &param.id, Sense::click_and_drag());
    let (bar, field) = response.rect.split_left_right_at_x(response.rect.right() - FIELD_WIDTH);
    let edit = if response.double_clicked() {
        Some(param.default)
    } else {
        dragged(ui, &response, param, value)
            .or_else(|| keyed(ui, &response, param, value))
            .or_else(|| Some(nudged(ui, param, value, wheel::notches(ui, &response, field)?)))
    };
    let shown = edit.unwrap_or(value);
    paint_bar(ui, response.rect, param, shown);
    row::label(ui, bar, bar.right(), label);
    let field_id = response.id.with("field");
    let number = typing::Field { id: field_id, param, label, value: shown, is_hosted: true };
    let typed = number.show(ui, field, Sense::CLICK).or(number.menu(ui, &response));
    if response.has_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        typing::start(ui, field_id, param, shown);
    }
    response.widget_info(|| WidgetInfo::slider(true, shown, label));
    response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal).on_hover_ui(|ui| {
        tooltip(ui, param);
    });
    typed.or(edit)
}

/// A row with a number that is only typed.
pub fn number_row(ui: &mut Ui, param: &Param, value: f64) -> Option<f64> {
    let response = row::allocate(ui, &param.id, Sense::hover()).on_hover_text(&param.help);
    let (name, field) = response.rect.split_left_right_at_x(response.rect.right() - FIELD_WIDTH);
    row::label(ui, name, name.right(), &param.label);
    typing::number_field(ui, field, response.id.with("field"), param, &param.label, value)
}

/// How far a value moves for each point that the pointer moves: Shift makes a drag fine.
pub fn drag_speed(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 }
}

/// The value that the display of `value` stands for.
pub(crate) fn rounded(param: &Param, value: f64) -> f64 {
    param.parse(&param.display(value)).unwrap_or_else(|_| param.constrain(value))
}

fn dragged(ui: &Ui, response: &Response, param: &Param, value: f64) -> Option<f64> {
    if !response.dragged() {
        return None;
    }
    // The normalized value is kept apart from the value, or rounding would swallow slow movements.
    let kept = ui.data(|data| data.get_temp(response.id)).filter(|_| !response.drag_started());
    let step = response.drag_delta().x * drag_speed(ui) / response.rect.width();
    let normalized =
        kept.unwrap_or_else(|| param.normalized(value)) + rightwards(param) * f64::from(step);
    let normalized = within_ends(param, normalized);
    ui.data_mut(|data| data.insert_temp(response.id, normalized));
    Some(rounded(param, param.at_normalized(normalized)))
}

fn within_ends(param: &Param, normalized: f64) -> f64 {
    let wraps = param.kind == Kind::Angle && !(0.0..=1.0).contains(&normalized);
    if wraps { normalized.rem_euclid(1.0) } else { normalized.clamp(0.0, 1.0) }
}

fn keyed(ui: &Ui, response: &Response, param: &Param, value: f64) -> Option<f64> {
    if !response.has_focus() {
        return None;
    }
    let arrows = EventFilter { horizontal_arrows: true, ..Default::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
    let presses = |key| ui.input(|input| input.num_presses(key)) as f64;
    let steps = presses(Key::ArrowRight) - presses(Key::ArrowLeft);
    (steps != 0.0).then(|| nudged(ui, param, value, rightwards(param) * steps))
}

fn nudged(ui: &Ui, param: &Param, value: f64, steps: f64) -> f64 {
    let fine_steps = steps * f64::from(drag_speed(ui));
    let moved = match param.kind {
        _ if steps == 0.0 => return value,
        Kind::Integer => value + steps,
        _ if param.unit == Unit::Degrees => value + fine_steps,
        _ if param.unit == Unit::Decibels => {
            value + fine_steps * if fine_steps == steps { 0.5 } else { 1.0 }
        }
        _ if param.unit == Unit::Metres && param.min < 0.0 => value + 0.1 * fine_steps,
        _ => param.at_normalized(param.normalized(value) + fine_steps / 100.0),
    };
    Some(rounded(param, moved)).filter(|&new| new != value).unwrap_or(param.constrain(moved))
}

/// −1 for an angle or a coordinate that is positive to the left, so that its row goes the way that
/// the source does.
fn rightwards(param: &Param) -> f64 {
    if param.is_leftwards { -1.0 } else { 1.0 }
}

/// A bar from zero, or from the left end if the range has no middle, to the value.
fn paint_bar(ui: &Ui, area: Rect, param: &Param, value: f64) {
    let track = area.x_range().shrink(1.0);
    let x_of = |value| {
        egui::lerp(track, (0.5 + rightwards(param) * (param.normalized(value) - 0.5)) as f32)
    };
    let origin = if (param.min..param.max).contains(&0.0) { 0.0 } else { param.min };
    let (origin, tip) = (x_of(origin), x_of(value));
    let bar = Rect::from_x_y_ranges(origin.min(tip) - 1.0..=origin.max(tip) + 1.0, area.y_range());
    let fill = |part: Rect, colour| {
        ui.painter().with_clip_rect(part).rect_filled(area, theme::CORNER, colour);
    };
    fill(bar, theme::ACCENT.gamma_multiply(0.16));
    fill(bar.with_min_y(area.bottom() - 2.0), theme::ACCENT);
}
