//! The factors of D = Z(α)·J·Z(β)·Jᵀ·Z(γ), applied to a vector of columns at a time.

use crate::kernels::{Aligned, Pool, vectors::WIDEST};
use crate::spatial::{Order, Rotation, quarter_turn};
use fearless_simd::prelude::*;
use num_complex::Complex64;
use std::sync::Arc;

const MOST_ROWS: usize = 2 * ColumnRotation::HIGHEST_ORDER.0 + 1;
const LONGEST_RUN: usize = ColumnRotation::HIGHEST_ORDER.0 / 2 + 1;
/// Up to order 7.
const USUAL_RUN: usize = 4;

/// A vector for each degree of one order, from the lowest.
pub type Rows<V> = [V; MOST_ROWS];

/// J for one order.
pub(super) struct QuarterTurn {
    /// J keeps the mirror symmetries apart, so a row is zero but for every other column from a first.
    runs: Vec<(usize, [f32; LONGEST_RUN])>,
    /// Jᵀ row by row, and the same with degrees ±m swapped. Both are padded with a whole vector.
    pub transposed: Aligned,
    pub swapped: Aligned,
}

impl QuarterTurn {
    pub fn of_order(n: usize) -> Arc<Self> {
        static IN_USE: Pool<usize, QuarterTurn> = Pool::new();
        IN_USE.get(n, || Self::new(n))
    }

    fn new(n: usize) -> Self {
        let (size, turn) = (2 * n + 1, quarter_turn(n));
        let table = |column_of: &dyn Fn(usize) -> usize| {
            let mut table = Aligned::zeros(size * size + WIDEST);
            for (index, entry) in table[..size * size].iter_mut().enumerate() {
                *entry = turn[(column_of(index % size), index / size)] as f32;
            }
            table
        };
        let run = |row: usize| {
            let entry =
                |column: usize| if column < size { turn[(row, column)] as f32 } else { 0.0 };
            let first = (0..size).find(|&column| entry(column).abs() > 1e-9).unwrap_or(0);
            (first, std::array::from_fn(|step| entry(first + 2 * step)))
        };
        Self {
            runs: (0..size).map(run).collect(),
            transposed: table(&|column| column),
            swapped: table(&|column| size - 1 - column),
        }
    }

    #[inline(always)]
    pub fn turn<S: Simd, V: SimdFloat<S, Element = f32>>(
        &self,
        simd: S,
        rows: &Rows<V>,
        turned: &mut Rows<V>,
    ) {
        match self.runs.len() < 4 * USUAL_RUN {
            true => self.turn_by::<S, V, USUAL_RUN>(simd, rows, turned),
            false => self.turn_by::<S, V, LONGEST_RUN>(simd, rows, turned),
        }
    }

    #[inline(always)]
    fn turn_by<S: Simd, V: SimdFloat<S, Element = f32>, const RUN: usize>(
        &self,
        simd: S,
        rows: &Rows<V>,
        turned: &mut Rows<V>,
    ) {
        for (slot, (first, entries)) in turned.iter_mut().zip(&self.runs) {
            let (rows, mut sum) = (&rows[*first..][..2 * RUN - 1], V::splat(simd, 0.0));
            for (step, &entry) in entries[..RUN].iter().enumerate() {
                sum = rows[2 * step].mul_add(entry, sum);
            }
            *slot = sum;
        }
    }
}

/// Z(θ), as cos mθ and sin mθ for every degree, padded so that a whole vector can be read anywhere.
pub(super) struct Phases {
    pub cosines: [f32; MOST_ROWS + WIDEST],
    pub sines: [f32; MOST_ROWS + WIDEST],
}

impl Phases {
    pub const CENTRE: usize = MOST_ROWS / 2;

    pub fn new(turn: Complex64, highest: usize) -> Self {
        let mut phases = Self { cosines: [0.0; _], sines: [0.0; _] };
        let mut phase = Complex64::ONE;
        for m in 0..=highest {
            phases.cosines[Self::CENTRE + m] = phase.re as f32;
            phases.cosines[Self::CENTRE - m] = phase.re as f32;
            phases.sines[Self::CENTRE + m] = phase.im as f32;
            phases.sines[Self::CENTRE - m] = -phase.im as f32;
            phase *= turn;
        }
        phases
    }

