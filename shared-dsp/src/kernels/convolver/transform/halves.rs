//! The last six passes for processors that take a vector in halves. Each shuffle is one that AVX2 has
//! an instruction for, where a perfect shuffle of whole vectors would take four.

use super::{Chunk, SHUFFLED_PASSES, Transform, WIDTH};
use crate::kernels::Lane;
use crate::kernels::shuffles::{
    deinterleave_halves, exchange_halves, exchange_quarters, interleave_halves,
};
use crate::kernels::vectors::ComplexVector;
use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

type Half<S> = ComplexVector<S, f32x8<S>>;

/// Which of a pass's remainders a lane splits, counted over the butterflies of two vectors.
pub(super) fn branch(pass: usize, lane: usize) -> usize {
    match SHUFFLED_PASSES - 1 - pass {
        0 => lane / 4 * 4 + lane % 2 * 2 + lane / 2 % 2,
        later => lane >> later,
    }
}

impl<S: Simd> Half<S> {
    #[inline(always)]
    fn load(simd: S, [re, im]: [&Lane; 2], half: usize) -> Self {
        Self::from_parts(simd, &re[..], &im[..], half * WIDTH / 2)
    }

    #[inline(always)]
    fn store(self, chunk: &mut Chunk, half: usize) {
        self.store_parts(&mut chunk.re[..], &mut chunk.im[..], half * WIDTH / 2);
    }

    /// The same half of each of the four vectors.
    #[inline(always)]
    fn load_across(simd: S, parts: [&Lane; 2], half: usize) -> [Self; 4] {
        [
            Self::load(simd, parts, half),
            Self::load(simd, parts, half + 2),
            Self::load(simd, parts, half + 4),
            Self::load(simd, parts, half + 6),
        ]
    }

    #[inline(always)]
    fn store_across(values: [Self; 4], chunk: &mut Chunk, half: usize) {
        for (vector, values) in values.into_iter().enumerate() {
            values.store(chunk, half + 2 * vector);
        }
    }

    /// [`Self::butterfly`] for a root that is given as the cosine and the tangent of its angle (Linzer and
    /// Feig, "Modified FFTs for fused multiply-add architectures", 1993). Going forward it takes more
    /// multiplications but fewer steps in a row, which pays where each pass waits on the one before.
    #[inline(always)]
    fn short_butterfly<const FORWARD: bool>(a: Self, b: Self, root: Self) -> (Self, Self) {
        let (cosine, tangent) = (root.re, root.im);
        if FORWARD {
            let (re, im) = ((-b.im).mul_add(tangent, b.re), b.re.mul_add(tangent, b.im));
            let sum = Self::new(re.mul_add(cosine, a.re), im.mul_add(cosine, a.im));
            (sum, Self::new((-re).mul_add(cosine, a.re), (-im).mul_add(cosine, a.im)))
        } else {
            let (re, im) = (a.re - b.re, a.im - b.im);
            let (re, im) = (im.mul_add(tangent, re), (-re).mul_add(tangent, im));
            (Self::new(a.re + b.re, a.im + b.im), Self::new(re * cosine, im * cosine))
        }
    }

    /// Brings the partners of a pass into the same lane, or back. The first has them there.
    #[inline(always)]
    fn shuffle<const FORWARD: bool>(pass: usize, (a, b): (Self, Self)) -> (Self, Self) {
        let (re, im) = match pass {
            0 => return (a, b),
            1 => (exchange_halves(a.re, b.re), exchange_halves(a.im, b.im)),
            2 => (exchange_quarters(a.re, b.re), exchange_quarters(a.im, b.im)),
            _ if FORWARD => (deinterleave_halves(a.re, b.re), deinterleave_halves(a.im, b.im)),
            _ => (interleave_halves(a.re, b.re), interleave_halves(a.im, b.im)),
        };
        (Self::new(re.0, im.0), Self::new(re.1, im.1))
    }
}

/// The passes within each vector, on all four at once, since each step waits on the one before.
#[inline(always)]
fn within<S: Simd, const FORWARD: bool>(simd: S, roots: &[Chunk; 2], chunk: &mut Chunk) {
    let ([a, b, c, d], [e, f, g, h]) =
        (Half::load_across(simd, chunk.parts(), 0), Half::load_across(simd, chunk.parts(), 1));
    let mut vectors = [(a, e), (b, f), (c, g), (d, h)];
    let order = if FORWARD { [0, 1, 2, 3] } else { [3, 2, 1, 0] };
    one_pass::<S, FORWARD>(simd, order[0], roots, &mut vectors);
    one_pass::<S, FORWARD>(simd, order[1], roots, &mut vectors);
    one_pass::<S, FORWARD>(simd, order[2], roots, &mut vectors);
    one_pass::<S, FORWARD>(simd, order[3], roots, &mut vectors);
    let [(a, e), (b, f), (c, g), (d, h)] = vectors;
    Half::store_across([a, b, c, d], chunk, 0);
    Half::store_across([e, f, g, h], chunk, 1);
}

#[inline(always)]
fn one_pass<S: Simd, const FORWARD: bool>(
    simd: S,
    pass: usize,
    roots: &[Chunk; 2],
    vectors: &mut [(Half<S>, Half<S>); 4],
) {
    for (index, halves) in vectors.iter_mut().enumerate() {
        let root = Half::load(simd, roots[index / 2].parts(), 2 * pass + index % 2);
        let (a, b) = if FORWARD { Half::shuffle::<true>(pass, *halves) } else { *halves };
        let split = Half::short_butterfly::<FORWARD>(a, b, root);
        *halves = if FORWARD { split } else { Half::shuffle::<false>(pass, split) };
    }
}

#[simd]
pub(super) fn forward<S: Simd>(
    simd: S,
    transform: &Transform,
    index: usize,
    source: [&Lane; 2],
    target: &mut Chunk,
) {
    let roots = Half::family(simd, &transform.roots, transform.chunks() + index);
    for half in 0..2 {
        let values = Half::two_passes::<true>(Half::load_across(simd, source, half), roots);
        Half::store_across(values, target, half);
    }
    within::<S, true>(simd, &transform.lane_roots[index], target);
}

#[simd]
pub(super) fn inverse<S: Simd>(simd: S, transform: &Transform, index: usize, chunk: &mut Chunk) {
    let roots = Half::family(simd, &transform.roots, transform.chunks() + index);
    within::<S, false>(simd, &transform.lane_roots[index], chunk);
    for half in 0..2 {
        let values = Half::two_passes::<false>(Half::load_across(simd, chunk.parts(), half), roots);
        Half::store_across(values, chunk, half);
    }
}
