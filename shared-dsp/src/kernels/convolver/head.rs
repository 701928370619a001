//! The partitions of one tick, which give the convolver its zero latency.
//!
//! A partial span is transformed as a whole tick whose future is silent. The products with earlier
//! ticks are kept, so that a further span repeats only the first partition.

use super::spectra::{History, SegmentSpectra};
use super::transform::{Chunk, Transform};
use crate::kernels::{Lane, Span, TICK};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

/// The sums of the later partitions, a chunk for each output.
pub(super) struct Sums {
    /// For the further spans of this tick.
    kept: Vec<Chunk>,
    /// For the next tick. Empty if the filters may have changed by then.
    ahead: Vec<Chunk>,
}

impl Sums {
    pub(crate) fn for_fixed_filters(outputs: usize) -> Self {
        Self { kept: vec![Chunk::ZERO; outputs], ahead: vec![Chunk::ZERO; outputs] }
    }

    pub(crate) fn for_changing_filters(outputs: usize) -> Self {
        Self { kept: vec![Chunk::ZERO; outputs], ahead: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.kept.fill(Chunk::ZERO);
        self.ahead.fill(Chunk::ZERO);
    }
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
            let lane = &input[*index];
            if span == Span::WHOLE {
                self.history.record_ticks(simd, &self.transform, *index, [&window.im, lane]);
                window.im = *lane;
                continue;
            }
            if span.start == 0 {
                *window = Chunk { re: window.im, im: Lane::SILENT };
            }
            window.im[span.range()].copy_from_slice(&lane[span.range()]);
            self.history.record_ticks(simd, &self.transform, *index, window.parts());
        }
    }

    /// [`Self::read`] with no transform, for a span that is neither a tick's first nor its last.
    pub fn keep(&mut self, input: &[Lane], span: Span) {
        for frame in span.range() {
            self.windows
                .iter_mut()
                .for_each(|(index, window)| window.im[frame] = input[*index][frame]);
        }
    }

    /// Writes whole lanes. `sums` belong to these filters.
    #[simd]
    pub fn render<S: Simd>(
        &self,
        simd: S,
        filters: &SegmentSpectra,
        sums: &mut Sums,
        output: &mut [Lane],
        span: Span,
    ) {
        let (Sums { kept, ahead }, history) = (sums, &self.history);
        let (outputs, mut sum) = (kept.len(), [Chunk::ZERO]);
        for (index, lane) in output[..outputs].iter_mut().enumerate() {
            if !filters.feeds(index) {
                *lane = Lane::SILENT;
                continue;
            }
            // A whole tick keeps nothing, so it reuses one chunk that stays in the cache.
            let earlier = &mut kept[if span.frames() == TICK { 0 } else { index }];
            let (later, place, shift) = (&filters.later, (index, 0), 2 * index >= outputs);
            // The next tick's sum needs all of this one, which a partial span does not have.
            let is_deferred = span.frames() < TICK && history.is_turn_of(shift);
            if span.start == 0 && (is_deferred || ahead.is_empty()) {
                later.multiply(simd, history, place, &Chunk::ZERO, earlier);
            } else if span.start == 0 {
                later.multiply_ahead(simd, history, place, shift, &mut ahead[index], earlier);
            } else if span.ends_tick() && is_deferred && !ahead.is_empty() {
                later.multiply_next(simd, history, place, &mut ahead[index]);
            }
            filters.first.multiply(simd, history, (index, 0), earlier, &mut sum[0]);
            self.transform.inverse(simd, &mut sum);
            *lane = sum[0].im;
        }
    }
}
