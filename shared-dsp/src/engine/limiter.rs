//! Holds the true peak of every output under a ceiling, with one gain for each group of outputs.
//!
//! The sound waits for two steps of a whole number of ticks. While one step is played, the next
//! one's peak is known, and the gain goes down to what that allows. So the gain is worked out once
//! a step, and each sample is touched only once.

use crate::filters::{Fader, Glide, smooth_step};
use crate::kernels::{Lane, Span, TICK};
use crate::loudness::PeakFinder;
use crate::units::{db_to_gain, gain_to_db};
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

const STEP_SECONDS: f64 = 0.0013;
/// Half a cycle of 20 Hz, so that the gain does not follow the waveform of the bass.
const HOLD_SECONDS: f64 = 0.025;
/// The time constant with which the gain comes back.
const RELEASE_SECONDS: f64 = 0.12;
/// The release aims this far past its goal, so that it arrives.
const RELEASE_OVERSHOOT: f32 = 1.002;
/// Covers the rounding of the gain's ramp and of the products.
const MARGIN: f32 = 1.0 - 8.0 * f32::EPSILON;

/// What a group of outputs plays on. Each has a gain of its own, so bass does not duck the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    Mains,
    Subwoofers,
    Ears,
}

/// How far a limiter lowers the sound, in decibels from 0 up. It is a
/// [report](crate::engine::Summary::report) of every design that has one.
#[derive(Clone, Default)]
pub struct GainReduction(Arc<Losses>);

/// The bits of 1 − gain, which order as the numbers do.
#[derive(Default)]
struct Losses {
    now: [AtomicU32; 3],
    deepest: AtomicU32,
}

impl GainReduction {
    pub fn now(&self, destination: Destination) -> f64 {
        Self::decibels(&self.0.now[destination as usize])
    }

    /// Of any output, since the design was made.
    pub fn deepest(&self) -> f64 {
        Self::decibels(&self.0.deepest)
    }

    fn decibels(loss: &AtomicU32) -> f64 {
        let loss = f32::from_bits(loss.load(Relaxed));
        0.0 - gain_to_db((1.0 - f64::from(loss)).max(1e-6))
    }

    fn show(&self, destination: Destination, gain: f32) {
        let loss = (1.0 - gain).to_bits();
        self.0.now[destination as usize].store(loss, Relaxed);
        if loss > self.0.deepest.load(Relaxed) {
            self.0.deepest.store(loss, Relaxed);
        }
    }
}

/// In decibels.
#[derive(Clone, Copy)]
pub(super) struct Thresholds {
    /// A gain that has to come before the look-ahead.
    pub drive: f64,
    pub ceiling: f64,
}

pub(super) struct Limiter {
    level: Level,
    groups: Vec<Group>,
    finder: PeakFinder,
    drive: Fader,
    /// In decibels, and as a gain.
    seen_drive: (f64, f64),
    /// In decibels.
    ceiling: Glide,
    /// As a gain, for this step.
    limit: f32,
    /// The peak that another design is about to add to the same outputs.
    beside: f32,
    step_ticks: usize,
    /// Counts up to two steps, and so is also the place in the delay.
    tick: usize,
    hold_steps: usize,
    release: f32,
    /// For each tick of a step, how much of a fall and of a rise is still to go.
    ramps: Vec<[Lane; 2]>,
    meter: GainReduction,
}

struct Group {
    destination: Destination,
    outputs: Vec<usize>,
    /// A lane for each output, for one tick after another.
    waiting: Vec<Lane>,
    /// The largest sample of the tick before the latest, and of the latest.
    sample_peaks: [f32; 2],
    /// Of the step that is going out, of the next, and of the one that is coming in.
    peaks: [f32; 3],
    /// The gain at the start of this step and at its end.
    from: f32,
    to: f32,
    held_steps: usize,
    gains: Lane,
}

