//! A complex FFT of 3·2ᵖ ticks, with its bins in order.
//!
//! The samples are a polynomial, and a bin is its remainder modulo X − e^(−2πik/N). Each pass splits a
//! remainder modulo Xⁿ − r into those modulo X^(n/2) ∓ √r, down to a single vector. Sixteen such
//! vectors, of neighbouring bins, are then transposed and split the rest of the way side by side.
//! So no butterfly lies within a vector, and vectors whose bins are not wanted are left out.

use crate::kernels::shuffles::transposed;
use crate::kernels::vectors::{ComplexVector, WIDEST, load};
use crate::kernels::{Lane, TICK};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use num_complex::{Complex32, Complex64};
use std::f64::consts::TAU;

const BIT_REVERSED: [usize; WIDEST] = [0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15];
const SINE_OF_A_THIRD: f32 = 0.866_025_4;

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Stored([[f32; WIDEST]; 2]);

/// As much of a [`Stored`] as the processor takes at once.
type Part<S> = ComplexVector<S, <S as Simd>::f32s>;

impl Stored {
    #[inline(always)]
    fn get<S: Simd>(&self, simd: S, column: usize) -> Part<S> {
        Part::from_parts(simd, &self.0[0], &self.0[1], column)
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, column: usize, part: Part<S>) {
        let [re, im] = &mut self.0;
        part.store_parts(re, im, column);
    }
}

/// Where each [`Part`] starts.
#[inline(always)]
fn columns<S: Simd>() -> impl Iterator<Item = usize> {
    (0..WIDEST / S::f32s::LEN).map(|part| part * S::f32s::LEN)
}

pub(super) struct Fourier {
    vectors: Vec<Stored>,
    /// √r of each remainder. Nodes 3 to 5 are the thirds, and node k splits into 2k and 2k + 1.
    roots: Vec<Complex32>,
    squares: Vec<Square>,
}

/// The vectors that end on 16 neighbouring bins, and on those a multiple of N/16 above them.
struct Square {
    places: [usize; WIDEST],
    /// As above, from node 1.
    roots: [Stored; WIDEST],
}

/// The exponent of r at each node of a tree, given those of its top row. `turn` stands for 2π.
fn exponents(top: &[usize], leaves: usize, turn: usize) -> Vec<usize> {
    let mut exponents = vec![0; top.len()];
    exponents.extend(top);
    for node in exponents.len()..2 * leaves {
        exponents.push((exponents[node / 2] + node % 2 * turn) / 2);
    }
    exponents
}

fn square_root(exponent: usize, turn: usize) -> Complex32 {
    let root = Complex64::cis(-0.5 * TAU * exponent as f64 / turn as f64);
    Complex32::new(root.re as f32, root.im as f32)
}

impl Fourier {
    pub fn new(size: usize) -> Self {
        let count = size / WIDEST;
        assert!(count.is_multiple_of(3 * WIDEST) && (count / 3).is_power_of_two());
        let tree = exponents(&[0, count / 3, 2 * count / 3], count, count);
        let mut places = vec![0; count];
        tree[count..].iter().enumerate().for_each(|(place, &bin)| places[bin] = place);
        let square = |(index, &places): (usize, &[usize; WIDEST])| {
            let mut roots = [Stored::default(); WIDEST];
            for lane in 0..WIDEST {
                let tree = exponents(&[WIDEST * (index * WIDEST + lane)], WIDEST, size);
                for (Stored([re, im]), exponent) in roots.iter_mut().zip(tree) {
                    Complex32 { re: re[lane], im: im[lane] } = square_root(exponent, size);
                }
            }
            Square { places, roots }
        };
        Self {
            vectors: vec![Stored::default(); count],
            roots: tree[..count].iter().map(|&exponent| square_root(exponent, count)).collect(),
            squares: places.as_chunks().0.iter().enumerate().map(square).collect(),
        }
    }

    /// Takes the same tick of each third, as its real and its imaginary part, times `gains`.
    #[simd]
    pub(crate) fn set_ticks<S: Simd>(
        &mut self,
        simd: S,
        tick: usize,
        lanes: [[&Lane; 2]; 3],
        gains: [&Lane; 3],
    ) {
        let third = self.vectors.len() / 3;
        for start in (0..TICK).step_by(S::f32s::LEN) {
            let mut thirds = [Part::splat(simd, Complex32::ZERO); 3];
            for (index, values) in thirds.iter_mut().enumerate() {
                let ([re, im], gain) = (lanes[index], load(simd, &gains[index][..], start));
                *values =
                    Part::new(load(simd, &re[..], start) * gain, load(simd, &im[..], start) * gain);
            }
            let place = (tick * TICK + start) / WIDEST;
            for (index, &remainder) in three_way(thirds).iter().enumerate() {
                self.vectors[index * third + place].set(start % WIDEST, remainder);
            }
        }
    }

