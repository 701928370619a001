//! Where the parameters put the source, before any smoothing.

use super::FARTHEST;
use super::pattern::SMALLEST_RADIUS;
use crate::params::common::OrientationSlots;
use crate::params::{Slot, Values};
use crate::spatial::{Direction, Rotation, Vector};

/// Where the level is unity on a bus whose reference is `far`, in metres.
const UNITY_DISTANCE_IF_FAR: f64 = 2.0;

/// Places in the lists of `coordinates` and `facing`.
const AUTO: usize = 0;
const CARTESIAN: usize = 2;
const LISTENER: usize = 0;

/// The level at a distance: unity at the reference, and never above `limit`.
pub fn distance_gain(distance: f64, reference: Option<f64>, attenuation: f64, limit: f64) -> f64 {
    (reference.unwrap_or(UNITY_DISTANCE_IF_FAR) / distance).powf(attenuation).min(limit)
}

/// A place as the listener sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub direction: Direction,
    /// In metres.
    pub distance: f64,
}

impl Location {
    pub fn position(self) -> Vector {
        self.direction.vector() * self.distance
    }
}

/// Reads a source's place and orientation from its parameters, without allocating.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    coordinates: Slot,
    polar: [Slot; 3],
    cartesian: [Slot; 3],
    facing: Slot,
    orientation: OrientationSlots,
    radius: Slot,
}

impl Placement {
    pub fn new(values: &Values) -> Self {
        Self {
            coordinates: values.slot("coordinates"),
            polar: ["azimuth", "elevation", "distance"].map(|id| values.slot(id)),
            cartesian: ["x", "y", "z"].map(|id| values.slot(id)),
            facing: values.slot("facing"),
            orientation: OrientationSlots::new(values),
            radius: values.slot("radius"),
        }
    }

    pub fn is_cartesian(&self, values: &Values) -> bool {
        // A host may hand a default back with a rounding error.
        let has_moved = |&slot: &Slot| (values[slot] - values.param(slot).default).abs() > 1e-4;
        match values[self.coordinates] as usize {
            AUTO => self.cartesian.iter().any(has_moved),
            choice => choice == CARTESIAN,
        }
    }

    pub fn faces_listener(&self, values: &Values) -> bool {
        values[self.facing] as usize == LISTENER
    }

    /// The three parameters that place the source just now.
    pub fn position_slots(&self, values: &Values) -> [Slot; 3] {
        if self.is_cartesian(values) { self.cartesian } else { self.polar }
    }

    pub fn location(&self, values: &Values) -> Location {
        let [a, b, c] = self.position_slots(values).map(|slot| values[slot]);
        if !self.is_cartesian(values) {
            return Location { direction: Direction::from_degrees(a, b), distance: c };
        }
        let position = Vector::new(a, b, c);
        let direction = Direction::of(position).unwrap_or(Direction::FRONT);
        Location { direction, distance: position.norm().min(FARTHEST) }
    }

    /// What takes the pattern's axes to the room's, for a source in this direction.
    pub fn orientation(&self, values: &Values, direction: Direction) -> Rotation {
        let own = self.orientation.read(values);
        if !self.faces_listener(values) {
            return own;
        }
        Rotation::from_degrees(direction.azimuth() + 180.0, direction.elevation(), 0.0) * own
    }

    /// The source's radius. The near field stays as it is on this surface for a listener inside.
    pub fn radius(&self, values: &Values) -> f64 {
        values[self.radius].max(SMALLEST_RADIUS)
    }
}
