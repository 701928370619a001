//! Smoothing for parameters, one step per tick.
//!
//! Two one-pole filters in a row start and stop with no corner. A glide lands exactly on its target
//! in the end, so that a still parameter costs nothing and sounds as if it had never moved.

use crate::kernels::TICK;
use crate::spatial::{Direction, Rotation, Vector};
use crate::units::wrap_degrees;
use nalgebra::Vector4;

/// Of each pole, in seconds. A steady movement lags by twice this.
const TIME_CONSTANT: f64 = 0.006;
/// In degrees per second. Any faster, and a jump would modulate the high orders audibly.
const FASTEST_TURN: f64 = 3600.0;
const SETTLED: f64 = 1e-6;
/// A path through the listener leaps by exactly half a turn. The other way round has to be shorter
/// by this much, or rounding would choose between them, and no two bounces would agree.
const TIE: f64 = 1e-6;

fn tick_seconds(sample_rate: f64) -> f64 {
    TICK as f64 / sample_rate
}

fn share_per_tick(sample_rate: f64, time_constant: f64) -> f64 {
    1.0 - (-tick_seconds(sample_rate) / time_constant).exp()
}

/// A smoothed number.
#[derive(Clone, Copy, Debug)]
pub struct Glide {
    leader: f64,
    value: f64,
    share: f64,
    longest_step: f64,
}

impl Glide {
    /// In seconds, behind a steady movement. It is the same for angles and rotations.
    pub const LAG: f64 = 2.0 * TIME_CONSTANT;

    pub fn new(sample_rate: f64) -> Self {
        Self::with_time_constant(sample_rate, TIME_CONSTANT)
    }

    pub fn with_time_constant(sample_rate: f64, seconds: f64) -> Self {
        let share = share_per_tick(sample_rate, seconds);
        Self { leader: 0.0, value: 0.0, share, longest_step: f64::INFINITY }
    }

    /// Never moves faster than this many units per second.
    pub fn with_speed_limit(self, sample_rate: f64, speed: f64) -> Self {
        Self { longest_step: speed * tick_seconds(sample_rate), ..self }
    }

    #[inline]
    pub fn value(&self) -> f64 {
        self.value
    }

    #[inline]
    pub fn jump(&mut self, value: f64) {
        (self.leader, self.value) = (value, value);
    }

    /// Moves on by one tick, and says whether the value changed.
    #[inline]
    pub fn advance(&mut self, target: f64) -> bool {
        if (target - self.value).abs() + (target - self.leader).abs() < SETTLED {
            let changed = self.value != target;
            self.jump(target);
            return changed;
        }
        let step = (target - self.leader) * self.share;
        self.leader += step.max(-self.longest_step).min(self.longest_step);
        self.value += (self.leader - self.value) * self.share;
        true
    }
}

/// A smoothed number above 0, such as a frequency, which glides evenly in octaves.
#[derive(Clone, Copy, Debug)]
pub struct RatioGlide {
    octaves: Glide,
    value: f64,
    is_still: bool,
}

impl RatioGlide {
    /// `fastest` is in octaves a second.
    pub fn new(value: f64, fastest: f64, sample_rate: f64) -> Self {
        let octaves = Glide::new(sample_rate).with_speed_limit(sample_rate, fastest);
        let mut glide = Self { octaves, value, is_still: true };
        glide.jump(value);
        glide
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    pub fn jump(&mut self, value: f64) {
        self.octaves.jump(value.log2());
        (self.value, self.is_still) = (value, true);
    }

    /// Moves on by one tick, and says whether the value changed.
    pub fn advance(&mut self, target: f64) -> bool {
        if self.is_still && target == self.value {
            return false;
        }
        let octaves = target.log2();
        self.is_still = !self.octaves.advance(octaves);
        self.value =
            if self.octaves.value() == octaves { target } else { self.octaves.value().exp2() };
        !self.is_still
    }
}

/// A smoothed angle in degrees, which takes the short way across ±180°.
#[derive(Clone, Copy, Debug)]
pub struct AngleGlide(Glide);

impl AngleGlide {
    pub fn new(sample_rate: f64) -> Self {
        Self(Glide::new(sample_rate).with_speed_limit(sample_rate, FASTEST_TURN))
    }

    /// May lie outside ±180° while it moves.
    #[inline]
    pub fn value(&self) -> f64 {
        self.0.value
    }

    #[inline]
    pub fn jump(&mut self, degrees: f64) {
        self.0.jump(degrees);
    }

