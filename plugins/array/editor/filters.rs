//! The radial filters, and where each order can be trusted.

use egui::{Align2, Rect, Stroke, pos2, vec2};
use periphon_stages::array::Report;
use periphon_ui::theme;
use periphon_ui::views::{Card, Plot, Scale};

fn audible() -> Scale {
    Scale::hertz(20.0..=20e3)
}

pub(super) fn curves(card: &Card, report: &Report) {
    let gains = report.curves.iter().flat_map(|curve| &curve.gains_db);
    let top =
        (f64::from(gains.fold(10.0, |most: f32, &gain| most.max(gain))) / 10.0 + 0.2).ceil() * 10.0;
    let plot = Plot::new(&card.painter, card.figure(), audible(), Scale::linear(-20.0..=top, "dB"));
    for (order, curve) in report.curves.iter().enumerate() {
        let points =
            Report::frequencies().into_iter().zip(curve.gains_db.iter().map(|&gain| gain.into()));
        plot.curve(points, Stroke::new(1.5, theme::series(order)));
    }
    let each = if report.by_degree { "degree" } else { "order" };
    card.caption(&format!("The gain for each {each}, 0 to {}", report.order), theme::MUTED);
}

pub(super) fn bands(card: &Card, report: &Report) {
    let rows = Scale::unlabelled(-0.5..=report.curves.len() as f64 - 0.5);
    let plot = Plot::new(&card.painter, card.body(), audible(), rows);
    let height = (plot.area.height() / report.curves.len() as f32 - 3.0).min(18.0);
    for (order, curve) in report.curves.iter().enumerate() {
        let (y, colour) = (plot.y(order as f64), theme::series(order));
        let left = pos2(plot.area.left() - 8.0, y);
        card.painter.text(left, Align2::RIGHT_CENTER, order, theme::strong(10.5), colour);
        let Some(band) = &curve.usable else {
            let place = left + vec2(14.0, 0.0);
            plot.painter.text(place, Align2::LEFT_CENTER, "none", theme::small(), theme::MUTED);
            continue;
        };
        let ends = [*band.start(), *band.end()];
        let bar = Rect::from_x_y_ranges(
            plot.x(ends[0])..=plot.x(ends[1]),
            y - height / 2.0..=y + height / 2.0,
        );
        plot.painter.rect_filled(bar.expand2(vec2(1.0, 0.0)), 2.0, colour);
        if height >= 11.0 {
            label(&plot, bar, ends);
        }
    }
}

/// The band's ends in figures: on its bar, or beside it if the bar is too short.
fn label(plot: &Plot, bar: Rect, ends: [f64; 2]) {
    let [low, high] = ends.map(|hertz| match hertz {
        ..995.0 => format!("{:.0} Hz", (hertz / 10.0).round() * 10.0),
        _ => format!("{:.1} kHz", hertz / 1e3),
    });
    let text =
        plot.painter.layout_no_wrap(format!("{low} to {high}"), theme::small(), theme::MUTED);
    let (half, room) = (vec2(0.0, text.size().y / 2.0), text.size().x + 8.0);
    if bar.width() >= room {
        let place = bar.center() - text.size() / 2.0;
        plot.painter.galley_with_override_text_color(place, text, theme::BACKDROP);
    } else if bar.left() - plot.area.left() >= room {
        plot.painter.galley(bar.left_center() - vec2(room - 2.0, 0.0) - half, text, theme::MUTED);
    }
}
