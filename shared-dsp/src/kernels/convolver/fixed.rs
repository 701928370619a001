//! Convolution with filters of any length that were designed off the audio thread.

use super::FilterMatrix;
use super::direct::{Expected, FirstTaps};
use super::head::{Head, Sums};
use super::plan::{Segment, plan};
use super::spectra::SegmentSpectra;
use super::tail::{Tail, TailFilters};
use super::transform::Transform;
use crate::kernels::{Lane, Span};
use fearless_simd::{Level, dispatch};
use std::sync::Arc;

/// The spectra of a [`FilterMatrix`], 8 bytes for each tap. Any number of convolvers can share them.
pub struct Filters {
    outputs: usize,
    inputs: usize,
    taps: usize,
    head_partitions: usize,
    head: SegmentSpectra,
    first_taps: FirstTaps,
    tail: Vec<TailFilters>,
}

impl Filters {
    pub fn new(matrix: &FilterMatrix) -> Arc<Self> {
        Self::with_plan(matrix, &plan(matrix))
    }

    pub(super) fn with_plan(matrix: &FilterMatrix, plan: &[Segment]) -> Arc<Self> {
        let (transform, head_partitions) = (Transform::new(1), plan[0].count);
        Arc::new(Self {
            outputs: matrix.outputs(),
            inputs: matrix.inputs(),
            taps: matrix.taps(),
            head_partitions,
            head: SegmentSpectra::new(matrix, &transform, 0, head_partitions),
            first_taps: FirstTaps::new(matrix),
            tail: plan[1..].iter().map(|&segment| TailFilters::new(matrix, segment)).collect(),
        })
    }

    /// The memory that the spectra take.
    pub fn bytes(&self) -> usize {
        let tail: usize = self.tail.iter().map(TailFilters::bytes).sum();
        self.head.bytes() + tail
    }
}

/// Plays [`Filters`]. To change them, design a new processor: the engine crossfades to it.
pub struct Convolver {
    pub(super) level: Level,
    filters: Arc<Filters>,
    head: Head,
    sums: Sums,
    expected: Vec<Expected>,
    tail: Option<Tail>,
}

impl Convolver {
    pub fn new(filters: Arc<Filters>) -> Self {
        Self {
            level: crate::kernels::level(),
            head: Head::new(filters.inputs, filters.head.inputs(), filters.head_partitions),
            sums: Sums::for_fixed_filters(filters.outputs),
            expected: vec![Expected::new(Lane::SILENT); filters.outputs],
            tail: Tail::new(&filters.tail, filters.outputs, filters.inputs),
            filters,
        }
    }

    /// Forgets all audio.
    pub fn clear(&mut self) {
        self.head.clear();
        self.sums.clear();
        if let Some(tail) = &mut self.tail {
            tail.clear();
        }
    }

    /// Frames of output after the input's last.
    pub fn tail(&self) -> usize {
        self.filters.taps.saturating_sub(1)
    }

    /// Writes every output, and may do so outside the span too.
    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let Self { level, filters, head, sums, expected, tail } = self;
        let (input, output) = (&input[..filters.inputs], &mut output[..filters.outputs]);
        dispatch!(*level, simd => {
            if filters.first_taps.suit(span) {
                head.keep(input, span);
                filters.first_taps.play(simd, input, expected, output, span);
            } else {
                head.read(simd, input, span);
                head.render(simd, &filters.head, sums, output, span);
                if !span.ends_tick() {
                    for (expected, lane) in expected.iter_mut().zip(&*output) {
                        *expected = Expected::new(*lane);
                    }
                }
            }
            if let Some(tail) = tail {
                tail.exchange(simd, input, output, span);
                if span.ends_tick() {
                    tail.end_tick(simd, &filters.tail, output.len());
                }
            }
        });
    }
}
