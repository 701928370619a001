//! Convolution with short filters that the audio thread replaces.

use super::head::{Head, Sums};
use super::spectra::{Partitions, SegmentSpectra};
use super::transform::Transform;
use crate::kernels::{Lane, Span, TICK};
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

/// A convolver whose filters are replaced with a crossfade and no allocation.
///
/// Its cost grows with the number of ticks' worth of taps that are not all zero, and doubles
/// during a fade. The fade is linear, so that fades in a row interpolate a moving filter.
pub struct LiveConvolver {
    pub(super) level: Level,
    head: Head,
    /// Each path's output and input with the caller's index for it, sorted by output.
    paths: Vec<((usize, usize), usize)>,
    current: Set,
    leaving: Set,
    leaving_output: Vec<Lane>,
    taps: usize,
    fade_ticks: usize,
    ticks_left: usize,
}

struct Set {
    filters: SegmentSpectra,
    sums: Sums,
}

impl LiveConvolver {
    /// `paths` are the `(output, input)` pairs that have a filter. All start silent.
    pub fn new(
        outputs: usize,
        inputs: usize,
        paths: impl IntoIterator<Item = (usize, usize)>,
        taps: usize,
        fade_ticks: usize,
    ) -> Self {
        let mut paths: Vec<_> = paths.into_iter().zip(0..).collect();
        paths.sort_unstable();
        assert!(paths.iter().all(|&((output, input), _)| output < outputs && input < inputs));
        let partitions = taps.div_ceil(TICK).max(1);
        let set = || Set {
            filters: SegmentSpectra {
                first: Partitions::with_capacity(outputs, paths.len()),
                later: Partitions::with_capacity(outputs, paths.len() * (partitions - 1)),
            },
            sums: Sums::for_changing_filters(outputs),
        };
        Self {
            level: crate::kernels::level(),
            head: Head::new(inputs, paths.iter().map(|&((_, input), _)| input), partitions),
            current: set(),
            leaving: set(),
            leaving_output: Lane::silent(outputs),
            taps,
            fade_ticks: fade_ticks.max(1),
            ticks_left: 0,
            paths,
        }
    }

    /// Starts a fade to new filters. Call it between ticks, once the last fade has ended.
    ///
    /// `taps` gets each path's index in the list given to [`Self::new`].
    pub fn fade_to<'a>(&mut self, taps: impl Fn(usize) -> &'a [f32]) {
        std::mem::swap(&mut self.current, &mut self.leaving);
        self.jump(taps);
        self.ticks_left = self.fade_ticks;
    }

    /// Passes over a fade, up to its last ticks.
    pub fn skip_to(&mut self, ticks_left: usize) {
        self.ticks_left = self.ticks_left.min(ticks_left);
    }

    /// [`Self::fade_to`] with no fade.
    pub fn jump<'a>(&mut self, taps: impl Fn(usize) -> &'a [f32]) {
        self.drop_filters();
        for &(path, index) in &self.paths {
            push_path(
                self.level,
                &mut self.current.filters,
                &self.head.transform,
                path,
                taps(index),
            );
        }
    }

    fn drop_filters(&mut self) {
        self.current.filters.first.clear();
        self.current.filters.later.clear();
        self.ticks_left = 0;
    }

    /// Forgets all audio, and keeps the latest filters.
    pub fn clear(&mut self) {
        self.head.clear();
        self.current.sums.clear();
        self.ticks_left = 0;
    }

    /// Frames of output after the input's last.
    pub fn tail(&self) -> usize {
        self.taps.saturating_sub(1)
    }

    /// Writes every output, outside the span too.
    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let Self { head, current, leaving, leaving_output, .. } = self;
        let (ticks_left, fade_ticks) = (self.ticks_left as f32, self.fade_ticks as f32);
        dispatch!(self.level, simd => {
            head.read(simd, input, span);
            head.render(simd, &current.filters, &mut current.sums, output, span);
            if ticks_left > 0.0 {
                head.render(simd, &leaving.filters, &mut leaving.sums, leaving_output, span);
                let shares = Lane::ramp(ticks_left / fade_ticks, (ticks_left - 1.0) / fade_ticks);
                mix_in(simd, leaving_output, &shares, output);
            }
        });
        if span.ends_tick() {
            self.ticks_left = self.ticks_left.saturating_sub(1);
        }
    }
}

/// Not generic, so that callers' closures do not multiply the vectorised code.
fn push_path(
    level: Level,
    filters: &mut SegmentSpectra,
    transform: &Transform,
    path: (usize, usize),
    taps: &[f32],
) {
    dispatch!(level, simd => {
        for (age, taps) in taps.chunks(TICK).enumerate() {
            let partitions = if age == 0 { &mut filters.first } else { &mut filters.later };
            partitions.push(simd, transform, path, age, taps);
        }
    });
}

#[simd]
fn mix_in<S: Simd>(_: S, other: &[Lane], shares: &Lane, output: &mut [Lane]) {
    for (lane, other) in output.iter_mut().zip(other) {
        for ((sample, other), share) in lane.iter_mut().zip(other.iter()).zip(shares.iter()) {
            *sample += (other - *sample) * share;
        }
    }
}
