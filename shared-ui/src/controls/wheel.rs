//! The wheel nudges a value, unless the user may mean to scroll.
//!
//! It belongs to a number under the pointer, and to the rest of a row if the panel has nothing to
//! scroll. Whatever has it keeps it while it turns, so rows that scroll under the pointer are safe.

use crate::theme;
use egui::{Context, Event, Id, MouseWheelUnit, Rect, Response, Ui, Vec2};

/// A pause of this many seconds ends a turn, which is one gesture.
const PAUSE: f64 = 0.5;
const POINTS_PER_NOTCH: f32 = 30.0;

#[derive(Clone, Copy, Default)]
struct Wheel {
    /// `None` is the panel.
    owner: Option<Id>,
    busy_until: f64,
    /// Of a notch, from a trackpad.
    remainder: f32,
    panel_scrolls: bool,
}

fn with<T>(context: &Context, work: impl FnOnce(&mut Wheel, f64, Option<f32>) -> T) -> T {
    let notches = |event: &Event| {
        let Event::MouseWheel { unit, delta, modifiers, .. } = *event else { return None };
        // With Shift, some systems turn the wheel's movement sideways.
        let amount = if modifiers.shift { delta.x + delta.y } else { delta.y };
        Some(if unit == MouseWheelUnit::Point { amount / POINTS_PER_NOTCH } else { amount })
    };
    let (now, turn) = context
        .input(|input| (input.time, input.events.iter().filter_map(notches).reduce(|a, b| a + b)));
    context.data_mut(|data| work(data.get_temp_mut_or_default(theme::only("wheel")), now, turn))
}

/// Whole notches upwards, in every frame for as long as this row has the wheel.
pub(super) fn notches(ui: &Ui, row: &Response, number: Rect) -> Option<f64> {
    let [on_row, on_number] = [row.rect, number].map(|area| ui.rect_contains_pointer(area));
    let notches = with(ui.ctx(), |wheel, now, turn| {
        let is_free = now >= wheel.busy_until || wheel.owner.is_some_and(|owner| owner != row.id);
        if is_free && turn.is_some() && (on_number || (on_row && !wheel.panel_scrolls)) {
            (wheel.owner, wheel.remainder) = (Some(row.id), 0.0);
        } else if is_free || wheel.owner.is_none() || !on_row {
            return None;
        }
        if let Some(turn) = turn {
            (wheel.busy_until, wheel.remainder) = (now + PAUSE, wheel.remainder + turn);
        }
        let whole = wheel.remainder.trunc();
        wheel.remainder -= whole;
        Some(f64::from(whole))
    })?;
    ui.ctx().input_mut(|input| input.smooth_scroll_delta = Vec2::ZERO);
    Some(notches)
}

/// Says, for the rows that follow, whether they are in a panel that is too long for the window.
pub fn set_panel_scrolls(context: &Context, scrolls: bool) {
    with(context, |wheel, _, _| wheel.panel_scrolls = scrolls);
}

/// A turn that no row took was the panel's.
pub(crate) fn end_frame(context: &Context) {
    with(context, |wheel, now, turn| {
        if turn.is_some() && wheel.busy_until != now + PAUSE {
            (wheel.owner, wheel.busy_until) = (None, now + PAUSE);
        }
    });
}
