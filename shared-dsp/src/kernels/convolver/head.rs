//! The partitions of one tick, which give the convolver its zero latency.
//!
//! A partial span is transformed as a whole tick whose future is silent. The products with earlier
//! ticks are kept, so that a further span repeats only the first partition.

use super::spectra::{History, Partitions};
use super::transform::{Chunk, Transform};
use crate::kernels::{Lane, Span, TICK};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use std::slice;

pub(super) struct HeadFilters {
    pub first: Partitions,
    pub later: Partitions,
}

/// The input side, which several sets of filters can share.
pub(super) struct Head {
    pub transform: Transform,
    /// Each input that is used, with its previous tick and this one.
    windows: Vec<(usize, Chunk)>,
    history: History,
}

impl Head {
    pub fn new(inputs: usize, used: impl Iterator<Item = usize>, partitions: usize) -> Self {
        let transform = Transform::new(1);
        let history = History::new(&transform, inputs, partitions);
        let windows = super::plan::distinct(used).map(|input| (input, Chunk::ZERO)).collect();
        Self { transform, windows, history }
    }

    pub fn clear(&mut self) {
        self.windows.iter_mut().for_each(|(_, window)| *window = Chunk::ZERO);
        self.history.clear();
    }

    #[simd]
    pub fn read<S: Simd>(&mut self, simd: S, input: &[Lane], span: Span) {
        if span.start == 0 {
            self.history.age();
        }
        for (index, window) in &mut self.windows {
            if span.start == 0 {
                window.re = window.im;
                if !span.ends_tick() {
                    window.im = Lane::SILENT;
                }
            }
            copy_span(&input[*index], &mut window.im, span);
            self.history.record(simd, &self.transform, *index, slice::from_mut(window));
        }
    }

    /// Writes whole lanes. `kept` has a chunk per output, and belongs to these filters for the tick.
    #[simd]
    pub fn render<S: Simd>(
        &self,
        simd: S,
        filters: &HeadFilters,
        kept: &mut [Chunk],
        output: &mut [Lane],
        span: Span,
    ) {
        let mut sum = [Chunk::ZERO];
        for (index, lane) in output[..kept.len()].iter_mut().enumerate() {
            if filters.first.terms(index) + filters.later.terms(index) == 0 {
                *lane = Lane::SILENT;
                continue;
            }
            // A whole tick keeps nothing, so it reuses one chunk that stays in the cache.
            let earlier = &mut kept[if span.frames() == TICK { 0 } else { index }];
            if span.start == 0 {
                filters.later.multiply(simd, &self.history, (index, 0), &Chunk::ZERO, earlier);
            }
            filters.first.multiply(simd, &self.history, (index, 0), earlier, &mut sum[0]);
            self.transform.inverse(simd, &mut sum);
            *lane = sum[0].im;
        }
    }
}

/// A whole tick is a few vector moves, where any other length calls `memcpy`.
#[inline(always)]
pub(super) fn copy_span(source: &Lane, target: &mut Lane, span: Span) {
    if span.frames() == TICK {
        *target = *source;
    } else {
        target[span.range()].copy_from_slice(&source[span.range()]);
    }
}
