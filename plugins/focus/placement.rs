//! Where the focus is and which way it faces.

use super::{Focusing, PARAMS};
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::{AngleGlide, Glide, RotationGlide};
use periphon_dsp::params::Values;
use periphon_dsp::params::common::Facing;
use periphon_dsp::path::Path;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Rotation, Vector};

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

    /// A unit vector along the focus's own axes.
    pub fn way_to_centre(&self) -> Vector {
        (self.orientation.inverse() * self.frame()).turn_vector(-Vector::x())
    }
}

/// Reads the parameters for one design, without allocating.
pub(super) struct Placer {
    is_horizontal: bool,
    reach: f64,
    /// The reach, unless the sound goes on outside.
    farthest: f64,
}

impl Placer {
    pub fn new(focusing: &Focusing, values: &Values) -> Self {
        Self {
            is_horizontal: focusing.geometry == Geometry::Ring,
            reach: focusing.reach,
            farthest: if values.get(PARAMS.outside) { f64::INFINITY } else { focusing.reach },
        }
    }

    pub fn placement(&self, values: &Values) -> Placement {
        let pose = self.requested(values, None);
        Placement {
            position: pose.frame().turn_vector(Vector::x() * pose.distance.min(self.farthest)),
            orientation: pose.orientation,
            is_held: pose.distance > self.farthest,
        }
    }

    /// With a path that is on and has followed the values, or with none.
    fn requested(&self, values: &Values, path: Option<&Path>) -> Pose {
        let [mut azimuth, mut elevation, mut distance] = PARAMS.polar.map(|slot| values[slot]);
        let mut heading = None;
        if let Some(path) = path {
            let position = Direction::from_degrees(azimuth, elevation).vector() * distance;
            let spot = path.spot(&path.frame(position));
            if let Some(direction) = Direction::of(spot.position) {
                (azimuth, elevation) = (direction.azimuth(), direction.elevation());
            }
            distance = spot.position.norm();
            heading = path.steers(values).then(|| spot.heading());
        }
        if self.is_horizontal {
            (elevation, distance) = (0.0, distance * elevation.to_radians().cos());
        }
        let own = || match self.is_horizontal {
            false => values.rotation(PARAMS.orientation),
            true => Rotation::from_degrees(
                values[PARAMS.orientation[0]],
                0.0,
                values[PARAMS.orientation[2]],
            ),
        };
        let orientation = match heading {
            Some(heading) if self.is_horizontal => {
                Rotation::from_degrees(heading.turn(Direction::FRONT).azimuth(), 0.0, 0.0) * own()
            }
            Some(heading) => heading * own(),
            None if values.get(PARAMS.facing) == Facing::Manual => own(),
            None => Rotation::from_degrees(azimuth + 180.0, elevation, 0.0),
        };
        Pose { azimuth, elevation, distance, orientation }
    }
}

pub(super) struct PoseGlide {
    placer: Placer,
    path: Path,
    /// In seconds. The gains act on sound that came in this long ago.
    delay: f64,
    azimuth: AngleGlide,
    elevation: AngleGlide,
    distance: Glide,
    wanted_distance: f64,
    orientation: RotationGlide,
}

impl PoseGlide {
    pub fn new(placer: Placer, setup: &Setup, latency: usize) -> Self {
        let sample_rate = setup.sample_rate;
        Self {
            placer,
            path: Path::new(setup, PARAMS.path),
            delay: latency as f64 / sample_rate,
            azimuth: AngleGlide::new(sample_rate),
            elevation: AngleGlide::new(sample_rate),
            distance: Glide::new(sample_rate),
            wanted_distance: 0.0,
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

    /// Before it is smoothed, and held at the edge.
    pub fn wanted_distance(&self) -> f64 {
        self.wanted_distance
    }

    fn target(&mut self, values: &Values, lead: f64) -> Pose {
        let is_on = self.path.follow(values, lead - self.delay);
        let target = self.placer.requested(values, is_on.then_some(&self.path));
        self.wanted_distance = target.distance;
        target
    }

    pub fn jump(&mut self, values: &Values) {
        let target = self.target(values, 0.0);
        self.azimuth.jump(target.azimuth);
        self.elevation.jump(target.elevation);
        self.distance.jump(target.distance.min(self.placer.reach));
        self.orientation.jump(target.orientation);
    }

    /// Moves on by one tick, and says whether any angle changed.
    pub fn advance(&mut self, values: &Values) -> bool {
        let target = self.target(values, Glide::LAG);
        self.distance.advance(target.distance.min(self.placer.reach));
        self.azimuth.advance(target.azimuth)
            | self.elevation.advance(target.elevation)
            | self.orientation.advance(target.orientation)
    }
}
