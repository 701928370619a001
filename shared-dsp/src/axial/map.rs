//! Designing the gains, with the axis upright.

use crate::spatial::{Direction, Order, acn, harmonics::fill_harmonics};
use nalgebra::DMatrix;
use std::f64::consts::FRAC_PI_2;

/// Enough rings to follow an edge of a few degrees.
const RINGS: usize = 60;

/// What is to become of the sources on one ring round the axis. Angles are in degrees from the axis.
#[derive(Clone, Copy, Debug)]
pub struct Wanted {
    pub from: f64,
    pub to: f64,
    pub gain: f64,
    /// How much an error counts here.
    pub weight: f64,
}

impl Wanted {
    /// Rings that cover the sphere and stay as they are. Each weighs its share of the area.
    pub fn rings() -> Vec<Self> {
        let ring = |index: usize| {
            let angle = 180.0 * (index as f64 + 0.5) / RINGS as f64;
            Self::ring(angle, angle.to_radians().sin() * FRAC_PI_2 / RINGS as f64)
        };
        (0..RINGS).map(ring).collect()
    }

    pub fn ring(angle: f64, weight: f64) -> Self {
        Self { from: angle, to: angle, gain: 1.0, weight }
    }
}

/// For each degree from 0 up, the gains between the orders that have it.
pub struct AxialMap(Vec<DMatrix<f64>>);

impl AxialMap {
    /// By weighted least squares over plane waves.
    pub fn fit(order: Order, rings: impl IntoIterator<Item = Wanted>) -> Self {
        let square = |m: usize| DMatrix::zeros(order.0 + 1 - m, order.0 + 1 - m);
        let mut sums: Vec<_> = (0..=order.0).map(|m| (square(m), square(m))).collect();
        for Wanted { from, to, gain, weight } in rings {
            let [from, to] = [from, to].map(|angle| Wave::new(order, angle));
            for (m, (own, crossed)) in sums.iter_mut().enumerate() {
                let (from, to) = (from.of_degree(m), to.of_degree(m));
                add_product(own, weight, from, from);
                add_product(crossed, weight * gain, to, from);
            }
        }
        let solve = |(own, crossed): (DMatrix<f64>, DMatrix<f64>)| {
            crossed * own.try_inverse().expect("every ring has some weight")
        };
        Self(sums.into_iter().map(solve).collect())
    }

    /// The RMS gain of each order, for a plane wave from so many degrees off the axis.
    pub fn order_gains(&self, angle: f64) -> Vec<f64> {
        let mut powers = vec![0.0; self.0.len()];
        let wave = Wave::new(Order(self.0.len() - 1), angle);
        for (m, gains) in self.0.iter().enumerate() {
            for (row, power) in powers[m..].iter_mut().enumerate() {
                let parts = wave.of_degree(m).iter().enumerate();
                *power +=
                    parts.map(|(column, part)| gains[(row, column)] * part).sum::<f64>().powi(2);
            }
        }
        powers.iter().enumerate().map(|(n, power)| (power / (2 * n + 1) as f64).sqrt()).collect()
    }
}

/// A plane wave's harmonics at azimuth 0, where those of negative degree vanish, by degree and order.
struct Wave(Order, [[f64; Order::MAX.0 + 1]; Order::MAX.0 + 1]);

impl Wave {
    fn new(order: Order, angle: f64) -> Self {
        let (mut all, mut wave) = ([0.0; Order::MAX.channels()], Self(order, Default::default()));
        fill_harmonics(order, Direction::from_degrees(0.0, 90.0 - angle), &mut all);
        for n in 0..=order.0 {
            (0..=n).for_each(|m| wave.1[m][n] = all[acn(n, m as isize)]);
        }
        wave
    }

    fn of_degree(&self, m: usize) -> &[f64] {
        &self.1[m][m..=self.0.0]
    }
}

/// Adds an outer product.
fn add_product(sum: &mut DMatrix<f64>, weight: f64, rows: &[f64], columns: &[f64]) {
    for (sums, column) in sum.as_mut_slice().chunks_exact_mut(rows.len()).zip(columns) {
        sums.iter_mut().zip(rows).for_each(|(sum, row)| *sum += weight * column * row);
    }
}

/// Maps at even places from 0 to 1, so that the audio thread only has to blend two.
pub struct AxialTable {
    pub(super) order: Order,
    /// For each place and degree, the gains row by row.
    maps: Vec<Vec<Vec<f32>>>,
}

impl AxialTable {
    const STEPS: usize = 64;

    pub fn new(order: Order, map_at: impl Fn(f64) -> AxialMap) -> Self {
        let rows = |gains: &DMatrix<f64>| gains.transpose().iter().map(|&x| x as f32).collect();
        let map = |step| map_at(step as f64 / Self::STEPS as f64).0.iter().map(rows).collect();
        Self { order, maps: (0..=Self::STEPS).map(map).collect() }
    }

    pub(super) fn fill(&self, place: f64, degree: usize, gains: &mut [f32]) {
        let steps = place * Self::STEPS as f64;
        let below = (steps as usize).min(Self::STEPS - 1);
        let (share, ends) = ((steps - below as f64) as f32, &self.maps[below..]);
        for (gain, (from, to)) in gains.iter_mut().zip(ends[0][degree].iter().zip(&ends[1][degree]))
        {
            *gain = from + (to - from) * share;
        }
    }
}
