use super::MIN_SIZE;
use crate::{Levels, Plugin, theme};
use egui::{Align2, CursorIcon, Mesh, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};
use periphon_dsp::engine::{Port, Summary};

const TIMING_WIDTH: f32 = 130.0;
const CAPTION_WIDTH: f32 = 114.0;

pub(super) fn show(ui: &mut Ui, plugin: &mut Plugin) {
    let area = ui.max_rect();
    let (meters, timing_area) = area.split_left_right_at_x(area.right() - TIMING_WIDTH);
    let (left, right) = meters.split_left_right_at_fraction(0.5);
    let (setup, summary) = (plugin.backend.setup(), plugin.status().summary.as_ref());
    let (input, output) = summary.map(|summary| (summary.input, summary.output)).unzip();
    let linkage = summary.map(|summary| summary.linkage).unwrap_or_default();
    let name = if linkage.receives() { "Link in" } else { "In" };
    // The link has as many channels as the bus needs.
    let offered = |is_linked: bool, port: Option<Port>, on_track: usize| {
        port.filter(|_| is_linked).map_or(on_track, Port::channels)
    };
    side(
        ui,
        left,
        name,
        input,
        offered(linkage.receives(), input, setup.inputs),
        plugin.input_levels(),
    );
    let name = match plugin.status().plays_binaurally {
        true => "Out: binaural",
        false if linkage.sends() => "Link out",
        false => "Out",
    };
    side(
        ui,
        right,
        name,
        output,
        offered(linkage.sends(), output, setup.outputs.unwrap_or(0)),
        plugin.output_levels(),
    );
    timing(ui, timing_area.with_max_x(area.right() - 10.0), plugin);
    grip(ui, plugin);
}

fn side(ui: &Ui, area: Rect, name: &str, port: Option<Port>, offered: usize, levels: &Levels) {
    let used = port.map_or(0, Port::channels);
    let title = match port {
        Some(Port::Bus(order, convention)) => {
            let words = convention.entry().label;
            format!("{name}: order {order}, {}", words.split(' ').next().unwrap_or_default())
        }
        _ => name.into(),
    };
    let count = match used.cmp(&offered) {
        std::cmp::Ordering::Less => format!("{used} of {offered} channels"),
        std::cmp::Ordering::Equal if used == 1 => "1 channel".into(),
        std::cmp::Ordering::Equal => format!("{used} channels"),
        std::cmp::Ordering::Greater => format!("{offered} of {used} needed"),
    };
    let (painter, anchor) = (ui.painter(), area.left_center());
    let caption =
        painter.text(anchor, Align2::LEFT_BOTTOM, &title, theme::strong(10.5), theme::TEXT);
    painter.text(anchor + vec2(0.0, 1.0), Align2::LEFT_TOP, &count, theme::small(), theme::MUTED);
    let bars = Rect::from_x_y_ranges(
        (area.left() + CAPTION_WIDTH).max(caption.right() + 8.0)..=area.right() - 18.0,
        area.y_range().shrink(7.0),
    );
    meter(ui, bars, levels, used);
    ui.interact(area, theme::only(name), Sense::hover())
        .on_hover_text("The peak of each of the track's channels, from -60 dB to full scale")
        .widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{title}, {count}")));
}

fn meter(ui: &Ui, area: Rect, levels: &Levels, used: usize) {
    // Bars of whole pixels look even, wherever there is room for that.
    let pixel = 1.0 / ui.pixels_per_point();
    let room = (area.width() / levels.channels().max(1) as f32).min(10.0);
    let pitch = if room >= pixel { (room / pixel).floor() * pixel } else { room };
    let width = if pitch >= 2.9 * pixel { pitch - pixel } else { pitch };
    let mut bars = Mesh::default();
    for channel in 0..levels.channels() {
        let left = area.left().round() + pitch * channel as f32;
        let bar = Rect::from_x_y_ranges(left..=left + width, area.y_range());
        let (track, colour) = match channel < used {
            true if levels.is_over(channel) => (theme::CONTROL, theme::ERROR),
            true => (theme::CONTROL, theme::ACCENT),
            false => (theme::CARD, theme::OUTLINE),
        };
        let top = bar.bottom() - bar.height() * levels.height(channel);
        bars.add_colored_rect(bar, track);
        bars.add_colored_rect(bar.with_min_y(top), colour);
    }
    ui.painter().add(bars);
}

fn timing(ui: &Ui, area: Rect, plugin: &Plugin) {
    let (status, rate) = (plugin.status(), plugin.backend.setup().sample_rate);
    let frames = status.summary.as_ref().map_or(0, Summary::whole_latency);
    let (title, colour) = match frames {
        _ if status.busy => ("Working…".into(), theme::ACCENT),
        0 => ("No latency".into(), theme::TEXT),
        _ => (format!("Latency {:.1} ms", 1000.0 * frames as f64 / rate), theme::TEXT),
    };
    let (painter, anchor) = (ui.painter(), area.right_center());
    let rate = format!("{} kHz", rate / 1000.0);
    painter.text(anchor, Align2::RIGHT_BOTTOM, title, theme::strong(10.5), colour);
    painter.text(anchor + vec2(0.0, 1.0), Align2::RIGHT_TOP, rate, theme::small(), theme::MUTED);
    ui.interact(area, theme::only("timing"), Sense::hover())
        .on_hover_text(format!("A delay of {frames} samples, which is reported to the host"));
}

fn grip(ui: &Ui, plugin: &mut Plugin) {
    let window = ui.ctx().content_rect();
    let area = Rect::from_min_max(window.max - vec2(18.0, 18.0), window.max);
    let response = ui
        .interact(area, theme::only("grip"), Sense::DRAG)
        .on_hover_and_drag_cursor(CursorIcon::ResizeNwSe);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Resize"));
    let colour = if response.hovered() { theme::TEXT } else { theme::OUTLINE };
    let corner = window.max - vec2(3.0, 3.0);
    for reach in [4.0, 8.0] {
        let ends = [pos2(corner.x - reach, corner.y), pos2(corner.x, corner.y - reach)];
        ui.painter().line_segment(ends, theme::line(colour));
    }
    let moved = response.drag_delta() != egui::Vec2::ZERO;
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| moved) {
        plugin.backend.resize((pointer - window.min + area.size() / 2.0).round().max(MIN_SIZE));
    }
}