impl Limiter {
    /// Each output comes with its destination.
    pub fn new(outputs: &[(usize, Destination)], meter: GainReduction, rate: f64) -> Self {
        let step_ticks = ((STEP_SECONDS * rate / TICK as f64).round() as usize).max(1);
        let step_frames = step_ticks * TICK;
        let step_seconds = step_frames as f64 / rate;
        let group = |destination: Destination| {
            let own = outputs.iter().filter(|output| output.1 == destination);
            Group::new(destination, own.map(|output| output.0).collect(), 2 * step_ticks)
        };
        let groups = [Destination::Mains, Destination::Subwoofers, Destination::Ears].map(group);
        let ramp = |tick: usize, frames: usize, shape: fn(f64) -> f64| {
            let done = |frame| (tick * TICK + frame + 1) as f64 / frames as f64;
            Lane(std::array::from_fn(|frame| (1.0 - shape(done(frame))) as f32))
        };
        // A peak between a step's last samples is found with the next step's, so a fall ends early.
        let ramps = |tick| {
            [ramp(tick, step_frames - PeakFinder::LAG, smooth_step), ramp(tick, step_frames, |x| x)]
        };
        Self {
            level: crate::kernels::level(),
            groups: groups.into_iter().filter(|group| !group.outputs.is_empty()).collect(),
            finder: PeakFinder::new(),
            drive: Fader::new(rate),
            seen_drive: (0.0, 1.0),
            ceiling: Glide::new(rate),
            limit: 0.0,
            beside: 0.0,
            step_ticks,
            tick: 0,
            hold_steps: (HOLD_SECONDS / step_seconds).ceil() as usize,
            release: (1.0 - (-step_seconds / RELEASE_SECONDS).exp()) as f32,
            ramps: (0..step_ticks).map(ramps).collect(),
            meter,
        }
    }

    pub fn latency(&self) -> usize {
        2 * self.step_ticks * TICK
    }

    pub fn pending_peak(&self) -> f32 {
        self.groups.iter().flat_map(|group| group.peaks).fold(0.0, f32::max)
    }

    pub(crate) fn leave_room_for(&mut self, peak: f32) {
        self.beside = peak;
    }

    pub fn clear(&mut self) {
        self.groups.iter_mut().for_each(Group::clear);
        (self.tick, self.beside) = (2 * self.step_ticks - 1, 0.0);
    }

    pub fn jump(&mut self, thresholds: Thresholds) {
        let drive = self.drive_for(thresholds.drive);
        self.drive.jump(drive);
        self.ceiling.jump(thresholds.ceiling);
        self.limit = rounded_down(db_to_gain(thresholds.ceiling));
    }

    fn drive_for(&mut self, decibels: f64) -> f64 {
        if decibels != self.seen_drive.0 {
            self.seen_drive = (decibels, db_to_gain(decibels));
        }
        self.seen_drive.1
    }

    pub fn control(&mut self, thresholds: Thresholds) {
        let drive = self.drive_for(thresholds.drive);
        self.drive.advance(drive);
        if self.ceiling.advance(thresholds.ceiling) {
            self.limit = rounded_down(db_to_gain(self.ceiling.value()));
        }
        let (latest, ticks) = (self.tick, 2 * self.step_ticks);
        self.tick = (latest + 1) % ticks;
        let (place, beside) = (self.tick % self.step_ticks, std::mem::take(&mut self.beside));
        // Another design counts on this one's peak, however low that is.
        let harmless = if beside > 0.0 { 0.0 } else { self.limit };
        for group in &mut self.groups {
            let (finder, ended) = (&self.finder, [(latest + ticks - 1) % ticks, latest]);
            dispatch!(self.level, simd => group.end_tick(simd, finder, ended, harmless));
            if place == 0 {
                group.start_step(self.limit, beside, self.hold_steps, self.release);
                self.meter.show(group.destination, group.to);
            }
            let Group { from, to, .. } = *group;
            let remaining = &self.ramps[place][usize::from(to > from)];
            group.gains.0 = remaining.0.map(|remaining| to + (from - to) * remaining);
        }
    }

    pub fn process(&mut self, lanes: &mut [Lane], span: Span) {
        let (drive, tick) = (self.drive.ramp(), self.tick);
        for group in &mut self.groups {
            let peak = dispatch!(self.level, simd => trade(simd, group, tick, &drive, lanes, span));
            group.sample_peaks[1] = group.sample_peaks[1].max(peak);
            group.peaks[2] = group.peaks[2].max(peak);
        }
    }
}

fn rounded_down(value: f64) -> f32 {
    let near = value as f32;
    if f64::from(near) > value { near.next_down() } else { near }
}

