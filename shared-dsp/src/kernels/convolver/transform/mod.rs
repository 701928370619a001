//! An FFT made for convolution alone.
//!
//! A window of 2N real samples is a polynomial. Its remainder modulo Xᴺ − i has the older half as
//! its real part and the newer half as its imaginary part, so it is split-complex as it stands, and
//! no bin is special. Each pass splits a remainder modulo Xⁿ − r into those modulo X^(n/2) ∓ √r.
//! Bins are only ever multiplied by bins, so they stay in whatever order is fastest.
//!
//! After a product with N taps, the imaginary part holds the newer half of the convolution.

mod halves;

use crate::kernels::vectors::{ComplexVector, WIDEST};
use crate::kernels::{Lane, TICK};
use fearless_simd::{dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;
use num_complex::{Complex32, Complex64};
use std::f64::consts::{FRAC_PI_2, PI};

const WIDTH: usize = WIDEST;
/// The passes whose butterflies lie within a vector.
const SHUFFLED_PASSES: usize = WIDTH.ilog2() as usize;

/// One tick's worth of complex numbers.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Chunk {
    pub re: Lane,
    pub im: Lane,
}

impl Chunk {
    pub const ZERO: Self = Self { re: Lane::SILENT, im: Lane::SILENT };

    #[inline(always)]
    pub fn parts(&self) -> [&Lane; 2] {
        [&self.re, &self.im]
    }
}

/// The twiddle factors for one size.
pub(super) struct Transform {
    /// √r of each remainder that is split with one factor for all lanes. Node 1 is the whole, and
    /// node k splits into 2k and 2k + 1.
    roots: Vec<Complex32>,
    /// For each half of each chunk, a vector of factors per shuffled pass. In halves, each is a
    /// cosine and a tangent. No cosine is 0, as no angle is a whole number of quarter turns.
    lane_roots: Vec<[Chunk; 2]>,
    /// Whether the processor's vectors are shorter than [`WIDTH`]. It decides the order of the bins.
    in_halves: bool,
}

impl Transform {
    /// `chunks` is a power of two.
    pub fn new(chunks: usize) -> Self {
        fn is_narrow<S: Simd>(_: S) -> bool {
            S::f32s::LEN < WIDTH
        }
        Self::of_kind(chunks, dispatch!(crate::kernels::level(), simd => is_narrow(simd)))
    }

    fn of_kind(chunks: usize, in_halves: bool) -> Self {
        let mut angles = vec![FRAC_PI_2 / 2.0; chunks * TICK];
        for node in 2..angles.len() {
            angles[node] = (angles[node / 2] + PI * (node % 2) as f64) / 2.0;
        }
        let root = |node: usize| {
            let root = Complex64::cis(angles[node]);
            Complex32::new(root.re as f32, root.im as f32)
        };
        let half_chunk = |first_node: usize| {
            let mut factors = Chunk::ZERO;
            for index in 0..TICK {
                let (pass, lane) = (index / WIDTH, index % WIDTH);
                let branch =
                    if in_halves { halves::branch(pass, lane) } else { lane % (2 << pass) };
                let factor = root((first_node << pass) + branch);
                (factors.re[index], factors.im[index]) =
                    (factor.re, if in_halves { factor.im / factor.re } else { factor.im });
            }
            factors
        };
        Self {
            roots: (0..4 * chunks).map(root).collect(),
            lane_roots: (chunks..2 * chunks)
                .map(|node| [half_chunk(4 * node), half_chunk(4 * node + 2)])
                .collect(),
            in_halves,
        }
    }

    pub fn chunks(&self) -> usize {
        self.lane_roots.len()
    }

    /// Transforms `data`, spoiling it, into every `stride`th chunk of `target`.
    #[inline(always)]
    pub fn forward<S: Simd>(
        &self,
        simd: S,
        data: &mut [Chunk],
        target: &mut [Chunk],
        stride: usize,
    ) {
        if data.len() > 1 {
            outer_passes::<S, true>(simd, &self.roots, data);
        }
        for (index, chunk) in data.iter().enumerate() {
            self.last_passes(simd, index, chunk.parts(), &mut target[index * stride]);
        }
    }

    /// Those within a chunk. For a window of one chunk they are all of [`Self::forward`].
    #[inline(always)]
    pub fn last_passes<S: Simd>(
        &self,
        simd: S,
        index: usize,
        parts: [&Lane; 2],
        target: &mut Chunk,
    ) {
        match self.in_halves {
            false => forward_chunk(simd, self, index, parts, target),
            true => halves::forward(simd, self, index, parts, target),
        }
    }

