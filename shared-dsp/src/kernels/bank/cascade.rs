//! The bank's inner loops, for one group of channels.

use super::Section;
use crate::kernels::shuffles::transposed;
use crate::kernels::vectors::{WIDEST, load, store};
use crate::kernels::{Lane, Span, TICK};
use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use std::ops::Range;

/// The channels in a group: one of the widest vectors.
pub const WIDTH: usize = WIDEST;
/// States below this are zeroed, well before they would turn denormal.
pub(super) const AT_REST: f32 = 1e-18;
/// Frames that stay in registers while they go through the rows.
const BUNDLE: usize = 4;

/// A number for each channel of a group.
pub type Columns = [f32; WIDTH];

/// A number for each vector of a group, of which there are most with the shortest.
pub(super) type Parts = [usize; WIDTH / 4];

/// A tick of a group, frame by frame. It lives on the stack, where all the plugins of a piece find it
/// in the cache.
#[repr(align(64))]
pub struct Frames([Columns; TICK]);

impl Frames {
    #[inline(always)]
    pub fn silent() -> Self {
        Self([[0.0; WIDTH]; TICK])
    }
}

/// The sections at one place in the cascades of a group.
///
/// They are played in Chamberlin's form, whose loop takes half as long as the trapezoidal one. Its
/// states are (1 + 2γ)·band and low − γ·band, and with those the output is the same.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Row {
    alpha: Columns,
    gamma: Columns,
    /// [`Section::mix`] at the end of the coming tick and of this one.
    targets: [Columns; 3],
    mix: [Columns; 3],
    /// The γ that the states are made with.
    played_gamma: Columns,
    /// What enters each state in a frame.
    drives: [Columns; 2],
    /// On the input and the states at the end of this tick, and their change in a frame.
    gains: [Columns; 3],
    steps: [Columns; 3],
    states: [Columns; 2],
}

impl Row {
    pub const IDENTITY: Self = {
        const ZERO: Columns = [0.0; WIDTH];
        const THROUGH: [Columns; 3] = [[1.0; WIDTH], ZERO, ZERO];
        Self {
            alpha: ZERO,
            gamma: ZERO,
            targets: THROUGH,
            mix: THROUGH,
            played_gamma: ZERO,
            drives: [ZERO; 2],
            gains: THROUGH,
            steps: [ZERO; 3],
            states: [ZERO; 2],
        }
    };

    #[inline]
    pub fn aim(&mut self, column: usize, section: Section) {
        self.alpha[column] = section.alpha as f32;
        self.gamma[column] = section.gamma as f32;
        for (target, gain) in self.targets.iter_mut().zip(section.mix()) {
            target[column] = gain as f32;
        }
    }

    /// Starts on the way to new sections, and says how far their gains are.
    #[inline(always)]
    pub(crate) fn take_on<S: Simd>(
        &mut self,
        simd: S,
        column: usize,
        tuning: Tuning<S>,
    ) -> S::f32s {
        let (Tuning { alpha, gamma, mix: ends }, one) = (tuning, S::f32s::splat(simd, 1.0));
        let (column, scale) = (column.min(WIDTH - S::f32s::LEN), gamma.mul_add(2.0, one));
        let (drive, inverse) = (alpha * 2.0 / alpha.mul_add(gamma + one, one), one / scale);
        store(drive * scale, &mut self.drives[0], column);
        store(gamma * 2.0 * inverse, &mut self.drives[1], column);

        let played_gamma = load(simd, &self.played_gamma, column);
        let (band, low) =
            (load(simd, &self.states[0], column), load(simd, &self.states[1], column));
        let moved = (gamma - played_gamma) * band / played_gamma.mul_add(2.0, one);
        store(moved.mul_add(2.0, band), &mut self.states[0], column);
        store(low - moved, &mut self.states[1], column);
        store(gamma, &mut self.played_gamma, column);

        let mut changes = ends;
        for (index, mix) in self.mix.iter_mut().enumerate() {
            changes[index] -= load(simd, mix, column);
            store(ends[index], mix, column);
        }
        let gains = on_states::<S>(ends, gamma, drive, inverse);
        let steps = on_states::<S>(changes, gamma, drive, inverse);
        for index in 0..3 {
            store(gains[index], &mut self.gains[index], column);
            store(steps[index] * (1.0 / TICK as f32), &mut self.steps[index], column);
        }
        changes[0].abs() + changes[1].abs() + changes[2].abs()
    }

