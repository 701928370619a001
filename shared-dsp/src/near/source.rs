//! From a sound to the bus.

use super::air::Air;
use super::fullness::Fullness;
use super::limit::BoostLimiter;
use super::motion::{Changes, Motion, Pose};
use super::panning::Panning;
use super::radial::{Corners, RadialFilters, Sum};
use crate::engine::{Port, Processor, Setup};
use crate::kernels::bank::Frames;
use crate::kernels::{Lane, RampedRotation, Span};
use crate::params::{Number, Values, common};
use crate::pattern::fade::Extent;
use crate::pattern::{HIGHEST_ORDER, Pattern, Radiator, mix_to_mono};
use crate::spatial::harmonics::fill_harmonics;
use crate::spatial::{Direction, Order, Rotation, Vector, acn, order_and_degree};
use crate::units::SPEED_OF_SOUND;
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::Arc;

/// Time constants of the slowest pole, after which the near field is 100 dB down.
const DECAY: f64 = 12.0;
/// In seconds. Only what lies far below hearing rings for longer.
const LONGEST_RINGING: f64 = 4.0;

/// In hertz. The near-field filters are exact here, which spreads the bilinear transform's error
/// over the band below 1.5 kHz.
const PREWARPED_AT: f64 = 750.0;

pub struct NearSource {
    pattern_order: Order,
    reference: Option<f64>,
    limiter: Arc<BoostLimiter>,
    sample_rate: f64,
    prewarping: f64,
    motion: Motion,
    /// One signal, or O-format, on its way through the air.
    sound: Vec<Lane>,
    air: Air,
    fullness: Fullness,
    radiator: Radiator,
    signals: Vec<Lane>,
    /// For a pattern that is not axial: the turn into the frame, and the signals there.
    into_frame: Option<(RampedRotation, Vec<Lane>)>,
    /// For each order of the pattern.
    filters: Vec<RadialFilters>,
    corners: Corners,
    /// The bus with the source on its z axis. It is silent in degrees of this magnitude and more.
    aligned: Vec<Lane>,
    degrees: usize,
    panning: Panning,
}

impl NearSource {
    pub fn new(
        order: Order,
        pattern: &Pattern,
        limiter: Arc<BoostLimiter>,
        boost_limit: Number,
        setup: &Setup,
    ) -> Self {
        let rate = setup.sample_rate;
        let channels = match pattern.input_port() {
            Port::Plain(_) => 1,
            bus => bus.channels(),
        };
        let filters = (0..=pattern.order().0)
            .map(|n_source| RadialFilters::new(order, n_source, pattern.is_axial()))
            .collect();
        let signals = Lane::silent(pattern.signals());
        let angle = PI * PREWARPED_AT / rate;
        Self {
            sample_rate: rate,
            prewarping: angle.tan() / angle,
            pattern_order: pattern.order(),
            reference: common::reference_radius(&setup.values),
            limiter,
            motion: Motion::new(setup, pattern, boost_limit),
            sound: Lane::silent(channels),
            air: Air::new(channels, rate),
            fullness: Fullness::new(order, channels, rate),
            radiator: Radiator::with_extent(pattern, setup, Extent::Half),
            into_frame: (!pattern.is_axial())
                .then(|| (RampedRotation::new(pattern.order()), signals.clone())),
            signals,
            filters,
            corners: Corners::default(),
            aligned: Lane::silent(order.channels()),
            degrees: 0,
            panning: Panning::new(order, pattern),
        }
    }

    /// How many lanes [`Self::process`] has delayed.
    pub fn channels(&self) -> usize {
        self.sound.len()
    }

    fn tune(&mut self) {
        let (distance, radius) = (self.motion.distance(), self.radiator.radiating_radius());
        let (reach, limit) =
            (self.radiator.reach(), (self.motion.boost_limit() - self.fullness.lift()).max(0.0));
        let ratios = self.limiter.largest_ratios(reach, radius / distance, limit);
        let reference = self.reference.unwrap_or(f64::INFINITY);
        let corner = |metres: f64| (0.5 * SPEED_OF_SOUND / (self.sample_rate * metres)) as f32;
        self.corners = Corners {
            distance: corner(distance / self.prewarping),
            radius: corner(radius),
            reference: ratios
                .map(|ratio| corner(reference.min(ratio * distance) / self.prewarping)),
        };
        self.filters.iter_mut().for_each(|filters| filters.tune(&self.corners));
    }