    /// Undoes [`Self::forward`], but for a gain of the number of bins.
    #[inline(always)]
    pub fn inverse<S: Simd>(&self, simd: S, data: &mut [Chunk]) {
        for (index, chunk) in data.iter_mut().enumerate() {
            match self.in_halves {
                false => inverse_chunk(simd, self, index, chunk),
                true => halves::inverse(simd, self, index, chunk),
            }
        }
        if data.len() > 1 {
            outer_passes::<S, false>(simd, &self.roots, data);
        }
    }

    /// The spectrum of one partition of a filter, with the inverse's gain taken out.
    #[inline(always)]
    pub(crate) fn forward_taps<S: Simd>(
        &self,
        simd: S,
        taps: &[f32],
        scratch: &mut [Chunk],
        target: &mut [Chunk],
    ) {
        let scale = 1.0 / (self.chunks() * TICK) as f32;
        if let ([chunk], Ok(whole)) = (&mut *scratch, <&[f32; TICK]>::try_from(taps)) {
            // A length that the compiler knows, for filters that the audio thread replaces.
            chunk.re.iter_mut().zip(whole).for_each(|(slot, tap)| *slot = tap * scale);
            chunk.im = Lane::SILENT;
        } else {
            scratch.fill(Chunk::ZERO);
            for (chunk, taps) in scratch.iter_mut().zip(taps.chunks(TICK)) {
                chunk.re.iter_mut().zip(taps).for_each(|(slot, tap)| *slot = tap * scale);
            }
        }
        self.forward(simd, scratch, target, 1);
    }
}

type Bins<S> = ComplexVector<S, f32x16<S>>;

impl<S: Simd> Bins<S> {
    #[inline(always)]
    fn load(simd: S, chunk: &Chunk, vector: usize) -> Self {
        Self::from_parts(simd, &chunk.re[..], &chunk.im[..], vector * WIDTH)
    }

    #[inline(always)]
    fn store(self, chunk: &mut Chunk, vector: usize) {
        self.store_parts(&mut chunk.re[..], &mut chunk.im[..], vector * WIDTH);
    }

    /// A perfect shuffle brings the partners of the next pass into the same lane.
    #[inline(always)]
    fn shuffled_pass(a: Self, b: Self, root: Self) -> (Self, Self) {
        let (re, im) = (a.re.interleave(b.re), a.im.interleave(b.im));
        Self::butterfly::<true>(Self::new(re.0, im.0), Self::new(re.1, im.1), root)
    }

    #[inline(always)]
    fn undo_shuffled_pass(a: Self, b: Self, root: Self) -> (Self, Self) {
        let (a, b) = Self::butterfly::<false>(a, b, root);
        let (re, im) = (a.re.deinterleave(b.re), a.im.deinterleave(b.im));
        (Self::new(re.0, im.0), Self::new(re.1, im.1))
    }

    #[inline(always)]
    fn load_all(simd: S, [re, im]: [&Lane; 2]) -> [Self; 4] {
        [
            Self::from_parts(simd, &re[..], &im[..], 0),
            Self::from_parts(simd, &re[..], &im[..], WIDTH),
            Self::from_parts(simd, &re[..], &im[..], 2 * WIDTH),
            Self::from_parts(simd, &re[..], &im[..], 3 * WIDTH),
        ]
    }

    #[inline(always)]
    fn store_all(vectors: [Self; 4], chunk: &mut Chunk) {
        for (index, vector) in vectors.into_iter().enumerate() {
            vector.store(chunk, index);
        }
    }
}

/// The passes whose butterflies join different chunks.
#[simd]
fn outer_passes<S: Simd, const FORWARD: bool>(simd: S, roots: &[Complex32], data: &mut [Chunk]) {
    let passes = data.len().ilog2() as usize;
    let (pairs, single) = (passes / 2, passes % 2);
    if FORWARD && single == 1 {
        first_pass::<S, true>(simd, roots[1], data);
    }
    for pair in 0..pairs {
        let depth = single + 2 * if FORWARD { pair } else { pairs - 1 - pair };
        let size = data.len() >> depth;
        for (index, part) in data.chunks_exact_mut(size).enumerate() {
            let roots = Bins::family(simd, roots, (1 << depth) + index);
            let (lower, upper) = part.split_at_mut(size / 2);
            let ((a, b), (c, d)) = (lower.split_at_mut(size / 4), upper.split_at_mut(size / 4));
            for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
                for vector in 0..TICK / WIDTH {
                    let quarters = [
                        Bins::load(simd, a, vector),
                        Bins::load(simd, b, vector),
                        Bins::load(simd, c, vector),
                        Bins::load(simd, d, vector),
                    ];
                    let result = Bins::two_passes::<FORWARD>(quarters, roots);
                    result[0].store(a, vector);
                    result[1].store(b, vector);
                    result[2].store(c, vector);
                    result[3].store(d, vector);
                }
            }
        }
    }
    if !FORWARD && single == 1 {
        first_pass::<S, false>(simd, roots[1], data);
    }
}

