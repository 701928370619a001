//! A delay line whose taps move smoothly between frames.
//!
//! Writing fits a polynomial to the band-limited signal between each two frames (Farrow's
//! structure). That work is shared, so that a tap only has to evaluate polynomials.

use crate::kernels::vectors::{load, store};
use crate::kernels::{Lane, Span, TICK};
use crate::special::bessel::modified_i0;
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;
use nalgebra::DMatrix;
use std::f64::consts::PI;

/// Of the windowed sinc. With this Kaiser window it is flat to 0.38 of the sample rate.
const TAPS: usize = 24;
const KAISER_BETA: f64 = 8.5;
const COEFFICIENTS: usize = 6;
const WIDTH: usize = 16;

/// One signal's past, for any number of taps. For each span, write first and then read.
#[derive(Clone)]
pub struct DelayLine {
    level: Level,
    longest: f64,
    /// `[tap][power]`, from the oldest frame to the middle. The newer half is their mirror image,
    /// inverted for odd powers.
    filters: [[f32; COEFFICIENTS]; TAPS / 2],
    /// This tick, after the frames before it that the filters reach.
    recent: [f32; TAPS - 1 + TICK],
    /// A ring for each power. Each ends on a copy of its start, so that no vector has to wrap.
    rings: Vec<f32>,
    ring_frames: usize,
    /// Where this tick starts in the rings.
    head: usize,
}

impl DelayLine {
    /// In frames. The interpolation needs this many after the moment that it reads.
    pub const SHORTEST: f64 = (TAPS / 2 - 1) as f64;

    /// Takes 24 bytes a frame.
    pub fn new(longest_frames: usize) -> Self {
        let ring_frames = longest_frames.next_multiple_of(TICK) + 2 * TICK;
        Self {
            level: crate::kernels::level(),
            longest: (longest_frames as f64).max(Self::SHORTEST),
            filters: polynomial_filters(),
            recent: [0.0; _],
            rings: vec![0.0; COEFFICIENTS * (ring_frames + WIDTH)],
            ring_frames,
            head: 0,
        }
    }

    /// In frames.
    pub fn longest(&self) -> usize {
        self.longest as usize
    }

    pub fn clear(&mut self) {
        self.recent.fill(0.0);
        self.rings.fill(0.0);
    }

    /// Has to be given every span of every tick.
    pub fn write(&mut self, input: &Lane, span: Span) {
        if span.start == 0 {
            self.recent.copy_within(TICK.., 0);
            self.head = (self.head + TICK) % self.ring_frames;
        }
        self.recent[TAPS - 1..][span.range()].copy_from_slice(&input[span.range()]);
        dispatch!(self.level, simd => fit(simd, self, span));
    }

    /// Reads with a delay that leaves `from` and ends the tick on `to`, both in frames and held
    /// within the line's range. Frames next to the span may be written too.
    pub fn read(&self, from: f64, to: f64, output: &mut Lane, span: Span) {
        let [from, to] =
            [from, to].map(|delay| delay.max(Self::SHORTEST).min(self.longest) - Self::SHORTEST);
        if from == to {
            dispatch!(self.level, simd => evaluate_still(simd, self, to, output, span));
        } else {
            dispatch!(self.level, simd => evaluate(simd, self, from, to, output, span));
        }
    }

    /// [`Self::write`] and [`Self::read`] for a line with one tap.
    pub fn delay_in_place(&mut self, [from, to]: [f64; 2], lane: &mut Lane, span: Span) {
        self.write(lane, span);
        let mut delayed = Lane::SILENT;
        self.read(from, to, &mut delayed, span);
        lane[span.range()].copy_from_slice(&delayed[span.range()]);
    }
}

#[simd]
fn fit<S: Simd>(simd: S, line: &mut DelayLine, span: Span) {
    let (width, stride) = (S::f32s::LEN, line.ring_frames + WIDTH);
    for first in span.strips(width) {
        let mut sums = [S::f32s::splat(simd, 0.0); COEFFICIENTS];
        let reach = &line.recent[first..][..TAPS - 1 + width];
        for (tap, gains) in line.filters.iter().enumerate() {
            let (older, newer) = (load(simd, reach, tap), load(simd, reach, TAPS - 1 - tap));
            let folded = [older + newer, older - newer];
            for (power, (sum, &gain)) in sums.iter_mut().zip(gains).enumerate() {
                *sum = folded[power % 2].mul_add(gain, *sum);
            }
        }
        let position = line.head + first;
        for (power, sum) in sums.into_iter().enumerate() {
            store(sum, &mut line.rings, power * stride + position);
            if position < WIDTH {
                store(sum, &mut line.rings, power * stride + line.ring_frames + position);
            }
        }
    }
}