    fn turn(&mut self) {
        let (mut frame, presence) = (self.motion.frame(), self.motion.presence());
        let relative = frame.inverse() * self.motion.orientation();
        let mut harmonics = [1.0; HIGHEST_ORDER.channels()];
        if let Some((rotation, _)) = &mut self.into_frame {
            rotation.ramp(relative);
        } else if self.filters.len() > 1 {
            let (twist, axis) = into_xz_plane(relative.turn_vector(Vector::x()));
            frame = frame * twist;
            fill_harmonics(self.pattern_order, axis, &mut harmonics);
        }
        let mut fading = 1.0;
        for (n, filters) in self.filters.iter_mut().enumerate() {
            // Pₙ(v·axis) is Σₘ Yₙₘ(v)·Yₙₘ(axis)/(2n + 1).
            let scale =
                if self.into_frame.is_none() { fading / (2 * n + 1) as f64 } else { fading };
            filters.weigh(from_fn(|m| (scale * harmonics[acn(n, m as isize)]) as f32));
            fading *= presence;
        }
        self.panning.ramp(frame, self.motion.level(), presence);
    }

    fn stay(&mut self) {
        self.into_frame.iter_mut().for_each(|(rotation, _)| rotation.hold());
        self.filters.iter_mut().for_each(RadialFilters::hold_gains);
        self.panning.hold();
    }
}

/// The turn about z that takes the xz plane through `axis`, and the axis in the turned frame.
fn into_xz_plane(axis: Vector) -> (Rotation, Direction) {
    let across = axis.xy().norm();
    // Two forms of the half angle's cosine and sine, each exact where the other cancels.
    let (w, z) = if axis.x >= 0.0 { (across + axis.x, axis.y) } else { (axis.y, across - axis.x) };
    let turned = Direction::of(Vector::new(across, 0.0, axis.z)).unwrap_or(Direction::UP);
    (Rotation::from_quaternion([w, 0.0, 0.0, z]), turned)
}

/// As in a [`Processor`].
impl NearSource {
    pub fn clear(&mut self) {
        self.sound.fill(Lane::SILENT);
        self.air.clear();
        self.fullness.clear();
        self.radiator.clear();
        self.filters.iter_mut().for_each(RadialFilters::clear);
    }

    /// The sound is dulled by `air` metres.
    pub fn jump(&mut self, values: &Values, pose: Pose, air: f64) {
        self.air.jump(air);
        self.motion.jump(values, pose);
        self.fullness.jump(self.motion.presence());
        self.radiator.keep_within(self.motion.distance());
        self.radiator.jump_with(values, self.motion.presence());
        self.wake();
    }

    pub fn wake(&mut self) {
        self.air.hold();
        self.fullness.hold();
        self.radiator.wake();
        self.tune();
        self.filters.iter_mut().for_each(RadialFilters::hold_corners);
        self.turn();
        self.stay();
    }

    pub fn control(&mut self, values: &Values, pose: Pose, air: f64) {
        let changes = self.glide(values, pose, air);
        if changes.filters {
            self.tune();
        }
        if changes.gains { self.turn() } else { self.stay() }
    }

    /// All that a tick at rest has to do.
    pub fn glide(&mut self, values: &Values, pose: Pose, air: f64) -> Changes {
        self.air.control(air);
        let mut changes = self.motion.advance(values, pose);
        self.radiator.keep_within(self.motion.distance());
        let presence = self.motion.presence();
        changes.filters |=
            self.fullness.control(presence) | self.radiator.control_with(values, presence);
        changes
    }

    /// `delay` gives the sound its travel time, in place.
    pub fn process(
        &mut self,
        input: &[Lane],
        output: &mut [Lane],
        span: Span,
        delay: impl FnOnce(&mut [Lane]),
    ) {
        match &mut self.sound[..] {
            [mono] => mix_to_mono(input, mono, span),
            lanes => lanes.copy_from_slice(input),
        }
        delay(&mut self.sound);
        self.air.process(&mut self.sound, span);
        self.fullness.process(&mut self.sound, span);
        self.radiator.process(&self.sound, &mut self.signals, span);
        if let Some((rotation, turned)) = &mut self.into_frame {
            rotation.process(&self.signals, turned, span);
        }
        let frames = &mut Frames::silent();
        let mut sum = Sum { bus: &mut self.aligned, degrees: 0, scratch: output, frames };
        for (n, filters) in self.filters.iter_mut().enumerate() {
            let signals = match &self.into_frame {
                Some((_, turned)) => &turned[Order(n).own_channels()],
                None => &self.signals[n..=n],
            };
            filters.process(signals, &mut sum, span);
        }
        if sum.degrees < std::mem::replace(&mut self.degrees, sum.degrees) {
            for (channel, lane) in self.aligned.iter_mut().enumerate() {
                if order_and_degree(channel).1.unsigned_abs() >= self.degrees {
                    *lane = Lane::SILENT;
                }
            }
        }
        self.panning.process(&self.aligned, output, span);
    }

    pub fn tail(&self) -> usize {
        // Order 1 has the slowest pole, and the limit only ever makes it faster.
        let slowest = match self.reference {
            Some(reference) => SPEED_OF_SOUND / reference,
            None => 2.0 * self.sample_rate * f64::from(self.corners.reference[1]),
        };
        let seconds = (DECAY / slowest).min(LONGEST_RINGING) + Air::TAIL + Fullness::TAIL;
        (seconds * self.sample_rate) as usize + self.radiator.tail()
    }
}
