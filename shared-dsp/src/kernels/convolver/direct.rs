//! The first tick's worth of taps, applied frame by frame, for spans too short to be worth a transform.
//!
//! A transform of part of a tick gives that tick's whole output as if the rest of its input were
//! silent. Each further frame then only adds its own response to that.

use super::FilterMatrix;
use super::plan::Costs;
use crate::kernels::{Lane, Span, TICK};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

/// What one output of the head gives in this tick if no more input comes.
#[derive(Clone)]
pub(super) struct Expected {
    transformed: Lane,
    /// The responses to the frames since. They are kept apart, since each addition to the whole
    /// filter's larger result would be rounded at that size.
    added: Lane,
}

impl Expected {
    pub fn new(transformed: Lane) -> Self {
        Self { transformed, added: Lane::SILENT }
    }
}

pub(super) struct FirstTaps {
    /// The input of each path, for each output.
    inputs: Vec<Vec<usize>>,
    /// A tick of padding, and then a tick for each path.
    taps: Vec<f32>,
    /// In frames. A longer span is cheaper by transforms.
    longest_span: usize,
}

impl FirstTaps {
    pub fn new(matrix: &FilterMatrix) -> Self {
        let (mut inputs, mut taps) = (vec![Vec::new(); matrix.outputs()], vec![0.0; TICK]);
        for (output, inputs) in inputs.iter_mut().enumerate() {
            for input in 0..matrix.inputs() {
                let first = matrix.path(output, input).iter().take(TICK);
                if first.clone().any(|&tap| tap != 0.0) {
                    inputs.push(input);
                    taps.extend(first.chain(std::iter::repeat(&0.0)).take(TICK));
                }
            }
        }
        let (costs, paths) = (Costs::new(matrix), taps.len() / TICK - 1);
        let by_transforms =
            costs.products(paths, 0) + (matrix.inputs() + matrix.outputs()) * costs.transform(1);
        Self { inputs, taps, longest_span: by_transforms / costs.frame(paths, matrix.outputs()) }
    }

    /// The first span of a tick, and the last, always take a transform.
    pub fn suit(&self, span: Span) -> bool {
        span.start > 0 && !span.ends_tick() && span.frames() <= self.longest_span
    }

    /// `expected` is the tick's output for its input before the span, and is brought up to date. Its
    /// frames that have passed are spoilt.
    #[simd]
    pub fn play<S: Simd>(
        &self,
        _: S,
        input: &[Lane],
        expected: &mut [Expected],
        output: &mut [Lane],
        span: Span,
    ) {
        for frame in span.range() {
            let mut paths = self.taps[TICK - frame..].as_chunks::<TICK>().0.iter();
            for ((inputs, expected), output) in
                self.inputs.iter().zip(&mut *expected).zip(&mut *output)
            {
                // From zero, since each addition to the larger sum would be rounded.
                let mut sums = [0.0; TICK];
                for (&index, taps) in inputs.iter().zip(&mut paths) {
                    let sample = input[index][frame];
                    sums.iter_mut().zip(taps).for_each(|(sum, tap)| *sum += sample * tap);
                }
                expected.added.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
                output[frame] = expected.transformed[frame] + expected.added[frame];
            }
        }
    }
}
