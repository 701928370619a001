//! Designing the gains, with the axis upright.

use crate::spatial::{Direction, Order, acn, harmonics::harmonics};
use crate::special::legendre::gauss_legendre;
use nalgebra::{DMatrix, DVector};

/// Enough rings to follow an edge of a few degrees.
const RINGS: usize = 96;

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
        let ring =
            |(height, weight): (f64, f64)| Self::ring(height.acos().to_degrees(), weight / 2.0);
        gauss_legendre(RINGS).into_iter().map(ring).collect()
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
            let pairs = by_degree(order, from).zip(by_degree(order, to));
            for ((own, crossed), (from, to)) in sums.iter_mut().zip(pairs) {
                own.ger(weight, &from, &from, 1.0);
                crossed.ger(weight * gain, &to, &from, 1.0);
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
        let waves = by_degree(Order(self.0.len() - 1), angle);
        for (m, (gains, wave)) in self.0.iter().zip(waves).enumerate() {
            powers[m..].iter_mut().zip(&(gains * wave)).for_each(|(sum, part)| *sum += part * part);
        }
        powers.iter().enumerate().map(|(n, power)| (power / (2 * n + 1) as f64).sqrt()).collect()
    }
}

/// A plane wave's harmonics at azimuth 0, where those of negative degree vanish.
fn by_degree(order: Order, angle: f64) -> impl Iterator<Item = DVector<f64>> {
    let all = harmonics(order, Direction::from_degrees(0.0, 90.0 - angle));
    (0..=order.0)
        .map(move |m| DVector::from_fn(order.0 + 1 - m, |n, _| all[acn(m + n, m as isize)]))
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
