//! Small steps that several inner loops share.

use fearless_simd::prelude::*;
use num_complex::Complex32;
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

/// A vector of complex numbers, for the Fourier transforms.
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
    pub fn splat(simd: S, value: Complex32) -> Self {
        Self::new(V::splat(simd, value.re), V::splat(simd, value.im))
    }

    /// The roots of a node and its children, in a tree where node k splits into 2k and 2k + 1.
    #[inline(always)]
    pub fn family(simd: S, roots: &[Complex32], node: usize) -> [Self; 3] {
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
        if FORWARD {
            let re = b.re.mul_sub(root.re, b.im * root.im);
            let im = b.re.mul_add(root.im, b.im * root.re);
            (Self::new(a.re + re, a.im + im), Self::new(a.re - re, a.im - im))
        } else {
            let (re, im) = (a.re - b.re, a.im - b.im);
            let turned =
                Self::new(re.mul_add(root.re, im * root.im), im.mul_sub(root.re, re * root.im));
            (Self::new(a.re + b.re, a.im + b.im), turned)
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