    /// After [`Self::inverse`]: the real and the imaginary part of a tick of the middle third.
    #[simd]
    pub(crate) fn middle_tick<S: Simd>(&self, simd: S, tick: usize) -> [Lane; 2] {
        let (third, [mut re, mut im]) = (self.vectors.len() / 3, [Lane::SILENT; 2]);
        for start in (0..TICK).step_by(S::f32s::LEN) {
            let (remainders, column) =
                (&self.vectors[(tick * TICK + start) / WIDEST..], start % WIDEST);
            let (a, b, c) = (&remainders[0], &remainders[third], &remainders[2 * third]);
            // Backwards, the last two change places.
            let [_, _, middle] =
                three_way([a.get(simd, column), b.get(simd, column), c.get(simd, column)]);
            middle.store_parts(&mut re[..], &mut im[..], start);
        }
        [re, im]
    }

    /// Writes the lowest and the highest `bins`, a multiple of 16, as real and imaginary parts.
    #[simd]
    pub fn forward<S: Simd>(&mut self, simd: S, bins: usize, [re, im]: [&mut [f32]; 2]) {
        passes::<S, true>(simd, &self.roots, &mut self.vectors);
        let (count, width) = (self.vectors.len(), S::f32s::LEN);
        let mut values = [Part::splat(simd, Complex32::ZERO); WIDEST];
        for (index, square) in self.squares.iter().enumerate() {
            let wanted = Wanted { first: index * WIDEST, count, bins };
            if !wanted.any() {
                continue;
            }
            for lane in columns::<S>() {
                for column in columns::<S>() {
                    let values = &mut values[column..][..width];
                    for (value, &place) in values.iter_mut().zip(&square.places[lane..][..width]) {
                        *value = self.vectors[place].get(simd, column);
                    }
                    transpose(values);
                }
                square.passes::<S, true>(simd, lane, &mut values);
                for (leaf, value) in values.iter().enumerate() {
                    if let Some(start) = wanted.start(leaf) {
                        value.store_parts(re, im, start + lane);
                    }
                }
            }
        }
    }

    /// Undoes [`Self::forward`], but for a gain of the size. The other bins count as zero.
    #[simd]
    pub fn inverse<S: Simd>(&mut self, simd: S, bins: usize, [re, im]: [&[f32]; 2]) {
        let (count, width) = (self.vectors.len(), S::f32s::LEN);
        let zero = Part::splat(simd, Complex32::ZERO);
        let mut values = [zero; WIDEST];
        for (index, square) in self.squares.iter().enumerate() {
            let wanted = Wanted { first: index * WIDEST, count, bins };
            if !wanted.any() {
                for &place in &square.places {
                    self.vectors[place] = Stored([[0.0; WIDEST]; 2]);
                }
                continue;
            }
            for lane in columns::<S>() {
                for (leaf, value) in values.iter_mut().enumerate() {
                    *value = match wanted.start(leaf) {
                        Some(start) => Part::from_parts(simd, re, im, start + lane),
                        None => zero,
                    };
                }
                square.passes::<S, false>(simd, lane, &mut values);
                for column in columns::<S>() {
                    let values = &mut values[column..][..width];
                    transpose(values);
                    for (&value, &place) in values.iter().zip(&square.places[lane..][..width]) {
                        self.vectors[place].set(column, value);
                    }
                }
            }
        }
        passes::<S, false>(simd, &self.roots, &mut self.vectors);
    }
}

/// The bins of one square that are in use.
struct Wanted {
    first: usize,
    count: usize,
    bins: usize,
}

impl Wanted {
    /// The first bin of a leaf.
    #[inline(always)]
    fn start(&self, leaf: usize) -> Option<usize> {
        let start = self.first + self.count * BIT_REVERSED[leaf];
        (start < self.bins || start + self.bins >= self.count * WIDEST).then_some(start)
    }

    #[inline(always)]
    fn any(&self) -> bool {
        self.start(0).or(self.start(WIDEST - 1)).is_some()
    }
}

