//! Choosing one of many sources, and arranging them all.

use egui::{Align2, Role, Sense, Ui, WidgetInfo, vec2};
use periphon_dsp::params::common::SourceParams;
use periphon_dsp::spatial::{Direction, grid};
use periphon_ui::controls::{list, menu_button};
use periphon_ui::{Plugin, theme};

const PER_ROW: usize = 8;
const GAP: f32 = 3.0;

/// The direction of a source, from its index and the number of sources.
type Arrangement = fn(usize, usize) -> Direction;

const ARRANGEMENTS: [(&str, Arrangement); 4] = [
    ("In a ring, clockwise", |index, count| {
        Direction::from_degrees(-360.0 * index as f64 / count as f64, 0.0)
    }),
    ("Across the front", |index, count| {
        Direction::from_degrees(60.0 - 120.0 * index as f64 / (count - 1) as f64, 0.0)
    }),
    ("Over the dome", |index, count| grid::spiral(2 * count)[index]),
    ("Over the sphere", |index, count| grid::spiral(count)[index]),
];

/// After the count of sources has changed. While they stand in an even ring from the first, they go
/// on doing so. Otherwise each new one that has never been placed takes the widest gap.
pub(super) fn make_room(plugin: &mut Plugin, all: &[SourceParams], before: usize, count: usize) {
    let (first, height) = (plugin.get(all[0].azimuth), plugin.get(all[0].elevation));
    let in_ring = |index: usize, count: usize| first - 360.0 * index as f64 / count as f64;
    let is_ring = all[..before].iter().enumerate().all(|(index, source)| {
        let own = Direction::from_degrees(plugin.get(source.azimuth), plugin.get(source.elevation));
        own.angle_to(Direction::from_degrees(in_ring(index, before), height)) < 0.2
    });
    let is_placed = |plugin: &Plugin, source: &SourceParams| {
        [source.azimuth, source.elevation].iter().any(|&angle| plugin.values().is_changed(angle))
    };
    // Sources that come back have their own places.
    let is_ring = is_ring && !all[before.min(count)..count].iter().any(|it| is_placed(plugin, it));
    for (index, source) in all.iter().enumerate().take(before.max(count)).skip(1) {
        if is_ring && index >= count {
            plugin.reset_all(&[source.azimuth, source.elevation]);
        } else if is_ring {
            plugin.drag(source.azimuth, in_ring(index, count));
            plugin.set(source.elevation, height);
        } else if index >= before && !is_placed(plugin, source) {
            let taken = all[..index].iter().map(|other| plugin.get(other.azimuth));
            plugin.drag(source.azimuth, widest_gap(taken.collect()));
        }
    }
}

/// The middle of the widest gap between some azimuths.
fn widest_gap(mut azimuths: Vec<f64>) -> f64 {
    azimuths.sort_by(f64::total_cmp);
    azimuths.push(azimuths[0] + 360.0);
    let gaps = azimuths.windows(2).map(|pair| (pair[1] - pair[0], pair[0].midpoint(pair[1])));
    gaps.max_by(|one, other| one.0.total_cmp(&other.0)).map_or(0.0, |(_, middle)| middle)
}

/// For two or more sources.
pub(super) fn show(
    ui: &mut Ui,
    plugin: &mut Plugin,
    sources: &[SourceParams],
    selected: &mut usize,
) {
    ui.add_space(2.0);
    let width = (ui.available_width() - GAP * (PER_ROW - 1) as f32) / PER_ROW as f32;
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = vec2(GAP, GAP);
        ui.spacing_mut().interact_size.y = 0.0;
        for first in (0..sources.len()).step_by(PER_ROW) {
            ui.horizontal(|ui| {
                for index in first..sources.len().min(first + PER_ROW) {
                    chip(ui, width.floor(), index, selected, plugin.input_levels().height(index));
                }
            });
        }
    });
    ui.add_space(2.0);
    let button = menu_button(ui, "Arrange all").on_hover_text("Spaces the sources evenly");
    if let Some(choice) = list(&button, &ARRANGEMENTS.map(|(name, _)| name.into()), None) {
        for (index, source) in sources.iter().enumerate() {
            let direction = ARRANGEMENTS[choice].1(index, sources.len());
            plugin.drag(source.azimuth, direction.azimuth());
            plugin.drag(source.elevation, direction.elevation());
        }
    }
}

/// A source's number, over a small meter of its input.
fn chip(ui: &mut Ui, width: f32, index: usize, selected: &mut usize, level: f32) {
    let (area, response) = ui.allocate_exact_size(vec2(width, 19.0), Sense::click());
    if response.clicked() {
        *selected = index;
    }
    let (colour, chosen) = (theme::series(index), index == *selected);
    let (fill, ink) = match chosen {
        true => (colour, theme::BACKDROP),
        false if response.hovered() || response.has_focus() => (theme::HOVER, colour),
        false => (theme::CONTROL, colour),
    };
    let meter = area.shrink2(vec2(3.0, 0.0)).with_min_y(area.bottom() - 2.0);
    ui.painter().rect_filled(area, theme::CORNER, fill);
    ui.painter().rect_filled(meter.with_max_x(meter.left() + meter.width() * level), 0.0, ink);
    ui.painter().text(area.center(), Align2::CENTER_CENTER, index + 1, theme::strong(10.5), ink);
    let name = format!("Select source {}", index + 1);
    response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, chosen, &name));
    response.on_hover_text(name);
}
