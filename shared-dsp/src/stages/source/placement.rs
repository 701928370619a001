//! Where the parameters put the source, before a path moves it and before any smoothing.

use super::{FARTHEST, Location};
use crate::params::common::OrientationSlots;
use crate::params::{Slot, Values};
use crate::pattern::SMALLEST_RADIUS;
use crate::spatial::{Direction, Rotation, Vector};

/// Places in the lists of `coordinates` and `facing`.
const AUTO: usize = 0;
const CARTESIAN: usize = 2;
const LISTENER: usize = 0;

/// Reads a source's place and orientation from its parameters, without allocating.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    coordinates: Slot,
    polar: [Slot; 3],
    cartesian: [Slot; 3],
    facing: Slot,
    orientation: OrientationSlots,
    turn: [Slot; 3],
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
            turn: ["yaw", "pitch", "roll"].map(|id| values.slot(id)),
            radius: values.slot("radius"),
        }
    }

    /// Which of x, y and z place the source. The others come from the angles and the distance.
    pub fn axes_in_use(&self, values: &Values) -> [bool; 3] {
        match values[self.coordinates] as usize {
            AUTO => self.cartesian.map(|slot| has_moved(values, slot)),
            choice => [choice == CARTESIAN; 3],
        }
    }

    pub fn is_cartesian(&self, values: &Values) -> bool {
        self.axes_in_use(values).contains(&true)
    }

    /// Whether x, y and z have to be made the only coordinates before they are written. Otherwise
    /// one that lands on its default would follow the angles again.
    pub fn is_mixed(&self, values: &Values) -> bool {
        values[self.coordinates] as usize == AUTO
            && self.is_cartesian(values)
            && self.polar.iter().any(|&slot| has_moved(values, slot))
    }

    /// The setting that makes x, y and z the only coordinates.
    pub fn cartesian_choice(&self) -> (Slot, f64) {
        (self.coordinates, CARTESIAN as f64)
    }

    /// For a caller who knows which axes were `given`, even at their defaults: fills in the others.
    pub fn complete(&self, values: &mut Values, given: [bool; 3]) {
        let position = self.polar_location(values).position();
        for axis in (0..3).filter(|&axis| !given[axis]) {
            values.set(self.cartesian[axis], position[axis]);
        }
        values.set(self.coordinates, CARTESIAN as f64);
    }

    pub fn faces_listener(&self, values: &Values) -> bool {
        values[self.facing] as usize == LISTENER
    }

    pub fn polar_slots(&self) -> [Slot; 3] {
        self.polar
    }

    pub fn cartesian_slots(&self) -> [Slot; 3] {
        self.cartesian
    }

    fn polar_location(&self, values: &Values) -> Location {
        let [azimuth, elevation, distance] = self.polar.map(|slot| values[slot]);
        Location { direction: Direction::from_degrees(azimuth, elevation), distance }
    }

    pub fn location(&self, values: &Values) -> Location {
        let given = self.cartesian.map(|slot| values[slot]);
        let position = match self.axes_in_use(values) {
            [false, false, false] => return self.polar_location(values),
            [true, true, true] => given.into(),
            in_use => {
                let polar = self.polar_location(values).position();
                Vector::from_fn(|axis, _| if in_use[axis] { given[axis] } else { polar[axis] })
            }
        };
        let direction = Direction::of(position).unwrap_or(Direction::FRONT);
        Location { direction, distance: position.norm().min(FARTHEST) }
    }

    /// What takes the pattern's axes to the room's, for a source in this direction.
    pub fn orientation(&self, values: &Values, direction: Direction) -> Rotation {
        let own = self.own_turn(values);
        if !self.faces_listener(values) {
            return own;
        }
        Rotation::from_degrees(direction.azimuth() + 180.0, direction.elevation(), 0.0) * own
    }

    pub(super) fn turn_slots(&self) -> [Slot; 3] {
        self.turn
    }

    /// Its yaw, pitch and roll.
    pub(super) fn own_turn(&self, values: &Values) -> Rotation {
        self.orientation.read(values)
    }

    /// The source's radius. The near field stays as it is on this surface for a listener inside.
    pub fn radius(&self, values: &Values) -> f64 {
        values[self.radius].max(SMALLEST_RADIUS)
    }
}

/// A host may hand a default back with a rounding error.
fn has_moved(values: &Values, slot: Slot) -> bool {
    (values[slot] - values.param(slot).default).abs() > 1e-4
}
