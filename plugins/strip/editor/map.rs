//! The regions and the zoom, on the map of what comes in.

use egui::{Stroke, Ui};
use periphon_dsp::spatial::{Direction, Order};
use periphon_stages::strip::{self, PARAMS};
use periphon_ui::views::{Card, Handle, RegionView, Sphere};
use periphon_ui::{Plugin, theme};

pub fn show(ui: &Ui, card: &Card, map: &Sphere, plugin: &mut Plugin, selected: &mut usize) {
    if [PARAMS.zoom, PARAMS.warp].iter().any(|&amount| plugin.get(amount) != 0.0) {
        show_movement(map, plugin);
    }
    let order = plugin.status().summary.as_ref().and_then(|summary| summary.input.order());
    let (order, on_top) = (order.unwrap_or(Order::MAX), *selected);
    for index in (0..PARAMS.regions.len()).filter(|&index| index != on_top).chain([on_top]) {
        let region = PARAMS.regions[index];
        let (asked, is_in_use) =
            (plugin.get(region.place.width), region.is_in_use(plugin.values()));
        let width = strip::played_width(asked, order);
        if index == on_top && is_in_use && (width - asked).abs() > 0.5 {
            card.readout(&format!("At order {order}, region {} is {width:.0}° wide", index + 1));
        }
        RegionView { params: region.place, index, width, is_in_use }
            .show(ui, map, plugin, selected);
    }
    if plugin.get(PARAMS.zoom) != 0.0 {
        let handle = Handle {
            mark: "Z",
            colour: theme::BRIGHT,
            ..Handle::new("Zoom's direction", Handle::MOVE_HELP)
        };
        // Above the regions, since it starts where the first does.
        map.drag(ui, plugin, PARAMS.zoom_direction, &handle);
    }
    if PARAMS.regions.iter().any(|region| plugin.values().get(region.solo)) {
        card.labels(&["Solo".into()]);
    }
}

/// Strokes from some directions to where they are moved.
fn show_movement(map: &Sphere, plugin: &Plugin) {
    const STEPS: u32 = 8;
    for elevation in [-60.0, -30.0, 0.0, 30.0, 60.0] {
        for azimuth in (-150..=150).step_by(60).map(f64::from) {
            let from = Direction::from_degrees(azimuth, elevation);
            let to = strip::moved(from, plugin.values());
            let between = |step| {
                Direction::of(from.vector().lerp(&to.vector(), f64::from(step) / f64::from(STEPS)))
            };
            map.path(
                (0..=STEPS).filter_map(between),
                Stroke::new(1.0, theme::TEXT.gamma_multiply(0.45)),
            );
            map.painter.circle_filled(map.point(to), 2.0, theme::TEXT);
        }
    }
}
