//! The early reflections: delayed copies of the bus, each turned by a few tens of degrees.
//!
//! A rotation keeps the energy of every source, so all directions are treated alike.

use super::PARAMS;
use periphon_dsp::kernels::{Lane, RampedMatrix, Span, TICK};
use periphon_dsp::lift::Lift;
use periphon_dsp::params::Values;
use periphon_dsp::spatial::weights::{Geometry, Weights};
use periphon_dsp::spatial::{Order, Rotation, grid};
use periphon_dsp::tail::{Decay, Scatter};
use periphon_dsp::units::db_to_gain;
use std::array::from_fn;

pub(super) const COUNT: usize = 16;
/// A wall scatters what it sends back, so reflections need no higher order than this.
const HIGHEST_ORDER: Order = Order(3);
/// When the last one comes, for each metre of size. That is about three mean free paths.
const SECONDS_PER_METRE: f64 = 0.004;
/// In degrees, of the first reflection and the last.
const TURNS: [f64; 2] = [20.0, 55.0];
/// What the last has lost to distance, in decibels.
const FALL: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub struct Reflection {
    /// After the pre-delay.
    pub seconds: f64,
    /// The squares of all gains add up to 1.
    pub gain: f64,
}

impl Reflection {
    /// They come ever closer together, as a room's do.
    pub fn times(size: f64) -> [f64; COUNT] {
        let mut random = Scatter::default();
        let place = |index: usize| (index as f64 + 0.2 + 0.6 * random.share()) / COUNT as f64;
        from_fn(place).map(|place: f64| SECONDS_PER_METRE * size * place.powf(0.8))
    }

    /// They fall as fast as the tail's shortest band, or they would lengthen it.
    pub fn all(times: &[f64; COUNT], decay: Option<&Decay>) -> [Self; COUNT] {
        let own_rate = FALL / times[COUNT - 1];
        let rate = decay.into_iter().flat_map(|decay| decay.rates).fold(own_rate, f64::max);
        let gains = times.map(|seconds| db_to_gain(-rate * (seconds - times[0])));
        let whole = gains.iter().map(|gain| gain * gain).sum::<f64>().sqrt();
        from_fn(|index| Self { seconds: times[index], gain: gains[index] / whole })
    }
}

/// The Rudin–Shapiro sequence, whose spectrum has no peak. With one sign the bass would pile up.
fn sign(index: usize) -> f64 {
    if (index & (index >> 1)).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// One order of one reflection.
struct Block {
    turn: Vec<f32>,
    matrix: RampedMatrix,
}

pub(super) struct Early {
    times: [f64; COUNT],
    /// In frames.
    pre_delay: usize,
    delays: [usize; COUNT],
    blocks: [Vec<Block>; COUNT],
    /// One for each channel, a whole number of ticks long and followed by a copy of its first tick.
    rings: Vec<f32>,
    length: usize,
    tick_start: usize,
    delayed: Vec<Lane>,
    /// W as it was at each reflection's time, for a tail to be fed from.
    pub feeds: Vec<Lane>,
    pub output: Vec<Lane>,
}

impl Early {
    pub fn new(bus: Order, values: &Values, sample_rate: f64) -> Self {
        let (order, times) = (bus.min(HIGHEST_ORDER), Reflection::times(values[PARAMS.size]));
        let frames = |seconds: f64| (seconds * sample_rate).round() as usize;
        let pre_delay = frames(1e-3 * values[PARAMS.pre_delay]);
        let delays = times.map(|seconds| pre_delay + frames(seconds));
        let weights = Lift::new(order, bus, (Weights::MaxRe, Geometry::Sphere), false).gains;
        let axes = grid::spiral(COUNT);
        let blocks = from_fn(|index| {
            let degrees = TURNS[0] + (TURNS[1] - TURNS[0]) * index as f64 / (COUNT - 1) as f64;
            let (sine, cosine) = (0.5 * degrees.to_radians()).sin_cos();
            // A stride of 7 keeps neighbours in time apart on the spiral.
            let axis = sine * axes[7 * index % COUNT].vector();
            let turn = Rotation::from_quaternion([cosine, axis.x, axis.y, axis.z]).matrix(order);
            let block = |n: usize| {
                let own = turn.view((n * n, n * n), (2 * n + 1, 2 * n + 1)).transpose();
                let turn =
                    own.iter().map(|gain| (sign(index) * weights[n] * gain) as f32).collect();
                Block { turn, matrix: RampedMatrix::new(2 * n + 1, 2 * n + 1) }
            };
            (0..=order.0).map(block).collect()
        });
        let length = delays[COUNT - 1].next_multiple_of(TICK) + TICK;
        Self {
            times,
            pre_delay,
            delays,
            blocks,
            rings: vec![0.0; order.channels() * (length + TICK)],
            length,
            tick_start: 0,
            delayed: Lane::silent(order.channels()),
            feeds: Lane::silent(COUNT),
            output: Lane::silent(order.channels()),
        }
    }

    pub fn reflections(&self, decay: Option<&Decay>) -> [Reflection; COUNT] {
        Reflection::all(&self.times, decay)
    }

    /// In frames.
    pub fn longest(&self) -> usize {
        self.delays[COUNT - 1]
    }

    pub fn clear(&mut self) {
        self.rings.fill(0.0);
    }

    /// Ramps to the gains that suit a decay over the coming tick.
    pub fn ramp(&mut self, decay: Option<&Decay>) {
        for (reflection, blocks) in self.reflections(decay).into_iter().zip(&mut self.blocks) {
            for Block { turn, matrix } in blocks {
                let gains = matrix.ramp_afresh().iter_mut();
                gains.zip(&*turn).for_each(|(gain, part)| *gain = part * reflection.gain as f32);
            }
        }
    }

    pub fn hold(&mut self) {
        self.blocks.iter_mut().flatten().for_each(|block| block.matrix.hold());
    }

    /// Takes a span of the bus, scaled by `gate`, and fills [`Self::output`] and [`Self::feeds`].
    pub fn process(&mut self, input: &[Lane], gate: &Lane, span: Span) {
        if span.start == 0 {
            self.tick_start = (self.tick_start + TICK) % self.length;
        }
        for (ring, lane) in self.rings.chunks_exact_mut(self.length + TICK).zip(input) {
            let fresh = lane[span.range()].iter().zip(&gate[span.range()]);
            let slots = ring[self.tick_start..][span.range()].iter_mut();
            slots.zip(fresh).for_each(|(slot, (sample, gain))| *slot = sample * gain);
            if self.tick_start == 0 {
                ring.copy_within(span.range(), self.length + span.start);
            }
        }
        self.output.fill(Lane::SILENT);
        for index in 0..COUNT {
            let start = self.start_of(self.delays[index]);
            for (lane, ring) in
                self.delayed.iter_mut().zip(self.rings.chunks_exact(self.length + TICK))
            {
                lane.copy_from_slice(&ring[start..][..TICK]);
            }
            self.feeds[index] = self.delayed[0];
            for (n, block) in self.blocks[index].iter_mut().enumerate() {
                block.matrix.process_adding(
                    &self.delayed[n * n..],
                    &mut self.output[n * n..],
                    span,
                );
            }
        }
    }

    /// W after the pre-delay alone, up to the end of the latest span.
    pub fn pre_delayed(&self) -> Lane {
        let start = self.start_of(self.pre_delay);
        Lane(from_fn(|frame| self.rings[start + frame]))
    }

    fn start_of(&self, delay: usize) -> usize {
        (self.tick_start + self.length - delay) % self.length
    }
}
