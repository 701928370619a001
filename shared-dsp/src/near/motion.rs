//! Smoothing of everything that follows from the source's place.
//!
//! Each quantity glides on its own, so a path through the centre, where direction flips and level
//! peaks, is as smooth as any other.

use crate::engine::Setup;
use crate::filters::{Glide, RotationGlide};
use crate::kernels::TICK;
use crate::params::{Number, Values};
use crate::pattern::{Pattern, SMALLEST_RADIUS};
use crate::spatial::translation::onto_axis;
use crate::spatial::{Direction, Rotation, Vector};
use crate::units::db_to_gain;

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

/// Where a source is wanted, before any smoothing.
#[derive(Clone, Copy)]
pub struct Pose {
    pub location: Location,
    /// From the pattern's axes to the room's.
    pub orientation: Rotation,
    pub decibels: f64,
}

/// What a tick has changed.
#[derive(Clone, Copy)]
pub struct Changes {
    /// The frame, the orientation, the level or the presence.
    pub gains: bool,
    /// The distance or the boost limit.
    pub filters: bool,
}

/// Where each glide is heading.
#[derive(Clone, Copy)]
struct Targets {
    direction: Direction,
    orientation: Rotation,
    log_distance: f64,
    decibels: f64,
    presence: f64,
}

pub(super) struct Motion {
    has_pattern: bool,
    radius_param: Number,
    boost_limit_param: Number,
    direction: DirectionGlide,
    frame: Rotation,
    orientation: RotationGlide,
    log_distance: Glide,
    decibels: Glide,
    presence: Glide,
    boost_limit: Glide,
}

impl Motion {
    pub fn new(setup: &Setup, pattern: &Pattern, boost_limit: Number) -> Self {
        let rate = setup.sample_rate;
        let glide = |speed: f64| Glide::new(rate).with_speed_limit(rate, speed);
        Self {
            has_pattern: pattern.order().0 > 0,
            radius_param: pattern.params.radius,
            boost_limit_param: boost_limit,
            direction: DirectionGlide::new(rate),
            frame: Rotation::default(),
            orientation: RotationGlide::new(rate),
            log_distance: glide(30.0),
            decibels: glide(1000.0),
            presence: glide(30.0),
            boost_limit: glide(400.0),
        }
    }

    /// Takes z to the source. It never turns about that axis, so that the filters' memory stays
    /// in step with it, even over a pole.
    pub fn frame(&self) -> Rotation {
        self.frame
    }

    pub fn orientation(&self) -> Rotation {
        self.orientation.value()
    }

    /// For the near field: never inside the source's radius.
    pub fn distance(&self) -> f64 {
        self.log_distance.value().exp()
    }

    pub fn level(&self) -> f64 {
        db_to_gain(self.decibels.value())
    }

    /// 1 outside the source, and 0 at its centre. Order n of the bus and of the pattern is scaled
    /// by its nth power, which makes the harmonics polynomials in the position.
    pub fn presence(&self) -> f64 {
        self.presence.value()
    }

    /// In decibels.
    pub fn boost_limit(&self) -> f64 {
        self.boost_limit.value()
    }

    fn targets(&self, values: &Values, pose: Pose) -> Targets {
        let Location { direction, distance } = pose.location;
        let radius = values[self.radius_param].max(SMALLEST_RADIUS);
        let depth = (distance / radius).min(1.0);
        Targets {
            direction,
            orientation: if self.has_pattern { pose.orientation } else { Rotation::default() },
            log_distance: distance.max(radius).ln(),
            decibels: pose.decibels,
            presence: 0.5 * depth * (3.0 - depth * depth),
        }
    }

    pub fn jump(&mut self, values: &Values, pose: Pose) {
        let targets = self.targets(values, pose);
        self.direction.jump(targets.direction);
        self.frame = onto_axis(targets.direction);
        self.orientation.jump(targets.orientation);
        self.log_distance.jump(targets.log_distance);
        self.decibels.jump(targets.decibels);
        self.presence.jump(targets.presence);
        self.boost_limit.jump(values[self.boost_limit_param]);
    }

    pub fn advance(&mut self, values: &Values, pose: Pose) -> Changes {
        let targets = self.targets(values, pose);
        let swung = self.direction.advance(targets.direction, pose.location.distance);
        if swung {
            let (from, to) = (self.frame.turn_vector(Vector::z()), self.direction.value);
            let axis = from.cross(&to);
            let swing = Rotation::from_quaternion([1.0 + from.dot(&to), axis.x, axis.y, axis.z]);
            self.frame = Rotation::from_quaternion((swing * self.frame).quaternion());
        }
        Changes {
            gains: swung
                | (self.has_pattern && self.orientation.advance(targets.orientation))
                | self.decibels.advance(targets.decibels)
                | self.presence.advance(targets.presence),
            filters: self.log_distance.advance(targets.log_distance)
                | self.boost_limit.advance(values[self.boost_limit_param]),
        }
    }
}

/// [`crate::filters::AngleGlide`] along great circles, which have no trouble at the poles.
struct DirectionGlide {
    leader: Vector,
    value: Vector,
    share: f64,
    tick_seconds: f64,
    /// In seconds: for how much longer the lower speed limit holds.
    calm: f64,
}

impl DirectionGlide {
    /// In seconds, radians per second and radians.
    const TIME_CONSTANT: f64 = 0.006;
    const FASTEST_TURN: f64 = 3600f64.to_radians();
    const SETTLED: f64 = 1e-8;
    /// A pass within this many metres flips the direction just when the source is loudest, so it
    /// is played at half the speed, which has a quarter of the ramps' sidebands.
    const CLOSE: f64 = 1.0;
    const CALM_SECONDS: f64 = 0.15;

    fn new(sample_rate: f64) -> Self {
        let seconds = TICK as f64 / sample_rate;
        Self {
            leader: Vector::x(),
            value: Vector::x(),
            share: 1.0 - (-seconds / Self::TIME_CONSTANT).exp(),
            tick_seconds: seconds,
            calm: 0.0,
        }
    }

    fn jump(&mut self, direction: Direction) {
        (self.leader, self.value, self.calm) = (direction.vector(), direction.vector(), 0.0);
    }

    fn advance(&mut self, target: Direction, distance: f64) -> bool {
        self.calm =
            if distance < Self::CLOSE { Self::CALM_SECONDS } else { self.calm - self.tick_seconds };
        let goal = target.vector();
        if (goal - self.value).norm() + (goal - self.leader).norm() < Self::SETTLED {
            let changed = self.value != goal;
            (self.leader, self.value) = (goal, goal);
            return changed;
        }
        self.leader = self.step(self.leader, goal);
        self.value = self.step(self.value, self.leader);
        true
    }

    fn step(&self, from: Vector, to: Vector) -> Vector {
        let (cosine, across) = (from.dot(&to), from.cross(&to).cross(&from));
        // Every way leads to the opposite point; the level one is the least surprising.
        let heading = Direction::of(across)
            .or_else(|| Direction::of(Vector::z().cross(&from)))
            .unwrap_or(Direction::FRONT);
        let speed = Self::FASTEST_TURN * if self.calm > 0.0 { 0.5 } else { 1.0 };
        let angle = (across.norm().atan2(cosine) * self.share).min(speed * self.tick_seconds);
        let (sine, cosine) = angle.sin_cos();
        (from * cosine + heading.vector() * sine).normalize()
    }
}