    #[inline]
    pub(crate) fn land(&mut self, column: usize) {
        for (gain, target) in self.mix.iter_mut().zip(&self.targets) {
            gain[column] = target[column];
        }
    }

    #[inline(always)]
    fn come_to_rest<S: Simd>(&mut self, simd: S, column: usize) {
        let ([band, low], zero) = (&mut self.states, S::f32s::splat(simd, 0.0));
        let column = column.min(WIDTH - S::f32s::LEN);
        let states = [load(simd, band, column), load(simd, low, column)];
        let at_rest = (states[0].abs() + states[1].abs()).simd_lt(AT_REST);
        store(at_rest.select(zero, states[0]), band, column);
        store(at_rest.select(zero, states[1]), low, column);
    }

    pub fn clear(&mut self) {
        self.states = Self::IDENTITY.states;
    }

    pub fn is_at_rest(&self) -> bool {
        self.states == Self::IDENTITY.states
    }
}

/// A vector of sections.
pub(super) struct Tuning<S: Simd> {
    alpha: S::f32s,
    gamma: S::f32s,
    mix: [S::f32s; 3],
}

impl<S: Simd> Tuning<S> {
    /// As for [`super::FilterBank::retune_group`].
    #[inline(always)]
    pub fn analog(simd: S, [b0, b1, high]: [S::f32s; 3], [a0, a1]: [S::f32s; 2]) -> Self {
        let (has_no_pole, zero) = (a1.simd_eq(0.0), S::f32s::splat(simd, 0.0));
        let (band, gamma) = (has_no_pole.select(high, b1 / a1), has_no_pole.select(zero, a0 / a1));
        let low = a0.simd_eq(0.0).select(band, b0 / a0) - high;
        Self { alpha: a1, gamma, mix: [high, gamma.mul_add(low, band - high) * 0.5, low] }
    }
}

/// Takes on the rows' new sections, and says whether any gain has to move. `depths` end after the last
/// row that does anything.
#[simd]
pub(super) fn update<S: Simd>(simd: S, rows: &mut [Row], depths: &mut Parts) -> bool {
    let mut moving = false;
    for (at, depth) in (0..WIDTH).step_by(S::f32s::LEN).zip(depths) {
        *depth = 0;
        for (index, row) in rows.iter_mut().enumerate() {
            let (alpha, gamma) = (load(simd, &row.alpha, at), load(simd, &row.gamma, at));
            let [input, band, low] = &row.targets;
            let mix = [load(simd, input, at), load(simd, band, at), load(simd, low, at)];
            let motion = row.take_on(simd, at, Tuning { alpha, gamma, mix });
            let effect = motion + alpha.abs() + (mix[0] - 1.0).abs() + mix[1].abs() + mix[2].abs();
            moving |= !motion.simd_eq(0.0).all_true();
            if !effect.simd_eq(0.0).all_true() {
                *depth = index + 1;
            }
        }
    }
    moving
}

/// From [`Section::mix`] to the gains of Chamberlin's form. `inverse` is 1/(1 + 2γ).
#[inline(always)]
fn on_states<S: Simd>(
    [input, band, low]: [S::f32s; 3],
    gamma: S::f32s,
    drive: S::f32s,
    inverse: S::f32s,
) -> [S::f32s; 3] {
    let at_once = band * drive;
    [input + at_once, low.mul_add(gamma, band + band).mul_sub(inverse, at_once), low - at_once]
}

#[simd]
pub(super) fn spread<S: Simd>(
    simd: S,
    input: &Lane,
    channels: usize,
    frames: &mut Frames,
    span: Span,
) {
    for (frame, &sample) in frames.0[span.range()].iter_mut().zip(&input[span.range()]) {
        match channels <= S::f32s::LEN {
            true => store(S::f32s::splat(simd, sample), frame, 0),
            false => store(f32x16::splat(simd, sample), frame, 0),
        }
    }
}

#[simd]
pub(super) fn gather<S: Simd>(
    simd: S,
    inputs: &[&Lane; WIDTH],
    channels: usize,
    frames: &mut Frames,
    span: Span,
) {
    let width = S::f32s::LEN;
    for column in (0..channels).step_by(width).map(|column| column.min(WIDTH - width)) {
        for first in span.strips(width).map(|first| first.min(TICK - width)) {
            let mut square = [S::f32s::splat(simd, 0.0); WIDTH];
            for (vector, lane) in square.iter_mut().zip(&inputs[column..][..width]) {
                *vector = load(simd, &lane[..], first);
            }
            for (&vector, frame) in transposed(square).iter().zip(&mut frames.0[first..][..width]) {
                store(vector, frame, column);
            }
        }
    }
}

