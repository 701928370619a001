//! Where a listener may sit among the loudspeakers.

use super::PARAMS;
use periphon_dsp::engine::Request;
use periphon_dsp::layout::{Layout, Loudspeaker};
use periphon_dsp::spatial::{Direction, Vector};

/// In metres: how near a head comes to a loudspeaker, unless the rig is tiny.
const CLEARANCE: f64 = 0.3;

/// The room inside a rig.
#[derive(Clone, Debug)]
pub struct Seating {
    /// Each main loudspeaker's direction and distance.
    mains: Vec<(Direction, f64)>,
    /// Of all real loudspeakers.
    places: Vec<Vector>,
    clearance: f64,
}

impl Seating {
    /// `None` if the loudspeakers' positions are not known.
    pub fn new(layout: &Layout) -> Option<Self> {
        let nearest = layout.mains().map(|main| main.distance).reduce(f64::min)?;
        Some(Self {
            mains: layout.mains().map(|main| (main.direction(), main.distance)).collect(),
            places: layout.real().map(Loudspeaker::position).collect(),
            clearance: (0.5 * nearest).clamp(1e-3, CLEARANCE),
        })
    }

    /// In metres: how far from the centre a seat may be. The rig's edge runs through every main
    /// loudspeaker, and follows the nearest ones in between.
    pub fn reach(&self, direction: Direction) -> f64 {
        let (mut sum, mut total) = (0.0, 0.0);
        for (main, distance) in &self.mains {
            let weight = (1.0001 - main.dot(direction)).powi(-2);
            (sum, total) = (sum + weight * distance, total + weight);
        }
        (sum / total - self.clearance).max(0.0)
    }

    /// The nearest seat that is inside the rig and clear of its loudspeakers.
    pub fn hold(&self, seat: Vector) -> Vector {
        let Some(direction) = Direction::of(seat) else { return seat };
        let mut held = seat.cap_magnitude(self.reach(direction));
        for place in &self.places {
            if (held - place).norm() < self.clearance {
                let away = Direction::of(held - place).or(Direction::of(-place));
                held = place + away.unwrap_or(Direction::FRONT).vector() * self.clearance;
            }
        }
        held
    }

    /// A loudspeaker's direction and distance from a seat, which may pass through it on its way.
    #[inline]
    pub(super) fn sight(&self, seat: Vector, place: Vector) -> (Direction, f64) {
        let offset = place - seat;
        (Direction::of(offset).unwrap_or(Direction::FRONT), offset.norm().max(self.clearance))
    }
}

/// For the command line. An editor shows the seat as it moves, and a note would go stale.
pub(super) fn note_if_held(layout: &Layout, request: &mut Request) {
    let wanted = request.values.vector(PARAMS.seat);
    let held = Seating::new(layout).map_or(wanted, |seating| seating.hold(wanted));
    if held != wanted && request.outputs.is_none() {
        let [x, y, z]: [f64; 3] = held.into();
        request.warn(format_args!(
            "the seat is outside the rig or in a loudspeaker, and is held at {x:.2}, {y:.2}, {z:.2} m"
        ));
    }
}
