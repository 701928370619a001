//! Where the focus is and which way it faces.

use super::Focusing;
use crate::filters::{AngleGlide, Glide, RotationGlide};
use crate::params::{Slot, Values, common::OrientationSlots};
use crate::spatial::weights::Geometry;
use crate::spatial::{Direction, Rotation, Vector};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// In metres. A horizontal focus lies under or over the place that was asked for.
    pub position: Vector,
    /// Takes the front to the facing, and the pattern with it.
    pub orientation: Rotation,
    /// The parameters ask for a place beyond the reach, and the focus stays at the edge.
    pub is_held: bool,
}

impl Placement {
    /// From the focus into the target half-space.
    pub fn facing(&self) -> Direction {
        self.orientation.turn(Direction::FRONT)
    }
}

/// The focus in polar form, which keeps a direction at the centre too.
#[derive(Clone, Copy)]
pub(super) struct Pose {
    azimuth: f64,
    elevation: f64,
    pub distance: f64,
    pub orientation: Rotation,
}

impl Pose {
    /// Takes the front to the focus's direction.
    pub fn frame(&self) -> Rotation {
        Rotation::from_degrees(self.azimuth, -self.elevation, 0.0)
    }
}

pub(super) struct PlacementSlots {
    position: [Slot; 3],
    facing: Slot,
    yaw: Slot,
    roll: Slot,
    orientation: OrientationSlots,
    is_horizontal: bool,
    reach: f64,
}

impl PlacementSlots {
    pub fn new(focusing: &Focusing, values: &Values) -> Self {
        Self {
            position: ["azimuth", "elevation", "distance"].map(|id| values.slot(id)),
            facing: values.slot("facing"),
            yaw: values.slot("yaw"),
            roll: values.slot("roll"),
            orientation: OrientationSlots::new(values),
            is_horizontal: focusing.geometry == Geometry::Ring,
            reach: focusing.reach,
        }
    }

    pub fn placement(&self, values: &Values) -> Placement {
        let pose = self.requested(values);
        Placement {
            position: pose.frame().turn_vector(Vector::x() * pose.distance.min(self.reach)),
            orientation: pose.orientation,
            is_held: pose.distance > self.reach,
        }
    }

    fn requested(&self, values: &Values) -> Pose {
        let [azimuth, mut elevation, mut distance] = self.position.map(|slot| values[slot]);
        if self.is_horizontal {
            (elevation, distance) = (0.0, distance * elevation.to_radians().cos());
        }
        let orientation = match (values.is_on(self.facing), self.is_horizontal) {
            (false, _) => Rotation::from_degrees(azimuth + 180.0, elevation, 0.0),
            (true, false) => self.orientation.read(values),
            (true, true) => Rotation::from_degrees(values[self.yaw], 0.0, values[self.roll]),
        };
        Pose { azimuth, elevation, distance, orientation }
    }
}

pub(super) struct PoseGlide {
    slots: PlacementSlots,
    azimuth: AngleGlide,
    elevation: AngleGlide,
    distance: Glide,
    orientation: RotationGlide,
}

impl PoseGlide {
    pub fn new(slots: PlacementSlots, sample_rate: f64) -> Self {
        Self {
            slots,
            azimuth: AngleGlide::new(sample_rate),
            elevation: AngleGlide::new(sample_rate),
            distance: Glide::new(sample_rate),
            orientation: RotationGlide::new(sample_rate),
        }
    }

    pub fn value(&self) -> Pose {
        Pose {
            azimuth: self.azimuth.value(),
            elevation: self.elevation.value(),
            distance: self.distance.value(),
            orientation: self.orientation.value(),
        }
    }

    pub fn jump(&mut self, values: &Values) {
        let target = self.slots.requested(values);
        self.azimuth.jump(target.azimuth);
        self.elevation.jump(target.elevation);
        self.distance.jump(target.distance.min(self.slots.reach));
        self.orientation.jump(target.orientation);
    }

    /// Moves on by one tick, and says whether any angle changed.
    pub fn advance(&mut self, values: &Values) -> bool {
        let target = self.slots.requested(values);
        self.distance.advance(target.distance.min(self.slots.reach));
        self.azimuth.advance(target.azimuth)
            | self.elevation.advance(target.elevation)
            | self.orientation.advance(target.orientation)
    }
}
