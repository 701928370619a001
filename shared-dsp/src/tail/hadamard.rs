//! The fast Walsh–Hadamard transform across lanes: the cheapest lossless mix of all into all.

use crate::kernels::{Lane, Span};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

/// Mixes 64 or 128 lanes in place, frames next to the span included.
#[simd]
pub fn mix<S: Simd>(simd: S, lanes: &mut [Lane], span: Span) {
    for frame in span.strips(S::f32s::LEN) {
        butterflies::<S, 8>(simd, lanes, 1, frame);
        butterflies::<S, 8>(simd, lanes, 8, frame);
        if lanes.len() > 64 {
            butterflies::<S, 2>(simd, lanes, 64, frame);
        }
    }
}

/// Transforms each group of `SIZE` lanes that lie `stride` apart, in registers.
#[inline(always)]
fn butterflies<S: Simd, const SIZE: usize>(
    simd: S,
    lanes: &mut [Lane],
    stride: usize,
    frame: usize,
) {
    let (frames, scale) = (frame..frame + S::f32s::LEN, 1.0 / (SIZE as f32).sqrt());
    for block in lanes.chunks_exact_mut(SIZE * stride) {
        for first in 0..stride {
            let mut group = [S::f32s::splat(simd, 0.0); SIZE];
            for (index, value) in group.iter_mut().enumerate() {
                *value = S::f32s::from_slice(simd, &block[first + index * stride][frames.clone()]);
            }
            for level in 0..SIZE.ilog2() {
                for low in 0..SIZE {
                    let high = low | 1 << level;
                    if high != low {
                        (group[low], group[high]) =
                            (group[low] + group[high], group[low] - group[high]);
                    }
                }
            }
            for (index, value) in group.into_iter().enumerate() {
                (value * scale).store_slice(&mut block[first + index * stride][frames.clone()]);
            }
        }
    }
}
