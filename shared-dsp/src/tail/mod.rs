//! The diffuse tail: a feedback delay network with at least as many lines as the bus has channels.
//!
//! The lines' outputs are uncorrelated and equally strong, and stay so through a lossless mix. Such
//! signals, taken as N3D channels, are a diffuse field, so nothing has to be panned.

mod decay;
mod hadamard;
mod motion;

pub use decay::Decay;

use crate::filters::air;
use crate::kernels::bank::FilterBank;
use crate::kernels::{Lane, Ramp, Span, TICK};
use crate::spatial::Order;
use crate::units::SPEED_OF_SOUND;
use fearless_simd::{Level, dispatch};
use motion::Motion;

const FEWEST_LINES: usize = 64;
/// Line lengths follow an exponential distribution, in seconds. Sound then comes out at an even
/// rate from the start, where lines of like length would send it out in waves.
const SHORTEST: f64 = 0.004;
const SCALE: f64 = 0.04;
/// The share of the distribution that is used, which ends it at 0.14 s.
const COVERED: f64 = 0.965;

pub struct Tail {
    level: Level,
    sample_rate: f64,
    lines: Vec<Line>,
    /// All lines together, which is also the number of its modes in each hertz.
    seconds: f64,
    filters: FilterBank,
    motion: Motion,
    gains: Vec<Ramp>,
    fader: Ramp,
    /// What leaves the lines, and what enters them.
    heard: Vec<Lane>,
    feed: Vec<Lane>,
}

struct Line {
    ring: Vec<f32>,
    position: usize,
    sign: f64,
    /// The mixed lane that it takes. A plain Hadamard matrix is symmetric, and would make
    /// echoes that pass the same lines in another order pile up.
    source: usize,
}

impl Line {
    /// The stretches of the ring that the next `frames` come from and go to.
    fn stretches(&mut self, frames: usize) -> (&mut [f32], &mut [f32]) {
        let (before, after) = self.ring.split_at_mut(self.position);
        let first = frames.min(after.len());
        (&mut after[..first], &mut before[..frames - first])
    }

    fn read(&mut self, output: &mut [f32]) {
        match self.stretches(output.len()) {
            (whole, []) => output.copy_from_slice(whole),
            (first, second) => {
                output[..first.len()].copy_from_slice(first);
                output[first.len()..].copy_from_slice(second);
            }
        }
    }

    fn write(&mut self, echoes: &[f32], feed: &[f32]) {
        let (first, second) = self.stretches(echoes.len());
        for (start, stretch) in [(first.len(), second), (0, first)] {
            for ((slot, echo), fed) in stretch.iter_mut().zip(&echoes[start..]).zip(&feed[start..])
            {
                *slot = echo + fed;
            }
        }
        self.position += echoes.len();
        if self.position >= self.ring.len() {
            self.position -= self.ring.len();
        }
    }
}

impl Tail {
    /// `stretch` multiplies the lines' lengths.
    pub fn new(inputs: usize, order: Order, stretch: f64, has_air: bool, sample_rate: f64) -> Self {
        let count = order.channels().next_power_of_two().max(FEWEST_LINES);
        let mut random = Scatter::default();
        let [places, sources] = [(); 2].map(|()| random.permutation(count));
        let line = |(place, source)| {
            let quantile = COVERED * (place as f64 + 0.2 + 0.6 * random.share()) / count as f64;
            let frames = (SHORTEST - SCALE * (1.0 - quantile).ln()) * stretch * sample_rate;
            let sign = (random.share() - 0.5).signum();
            Line { ring: vec![0.0; (frames.round() as usize).max(TICK)], position: 0, sign, source }
        };
        let lines: Vec<Line> = places.into_iter().zip(sources).map(line).collect();
        let mut filters = FilterBank::new(count, decay::SECTIONS + 1);
        for (index, line) in lines.iter().enumerate().filter(|_| has_air) {
            let metres = line.ring.len() as f64 / sample_rate * SPEED_OF_SOUND;
            filters.set(index, decay::SECTIONS, air::section(metres, sample_rate));
        }
        Self {
            level: crate::kernels::level(),
            sample_rate,
            seconds: lines.iter().map(|line| line.ring.len()).sum::<usize>() as f64 / sample_rate,
            lines,
            filters,
            motion: Motion::default(),
            gains: vec![Ramp::default(); inputs],
            fader: Ramp::default(),
            heard: Lane::silent(count),
            feed: Lane::silent(count),
        }
    }