#[simd]
pub(super) fn scatter<S: Simd>(simd: S, frames: &Frames, outputs: &mut [Lane], span: Span) {
    let width = S::f32s::LEN;
    for (column, outputs) in (0..WIDTH).step_by(width).zip(outputs.chunks_mut(width)) {
        // A length that the compiler knows spares a test for each lane.
        match outputs.get_mut(..width) {
            Some(whole) => scatter_part(simd, frames, column, whole, span),
            None => scatter_part(simd, frames, column, outputs, span),
        }
    }
}

#[inline(always)]
fn scatter_part<S: Simd>(
    simd: S,
    frames: &Frames,
    column: usize,
    outputs: &mut [Lane],
    span: Span,
) {
    let width = S::f32s::LEN;
    for first in span.strips(width).map(|first| first.min(TICK - width)) {
        let mut square = [S::f32s::splat(simd, 0.0); WIDTH];
        for (vector, frame) in square.iter_mut().zip(&frames.0[first..][..width]) {
            *vector = load(simd, frame, column);
        }
        for (index, &vector) in transposed(square)[..width].iter().enumerate() {
            if let Some(lane) = outputs.get_mut(index) {
                store(vector, &mut lane[..], first);
            }
        }
    }
}

/// A section waits on its own last frame. So a few frames go through all the rows before the next few
/// do, and the processor works on several rows at once.
#[simd]
pub(super) fn filter<S: Simd, const MOVING: bool>(
    simd: S,
    rows: &mut [Row],
    depths: &Parts,
    frames: &mut Frames,
    span: Span,
) {
    let parts = (0..WIDTH).step_by(S::f32s::LEN).zip(depths);
    let bundles = frames.0.as_chunks_mut::<BUNDLE>().0;
    for first in span.strips(BUNDLE) {
        let bundle = &mut bundles[first / BUNDLE];
        let inside = span.start.saturating_sub(first)..(span.end - first).min(BUNDLE);
        for (column, &depth) in parts.clone().filter(|(_, depth)| **depth > 0) {
            let rows = &mut rows[..depth];
            // A length that the compiler knows lets it unroll the usual case.
            match inside.len() {
                BUNDLE => pass::<S, MOVING>(simd, rows, column, bundle, first, 0..BUNDLE),
                _ => pass::<S, MOVING>(simd, rows, column, bundle, first, inside.clone()),
            }
        }
    }
    for (column, &depth) in parts.filter(|_| span.ends_tick()) {
        rows[..depth].iter_mut().for_each(|row| row.come_to_rest(simd, column));
    }
}

/// Plays the frames `inside` a bundle, which starts on the tick's `first` frame.
#[inline(always)]
fn pass<S: Simd, const MOVING: bool>(
    simd: S,
    rows: &mut [Row],
    column: usize,
    bundle: &mut [Columns; BUNDLE],
    first: usize,
    inside: Range<usize>,
) {
    let column = column.min(WIDTH - S::f32s::LEN);
    let mut signals = [S::f32s::splat(simd, 0.0); BUNDLE];
    for (signal, frame) in signals.iter_mut().zip(&*bundle) {
        *signal = load(simd, frame, column);
    }
    let before_the_end = S::f32s::splat(simd, first as f32 + 1.0 - TICK as f32);
    for row in rows {
        let (mut band, mut low) =
            (load(simd, &row.states[0], column), load(simd, &row.states[1], column));
        let mut gains = [band; 3];
        for (index, signal) in signals.iter_mut().enumerate() {
            // From the bundle's start, so that the rounding does not depend on where the span starts.
            for ((gain, end), step) in gains.iter_mut().zip(&row.gains).zip(&row.steps) {
                let (end, step) = (load(simd, end, column), load(simd, step, column));
                *gain = match (MOVING, index) {
                    (false, _) => end,
                    (true, 0) => step.mul_add(before_the_end, end),
                    (true, _) => *gain + step,
                };
            }
            if inside.contains(&index) {
                let error = *signal - low - band;
                *signal = signal.mul_add(gains[0], band.mul_add(gains[1], low * gains[2]));
                low = band.mul_add(load(simd, &row.drives[1], column), low);
                band = error.mul_add(load(simd, &row.drives[0], column), band);
            }
        }
        store(band, &mut row.states[0], column);
        store(low, &mut row.states[1], column);
    }
    for (signal, frame) in signals.into_iter().zip(bundle) {
        store(signal, frame, column);
    }
}
