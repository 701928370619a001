//! Rotation of a bus on the audio thread: one ramped matrix per order.

mod factors;

pub use factors::ColumnRotation;

use super::vectors::{WIDEST, store};
use super::{Lane, RampedMatrix, Span};
use crate::spatial::{Order, Rotation};
use factors::{Phases, QuarterTurn, Rows};
use fearless_simd::{Level, dispatch, f32x8, f32x16, prelude::*};
use fearless_simd_macros::simd;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

/// The columns of a block that half of the widest vector is enough for.
const FEW: usize = WIDEST / 2;

/// Rotates N3D or SN3D channels up to [`Order::MAX`]. Once per tick, call [`Self::ramp`] or
/// [`Self::hold`].
#[derive(Clone)]
pub struct RampedRotation {
    level: Level,
    blocks: Vec<Block>,
}

#[derive(Clone)]
struct Block {
    n: usize,
    /// The input's channels that it reads.
    channels: Range<usize>,
    matrix: RampedMatrix,
    quarter_turn: Arc<QuarterTurn>,
}

impl Block {
    fn new(n: usize, degrees: &RangeInclusive<isize>) -> Self {
        let channel = |m: isize| crate::spatial::acn(n, m.clamp(-(n as isize), n as isize));
        let channels = channel(*degrees.start())..channel(*degrees.end()) + 1;
        let count = channels.len();
        let stride = count.next_multiple_of(if count <= FEW { FEW } else { WIDEST });
        let matrix = RampedMatrix::with_stride(2 * n + 1, count, stride);
        Self { n, channels, matrix, quarter_turn: QuarterTurn::of_order(n) }
    }
}

impl RampedRotation {
    /// Starts with no rotation.
    pub fn new(order: Order) -> Self {
        Self::of_degrees(order, isize::MIN..=isize::MAX)
    }

    /// For an input that is silent in all other degrees. They include 0.
    pub(crate) fn of_degrees(order: Order, degrees: RangeInclusive<isize>) -> Self {
        assert!(order <= Order::MAX);
        let blocks = (0..=order.0).map(|n| Block::new(n, &degrees)).collect();
        let mut rotation = Self { level: crate::kernels::level(), blocks };
        rotation.ramp(Rotation::default());
        rotation.hold();
        rotation
    }

    /// Ramps to `rotation` over the coming tick.
    pub fn ramp(&mut self, rotation: Rotation) {
        self.ramp_weighted(rotation, &[1.0; Order::MAX.channels()]);
    }

    /// [`Self::ramp`] with a gain on each input channel, for mirrors and order weights.
    pub fn ramp_weighted(&mut self, rotation: Rotation, input_gains: &[f32]) {
        let phases = rotation.zyz().map(|turn| Phases::new(turn, self.blocks.len() - 1));
        let mut weights = [0.0; Order::MAX.channels() + WIDEST];
        weights[..input_gains.len()].copy_from_slice(input_gains);
        dispatch!(self.level, simd => fill_blocks(simd, &mut self.blocks, &phases, &weights));
    }

    /// Stays on the latest rotation. Straight after [`Self::ramp`], this jumps to it.
    pub fn hold(&mut self) {
        self.blocks.iter_mut().for_each(|block| block.matrix.hold());
    }

    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        for Block { n, channels, matrix, .. } in &mut self.blocks {
            matrix.process(&input[channels.clone()], &mut output[*n * *n..], span);
        }
    }
}

#[simd]
fn fill_blocks<S: Simd>(simd: S, blocks: &mut [Block], phases: &[Phases; 3], weights: &[f32]) {
    let (narrow, wide) =
        blocks.split_at_mut(blocks.partition_point(|block| block.channels.len() <= FEW));
    fill::<S, f32x8<S>>(simd, narrow, phases, weights);
    if !wide.is_empty() {
        fill::<S, f32x16<S>>(simd, wide, phases, weights);
    }
}

/// From the right of D to its left.
#[inline(always)]
fn fill<S: Simd, V: SimdFloat<S, Element = f32>>(
    simd: S,
    blocks: &mut [Block],
    [alpha, beta, gamma]: &[Phases; 3],
    weights: &[f32],
) {
    let [mut inner, mut outer]: [Rows<V>; 2] = [[V::splat(simd, 0.0); _]; 2];
    for Block { n, channels, matrix, quarter_turn } in blocks {
        let (n, size, stride) = (*n, 2 * *n + 1, matrix.stride());
        let (transposed, swapped) = (&quarter_turn.transposed[..], &quarter_turn.swapped[..]);
        let gains = matrix.ramp_afresh();
        for first in (0..channels.len()).step_by(V::LEN) {
            let column = channels.start + first - n * n;
            let cosines: V = load(simd, &gamma.cosines, Phases::CENTRE - n + column);
            let sines: V = load(simd, &gamma.sines, Phases::CENTRE - n + column);
            let weight: V = load(simd, weights, channels.start + first);
            let (cosines, sines) = (cosines * weight, sines * weight);
            for (row, slot) in inner[..size].iter_mut().enumerate() {
                let crossed = sines * load::<S, V>(simd, swapped, row * size + column);
                *slot =
                    cosines.mul_add(load::<S, V>(simd, transposed, row * size + column), crossed);
            }
            beta.turn(n, &mut inner);
            quarter_turn.turn(simd, &inner, &mut outer);
            alpha.turn(n, &mut outer);
            for (&values, gains) in outer.iter().zip(gains.chunks_exact_mut(stride)) {
                store(values, gains, first);
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd, V: SimdFloat<S, Element = f32>>(simd: S, values: &[f32], start: usize) -> V {
    V::from_slice(simd, &values[start..][..V::LEN])
}
