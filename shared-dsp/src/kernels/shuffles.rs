//! Moving numbers between vectors. AVX2's are two halves, and only whole halves cross cheaply.

use super::vectors::WIDEST;
use fearless_simd::{f32x8, prelude::*};

type Pair<S> = (f32x8<S>, f32x8<S>);

/// The compiler does not find these instructions in the portable forms.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn exchange(_avx2: Avx2, a: __m256, b: __m256) -> [__m256; 2] {
            [_mm256_permute2f128_ps::<0x20>(a, b), _mm256_permute2f128_ps::<0x31>(a, b)]
        }
    );
    fearless_simd::kernel!(
        #[inline(always)]
        pub(crate) fn exchange_quarters(_avx2: Avx2, a: __m256, b: __m256) -> [__m256; 2] {
            [_mm256_shuffle_ps::<0b01_00_01_00>(a, b), _mm256_shuffle_ps::<0b11_10_11_10>(a, b)]
        }
    );
    fearless_simd::kernel!(
        #[inline(always)]
        pub(crate) fn interleave(_avx2: Avx2, a: __m256, b: __m256) -> [__m256; 2] {
            [_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b)]
        }
    );
    fearless_simd::kernel!(
        #[inline(always)]
        pub(crate) fn deinterleave(_avx2: Avx2, a: __m256, b: __m256) -> [__m256; 2] {
            [_mm256_shuffle_ps::<0b10_00_10_00>(a, b), _mm256_shuffle_ps::<0b11_01_11_01>(a, b)]
        }
    );
}

/// Returns the result of one of [`avx2`]'s functions, where there is AVX2.
macro_rules! prefer {
    ($name:ident($a:ident, $b:ident)) => {
        #[cfg(target_arch = "x86_64")]
        if let Some(token) = $a.simd.level().as_avx2() {
            let (a, b) = (f32x8::from_slice(token, &*$a), f32x8::from_slice(token, &*$b));
            let [a, b] = avx2::$name(token, a.into(), b.into());
            let (a, b) = (f32x8::simd_from(token, a), f32x8::simd_from(token, b));
            return (f32x8::from_slice($a.simd, &*a), f32x8::from_slice($a.simd, &*b));
        }
    };
}

/// Both lower halves, and both upper ones. It undoes itself.
#[inline(always)]
pub(super) fn exchange_halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> Pair<S> {
    prefer!(exchange(a, b));
    let (a, b) = (a.split(), b.split());
    (a.0.combine(b.0), a.1.combine(b.1))
}

/// The same within the lower halves, and within the upper ones.
#[inline(always)]
pub(super) fn exchange_quarters<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> Pair<S> {
    prefer!(exchange_quarters(a, b));
    let first = [a[0], a[1], b[0], b[1], a[4], a[5], b[4], b[5]];
    let second = [a[2], a[3], b[2], b[3], a[6], a[7], b[6], b[7]];
    (first.simd_into(a.simd), second.simd_into(a.simd))
}

/// A perfect shuffle of the lower halves, and another of the upper ones.
#[inline(always)]
pub(super) fn interleave_halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> Pair<S> {
    prefer!(interleave(a, b));
    let (a, b) = (a.split(), b.split());
    let (lower, upper) = (a.0.interleave(b.0), a.1.interleave(b.1));
    (lower.0.combine(upper.0), lower.1.combine(upper.1))
}

/// Undoes [`interleave_halves`].
#[inline(always)]
pub(super) fn deinterleave_halves<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> Pair<S> {
    prefer!(deinterleave(a, b));
    let (a, b) = (a.split(), b.split());
    let (lower, upper) = (a.0.deinterleave(b.0), a.1.deinterleave(b.1));
    (lower.0.combine(upper.0), lower.1.combine(upper.1))
}

/// Transposes as many vectors as a vector is long, by perfect shuffles.
#[inline(always)]
pub fn transposed<S: Simd, V: SimdBase<S, Element = f32>>(mut square: [V; WIDEST]) -> [V; WIDEST] {
    let half = V::LEN / 2;
    for pass in 0..V::LEN.ilog2() {
        let old = square;
        for index in 0..half {
            let (a, b) = (old[index], old[index + half]);
            (square[2 * index], square[2 * index + 1]) =
                if V::LEN == 8 { pass_of_eight(pass, a, b) } else { a.interleave(b) };
        }
    }
    square
}

#[inline(always)]
fn pass_of_eight<S: Simd, V: SimdBase<S, Element = f32>>(pass: u32, a: V, b: V) -> (V, V) {
    let simd = a.token();
    let (a, b) = (f32x8::from_slice(simd, a.as_slice()), f32x8::from_slice(simd, b.as_slice()));
    let (a, b) = if pass == 0 { exchange_halves(a, b) } else { interleave_halves(a, b) };
    (V::from_slice(simd, a.as_slice()), V::from_slice(simd, b.as_slice()))
}
