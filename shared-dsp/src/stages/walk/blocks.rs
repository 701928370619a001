//! Overlap-save filtering whose response may change from one block to the next.
//!
//! A block is four hops long. A hop and a half of it is kept, and crossfaded with its neighbours,
//! which leaves a filter one hop before its centre and a hop and a half after. The work on a block
//! is spread over half a hop, so that no tick has to do all of it.

use super::bins::{Bins, silent_bins};
use crate::kernels::{Lane, Span, TICK};
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::{f32::consts::FRAC_PI_2, sync::Arc};

/// Lengths in half hops.
const BLOCK: usize = 8;
const KEPT: std::ops::Range<usize> = 3..6;
/// The ends of a block fade over this many frames, or their step would ring at half the sample rate.
const EDGE: usize = 32;

pub(super) struct Blocks {
    /// In ticks.
    half_hop: usize,
    /// Rings of ticks, per channel.
    history: Vec<Vec<Lane>>,
    pending: Vec<Vec<Lane>>,
    /// Ticks started, modulo the length of `history`.
    clock: usize,
    bands: Vec<Bins>,
    /// The present block needs no filter, so it is copied.
    pub transparent: bool,
    fade_in: Vec<f32>,
    edge: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    samples: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Blocks {
    /// For filters that reach at least `hop` frames ahead.
    pub fn new(inputs: usize, outputs: usize, hop: usize) -> Self {
        let half_hop = hop.div_ceil(2 * TICK).next_power_of_two();
        let size = BLOCK * half_hop * TICK;
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch = forward.get_scratch_len().max(inverse.get_scratch_len());
        Self {
            half_hop,
            history: vec![Lane::silent((BLOCK + 4) * half_hop); inputs],
            pending: vec![Lane::silent(4 * half_hop); outputs],
            clock: 0,
            bands: vec![silent_bins(inputs.max(outputs)); (size / 2 + 1).div_ceil(TICK)],
            transparent: true,
            fade_in: raised_cosine(half_hop * TICK),
            edge: raised_cosine(EDGE),
            samples: forward.make_input_vec(),
            spectrum: forward.make_output_vec(),
            scratch: vec![Complex32::ZERO; scratch],
            forward,
            inverse,
        }
    }

    /// Each band's frequencies, as shares of the sample rate.
    pub fn frequencies(&self) -> impl Iterator<Item = [f64; TICK]> {
        let size = self.samples.len() as f64;
        let band = move |band: usize| std::array::from_fn(|bin| (band * TICK + bin) as f64 / size);
        (0..self.bands.len()).map(band)
    }

    pub fn latency(&self) -> usize {
        ((BLOCK - KEPT.start + 1) * self.half_hop - 1) * TICK
    }

    pub fn tail(&self) -> usize {
        KEPT.end * self.half_hop * TICK
    }

    pub fn clear(&mut self) {
        self.history.iter_mut().chain(&mut self.pending).for_each(|ring| ring.fill(Lane::SILENT));
        self.bands.iter_mut().flatten().for_each(|part| part.fill(Lane::SILENT));
        self.clock = 0;
    }

    /// Whether the coming tick starts on a new block.
    pub fn starts_block(&self) -> bool {
        self.clock.is_multiple_of(2 * self.half_hop)
    }

    /// Starts a tick. `filter` is handed each band of a block once, with its index.
    pub fn control(&mut self, mut filter: impl FnMut(usize, &mut Bins)) {
        let step = self.clock % (2 * self.half_hop);
        let block_end = self.clock - step;
        let (inputs, bands) = (self.history.len(), self.bands.len());
        let tasks = inputs + bands + self.pending.len();
        for task in step * tasks / self.half_hop..tasks.min((step + 1) * tasks / self.half_hop) {
            match task.checked_sub(inputs + bands) {
                Some(output) => self.synthesize(output, block_end),
                None if self.transparent => {}
                None if task < inputs => self.analyze(task, block_end),
                None => filter(task - inputs, &mut self.bands[task - inputs]),
            }
        }
        self.clock = (self.clock + 1) % self.history[0].len();
    }

    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let now = |ring: &[Lane]| (self.clock + ring.len() - 1) % ring.len();
        let (written, read) = (now(&self.history[0]), now(&self.pending[0]));
        for (ring, lane) in self.history.iter_mut().zip(input) {
            ring[written][span.range()].copy_from_slice(&lane[span.range()]);
        }
        for (ring, lane) in self.pending.iter().zip(output) {
            *lane = ring[read];
        }
    }

    fn recall(&mut self, channel: usize, block_end: usize) {
        let Some(ring) = self.history.get(channel) else { return self.samples.fill(0.0) };
        let first = block_end + ring.len() - BLOCK * self.half_hop;
        for (tick, frames) in self.samples.chunks_exact_mut(TICK).enumerate() {
            frames.copy_from_slice(&ring[(first + tick) % ring.len()].0);
        }
    }

    fn analyze(&mut self, channel: usize, block_end: usize) {
        self.recall(channel, block_end);
        let last = self.samples.len() - 1;
        for (frame, gain) in self.edge.iter().enumerate() {
            self.samples[frame] *= gain;
            self.samples[last - frame] *= gain;
        }
        self.forward
            .process_with_scratch(&mut self.samples, &mut self.spectrum, &mut self.scratch)
            .expect("the buffers are the plan's own");
        let scale = 1.0 / self.samples.len() as f32;
        for ([real, imaginary], values) in self.bands.iter_mut().zip(self.spectrum.chunks(TICK)) {
            let (real, imaginary) = (&mut real[channel], &mut imaginary[channel]);
            // The last band has bins to spare, which would otherwise be filtered over and over.
            (*real, *imaginary) = (Lane::SILENT, Lane::SILENT);
            for ((re, im), value) in real.iter_mut().zip(imaginary.iter_mut()).zip(values) {
                (*re, *im) = (value.re * scale, value.im * scale);
            }
        }
    }

    fn transform_back(&mut self, channel: usize) {
        for ([real, imaginary], values) in self.bands.iter().zip(self.spectrum.chunks_mut(TICK)) {
            let parts = real[channel].iter().zip(imaginary[channel].iter());
            values
                .iter_mut()
                .zip(parts)
                .for_each(|(value, (&re, &im))| *value = Complex32 { re, im });
        }
        let highest = self.spectrum.len() - 1;
        (self.spectrum[0].im, self.spectrum[highest].im) = (0.0, 0.0);
        self.inverse
            .process_with_scratch(&mut self.spectrum, &mut self.samples, &mut self.scratch)
            .expect("the buffers are the plan's own, and both end bins are real");
    }

    fn synthesize(&mut self, channel: usize, block_end: usize) {
        if self.transparent {
            self.recall(channel, block_end);
        } else {
            self.transform_back(channel);
        }
        let (ring, length) = (&mut self.pending[channel], self.half_hop * TICK);
        let kept = self.samples[KEPT.start * length..KEPT.end * length].chunks_exact(TICK);
        let mut fades = self.fade_in.chunks_exact(TICK);
        for (tick, fresh) in kept.enumerate() {
            let place = (block_end + self.half_hop - 1 + tick) % ring.len();
            let Some(fade) = fades.next() else {
                ring[place].copy_from_slice(fresh);
                continue;
            };
            for ((old, new), share) in ring[place].iter_mut().zip(fresh).zip(fade) {
                *old += (new - *old) * share;
            }
        }
    }
}

fn raised_cosine(frames: usize) -> Vec<f32> {
    let rise = |frame| (FRAC_PI_2 * (frame as f32 + 0.5) / frames as f32).sin().powi(2);
    (0..frames).map(rise).collect()
}