    pub fn clear(&mut self) {
        self.lines.iter_mut().for_each(|line| line.ring.fill(0.0));
        self.filters.clear();
        self.motion = Motion::default();
    }

    /// Goes on from where a tail that was made alike is.
    pub fn copy_from(&mut self, other: &Self) {
        for (own, line) in self.lines.iter_mut().zip(&other.lines) {
            own.ring.copy_from_slice(&line.ring);
            own.position = line.position;
        }
        self.filters.copy_from(&other.filters);
        self.gains.copy_from_slice(&other.gains);
        (self.motion, self.fader) = (other.motion, other.fader);
    }

    /// Starts a tick, in which the lines' mix changes as much as a decay of so many seconds needs.
    pub fn keep_moving(&mut self, decay: f64) {
        self.motion.advance(decay / self.seconds, self.sample_rate);
    }

    /// Ramps to `decay` over the coming tick.
    pub fn ramp_decay(&mut self, decay: &Decay) {
        let rate = self.sample_rate;
        let lines = self.lines.iter().map(|line| (line.ring.len() as f64 / rate, line.sign));
        decay.tune(&mut self.filters, lines, rate);
    }

    /// Straight after [`Self::ramp_decay`], this jumps.
    pub fn hold_decay(&mut self) {
        self.filters.hold();
    }

    /// Ramps to a level for each input: the root of the energy per second that its impulse gives
    /// each channel, before any decay. `fader` comes last, and so acts on what already rings.
    pub fn ramp_gains(&mut self, levels: impl Iterator<Item = f64>, fader: f64) {
        self.fader.aim(fader);
        // Energy that is fed in spreads evenly over all the frames that the lines hold.
        let scale = self.seconds.sqrt();
        self.gains.iter_mut().zip(levels).for_each(|(gain, level)| gain.aim(scale * level));
    }

    pub fn hold_gains(&mut self) {
        self.fader.hold();
        self.gains.iter_mut().for_each(Ramp::hold);
    }

    /// Adds to `output`, outside the span too.
    pub fn process_adding(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.feed.fill(Lane::SILENT);
        let count = self.feed.len();
        for (gains, input) in self.gains.chunks(count).zip(input.chunks(count)) {
            for ((gain, input), sum) in gains.iter().zip(input).zip(&mut self.feed) {
                dispatch!(self.level, simd => gain.add_scaled(simd, input, sum));
            }
        }
        for (line, lane) in self.lines.iter_mut().zip(&mut self.heard) {
            line.read(&mut lane[span.range()]);
        }
        self.filters.process(&mut self.heard, span);
        for lanes in [&mut self.heard, &mut self.feed] {
            dispatch!(self.level, simd => hadamard::mix(simd, lanes, span));
        }
        for (heard, sum) in self.heard.iter().zip(output) {
            dispatch!(self.level, simd => self.fader.add_scaled(simd, heard, sum));
        }
        self.motion.turn(self.level, &mut self.heard, span);
        for (line, fed) in self.lines.iter_mut().zip(&self.feed) {
            line.write(&self.heard[line.source][span.range()], &fed[span.range()]);
        }
    }
}

/// Knuth's linear congruential generator. A crate's generator could change its sequence with an
/// update, and the tail of every saved project with it.
#[derive(Default)]
pub struct Scatter(u64);

impl Scatter {
    /// From 0 to 1.
    pub fn share(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 32) as f64 / 2f64.powi(32)
    }

    pub fn permutation(&mut self, count: usize) -> Vec<usize> {
        let mut items: Vec<usize> = (0..count).collect();
        for last in 1..count {
            items.swap(last, (self.share() * (last + 1) as f64) as usize);
        }
        items
    }
}
