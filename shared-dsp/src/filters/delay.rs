//! A delay line whose taps move smoothly between frames.
//!
//! A polynomial is fitted to the band-limited signal between each two frames (Farrow's structure).
//! That work is shared, so that a moving tap only has to evaluate polynomials. It waits until a tap
//! needs it, because a few taps that stand still are faster as plain filters.

use crate::kernels::vectors::{load, store};
use crate::kernels::{Lane, Span, TICK};
use crate::special::bessel::modified_i0;
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;
use nalgebra::DMatrix;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// Of the windowed sinc. With this Kaiser window it is flat to 0.38 of the sample rate.
const TAPS: usize = 24;
const KAISER_BETA: f64 = 8.5;
const COEFFICIENTS: usize = 6;
const WIDTH: usize = 16;
/// The frames that the filters reach for a whole tick.
const REACH: usize = TAPS - 1 + TICK;

/// `[power][tap]`, from the oldest frame on. The newer half is the mirror image of the older,
/// inverted for odd powers.
type Filters = [[f32; TAPS]; COEFFICIENTS];

/// One signal's past, for any number of taps. For each span, write first and then read.
#[derive(Clone)]
pub struct DelayLine {
    level: Level,
    longest: f64,
    filters: &'static Filters,
    has_many_taps: bool,
    /// A ring that ends on a copy of its start, so that no tick's [`REACH`] has to wrap.
    samples: Vec<f32>,
    /// A ring for each power. Each ends on a copy of its start, so that no vector has to wrap.
    rings: Vec<f32>,
    /// For each [`WIDTH`] frames of the rings, whether they hold the latest samples' polynomials.
    are_fitted: Vec<bool>,
    ring_frames: usize,
    /// Where this tick starts in the rings.
    head: usize,
}

impl DelayLine {
    /// In frames. The interpolation needs this many after the moment that it reads.
    pub const SHORTEST: f64 = (TAPS / 2 - 1) as f64;

    /// Takes 28 bytes a frame.
    pub fn new(longest_frames: usize) -> Self {
        static FILTERS: LazyLock<Filters> = LazyLock::new(polynomial_filters);
        let ring_frames = longest_frames.next_multiple_of(TICK) + 2 * TICK;
        Self {
            level: crate::kernels::level(),
            longest: (longest_frames as f64).max(Self::SHORTEST),
            filters: &FILTERS,
            has_many_taps: false,
            samples: vec![0.0; ring_frames + 2 * TICK],
            rings: vec![0.0; COEFFICIENTS * (ring_frames + WIDTH)],
            are_fitted: vec![true; ring_frames / WIDTH],
            ring_frames,
            head: 0,
        }
    }

    /// From about five taps on, even those that stand still are faster with the polynomials.
    pub fn for_many_taps(self) -> Self {
        Self { has_many_taps: true, ..self }
    }

    /// In frames.
    pub fn longest(&self) -> usize {
        self.longest as usize
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
        self.rings.fill(0.0);
        self.are_fitted.fill(true);
    }

    /// Has to be given every span of every tick.
    pub fn write(&mut self, input: &Lane, span: Span) {
        if span.start == 0 {
            self.head = self.wrapped(self.head + TICK);
        }
        for start in [self.head, self.head + self.ring_frames] {
            if let Some(tick) = self.samples.get_mut(start..start + TICK) {
                tick[span.range()].copy_from_slice(&input[span.range()]);
            }
        }
        span.strips(WIDTH).for_each(|first| self.are_fitted[(self.head + first) / WIDTH] = false);
    }

