//! The peak of a signal at four times its rate (BS.1770, annex 2).

use crate::kernels::vectors::load;
use crate::kernels::{Lane, TICK};
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use std::f64::consts::PI;

const PHASES: usize = 4;
const TAPS: usize = 16;

/// One tap of a windowed sinc that reads the wave `phase` quarters of a frame after its middle.
fn weight(taps: usize, tap: usize, phase: usize) -> f32 {
    let time = tap as f64 - (taps / 2 - 1) as f64 - phase as f64 / PHASES as f64;
    let hann = 0.5 + 0.5 * (2.0 * PI * time / taps as f64).cos();
    (if time == 0.0 { 1.0 } else { hann * (PI * time).sin() / (PI * time) }) as f32
}

/// For a meter: a sample at a time.
#[derive(Clone)]
pub(super) struct TruePeak {
    taps: [[f32; PHASES]; TAPS],
    /// The latest samples twice over, so that they are always in one piece.
    history: [f32; 2 * TAPS],
    oldest: usize,
}

impl TruePeak {
    pub(crate) fn new() -> Self {
        let taps = std::array::from_fn(|tap| std::array::from_fn(|phase| weight(TAPS, tap, phase)));
        Self { taps, history: [0.0; 2 * TAPS], oldest: 0 }
    }

    pub fn clear(&mut self) {
        self.history.fill(0.0);
    }

    /// The largest magnitude of this sample, and of the wave between two earlier ones.
    #[inline]
    pub fn next(&mut self, sample: f32) -> f32 {
        (self.history[self.oldest], self.history[self.oldest + TAPS]) = (sample, sample);
        self.oldest = (self.oldest + 1) % TAPS;
        let mut sums = [0.0; PHASES];
        for (taps, sample) in self.taps.iter().zip(&self.history[self.oldest..]) {
            sums = std::array::from_fn(|phase| sums[phase] + taps[phase] * sample);
        }
        sums.into_iter().map(f32::abs).fold(sample.abs(), f32::max)
    }
}

/// For a limiter: a tick at a time, and with twice the taps, so that no meter reads much more.
pub struct PeakFinder {
    level: Level,
    /// For two samples that are equally far from the middle: the weight of their sum at half a
    /// frame, and those of their sum and their difference at the two quarters.
    pairs: [[f32; 3]; Self::LAG],
    overshoot: f32,
}

impl PeakFinder {
    /// The frames by which what it finds is late.
    pub const LAG: usize = TAPS;

    pub(crate) fn new() -> Self {
        let weight = |tap, phase| weight(2 * Self::LAG, tap, phase);
        let pair = |tap| {
            let [early, half, late] = [1, 2, 3].map(|phase| weight(tap, phase));
            [half, 0.5 * (early + late), 0.5 * (early - late)]
        };
        Self {
            level: crate::kernels::level(),
            pairs: std::array::from_fn(pair),
            overshoot: (0..2 * Self::LAG).map(|tap| weight(tap, 2).abs()).sum(),
        }
    }

    /// The most that the wave can reach between samples of at most this size.
    pub fn bound(&self, sample_peak: f32) -> f32 {
        self.overshoot * sample_peak
    }

    /// The peak between the samples of `lane`, which follows `previous`.
    pub fn between(&self, previous: &Lane, lane: &Lane) -> f32 {
        let mut both = [0.0; 2 * TICK];
        both[..TICK].copy_from_slice(&previous.0);
        both[TICK..].copy_from_slice(&lane.0);
        dispatch!(self.level, simd => between(simd, &self.pairs, &both))
    }
}

#[simd]
fn between<S: Simd>(simd: S, pairs: &[[f32; 3]; PeakFinder::LAG], both: &[f32; 2 * TICK]) -> f32 {
    let zero = S::f32s::splat(simd, 0.0);
    let mut peaks = zero;
    for newest in (TICK..2 * TICK).step_by(S::f32s::LEN) {
        let (oldest, [mut half, mut even, mut odd]) = (newest + 1 - 2 * PeakFinder::LAG, [zero; 3]);
        for (tap, weights) in pairs.iter().enumerate() {
            let (early, late) = (load(simd, both, oldest + tap), load(simd, both, newest - tap));
            half = (early + late).mul_add(S::f32s::splat(simd, weights[0]), half);
            even = (early + late).mul_add(S::f32s::splat(simd, weights[1]), even);
            odd = (early - late).mul_add(S::f32s::splat(simd, weights[2]), odd);
        }
        peaks = peaks.max(half.abs()).max(even.abs() + odd.abs());
    }
    peaks.as_slice().iter().copied().fold(0.0, f32::max)
}