impl Square {
    #[inline(always)]
    fn passes<S: Simd, const FORWARD: bool>(
        &self,
        simd: S,
        lane: usize,
        values: &mut [Part<S>; WIDEST],
    ) {
        if !FORWARD {
            self.quarters::<S, false>(simd, lane, values);
        }
        let roots = self.family(simd, lane, 1);
        for first in 0..4 {
            let [a, b, c, d] = [first, first + 4, first + 8, first + 12];
            [values[a], values[b], values[c], values[d]] =
                Part::two_passes::<FORWARD>([values[a], values[b], values[c], values[d]], roots);
        }
        if FORWARD {
            self.quarters::<S, true>(simd, lane, values);
        }
    }

    #[inline(always)]
    fn quarters<S: Simd, const FORWARD: bool>(&self, simd: S, lane: usize, values: &mut [Part<S>]) {
        for (index, quarter) in values.as_chunks_mut().0.iter_mut().enumerate() {
            *quarter = Part::two_passes::<FORWARD>(*quarter, self.family(simd, lane, 4 + index));
        }
    }

    #[inline(always)]
    fn family<S: Simd>(&self, simd: S, lane: usize, node: usize) -> [Part<S>; 3] {
        let roots = &self.roots;
        [
            roots[node].get(simd, lane),
            roots[2 * node].get(simd, lane),
            roots[2 * node + 1].get(simd, lane),
        ]
    }
}

#[inline(always)]
fn transpose<S: Simd>(values: &mut [Part<S>]) {
    let mut square = [values[0].re; WIDEST];
    for imaginary in [false, true] {
        for (vector, value) in square.iter_mut().zip(values.iter()) {
            *vector = if imaginary { value.im } else { value.re };
        }
        for (vector, value) in transposed(square).iter().zip(values.iter_mut()) {
            *if imaginary { &mut value.im } else { &mut value.re } = *vector;
        }
    }
}

/// a + ωᵏ·b + ω²ᵏ·c for k from 0 to 2, where ω = e^(−2πi/3).
#[inline(always)]
fn three_way<S: Simd>([a, b, c]: [Part<S>; 3]) -> [Part<S>; 3] {
    let (sum_re, sum_im) = (b.re + c.re, b.im + c.im);
    let (re, im) = (sum_re.mul_add(-0.5, a.re), sum_im.mul_add(-0.5, a.im));
    let (apart_re, apart_im) = (b.re - c.re, b.im - c.im);
    let sine = SINE_OF_A_THIRD;
    [
        Part::new(a.re + sum_re, a.im + sum_im),
        Part::new(apart_im.mul_add(sine, re), apart_re.mul_add(-sine, im)),
        Part::new(apart_im.mul_add(-sine, re), apart_re.mul_add(sine, im)),
    ]
}

/// From the thirds down to single vectors, or back.
#[simd]
fn passes<S: Simd, const FORWARD: bool>(simd: S, roots: &[Complex32], vectors: &mut [Stored]) {
    let third = vectors.len() / 3;
    let (pairs, single) = (third.ilog2() as usize / 2, third.ilog2() as usize % 2);
    if FORWARD && single == 1 {
        halve_thirds::<S, true>(simd, roots, vectors);
    }
    for pair in 0..pairs {
        let depth = single + 2 * if FORWARD { pair } else { pairs - 1 - pair };
        let size = third >> depth;
        for (index, part) in vectors.chunks_exact_mut(size).enumerate() {
            let roots = Part::family(simd, roots, (3 << depth) + index);
            let (lower, upper) = part.split_at_mut(size / 2);
            let ((a, b), (c, d)) = (lower.split_at_mut(size / 4), upper.split_at_mut(size / 4));
            for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
                for at in columns::<S>() {
                    let quarters =
                        [a.get(simd, at), b.get(simd, at), c.get(simd, at), d.get(simd, at)];
                    let result = Part::two_passes::<FORWARD>(quarters, roots);
                    a.set(at, result[0]);
                    b.set(at, result[1]);
                    c.set(at, result[2]);
                    d.set(at, result[3]);
                }
            }
        }
    }
    if !FORWARD && single == 1 {
        halve_thirds::<S, false>(simd, roots, vectors);
    }
}

#[inline(always)]
fn halve_thirds<S: Simd, const FORWARD: bool>(simd: S, roots: &[Complex32], all: &mut [Stored]) {
    for (third, &root) in all.chunks_exact_mut(all.len() / 3).zip(&roots[3..]) {
        let root = Part::splat(simd, root);
        let (lower, upper) = third.split_at_mut(third.len() / 2);
        for (lower, upper) in lower.iter_mut().zip(upper) {
            for at in columns::<S>() {
                let (a, b) =
                    Part::butterfly::<FORWARD>(lower.get(simd, at), upper.get(simd, at), root);
                lower.set(at, a);
                upper.set(at, b);
            }
        }
    }
}
