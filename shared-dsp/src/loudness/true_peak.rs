//! The peak of a signal at four times its rate (BS.1770, annex 2).

use crate::kernels::vectors::{load, store};
use crate::kernels::{Lane, TICK};
use fearless_simd::prelude::*;
use std::f64::consts::PI;

const PHASES: usize = 4;
const TAPS: usize = 16;
/// The pairs of taps on each side of the middle, which a [`PeakFinder`] tries first.
const NEAR_PAIRS: usize = 3;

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
    /// For two samples that are equally far from the middle: the weight of their sum at half a
    /// frame, and those of their sum and their difference at the two quarters.
    pairs: [[f32; 3]; Self::LAG],
    overshoot: f32,
    /// The share of it that is left after the [`NEAR_PAIRS`].
    far_overshoot: f32,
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
        // Half a frame is where the weights add up to most.
        let overshoot = |pairs: usize| (0..pairs).map(|tap| 2.0 * weight(tap, 2).abs()).sum();
        Self {
            pairs: std::array::from_fn(pair),
            overshoot: overshoot(Self::LAG),
            far_overshoot: overshoot(Self::LAG - NEAR_PAIRS),
        }
    }

    /// The most that the wave can reach between samples of at most this size.
    pub fn bound(&self, sample_peak: f32) -> f32 {
        self.overshoot * sample_peak
    }

    /// The peak between the samples of `lane`, which follows `previous`. It may leave out what is no
    /// higher than `known`, and most of a tick can be ruled out by its nearest taps.
    #[inline(always)]
    pub fn between<S: Simd>(&self, simd: S, previous: &Lane, lane: &Lane, known: f32) -> f32 {
        let (zero, mut both) = (S::f32s::splat(simd, 0.0), [0.0; 2 * TICK]);
        let mut largest = zero;
        for first in (TICK - 2 * Self::LAG..2 * TICK).step_by(S::f32s::LEN) {
            let source = if first < TICK { previous } else { lane };
            let samples = load(simd, &source[..], first % TICK);
            largest = largest.max(samples.abs());
            store(samples, &mut both, first);
        }
        let largest = largest.reduce_max();
        if self.bound(largest) <= known {
            return 0.0;
        }
        let (far, near) = self.pairs.split_at(Self::LAG - NEAR_PAIRS);
        let (mut peaks, doubtful) = (zero, known - self.far_overshoot * largest);
        for newest in (TICK..2 * TICK).step_by(S::f32s::LEN) {
            let (reach, mut sums) = (&both[newest + 1 - 2 * Self::LAG..], [zero; 3]);
            if !add_pairs(simd, reach, near, far.len(), &mut sums).simd_le(doubtful).all_true() {
                peaks = peaks.max(add_pairs(simd, reach, far, 0, &mut sums));
            }
        }
        peaks.reduce_max()
    }
}

/// Adds the pairs of taps from `first` on, and returns the largest of the three phases so far.
#[inline(always)]
fn add_pairs<S: Simd>(
    simd: S,
    reach: &[f32],
    pairs: &[[f32; 3]],
    first: usize,
    [half, even, odd]: &mut [S::f32s; 3],
) -> S::f32s {
    let last = 2 * PeakFinder::LAG - 1;
    let reach = &reach[..last + S::f32s::LEN];
    for (tap, weights) in (first..).zip(pairs) {
        let (early, late) = (load(simd, reach, tap), load(simd, reach, last - tap));
        *half = (early + late).mul_add(weights[0], *half);
        *even = (early + late).mul_add(weights[1], *even);
        *odd = (early - late).mul_add(weights[2], *odd);
    }
    half.abs().max(even.abs() + odd.abs())
}

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::dispatch;

    #[test]
    fn a_finder_leaves_out_no_peak_above_what_is_known() {
        let (finder, taps) = (PeakFinder::new(), 2 * PeakFinder::LAG);
        crate::kernels::on_each_level(1, |random, level| {
            for round in 0..600 {
                let mut both = [(); 2 * TICK].map(|()| 2.0 * random.f32() - 1.0);
                // The samples that overshoot most at one phase, with or without their nearest taps.
                let (start, phase) =
                    (random.usize(TICK + 1 - taps..=2 * TICK - taps), 1 + round % 3);
                let near = if round % 4 == 0 { random.f32() } else { 1.0 };
                for tap in (0..taps).filter(|_| round % 2 == 0) {
                    let is_near = tap.min(taps - 1 - tap) >= PeakFinder::LAG - NEAR_PAIRS;
                    let size = if is_near { near } else { 1.0 };
                    both[start + tap] = size * weight(taps, tap, phase).signum();
                }
                let wave = |window: &[f32], phase| -> f32 {
                    window.iter().zip(0..).map(|(x, tap)| x * weight(taps, tap, phase)).sum()
                };
                let windows = both[TICK + 1 - taps..].windows(taps);
                let waves = windows.flat_map(|window| [1, 2, 3].map(|phase| wave(window, phase)));
                let exact = waves.map(f32::abs).fold(0.0, f32::max);
                let [previous, lane] =
                    [0, TICK].map(|first| Lane(std::array::from_fn(|frame| both[first + frame])));
                for known in [0.0, 0.9 * exact, 0.999 * exact] {
                    let found =
                        dispatch!(level, simd => finder.between(simd, &previous, &lane, known));
                    assert!((found - exact).abs() < 1e-5, "{found} for {exact} with {level:?}");
                }
            }
        });
    }
}
