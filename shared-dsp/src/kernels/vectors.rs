//! Small steps that several inner loops share.

use fearless_simd::prelude::*;
use std::marker::PhantomData;

/// The length of the widest vectors.
pub const WIDEST: usize = 16;

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32], start: usize) -> S::f32s {
    S::f32s::from_slice(simd, &values[start..][..S::f32s::LEN])
}

#[inline(always)]
pub fn store<S: Simd, V: SimdBase<S, Element = f32>>(vector: V, values: &mut [f32], start: usize) {
    vector.store_slice(&mut values[start..][..V::LEN]);
}

/// A root of unity as cos θ·(1 + i·tan θ), with which a butterfly is six multiply-adds and no more
/// (Linzer and Feig, "Modified FFTs for fused multiply-add architectures", 1993).
#[derive(Clone, Copy)]
pub struct Root {
    pub cosine: f32,
    pub tangent: f32,
}

impl Root {
    /// Far below what f32 can tell from 0 beside 1. It keeps a tangent's products from overflowing.
    const LEAST_COSINE: f64 = 1e-10;

    pub fn new(radians: f64) -> Self {
        let (sine, cosine) = radians.sin_cos();
        let cosine = cosine.abs().max(Self::LEAST_COSINE).copysign(cosine) as f32;
        Self { cosine, tangent: (sine / f64::from(cosine)) as f32 }
    }
}

/// A vector of complex numbers, for the Fourier transforms. One of [`Root`]s has their cosines as its
/// real part, and their tangents as its imaginary part.
#[derive(Clone, Copy)]
pub struct ComplexVector<S, V> {
    pub re: V,
    pub im: V,
    simd: PhantomData<S>,
}

impl<S: Simd, V: SimdFloat<S, Element = f32>> ComplexVector<S, V> {
    #[inline(always)]
    pub fn new(re: V, im: V) -> Self {
        Self { re, im, simd: PhantomData }
    }

    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self::new(V::splat(simd, 0.0), V::splat(simd, 0.0))
    }

    #[inline(always)]
    pub fn splat(simd: S, root: Root) -> Self {
        Self::new(V::splat(simd, root.cosine), V::splat(simd, root.tangent))
    }

    /// The roots of a node and its children, in a tree where node k splits into 2k and 2k + 1.
    #[inline(always)]
    pub fn family(simd: S, roots: &[Root], node: usize) -> [Self; 3] {
        let (lower, upper) = (roots[2 * node], roots[2 * node + 1]);
        [Self::splat(simd, roots[node]), Self::splat(simd, lower), Self::splat(simd, upper)]
    }

    #[inline(always)]
    pub fn from_parts(simd: S, re: &[f32], im: &[f32], start: usize) -> Self {
        Self::new(
            V::from_slice(simd, &re[start..][..V::LEN]),
            V::from_slice(simd, &im[start..][..V::LEN]),
        )
    }

    #[inline(always)]
    pub fn store_parts(self, re: &mut [f32], im: &mut [f32], start: usize) {
        store(self.re, re, start);
        store(self.im, im, start);
    }

    /// (a + root·b, a − root·b) going forward, and twice its inverse going back.
    #[inline(always)]
    pub fn butterfly<const FORWARD: bool>(a: Self, b: Self, root: Self) -> (Self, Self) {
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

    /// Two passes at once, for a node and its children.
    #[inline(always)]
    pub fn two_passes<const FORWARD: bool>(
        [mut a, mut b, mut c, mut d]: [Self; 4],
        [parent, lower, upper]: [Self; 3],
    ) -> [Self; 4] {
        if FORWARD {
            (a, c) = Self::butterfly::<true>(a, c, parent);
            (b, d) = Self::butterfly::<true>(b, d, parent);
        }
        (a, b) = Self::butterfly::<FORWARD>(a, b, lower);
        (c, d) = Self::butterfly::<FORWARD>(c, d, upper);
        if !FORWARD {
            (a, c) = Self::butterfly::<false>(a, c, parent);
            (b, d) = Self::butterfly::<false>(b, d, parent);
        }
        [a, b, c, d]
    }
}
