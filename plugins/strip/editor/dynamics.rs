//! The compressor's curve, with a handle at its threshold.

use egui::{Stroke, Ui};
use periphon_stages::strip::{PARAMS, Transfer};
use periphon_ui::views::{Card, Handle, Plot, Scale};
use periphon_ui::{Plugin, theme};

const HELP: &str = "Drag to the left to compress; double-click to turn the compressor off";

pub fn show(ui: &Ui, card: &Card, plugin: &mut Plugin) {
    let (params, makeup) = (PARAMS.compressor, plugin.get(PARAMS.makeup));
    let (threshold, transfer) =
        (plugin.param(params.threshold), Transfer::read(params, plugin.values()));
    let levels = Scale::linear(threshold.min..=threshold.max, "dB");
    let plot = Plot::new(&card.painter, card.figure(), levels.clone(), levels.clone());
    let output = |level: f64| (level, level + makeup - f64::from(transfer.reduction(level as f32)));
    plot.curve(levels.samples(2).map(|level| (level, level)), theme::line(theme::OUTLINE));
    plot.curve(levels.samples(100).map(output), Stroke::new(2.0, theme::ACCENT));
    let (is_on, reduction) = (params.is_on(plugin.values()), super::reduction(plugin, None));
    card.caption(
        if is_on { "Output against input" } else { "Off; drag the dot left" },
        theme::MUTED,
    );
    if reduction >= 0.05 {
        card.labels(&[format!("-{reduction:.1} dB")]);
    }
    let handle =
        Handle { hollow: !is_on, radius: 7.0, ..Handle::new("Compressor's threshold", HELP) };
    let grab = handle.show(
        ui,
        &card.painter,
        plot.area.clamp(plot.point(output(plugin.get(params.threshold)))),
    );
    if let Some((level, _)) = grab.target.map(|target| plot.values(target)) {
        plugin.drag(params.threshold, level);
    } else if grab.response.double_clicked() {
        plugin.reset(params.threshold);
    }
}