impl Group {
    fn new(destination: Destination, outputs: Vec<usize>, ticks: usize) -> Self {
        Self {
            destination,
            waiting: Lane::silent(outputs.len() * ticks),
            outputs,
            sample_peaks: [0.0; 2],
            peaks: [0.0; 3],
            from: 1.0,
            to: 1.0,
            held_steps: 0,
            gains: Lane::SILENT,
        }
    }

    fn clear(&mut self) {
        self.waiting.fill(Lane::SILENT);
        (self.sample_peaks, self.peaks) = Default::default();
        (self.from, self.to, self.held_steps) = (1.0, 1.0, 0);
    }

    /// Looks between the samples of the latest of two ticks, but only where it could find more than
    /// what is `harmless` or already known. So music with 7 dB of headroom costs nothing here.
    #[simd]
    fn end_tick<S: Simd>(
        &mut self,
        simd: S,
        finder: &PeakFinder,
        ticks: [usize; 2],
        harmless: f32,
    ) {
        let [before, latest] = self.sample_peaks;
        self.sample_peaks = [latest, 0.0];
        if finder.bound(before.max(latest)) <= harmless {
            return;
        }
        let count = self.outputs.len();
        let [earlier, later] = ticks.map(|tick| &self.waiting[tick * count..][..count]);
        for (previous, lane) in earlier.iter().zip(later) {
            let known = harmless.max(self.peaks[2]);
            self.peaks[2] = self.peaks[2].max(finder.between(simd, previous, lane, known));
        }
    }

    /// Both ends of a step's ramp suit its peak, and so every gain between them does.
    fn start_step(&mut self, ceiling: f32, beside: f32, hold_steps: usize, release: f32) {
        self.peaks = [self.peaks[1], self.peaks[2], 0.0];
        let peak = self.peaks[0].max(self.peaks[1]) + beside;
        let allowed = if peak > ceiling { MARGIN * ceiling / peak } else { 1.0 };
        self.from = self.to;
        // A peak that nearly needs the present gain starts the hold again, as a steady tone's does.
        if allowed < 1.0 && allowed <= 1.02 * self.from {
            self.held_steps = hold_steps;
        }
        let freed = match self.held_steps {
            0 => self.from + release * (RELEASE_OVERSHOOT - self.from),
            _ => self.from,
        };
        self.held_steps = self.held_steps.saturating_sub(1);
        self.to = freed.min(allowed);
    }
}

/// Trades a span of the lanes for the one that has waited longest. Returns the new peak.
#[simd]
fn trade<S: Simd>(
    simd: S,
    group: &mut Group,
    tick: usize,
    drive: &Lane,
    lanes: &mut [Lane],
    span: Span,
) -> f32 {
    // A length that the compiler knows lets it unroll the usual case.
    match span {
        Span::WHOLE => trade_any(simd, group, tick, drive, lanes, Span::WHOLE),
        _ => trade_any(simd, group, tick, drive, lanes, span),
    }
}

/// Works on whole vectors, in which the frames outside the span go on waiting.
#[inline(always)]
fn trade_any<S: Simd>(
    simd: S,
    group: &mut Group,
    tick: usize,
    drive: &Lane,
    lanes: &mut [Lane],
    span: Span,
) -> f32 {
    let (width, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
    let mut inside = Lane::SILENT;
    inside[span.range()].fill(1.0);
    let (waiting, mut peaks) = (&mut group.waiting[tick * group.outputs.len()..], zero);
    for (&output, waiting) in group.outputs.iter().zip(waiting) {
        let (lane, mut own_peaks) = (&mut lanes[output], zero);
        for start in span.strips(width) {
            let load = |lane: &Lane| S::f32s::from_slice(simd, &lane[start..start + width]);
            let (old, mut new) = (load(waiting), load(lane) * load(drive));
            let mut kept = new;
            if span != Span::WHOLE {
                let is_inside = zero.simd_lt(load(&inside));
                (new, kept) = (is_inside.select(new, zero), is_inside.select(new, old));
            }
            own_peaks = own_peaks.max(new.abs());
            (old * load(&group.gains)).store_slice(&mut lane[start..start + width]);
            kept.store_slice(&mut waiting[start..start + width]);
        }
        peaks = peaks.max(own_peaks);
    }
    peaks.as_slice().iter().copied().fold(0.0, f32::max)
}
