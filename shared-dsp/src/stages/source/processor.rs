//! Source's processor.

use super::Report;
use super::air::Air;
use super::doppler::Doppler;
use super::motion::Motion;
use super::panning::Panning;
use super::pattern::fade::Extent;
use super::pattern::{HIGHEST_ORDER, Radiator, mix_to_mono};
use super::radial::{Corners, RadialFilters};
use crate::engine::{Port, Processor, Setup};
use crate::kernels::{Lane, RampedRotation, Span};
use crate::params::{Slot, Values};
use crate::spatial::harmonics::fill_harmonics;
use crate::spatial::translation::AxialKernel;
use crate::spatial::{Direction, Order, Rotation, Vector, acn};
use crate::units::SPEED_OF_SOUND;
use std::array::from_fn;
use std::f64::consts::PI;

/// Time constants of the slowest pole, after which the near field is 100 dB down.
const DECAY: f64 = 12.0;
/// In seconds. Only what lies far below hearing rings for longer.
const LONGEST_RINGING: f64 = 4.0;

/// In hertz. The near-field filters are exact here, which spreads the bilinear transform's error
/// over the band below 1.5 kHz.
const PREWARPED_AT: f64 = 750.0;

pub(super) struct Source {
    report: Report,
    sample_rate: f64,
    prewarping: f64,
    air_slot: Slot,
    motion: Motion,
    /// One signal, or O-format, on its way through the air.
    sound: Vec<Lane>,
    doppler: Option<Doppler>,
    air: Air,
    radiator: Radiator,
    signals: Vec<Lane>,
    /// For a pattern that is not axial: the turn into the frame, and the signals there.
    into_frame: Option<(RampedRotation, Vec<Lane>)>,
    /// For each order of the pattern.
    filters: Vec<RadialFilters>,
    corners: Corners,
    /// The bus with the source on its z axis, and the channels of it that can sound.
    aligned: Vec<Lane>,
    in_use: Vec<usize>,
    panning: Panning,
}

impl Source {
    pub fn new(report: Report, setup: &Setup) -> Self {
        let (rate, order, pattern) = (setup.sample_rate, report.order, &report.pattern);
        let channels = match pattern.input_port() {
            Port::Plain(_) => 1,
            bus => bus.channels(),
        };
        let kernel = AxialKernel::new(order, pattern.order());
        let filters: Vec<_> = (0..=pattern.order().0)
            .map(|n_source| RadialFilters::new(&kernel, order, n_source, pattern.is_axial()))
            .collect();
        let mut in_use: Vec<usize> = filters.iter().flat_map(RadialFilters::channels).collect();
        in_use.sort_unstable();
        in_use.dedup();
        let signals = Lane::silent(pattern.signals());
        let angle = PI * PREWARPED_AT / rate;
        Self {
            sample_rate: rate,
            prewarping: angle.tan() / angle,
            air_slot: setup.values.slot("air"),
            motion: Motion::new(setup, report.reference, pattern.order().0 > 0),
            sound: Lane::silent(channels),
            doppler: setup.values.switch("doppler").then(|| Doppler::new(channels, rate)),
            air: Air::new(channels, rate),
            radiator: Radiator::with_extent(pattern, setup, Extent::Half),
            into_frame: (!pattern.is_axial())
                .then(|| (RampedRotation::new(pattern.order()), signals.clone())),
            signals,
            filters,
            corners: Corners::default(),
            aligned: Lane::silent(order.channels()),
            in_use,
            panning: Panning::new(order, pattern.order()),
            report,
        }
    }

    fn tune(&mut self) {
        let (distance, radius) = (self.motion.distance(), self.radiator.radiating_radius());
        let (reach, limit) = (self.radiator.reach(), self.motion.boost_limit());
        let ratios = self.report.limiter.largest_ratios(reach, radius / distance, limit);
        let reference = self.report.reference.unwrap_or(f64::INFINITY);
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
            fill_harmonics(self.report.pattern.order(), axis, &mut harmonics);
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

impl Processor for Source {
    fn clear(&mut self) {
        self.sound.fill(Lane::SILENT);
        self.doppler.iter_mut().for_each(Doppler::clear);
        self.air.clear();
        self.radiator.clear();
        self.filters.iter_mut().for_each(RadialFilters::clear);
    }

    fn jump(&mut self, values: &Values) {
        let location = self.motion.wanted_location(values);
        self.doppler.iter_mut().for_each(|doppler| doppler.jump(location));
        self.air.jump(values[self.air_slot] * location.distance);
        self.motion.jump(values, location);
        self.radiator.jump_with(values, self.motion.presence());
        self.tune();
        self.filters.iter_mut().for_each(RadialFilters::hold_corners);
        self.turn();
        self.stay();
    }

    fn control(&mut self, values: &Values) {
        let mut location = self.motion.wanted_location(values);
        if let Some(doppler) = &mut self.doppler {
            location = doppler.control(location, self.motion.age_of_move(values));
        }
        self.air.control(values[self.air_slot] * location.distance);
        let changes = self.motion.advance(values, location);
        if self.radiator.control_with(values, self.motion.presence()) || changes.filters {
            self.tune();
        }
        if changes.gains { self.turn() } else { self.stay() }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        match &mut self.sound[..] {
            [mono] => mix_to_mono(input, mono, span),
            lanes => lanes.copy_from_slice(input),
        }
        if let Some(doppler) = &mut self.doppler {
            doppler.process(&mut self.sound, span);
        }
        self.air.process(&mut self.sound, span);
        self.radiator.process(&self.sound, &mut self.signals, span);
        if let Some((rotation, turned)) = &mut self.into_frame {
            rotation.process(&self.signals, turned, span);
        }
        self.in_use.iter().for_each(|&channel| self.aligned[channel] = Lane::SILENT);
        for (n, filters) in self.filters.iter_mut().enumerate() {
            let signals = match &self.into_frame {
                Some((_, turned)) => &turned[Order(n).own_channels()],
                None => &self.signals[n..=n],
            };
            filters.process(signals, &mut self.aligned, span);
        }
        self.panning.process(&self.aligned, output, span);
    }

    fn tail(&self) -> usize {
        // Order 1 has the slowest pole, and the limit only ever makes it faster.
        let slowest = match self.report.reference {
            Some(reference) => SPEED_OF_SOUND / reference,
            None => 2.0 * self.sample_rate * f64::from(self.corners.reference[1]),
        };
        let seconds = (DECAY / slowest).min(LONGEST_RINGING) + Air::TAIL;
        let travel = self.doppler.as_ref().map_or(0, Doppler::tail);
        (seconds * self.sample_rate) as usize + self.radiator.tail() + travel
    }
}