    /// Moves on by one tick, and says whether the angle changed.
    #[inline]
    pub fn advance(&mut self, target: f64) -> bool {
        let distance = target - self.0.leader;
        if distance.abs() > 180.0 + TIE {
            let whole_turns = distance - wrap_degrees(distance);
            self.0.leader += whole_turns;
            self.0.value += whole_turns;
        }
        self.0.advance(target)
    }
}

/// A smoothed rotation, which takes the shortest arc whatever the Euler angles do.
#[derive(Clone, Copy, Debug)]
pub struct RotationGlide {
    leader: Vector4<f64>,
    follower: Vector4<f64>,
    share: f64,
    longest_step: f64,
}

impl RotationGlide {
    pub fn new(sample_rate: f64) -> Self {
        let still = Rotation::default().quaternion().into();
        Self {
            leader: still,
            follower: still,
            share: share_per_tick(sample_rate, TIME_CONSTANT),
            // A quaternion moves through half the angle of its rotation.
            longest_step: 0.5 * FASTEST_TURN.to_radians() * tick_seconds(sample_rate),
        }
    }

    pub fn value(&self) -> Rotation {
        Rotation::from_quaternion(self.follower.into())
    }

    pub fn jump(&mut self, rotation: Rotation) {
        self.leader = rotation.quaternion().into();
        self.follower = self.leader;
    }

    /// Moves on by one tick, and says whether the rotation changed.
    pub fn advance(&mut self, target: Rotation) -> bool {
        let target = Vector4::from(target.quaternion());
        if target.dot(&self.leader) < -TIE {
            // With the target's sign, half a turn goes the same way round as an angle's does.
            (self.leader, self.follower) = (-self.leader, -self.follower);
        }
        if (target - self.follower).norm() + (target - self.leader).norm() < 0.1 * SETTLED {
            let changed = self.follower != target;
            (self.leader, self.follower) = (target, target);
            return changed;
        }
        let step = ((target - self.leader) * self.share).cap_magnitude(self.longest_step);
        self.leader = (self.leader + step).normalize();
        self.follower += (self.leader - self.follower) * self.share;
        true
    }
}

/// A smoothed direction, which passes over a pole as it does anywhere else.
#[derive(Clone, Copy, Debug)]
pub struct BearingGlide {
    leader: Vector,
    follower: Vector,
    share: f64,
    longest_step: f64,
}

impl BearingGlide {
    pub fn new(sample_rate: f64) -> Self {
        Self {
            leader: Vector::x(),
            follower: Vector::x(),
            share: share_per_tick(sample_rate, TIME_CONSTANT),
            longest_step: FASTEST_TURN.to_radians() * tick_seconds(sample_rate),
        }
    }

    #[inline]
    pub fn value(&self) -> Direction {
        Direction::of(self.follower).unwrap_or(Direction::FRONT)
    }

    pub fn jump(&mut self, direction: Direction) {
        (self.leader, self.follower) = (direction.vector(), direction.vector());
    }

    /// Moves on by one tick, and says whether the direction changed.
    #[inline(always)]
    pub fn advance(&mut self, target: Direction) -> bool {
        let mut goal = target.vector();
        let gap = (goal - self.follower).norm_squared() + (goal - self.leader).norm_squared();
        if gap < (0.01 * SETTLED).powi(2) {
            let changed = self.follower != goal;
            self.jump(target);
            return changed;
        }
        let cosine = goal.dot(&self.leader);
        if cosine < 0.0 {
            // A chord to the far side would lead inwards. To the very opposite, take the level way.
            let way = Direction::of(goal - self.leader * cosine)
                .or_else(|| Direction::of(Vector::z().cross(&self.leader)));
            goal = way.unwrap_or(Direction::FRONT).vector();
        }
        self.leader += capped((goal - self.leader) * self.share, self.longest_step);
        self.follower += (self.leader - self.follower) * self.share;
        // Last, so that the sound need not wait for the root.
        self.leader *= self.leader.norm().recip();
        true
    }
}

/// As `cap_magnitude`, which takes its root and divides even when the step is short enough.
#[inline(always)]
fn capped(step: Vector, longest: f64) -> Vector {
    if step.norm_squared() <= longest * longest {
        return step;
    }
    std::hint::cold_path();
    step.cap_magnitude(longest)
}

/// From 0 to 1 with no corner at either end, and held there beyond.
pub fn smooth_step(progress: f64) -> f64 {
    let progress = progress.clamp(0.0, 1.0);
    progress * progress * (3.0 - 2.0 * progress)
}