    /// Reads with a delay that leaves `from` and ends the tick on `to`, both in frames and held
    /// within the line's range. Frames next to the span may be written too.
    pub fn read(&mut self, from: f64, to: f64, output: &mut Lane, span: Span) {
        let [from, to] =
            [from, to].map(|delay| delay.max(Self::SHORTEST).min(self.longest) - Self::SHORTEST);
        if from == to && !self.has_many_taps {
            return dispatch!(self.level, simd => filter(simd, self, to, output));
        }
        // Rounding can take a delay a frame past its end.
        let oldest = self.head + self.ring_frames + span.start - from.max(to) as usize - 1;
        let newest = self.head + self.ring_frames + span.end - 1 - from.min(to) as usize;
        for first in (oldest / WIDTH..=newest / WIDTH).map(|strip| strip * WIDTH) {
            let first = self.wrapped(first);
            if !std::mem::replace(&mut self.are_fitted[first / WIDTH], true) {
                dispatch!(self.level, simd => fit(simd, self, first));
            }
        }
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

    /// For a position that is less than twice round the rings.
    #[inline(always)]
    fn wrapped(&self, position: usize) -> usize {
        position.checked_sub(self.ring_frames).unwrap_or(position)
    }

    /// The samples from the oldest that the filters reach for a tick's frame, less `delay` frames.
    #[inline(always)]
    fn reach(&self, position: usize, delay: usize) -> &[f32] {
        &self.samples[self.wrapped(position + self.ring_frames - delay - (TAPS - 1))..][..REACH]
    }
}

/// A whole tick of a tap that stands still.
#[simd]
#[expect(clippy::needless_range_loop, reason = "fixed ranges unroll into registers")]
fn filter<S: Simd>(simd: S, line: &DelayLine, delay: f64, output: &mut Lane) {
    let (width, whole) = (S::f32s::LEN, delay as usize);
    let (reach, fraction) = (line.reach(line.head, whole), (delay - whole as f64) as f32);
    if fraction == 0.0 {
        return output.copy_from_slice(&reach[TAPS / 2..][..TICK]);
    }
    let mut weights = line.filters[COEFFICIENTS - 1];
    for gains in line.filters[..COEFFICIENTS - 1].iter().rev() {
        for tap in 0..TAPS {
            weights[tap] = weights[tap] * (fraction - 0.5) + gains[tap];
        }
    }
    let mut sums = [S::f32s::splat(simd, 0.0); TICK / 4];
    // Taps that are a whole vector apart read the same samples, for neighbouring vectors.
    for first in 0..width {
        let (reach, weights) = (&reach[first..], &weights[first..]);
        for vector in 0..TICK / width {
            for shift in 0..TAPS / width {
                let samples = load(simd, reach, (vector + shift) * width);
                sums[vector] = samples.mul_add(weights[shift * width], sums[vector]);
            }
        }
    }
    for tap in TAPS / width * width..TAPS {
        for vector in 0..TICK / width {
            sums[vector] =
                load(simd, reach, tap + vector * width).mul_add(weights[tap], sums[vector]);
        }
    }
    (0..TICK / width).for_each(|vector| store(sums[vector], &mut output[..], vector * width));
}

/// The polynomials of [`WIDTH`] frames, from a position in the rings.
#[simd]
fn fit<S: Simd>(simd: S, line: &mut DelayLine, position: usize) {
    let (reach, stride) = (line.reach(position, 0), line.ring_frames + WIDTH);
    let mut sums = [f32x16::splat(simd, 0.0); COEFFICIENTS];
    for tap in 0..TAPS / 2 {
        let older = f32x16::from_slice(simd, &reach[tap..][..WIDTH]);
        let newer = f32x16::from_slice(simd, &reach[TAPS - 1 - tap..][..WIDTH]);
        let folded = [older + newer, older - newer];
        for (power, (sum, gains)) in sums.iter_mut().zip(line.filters).enumerate() {
            *sum = folded[power % 2].mul_add(gains[tap], *sum);
        }
    }
    for (power, sum) in sums.into_iter().enumerate() {
        store(sum, &mut line.rings, power * stride + position);
        if position == 0 {
            store(sum, &mut line.rings, power * stride + line.ring_frames);
        }
    }
}

/// [`evaluate`] for a tap that stands still.
#[simd]
fn evaluate_still<S: Simd>(simd: S, line: &DelayLine, delay: f64, output: &mut Lane, span: Span) {
    let (whole, stride) = (delay as usize, line.ring_frames + WIDTH);
    let fraction = f32x16::splat(simd, (delay - whole as f64) as f32 - 0.5);
    for first in span.strips(WIDTH) {
        let position = line.wrapped(line.head + first + line.ring_frames - whole);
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
            let fraction = delays - (extra as f32 + 0.5);
            let value = polynomial(simd, &line.rings[line.wrapped(position)..], stride, fraction);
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
fn polynomial_filters() -> Filters {
    let node = |index: usize| 0.5 * (PI * index as f64 / (COEFFICIENTS - 1) as f64).cos();
    let mut taps = DMatrix::from_fn(COEFFICIENTS, TAPS, |index, tap| {
        windowed_sinc(tap as f64 - 0.5 * (TAPS - 1) as f64 + node(index))
    });
    for mut row in taps.row_iter_mut() {
        row /= row.sum();
    }
    let powers = DMatrix::from_fn(COEFFICIENTS, COEFFICIENTS, |i, p| node(i).powi(p as i32));
    let fitted = powers.lu().solve(&taps).expect("the nodes are distinct");
    std::array::from_fn(|power| std::array::from_fn(|tap| fitted[(power, tap)] as f32))
}

fn windowed_sinc(time: f64) -> f64 {
    let inside = (1.0 - (2.0 * time / TAPS as f64).powi(2)).max(0.0);
    let sinc = if time == 0.0 { 1.0 } else { (PI * time).sin() / (PI * time) };
    sinc * modified_i0(KAISER_BETA * inside.sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Taps stop, start and leap, so they come upon polynomials that nothing has needed yet.
    #[test]
    fn every_tap_is_its_filter_on_every_instruction_set() {
        crate::kernels::on_each_level(1, |random, level| {
            for round in 0..12 {
                let (longest, has_many_taps) = ([40, 64, 500][round % 3], round % 2 == 0);
                let mut line = DelayLine { level, has_many_taps, ..DelayLine::new(longest) };
                let (mut past, mut to) = (vec![0.0; longest + TAPS], DelayLine::SHORTEST);
                for _ in 0..60 {
                    let anywhere = random.f64() * (longest + 20) as f64;
                    let goal = [to, to, to + random.f64() - 0.5, anywhere, anywhere.floor()];
                    let goal = goal[random.usize(..goal.len())];
                    let goal = goal.clamp(DelayLine::SHORTEST, longest as f64);
                    let from = std::mem::replace(&mut to, goal);
                    let (input, first) =
                        (Lane([(); TICK].map(|()| random.f32() - 0.5)), past.len());
                    past.extend(input.0.map(f64::from));
                    let cut = random.usize(1..=TICK);
                    for (start, end) in [(0, cut), (cut, TICK)].into_iter().filter(|(a, b)| a < b) {
                        let (span, mut output) = (Span { start, end }, Lane::SILENT);
                        line.write(&input, span);
                        line.read(from, to, &mut output, span);
                        for frame in span.range() {
                            let delay = to + (from - to) * f64::from(Lane::REMAINING[frame]);
                            let expected = filtered(line.filters, &past[..=first + frame], delay);
                            assert!(
                                (f64::from(output[frame]) - expected).abs() < 1e-4,
                                "{level:?}"
                            );
                        }
                    }
                }
            }
        });
    }

    fn filtered(filters: &Filters, past: &[f64], delay: f64) -> f64 {
        let reach = &past[past.len() - TAPS - (delay - DelayLine::SHORTEST) as usize..];
        let term = |(gains, power): (&[f32; TAPS], i32)| {
            let sum: f64 = gains.iter().zip(reach).map(|(&gain, x)| f64::from(gain) * x).sum();
            sum * (delay.fract() - 0.5).powi(power)
        };
        filters.iter().zip(0..).map(term).sum()
    }
}
