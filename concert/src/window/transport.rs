//! What plays, the time that is left, and Go.

use super::clock;
use crate::concert::{Concert, Phase};
use egui::{
    Align, Align2, Button, CursorIcon, Label, Layout, Rect, RichText, Sense, Ui, UiBuilder,
    WidgetInfo, vec2,
};
use periphon_dsp::Result;
use periphon_ui::{theme, words};

pub fn show(ui: &mut Ui, concert: &mut Concert, device: Option<Result<String>>) {
    let (top, rest) = ui.max_rect().split_top_bottom_at_y(ui.max_rect().top() + 58.0);
    let (line, buttons) = rest.split_top_bottom_at_y(rest.top() + 36.0);
    let time = time_left(ui, top, concert);
    let heading = UiBuilder::new().max_rect(top.with_max_x(time.left() - theme::GAP));
    ui.scope_builder(heading, |ui| title(ui, concert, device));
    timeline(ui, line, concert);
    let row = UiBuilder::new().max_rect(buttons).layout(Layout::left_to_right(Align::Center));
    ui.scope_builder(row, |ui| controls(ui, concert));
}

/// Returns where it went.
fn time_left(ui: &Ui, area: Rect, concert: &Concert) -> Rect {
    let left = concert.length().map(|length| (length - concert.position()).ceil());
    let text = left.map(|left| format!("−{}", clock(left))).unwrap_or_default();
    let colour = if concert.phase() == Phase::Playing { theme::BRIGHT } else { theme::MUTED };
    ui.painter().text(area.right_center(), Align2::RIGHT_CENTER, text, theme::strong(46.0), colour)
}

fn title(ui: &mut Ui, concert: &Concert, device: Option<Result<String>>) {
    let piece = concert.current();
    let (state, colour) = match (device, concert.phase()) {
        (Some(Err(cause)), _) => (format!("{}. Waiting for it", words::of(&cause.0)), theme::ERROR),
        _ if piece.is_none() && concert.is_live => ("Playing the live input".into(), theme::ACCENT),
        _ if piece.is_none() => (String::new(), theme::MUTED),
        (_, Phase::Playing) => ("Playing".into(), theme::ACCENT),
        (_, Phase::Paused) => ("Paused".into(), theme::HANDLE),
        _ if concert.is_fading() => ("Fading out".into(), theme::HANDLE),
        _ if concert.has_ended() => {
            ("The programme has ended. Go starts it again with".into(), theme::MUTED)
        }
        _ => ("Go starts".into(), theme::MUTED),
    };
    ui.add(Label::new(RichText::new(state).font(theme::strong(12.5)).color(colour)).truncate());
    let name = piece.map_or("No pieces".into(), |piece| piece.title());
    ui.add(
        Label::new(RichText::new(name).font(theme::strong(26.0)).color(theme::BRIGHT)).truncate(),
    );
}

/// A drag only seeks when it ends.
fn timeline(ui: &mut Ui, area: Rect, concert: &mut Concert) {
    let length = concert.length().unwrap_or(0.0);
    let sense = if concert.is_locked || length == 0.0 {
        Sense::hover()
    } else {
        Sense::CLICK | Sense::DRAG
    };
    let bar = area.shrink2(vec2(50.0, 14.0));
    let response =
        ui.interact(bar.expand2(vec2(0.0, 10.0)), ui.make_persistent_id("timeline"), sense);
    let seconds_at = |x: f32| length * f64::from(((x - bar.left()) / bar.width()).clamp(0.0, 1.0));
    let pointed = response
        .interact_pointer_pos()
        .filter(|_| sense.interactive())
        .map(|place| seconds_at(place.x));
    if let Some(seconds) = pointed.filter(|_| response.clicked() || response.drag_stopped()) {
        concert.seek(seconds);
    }
    let (seconds, painter) = (pointed.unwrap_or(concert.position()), ui.painter());
    let share = if length > 0.0 { (seconds / length) as f32 } else { 0.0 };
    painter.rect_filled(bar, theme::CORNER, theme::CONTROL);
    painter.rect_filled(
        bar.with_max_x(bar.left() + share * bar.width()),
        theme::CORNER,
        theme::ACCENT,
    );
    painter.text(
        area.left_center(),
        Align2::LEFT_CENTER,
        clock(seconds),
        theme::body(),
        theme::TEXT,
    );
    painter.text(
        area.right_center(),
        Align2::RIGHT_CENTER,
        clock(length.ceil()),
        theme::body(),
        theme::MUTED,
    );
    response.widget_info(|| WidgetInfo::slider(sense.interactive(), seconds, "Position"));
    if sense.interactive() {
        response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text("Click to go there (← and →)");
    }
}

fn controls(ui: &mut Ui, concert: &mut Concert) {
    let (phase, is_free) = (concert.phase(), !concert.is_locked);
    let mut press = |name: &str, width: f32, is_enabled: bool, help: &str| {
        let (text, is_go) =
            (RichText::new(name).font(theme::strong(16.0)), name == "Go" && is_enabled);
        let button = if is_go {
            Button::new(text.color(theme::BACKDROP)).fill(theme::ACCENT)
        } else {
            Button::new(text)
        };
        ui.add_enabled_ui(is_enabled, |ui| ui.add_sized([width, 48.0], button))
            .inner
            .on_hover_text(help)
            .clicked()
    };
    let can_go = phase != Phase::Playing && concert.current().is_some();
    if press("Go", 150.0, can_go, "Starts the piece, or goes on after a pause (Space)") {
        concert.go();
    }
    if press("Pause", 84.0, is_free && phase == Phase::Playing, "Holds the piece where it is (P)") {
        concert.pause();
    }
    let can_stop = is_free && (phase != Phase::Ready || concert.is_fading());
    if press("Stop", 84.0, can_stop, "Fades the piece out. A second press ends it at once (Escape)")
    {
        concert.stop();
    }
    ui.add_space(theme::GAP);
    let next = concert.current().map(|piece| match concert.after(piece.id) {
        Some((next, follows)) => {
            let title =
                concert.programme().piece(next).map(|next| next.title()).unwrap_or_default();
            format!("{}: {title}", if follows { "Follows" } else { "Then waits for Go" })
        }
        None => "This is the last piece".into(),
    });
    ui.add(
        Label::new(RichText::new(next.unwrap_or_default()).size(14.0).color(theme::MUTED))
            .truncate(),
    );
}