/// [`evaluate`] for a tap that stands still.
#[simd]
fn evaluate_still<S: Simd>(simd: S, line: &DelayLine, delay: f64, output: &mut Lane, span: Span) {
    let (whole, stride) = (delay as usize, line.ring_frames + WIDTH);
    let fraction = f32x16::splat(simd, (delay - whole as f64) as f32 - 0.5);
    for first in span.strips(WIDTH) {
        let position = line.head + first + line.ring_frames - whole;
        let position = position.checked_sub(line.ring_frames).unwrap_or(position);
        polynomial(simd, &line.rings[position..], stride, fraction)
            .store_slice(&mut output[first..][..WIDTH]);
    }
}

/// `coefficients` start on the lowest power.
#[inline(always)]
fn polynomial<S: Simd>(simd: S, coefficients: &[f32], stride: usize, at: f32x16<S>) -> f32x16<S> {
    let mut value = f32x16::from_slice(simd, &coefficients[(COEFFICIENTS - 1) * stride..][..WIDTH]);
    for power in (0..COEFFICIENTS - 1).rev() {
        value =
            value.mul_add(at, f32x16::from_slice(simd, &coefficients[power * stride..][..WIDTH]));
    }
    value
}

/// A strip is evaluated once for each whole number of frames that its delays pass through.
#[simd]
fn evaluate<S: Simd>(simd: S, line: &DelayLine, from: f64, to: f64, output: &mut Lane, span: Span) {
    let (whole, stride) = (from.min(to) as usize, line.ring_frames + WIDTH);
    let (end, change) = ((to - whole as f64) as f32, (from - to) as f32);
    for first in span.strips(WIDTH) {
        let remaining = &Lane::REMAINING[first..][..WIDTH];
        let delays = f32x16::from_slice(simd, remaining).mul_add(change, end);
        let [a, b] = [0, WIDTH - 1].map(|frame| (remaining[frame] * change + end) as u32);
        let mut result = f32x16::splat(simd, 0.0);
        for extra in a.min(b)..a.max(b) + 1 {
            let position = line.head + first + line.ring_frames - whole - extra as usize;
            let position = position.checked_sub(line.ring_frames).unwrap_or(position);
            let fraction = delays - (extra as f32 + 0.5);
            let value = polynomial(simd, &line.rings[position..], stride, fraction);
            result = match extra == a.min(b) {
                true => value,
                false => fraction.simd_ge(-0.5).select(value, result),
            };
        }
        result.store_slice(&mut output[first..][..WIDTH]);
    }
}

/// Each tap of the interpolator as a polynomial in the fraction, which runs from −½ to ½. The fit
/// is exact at both ends, so whole delays are exact and a moving tap has no seams.
fn polynomial_filters() -> [[f32; COEFFICIENTS]; TAPS / 2] {
    let node = |index: usize| 0.5 * (PI * index as f64 / (COEFFICIENTS - 1) as f64).cos();
    let mut taps = DMatrix::from_fn(COEFFICIENTS, TAPS, |index, tap| {
        windowed_sinc(tap as f64 - 0.5 * (TAPS - 1) as f64 + node(index))
    });
    for mut row in taps.row_iter_mut() {
        row /= row.sum();
    }
    let powers = DMatrix::from_fn(COEFFICIENTS, COEFFICIENTS, |i, p| node(i).powi(p as i32));
    let fitted = powers.lu().solve(&taps).expect("the nodes are distinct");
    std::array::from_fn(|tap| std::array::from_fn(|power| fitted[(power, tap)] as f32))
}

fn windowed_sinc(time: f64) -> f64 {
    let inside = (1.0 - (2.0 * time / TAPS as f64).powi(2)).max(0.0);
    let sinc = if time == 0.0 { 1.0 } else { (PI * time).sin() / (PI * time) };
    sinc * modified_i0(KAISER_BETA * inside.sqrt())
}