#[inline(always)]
fn first_pass<S: Simd, const FORWARD: bool>(simd: S, root: Complex32, data: &mut [Chunk]) {
    let root = Bins::splat(simd, root);
    let (lower, upper) = data.split_at_mut(data.len() / 2);
    for (lower, upper) in lower.iter_mut().zip(upper) {
        for vector in 0..TICK / WIDTH {
            let (a, b) = (Bins::load(simd, lower, vector), Bins::load(simd, upper, vector));
            let (a, b) = Bins::butterfly::<FORWARD>(a, b, root);
            a.store(lower, vector);
            b.store(upper, vector);
        }
    }
}

/// The last six passes, which stay in registers.
#[simd]
fn forward_chunk<S: Simd>(
    simd: S,
    transform: &Transform,
    index: usize,
    source: [&Lane; 2],
    target: &mut Chunk,
) {
    let roots = Bins::family(simd, &transform.roots, transform.chunks() + index);
    let [lower, upper] = &transform.lane_roots[index];
    let [mut a, mut b, mut c, mut d] =
        Bins::two_passes::<true>(Bins::load_all(simd, source), roots);
    for pass in 0..SHUFFLED_PASSES {
        (a, b) = Bins::shuffled_pass(a, b, Bins::load(simd, lower, pass));
        (c, d) = Bins::shuffled_pass(c, d, Bins::load(simd, upper, pass));
    }
    Bins::store_all([a, b, c, d], target);
}

#[simd]
fn inverse_chunk<S: Simd>(simd: S, transform: &Transform, index: usize, chunk: &mut Chunk) {
    let roots = Bins::family(simd, &transform.roots, transform.chunks() + index);
    let [lower, upper] = &transform.lane_roots[index];
    let [mut a, mut b, mut c, mut d] = Bins::load_all(simd, chunk.parts());
    for pass in (0..SHUFFLED_PASSES).rev() {
        (a, b) = Bins::undo_shuffled_pass(a, b, Bins::load(simd, lower, pass));
        (c, d) = Bins::undo_shuffled_pass(c, d, Bins::load(simd, upper, pass));
    }
    Bins::store_all(Bins::two_passes::<false>([a, b, c, d], roots), chunk);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_kinds_convolve_on_every_instruction_set() {
        let mut random = fastrand::Rng::with_seed(1);
        let kinds = [1, 2, 8].into_iter().flat_map(|chunks| [(chunks, false), (chunks, true)]);
        for ((chunks, in_halves), level) in kinds.flat_map(|kind| {
            crate::kernels::all_levels().into_iter().map(move |level| (kind, level))
        }) {
            let (transform, size) = (Transform::of_kind(chunks, in_halves), chunks * TICK);
            let noise: Vec<f32> = (0..3 * size).map(|_| random.f32() - 0.5).collect();
            let (taps, samples) = noise.split_at(size);
            let [mut work, mut filter, mut bins] = [(); 3].map(|()| vec![Chunk::ZERO; chunks]);
            dispatch!(level, simd => transform.forward_taps(simd, taps, &mut work, &mut filter));
            for (index, chunk) in work.iter_mut().enumerate() {
                chunk.re.copy_from_slice(&samples[index * TICK..][..TICK]);
                chunk.im.copy_from_slice(&samples[size + index * TICK..][..TICK]);
            }
            dispatch!(level, simd => transform.forward(simd, &mut work, &mut bins, 1));
            for (bins, filter) in bins.iter_mut().zip(&filter) {
                for at in 0..TICK {
                    Complex32 { re: bins.re[at], im: bins.im[at] } =
                        Complex32::new(bins.re[at], bins.im[at])
                            * Complex32::new(filter.re[at], filter.im[at]);
                }
            }
            dispatch!(level, simd => transform.inverse(simd, &mut bins));
            for (frame, actual) in bins.iter().flat_map(|chunk| chunk.im.0).enumerate() {
                let past = samples[..=size + frame].iter().rev();
                let expected: f64 = taps.iter().zip(past).map(|(a, b)| f64::from(a * b)).sum();
                assert!(
                    (f64::from(actual) - expected).abs() < 1e-5,
                    "{level:?} {chunks} {in_halves}"
                );
            }
        }
    }
}