    #[inline(always)]
    pub fn turn<S: Simd, V: SimdFloat<S, Element = f32>>(&self, n: usize, rows: &mut Rows<V>) {
        for m in 1..n.min(Self::CENTRE) + 1 {
            let (cosine, sine) = (self.cosines[Self::CENTRE + m], self.sines[Self::CENTRE + m]);
            let (even, odd) = (rows[n + m], rows[n - m]);
            rows[n + m] = even.mul_sub(cosine, odd * sine);
            rows[n - m] = odd.mul_add(cosine, even * sine);
        }
    }
}

/// Rotates several sets of coefficients at once, with no matrix and no allocation.
pub struct ColumnRotation {
    quarter_turns: Vec<Arc<QuarterTurn>>,
    phases: [Phases; 3],
}

impl ColumnRotation {
    /// Higher than a bus's, for large rigs that are driven directly.
    pub const HIGHEST_ORDER: Order = Order(15);

    pub fn new(order: Order) -> Self {
        assert!(order <= Self::HIGHEST_ORDER);
        let quarter_turns = (0..=order.0).map(QuarterTurn::of_order).collect();
        Self { quarter_turns, phases: Self::phases(Rotation::default(), order.0) }
    }

    pub fn aim(&mut self, rotation: Rotation) {
        self.phases = Self::phases(rotation, self.quarter_turns.len() - 1);
    }

    /// Jᵀ is J between two half turns about z.
    fn phases(rotation: Rotation, highest: usize) -> [Phases; 3] {
        let [alpha, beta, gamma] = rotation.zyz();
        [alpha, -beta, -gamma].map(|turn| Phases::new(turn, highest))
    }

    /// Turns order `n` in the first rows, and spoils the second.
    #[inline(always)]
    pub fn turn<S: Simd, V: SimdFloat<S, Element = f32>>(
        &self,
        simd: S,
        n: usize,
        [rows, between]: &mut [Rows<V>; 2],
    ) {
        let (quarter_turn, [alpha, beta, gamma]) = (&self.quarter_turns[n], &self.phases);
        gamma.turn(n, rows);
        quarter_turn.turn(simd, rows, between);
        beta.turn(n, between);
        quarter_turn.turn(simd, between, rows);
        alpha.turn(n, rows);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spatial::{Direction, harmonics::harmonics};
    use fearless_simd::{dispatch, f32x8};

    #[test]
    fn a_directions_harmonics_become_those_of_the_turned_direction() {
        fn turned<S: Simd>(simd: S, turn: &ColumnRotation, values: &[f64]) -> Vec<f32> {
            let mut rows = [[f32x8::splat(simd, 0.0); _]; 2];
            for (row, &value) in rows[0].iter_mut().zip(values) {
                *row = f32x8::splat(simd, value as f32);
            }
            turn.turn(simd, values.len() / 2, &mut rows);
            rows[0].iter().map(|row| row[7]).collect()
        }
        let order = ColumnRotation::HIGHEST_ORDER;
        let mut turn = ColumnRotation::new(order);
        crate::kernels::on_each_level(1, |random, level| {
            for _ in 0..20 {
                let [yaw, pitch, roll, azimuth, elevation] = [(); 5].map(|()| 360.0 * random.f64());
                let rotation = Rotation::from_degrees(yaw, pitch, roll);
                let direction = Direction::from_degrees(azimuth, elevation);
                let [from, to] =
                    [direction, rotation.turn(direction)].map(|way| harmonics(order, way));
                turn.aim(rotation);
                for channels in (0..=order.0).map(|n| Order(n).own_channels()) {
                    let actual =
                        dispatch!(level, simd => turned(simd, &turn, &from[channels.clone()]));
                    for (actual, expected) in actual.into_iter().zip(&to[channels]) {
                        assert!((f64::from(actual) - expected).abs() < 1e-5, "{level:?}");
                    }
                }
            }
        });
    }
}
