//! The master fader, the limiter's state and the loudspeakers' meters.

use super::Page;
use crate::concert::Concert;
use crate::programme::{Overall, Setting};
use egui::{Align2, CursorIcon, Mesh, Rect, Sense, Ui, WidgetInfo, pos2, vec2};
use periphon_dsp::layout::DrivenRig;
use periphon_stages::decoder::PARAMS;
use periphon_ui::{Backend, Levels, controls, theme};

/// In seconds, for which the limiter's deepest reduction stays in view.
const HOLD: f64 = 2.0;

pub fn master(ui: &mut Ui, page: &mut Page, concert: &mut Concert, backend: &dyn Backend) {
    let (area, param) = (ui.max_rect(), Overall::Master.param());
    let (top, rest) = area.split_top_bottom_at_y(area.top() + 50.0);
    let (travel, bottom) = rest.split_top_bottom_at_y(rest.bottom() - 52.0);
    ui.painter().text(
        top.center_top(),
        Align2::CENTER_TOP,
        "MASTER",
        theme::strong(11.0),
        theme::MUTED,
    );
    let (value, field) =
        (concert.programme().get(Overall::Master), top.with_min_y(top.bottom() - 28.0));
    let id = ui.make_persistent_id("master");
    let typed = controls::number_field(
        ui,
        field.shrink2(vec2(10.0, 2.0)),
        id,
        param,
        "Master level",
        value,
    );
    if let Some(decibels) = fader(ui, travel.shrink2(vec2(0.0, 24.0)), value).or(typed) {
        concert.edit(|programme| programme.set(Overall::Master, decibels));
    }
    limiter(ui, bottom.shrink2(vec2(0.0, 4.0)), page, concert, backend);
}

/// From 0 at the bottom to 1 at the top, with more room for the upper decibels, as on a desk.
fn height(decibels: f64) -> f32 {
    Overall::Master.param().normalized(decibels).powi(2) as f32
}

/// It only moves by a drag, so that no click can make it leap.
fn fader(ui: &Ui, area: Rect, value: f64) -> Option<f64> {
    let response =
        ui.interact(area.expand2(vec2(0.0, 20.0)), ui.make_persistent_id("fader"), Sense::DRAG);
    let dragged = response.dragged().then(|| {
        // Kept apart from the value, or rounding would swallow slow movements.
        let kept = ui.data(|data| data.get_temp(response.id)).filter(|_| !response.drag_started());
        let step = response.drag_delta().y * controls::drag_speed(ui) / area.height();
        let now = (kept.unwrap_or(height(value)) - step).clamp(0.0, 1.0);
        ui.data_mut(|data| data.insert_temp(response.id, now));
        (10.0 * Overall::Master.param().at_normalized(now.sqrt().into())).round() / 10.0
    });
    let (painter, middle) = (ui.painter(), area.center().x + 14.0);
    let y = |decibels| area.bottom() - height(decibels) * area.height();
    for mark in [12, 6, 0, -6, -12, -20, -30, -40, -60] {
        let text = if mark == -60 { "Off".into() } else { mark.to_string().replace('-', "−") };
        let colour = if mark == 0 { theme::TEXT } else { theme::MUTED };
        painter.text(
            pos2(area.left() + 22.0, y(mark.into())),
            Align2::RIGHT_CENTER,
            text,
            theme::small(),
            colour,
        );
        painter.hline(middle - 20.0..=middle + 20.0, y(mark.into()), theme::line(theme::GRID));
    }
    let (track, at) = (
        Rect::from_x_y_ranges(middle - 4.0..=middle + 4.0, area.y_range()),
        y(dragged.unwrap_or(value)),
    );
    painter.rect_filled(track, theme::CORNER, theme::BACKDROP);
    painter.rect_filled(track.with_min_y(at), theme::CORNER, theme::ACCENT);
    let cap = Rect::from_center_size(pos2(middle, at), vec2(56.0, 36.0));
    painter.rect_filled(
        cap,
        theme::CORNER,
        if response.hovered() || response.dragged() { theme::BRIGHT } else { theme::TEXT },
    );
    painter.hline(cap.x_range(), at, (2.0, theme::BACKDROP));
    response.widget_info(|| WidgetInfo::slider(true, value, "Master"));
    response
        .on_hover_and_drag_cursor(CursorIcon::ResizeVertical)
        .on_hover_text("The level of everything (+ and −)");
    dragged.filter(|&new| new != value)
}

fn limiter(ui: &Ui, area: Rect, page: &mut Page, concert: &Concert, backend: &dyn Backend) {
    page.limited.take_if(|(since, _)| page.time - *since > HOLD);
    let now = if page.levels.is_silent() { 0.0 } else { concert.limiting() };
    if now >= page.limited.map_or(0.05, |(_, deepest)| deepest) {
        page.limited = Some((page.time, now));
    }
    let (text, fill, ink) = match page.limited {
        _ if !backend.setup().values.get(PARAMS.limiter.is_on) => {
            ("Off".into(), theme::BACKDROP, theme::ERROR)
        }
        Some((_, decibels)) => (format!("−{decibels:.1} dB"), theme::WARNING, theme::BACKDROP),
        None => ("Idle".into(), theme::BACKDROP, theme::MUTED),
    };
    let painter = ui.painter();
    painter.rect_filled(area, theme::CORNER, fill);
    painter.text(
        area.center() - vec2(0.0, 3.0),
        Align2::CENTER_BOTTOM,
        "LIMITER",
        theme::strong(10.0),
        ink,
    );
    painter.text(
        area.center() - vec2(0.0, 1.0),
        Align2::CENTER_TOP,
        text,
        theme::strong(14.0),
        ink,
    );
}

pub fn meters(ui: &mut Ui, levels: &Levels, backend: &dyn Backend) {
    let Some(summary) = &backend.status().summary else { return };
    let (area, count, painter) = (ui.max_rect(), summary.output.channels(), ui.painter());
    let rig = summary.report::<DrivenRig>();
    let caption = match rig {
        Some(rig) if rig.is_monitored => "Headphone monitor".into(),
        Some(rig) => format!("Loudspeakers: {}", rig.layout.name),
        None => "Outputs".into(),
    };
    painter.text(area.left_top(), Align2::LEFT_TOP, caption, theme::small(), theme::MUTED);
    let pitch = (area.width() / count.max(1) as f32).min(40.0);
    let (mut bars, every) = (Mesh::default(), (20.0 / pitch).ceil() as usize);
    for channel in 0..count {
        let left = area.left() + pitch * channel as f32;
        let bar = Rect::from_x_y_ranges(
            left..=left + 0.85 * pitch,
            area.top() + 16.0..=area.bottom() - 13.0,
        );
        // The device may have fewer outputs than the layout.
        let is_missing = channel >= levels.channels();
        bars.add_colored_rect(bar, if is_missing { theme::CARD } else { theme::CONTROL });
        let colour = if levels.is_over(channel) { theme::ERROR } else { theme::ACCENT };
        bars.add_colored_rect(
            bar.with_min_y(bar.bottom() - bar.height() * levels.height(channel)),
            colour,
        );
        if (channel + 1).is_multiple_of(every) {
            let ink = if is_missing { theme::ERROR } else { theme::MUTED };
            painter.text(
                bar.center_bottom() + vec2(0.0, 1.0),
                Align2::CENTER_TOP,
                channel + 1,
                theme::small(),
                ink,
            );
        }
    }
    painter.add(bars);
}
