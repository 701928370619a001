//! The limiter's controls and its meter.

use super::{control, control_if};
use crate::{Plugin, theme};
use egui::{Align2, Role, Sense, Ui, WidgetInfo, vec2};
use periphon_dsp::engine::{Destination, GainReduction};
use periphon_dsp::params::common::LimiterParams;

/// In decibels, at the end of the bar.
const FULL_SCALE: f64 = 24.0;

/// With a meter for each of the `destinations` that are played.
pub fn protection(
    ui: &mut Ui,
    plugin: &mut Plugin,
    limiter: LimiterParams,
    destinations: &[Destination],
) {
    control(ui, plugin, limiter.is_on);
    control_if(ui, plugin, plugin.values().get(limiter.is_on), limiter.ceiling);
    let Some(reduction) = plugin.report::<GainReduction>() else { return };
    // A host that has stopped playing leaves the last reading behind.
    let is_playing = !plugin.output_levels().is_silent();
    for &destination in destinations {
        let label = match destination {
            Destination::Subwoofers => "Subwoofer reduction",
            Destination::Ears if destinations.len() > 1 => "Headphone reduction",
            _ => "Reduction",
        };
        reduction_meter(ui, label, if is_playing { reduction.now(destination) } else { 0.0 });
    }
}

/// A bar for decibels from 0 up.
pub fn reduction_meter(ui: &mut Ui, label: &str, decibels: f64) {
    let (area, response) = ui.allocate_exact_size(vec2(ui.available_width(), 20.0), Sense::hover());
    let (painter, reading) = (ui.painter(), format!("{decibels:.1} dB"));
    painter.rect_filled(area, theme::CORNER, theme::BACKDROP);
    let length = area.width() * (decibels / FULL_SCALE).min(1.0) as f32;
    let fill = theme::BACKDROP.lerp_to_gamma(theme::WARNING, 0.4);
    painter.rect_filled(area.with_min_x(area.right() - length), theme::CORNER, fill);
    let (inner, ink) =
        (area.shrink2(vec2(8.0, 0.0)), if decibels >= 0.05 { theme::BRIGHT } else { theme::MUTED });
    painter.text(inner.left_center(), Align2::LEFT_CENTER, label, theme::small(), ink);
    painter.text(inner.right_center(), Align2::RIGHT_CENTER, &reading, theme::small(), ink);
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{label}: {reading}")));
    response.on_hover_text("How far the sound is lowered just now");
}
