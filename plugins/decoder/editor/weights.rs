//! Monro's plot of the weights of orders 1 and 2, and the beam that they make.

use egui::{Align2, Pos2, Rect, Shape, Stroke, Ui, Vec2, pos2, remap, vec2};
use periphon_dsp::spatial::Order;
use periphon_dsp::spatial::weights::{Geometry, Weights};
use periphon_dsp::units::gain_to_db;
use periphon_stages::decoder::{Decoding, PARAMS};
use periphon_ui::views::{Card, Handle, Plot, Scale, beside};
use periphon_ui::{Plugin, theme};
use std::f64::consts::TAU;

/// Of each axis. Only basic weights lie beyond.
const REACH: [f32; 2] = [1.0, 0.6];
const STEPS: usize = 180;

pub(super) fn show(ui: &Ui, card: &Card, plugin: &mut Plugin, decoding: &Decoding) {
    let geometry = decoding.geometry();
    let is_own = plugin.values().get(PARAMS.own_weights);
    let gains = match is_own {
        true => {
            [1.0, plugin.get(PARAMS.weights_of_orders[0]), plugin.get(PARAMS.weights_of_orders[1])]
                [..=decoding.plan.order.0.min(2)]
                .to_vec()
        }
        false => decoding.plan.gains(geometry),
    };
    let [left, right] = beside(card.figure(), 0.6);
    let plot = draw_region(ui, card, left, geometry);
    let place = if is_own {
        PARAMS.weights_of_orders.map(|id| plugin.get(id))
    } else {
        weights_of(decoding.plan.weights, geometry)
    };
    let help = "Drag to choose weights of your own: order 1 across, and order 2 upwards";
    let handle =
        Handle { hollow: !is_own, radius: 6.5, ..Handle::new("Weights of orders 1 and 2", help) };
    let place = plot.area.clamp(plot.point(place.into()));
    if let Some(target) = handle.show(ui, &card.painter, place).target {
        let target = plot.area.clamp(target);
        let across = remap(target.x, plot.area.x_range(), 0.0..=REACH[0]);
        let up = remap(target.y, plot.area.y_range(), REACH[1]..=0.0);
        plugin.set(PARAMS.own_weights, 1.0);
        PARAMS
            .weights_of_orders
            .into_iter()
            .zip([across, up])
            .for_each(|(id, value)| plugin.drag(id, value.into()));
    }
    draw_beam(card, right, geometry, &gains);
}

fn weights_of(weights: Weights, geometry: Geometry) -> [f64; 2] {
    let gains = weights.gains(Order(2), geometry);
    [gains[1], gains[2]]
}

/// The weights that are in phase are shaded, and the named ones are dots.
fn draw_region(ui: &Ui, card: &Card, area: Rect, geometry: Geometry) -> Plot {
    let [across, up] = REACH.map(|reach| Scale::linear(0.0..=f64::from(reach) + 1e-6, ""));
    let plot = Plot::new(&card.painter, area, across, up);
    let outline = geometry.in_phase_outline().into_iter().map(|point| plot.point(point.into()));
    let fill = theme::ACCENT.gamma_multiply(0.2);
    plot.painter.add(Shape::convex_polygon(outline.collect(), fill, theme::line(theme::ACCENT)));
    let label = |place: Pos2, align: Align2, text: &str| {
        plot.painter.text(place, align, text, theme::small(), theme::MUTED);
    };
    label(plot.point((0.26, 0.2)), Align2::CENTER_CENTER, "In phase");
    label(plot.area.right_bottom() - vec2(3.0, 2.0), Align2::RIGHT_BOTTOM, "Order 1");
    label(plot.area.left_top() + vec2(3.0, 2.0), Align2::LEFT_TOP, "Order 2");
    let dots = Weights::ALL.map(|one| (one, plot.point(weights_of(one, geometry).into())));
    dots.iter().for_each(|&(_, place)| _ = plot.painter.circle_filled(place, 2.2, theme::TEXT));
    if let Some(pointer) = ui.ctx().pointer_hover_pos() {
        let nearest =
            dots.iter().min_by(|a, b| a.1.distance(pointer).total_cmp(&b.1.distance(pointer)));
        if let Some((weights, _)) = nearest.filter(|(_, place)| place.distance(pointer) < 8.0) {
            card.readout(weights.entry().label);
        }
    }
    plot
}

/// A source in front, and each loudspeaker's gain by its direction. Opposite phase is red.
fn draw_beam(card: &Card, area: Rect, geometry: Geometry, gains: &[f64]) {
    let (painter, peak) = (&card.painter, geometry.beam(gains, 0.0));
    let radius = (area.width() * 0.75).min(area.height() * 0.7);
    let centre = pos2(area.center().x, area.center().y + 0.35 * radius);
    let angles = (0..=STEPS).map(|step| TAU * step as f64 / STEPS as f64);
    let beam: Vec<(f64, f64)> = angles.map(|at| (at, geometry.beam(gains, at) / peak)).collect();
    let point = |(angle, gain): (f64, f64)| {
        centre + radius * gain.abs() as f32 * Vec2::angled(angle as f32).rot90()
    };
    let painter = painter.with_clip_rect(area);
    painter.hline(area.x_range().shrink(4.0), centre.y, theme::line(theme::GRID));
    painter.vline(centre.x, area.y_range(), theme::line(theme::GRID));
    for pair in beam.windows(2) {
        let colour = if pair[0].1 + pair[1].1 < 0.0 { theme::ERROR } else { theme::ACCENT };
        painter.line_segment([point(pair[0]), point(pair[1])], Stroke::new(1.8, colour));
    }
    // Less than this is the rounding of a published figure.
    match beam.iter().map(|point| point.1).fold(0.0, f64::min) {
        lowest if lowest > -1e-4 => card.caption("The beam is in phase", theme::MUTED),
        lowest => {
            card.caption(&format!("Opposite phase at {:.0} dB", gain_to_db(lowest)), theme::TEXT)
        }
    }
}
