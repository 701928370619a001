//! The floor from above, coloured by how truly each seat hears where sources are.

use super::monitor::Seat;
use egui::{Color32, Mesh, Ui};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_stages::decoder::audience::{Audience, Errors};
use periphon_stages::decoder::{Decoding, PARAMS};
use periphon_ui::views::{Card, Plan, Plane};
use periphon_ui::{Plugin, theme};

const RINGS: u32 = 18;
const SPOKES: u32 = 72;

pub(super) struct Floor {
    /// Ring by ring from the centre: each seat, and its error in degrees.
    seats: Vec<(Vector, f64)>,
    errors: Errors,
}

impl Floor {
    /// For ears at this height in metres.
    pub fn new(decoding: &Decoding, height: f64) -> Option<Self> {
        let audience = Audience::new(decoding)?;
        let seating = audience.seating();
        let seat = |index: u32| {
            let way = Direction::from_degrees(f64::from(360 * (index % SPOKES) / SPOKES), 0.0);
            let metres = seating.reach(way) * f64::from(index / SPOKES) / f64::from(RINGS);
            let seat = seating.hold(way.vector() * metres + Vector::z() * height);
            (seat, audience.error_at(seat))
        };
        let seats = (0..(RINGS + 1) * SPOKES).map(seat).collect();
        Some(Self { seats, errors: audience.errors(height) })
    }

    pub fn show(&self, ui: &Ui, card: &Card, plugin: &mut Plugin, decoding: &Decoding) {
        let reach = Audience::map_reach(&decoding.layout);
        let plan = Plan::new(&card.painter, card.figure(), Plane::Top, Vector::repeat(reach))
            .explored(ui, card);
        let (low, high) = Audience::SCALE;
        let mut mesh = Mesh::default();
        for &(seat, error) in &self.seats {
            mesh.colored_vertex(plan.point(seat), palette(((error - low) / (high - low)) as f32));
        }
        for inner in 0..RINGS * SPOKES {
            let beside = inner - inner % SPOKES + (inner + 1) % SPOKES;
            mesh.add_triangle(inner, beside, inner + SPOKES);
            mesh.add_triangle(beside, inner + SPOKES, beside + SPOKES);
        }
        plan.painter.add(mesh);
        for place in decoding.layout.mains().map(|main| main.position()) {
            plan.painter.circle(
                plan.point(place),
                2.0,
                theme::BRIGHT,
                theme::line(theme::BACKDROP),
            );
        }
        plan.ruler();
        if let Some(seat) = Seat::of(plugin, &decoding.layout) {
            plan.held(seat.asked, seat.held);
            plan.drag_listener(ui, plugin, PARAMS.seat, seat.held, &|place| {
                seat.seating.hold(place)
            });
        }
        card.colour_scale([&format!("{low:.0}°"), &format!("{high:.0}°")], palette);
        let Errors { inner, outer, .. } = self.errors;
        card.readout(&format!("Inner seats: {inner:.0}°, outer: {outer:.0}°"));
    }
}

/// The darkest colours would not stand out from what is outside a map.
pub(super) fn palette(share: f32) -> Color32 {
    theme::heat(0.2 + 0.8 * share.max(0.0))
}
