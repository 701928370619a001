//! The loudness figures.

use egui::{Align2, Rect, Ui, pos2};
use periphon_dsp::engine::Metered;
use periphon_ui::{Plugin, theme, views::Card};

/// In LUFS, from one end of the bars to the other.
const SCALE: [f64; 2] = [-60.0, 0.0];

pub fn show(ui: &mut Ui, card: &Card, plugin: &Plugin) {
    let Some(metered) = plugin.report::<Metered>() else { return };
    let help = "Starts the integrated loudness, the range and the true peak again";
    if card.tools(ui, |ui| ui.button("Reset").on_hover_text(help).clicked()) {
        metered.loudness.reset();
    }
    let reading = metered.loudness.read();
    // A host stops playing a plugin whose input is silent, and the last figures would stand.
    let live = |level: Option<f64>| level.filter(|_| !plugin.input_levels().is_silent());
    let figures = [
        ("Momentary", live(reading.momentary), "LUFS", true),
        ("Short-term", live(reading.short_term), "LUFS", true),
        ("Integrated", reading.integrated, "LUFS", true),
        ("Range", reading.range, "LU", false),
        ("True peak", reading.true_peak, "dBTP", false),
    ];
    let (area, painter) = (card.figure(), &card.painter);
    let width = area.width() / figures.len() as f32;
    let size = (0.26 * width).min(0.4 * area.height()).clamp(10.0, 26.0);
    for (index, (name, value, unit, has_bar)) in figures.into_iter().enumerate() {
        let (x, y) = (area.left() + width * (index as f32 + 0.5), area.center().y);
        let is_over = name == "True peak" && value > Some(0.0);
        let (text, ink) = match value {
            Some(value) => {
                (format!("{value:.1}"), if is_over { theme::ERROR } else { theme::BRIGHT })
            }
            None => ("–".into(), theme::MUTED),
        };
        let number =
            painter.text(pos2(x, y), Align2::CENTER_CENTER, text, theme::strong(size), ink);
        painter.text(
            pos2(x, number.top()),
            Align2::CENTER_BOTTOM,
            name,
            theme::small(),
            theme::TEXT,
        );
        let unit = painter.text(
            pos2(x, number.bottom()),
            Align2::CENTER_TOP,
            unit,
            theme::small(),
            theme::MUTED,
        );
        let bar = Rect::from_x_y_ranges(
            x - 0.4 * width..=x + 0.4 * width,
            unit.bottom() + 5.0..=unit.bottom() + 9.0,
        );
        if has_bar && bar.bottom() <= area.bottom() {
            let share = value.map_or(0.0, |value| (value - SCALE[0]) / (SCALE[1] - SCALE[0]));
            painter.rect_filled(bar, 0.0, theme::CONTROL);
            painter.rect_filled(
                bar.with_max_x(bar.left() + bar.width() * share.clamp(0.0, 1.0) as f32),
                0.0,
                theme::ACCENT,
            );
        }
    }
    let measured = if metered.bus.is_some() { "W alone" } else { "the track's channels" };
    card.caption(&format!("By BS.1770, on {measured}"), theme::MUTED);
}
