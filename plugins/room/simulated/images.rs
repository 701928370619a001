//! What each image sends to the listener: the pattern's signals, delayed, weighed for the direction
//! in which the sound leaves the source, and dulled by each bounce and by the air.

use super::geometry::{Image, LARGEST_SIZE, Path};
use super::scene::Scene;
use crate::room::Signals;
use fearless_simd::{Level, dispatch};
use periphon_dsp::filters::{air, delay::DelayLine};
use periphon_dsp::kernels::Ramp;
use periphon_dsp::kernels::bank::{FilterBank, Section};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::spatial::harmonics::for_each_harmonic;
use periphon_dsp::special::legendre::legendre_series;
use periphon_dsp::units::{SPEED_OF_SOUND, db_to_gain};

pub(super) struct ImageSignals {
    level: Level,
    sample_rate: f64,
    signals: Signals,
    lines: Vec<DelayLine>,
    /// For each image, in frames, at the start and at the end of this tick.
    delays: Vec<[f64; 2]>,
    /// For each image, a gain on each line.
    weights: Vec<Ramp>,
    /// For each image, the walls' section and then the air's.
    damping: FilterBank,
    has_air: bool,
    lanes: Vec<Lane>,
}

impl ImageSignals {
    pub fn new(images: &[Image], signals: Signals, has_air: bool, sample_rate: f64) -> Self {
        let paths = images.iter().map(|image| image.longest_path(LARGEST_SIZE.into()));
        let longest = paths.fold(0.0, f64::max) / SPEED_OF_SOUND * sample_rate;
        let line = DelayLine::new((longest + DelayLine::SHORTEST).ceil() as usize).for_many_taps();
        Self {
            level: periphon_dsp::kernels::level(),
            sample_rate,
            signals,
            lines: vec![line; signals.count()],
            delays: vec![[0.0; 2]; images.len()],
            weights: vec![Ramp::default(); images.len() * signals.count()],
            damping: FilterBank::new(images.len(), 2),
            has_air,
            lanes: Lane::silent(images.len()),
        }
    }

    pub fn longest_delay(&self) -> usize {
        self.lines[0].longest()
    }

    pub fn clear(&mut self) {
        self.lines.iter_mut().for_each(DelayLine::clear);
        self.damping.clear();
    }

    /// Ends every ramp. Straight after a change, this jumps to it.
    pub fn hold(&mut self) {
        self.delays.iter_mut().for_each(|[from, to]| *from = *to);
        self.weights.iter_mut().for_each(Ramp::hold);
    }

    /// Ramps to the delays and pattern gains of `paths`.
    pub fn follow(&mut self, scene: &Scene, paths: &[Path]) {
        let (to_pattern, count) = (scene.orientation.inverse(), self.signals.count());
        let images = self.delays.iter_mut().zip(self.weights.chunks_exact_mut(count));
        for (([_, delay], weights), path) in images.zip(paths) {
            *delay = scene.delay(path.length) * self.sample_rate + DelayLine::SHORTEST;
            let emission = to_pattern.turn_vector(path.emission.vector());
            match self.signals {
                Signals::Axial(_) => {
                    let polynomials = legendre_series(emission.x);
                    for ((weight, value), gain) in
                        weights.iter_mut().zip(polynomials).zip(path.order_gains())
                    {
                        // What an order loses near the listener goes all round, as in Source, so
                        // that the pattern keeps the level of its axis.
                        weight.aim(value * gain + (1.0 - gain));
                    }
                }
                Signals::Harmonics(order) => {
                    let presence = path.presence();
                    let aim = |n: usize, channel: usize, y: f64| {
                        weights[channel].aim(if presence < 1.0 {
                            y * presence.powi(n as i32)
                        } else {
                            y
                        });
                    };
                    for_each_harmonic(order, emission.into(), |constant| constant, aim);
                }
            }
        }
    }

    /// Ramps to the scene's damping.
    pub fn damp(&mut self, scene: &Scene, images: &[Image]) {
        let mut first = 0;
        for alike in images.chunk_by(|a, b| a.bounces() == b.bounces()) {
            let gain = db_to_gain(-scene.damping * alike[0].bounces() as f64);
            let shelf = Section::high_shelf(scene.decay.crossovers[1], gain, self.sample_rate);
            (first..first + alike.len()).for_each(|index| self.damping.ramp(index, 0, shelf));
            first += alike.len();
        }
    }

    /// Ramps to what the air takes along each of `paths`.
    pub fn absorb(&mut self, paths: &[Path]) {
        for (index, path) in paths.iter().enumerate().filter(|_| self.has_air) {
            self.damping.ramp(index, 1, air::section(path.length, self.sample_rate));
        }
    }

    /// Straight after [`Self::damp`] and [`Self::absorb`], this jumps.
    pub fn hold_damping(&mut self) {
        self.damping.hold();
    }

    /// The span of a lane for each image.
    pub fn process(&mut self, input: &[Lane], span: Span) -> &[Lane] {
        let mut tap = Lane::SILENT;
        self.lanes.fill(Lane::SILENT);
        // A line at a time keeps its past in the cache.
        for (index, (line, lane)) in self.lines.iter_mut().zip(input).enumerate() {
            line.write(lane, span);
            let weights = self.weights[index..].iter().step_by(self.signals.count());
            for ((sum, &[from, to]), weight) in self.lanes.iter_mut().zip(&self.delays).zip(weights)
            {
                line.read(from, to, &mut tap, span);
                dispatch!(self.level, simd => weight.add_scaled(simd, &tap, sum));
            }
        }
        self.damping.process(&mut self.lanes, span);
        &self.lanes
    }
}
