//! What a set of capsules can tell apart, and what it mistakes for something else.
//!
//! A mode is an order on a sphere, and a degree on a ring. Each has one radial filter.

use super::Geometry;
use super::modes::ring_strengths;
use crate::spatial::harmonics::harmonics;
use crate::spatial::{Direction, Order, acn, order_and_degree};
use crate::special::legendre::legendre_series;
use nalgebra::DMatrix;
use num_complex::Complex64;
use std::f64::consts::SQRT_2;

/// The most, as a factor on power, that a fit may raise the capsules' noise above an even array's.
const LARGEST_NOISE_GAIN: f64 = 10.0;
/// Orders beyond this look like independent noise at each capsule.
const EXACT_ORDERS: usize = 64;

/// One harmonic of the pressure at the capsules.
#[derive(Clone)]
pub struct Row {
    pub mode: usize,
    pub degree: isize,
    /// The row of the opposite degree.
    pub partner: usize,
    /// For each capsule.
    pub gains: Vec<f64>,
}

pub struct Sampling {
    /// The highest that the capsules give.
    pub order: Order,
    /// By rising mode.
    pub rows: Vec<Row>,
    aliasing: Aliasing,
}

enum Aliasing {
    Ring {
        capsules: usize,
    },
    /// `[n][k]` is the power in a row of order n when order k of a diffuse field has strength 1.
    /// The last entry of each is for noise of power 1 at the capsules.
    Sphere(Vec<Vec<f64>>),
}

impl Sampling {
    pub fn new(geometry: &Geometry) -> Self {
        let directions: Vec<Direction> = geometry.capsules.iter().map(|c| c.direction).collect();
        if geometry.is_ring { Self::ring(&directions) } else { Self::sphere(&directions) }
    }

    /// Ahrens's eq. 8, with the rows in the order of degrees 0, −1, 1, −2, 2, …
    fn ring(directions: &[Direction]) -> Self {
        let capsules = directions.len();
        let order = Order((capsules - 1) / 2).min(Order::MAX);
        let row = |degree: isize| {
            let circular_harmonic = |direction: &Direction| {
                let angle = degree.abs() as f64 * direction.azimuth().to_radians();
                match degree {
                    ..0 => SQRT_2 * angle.sin(),
                    0 => 1.0,
                    1.. => SQRT_2 * angle.cos(),
                }
            };
            let gains = directions.iter().map(|d| circular_harmonic(d) / capsules as f64).collect();
            Row { mode: degree.unsigned_abs(), degree, partner: ring_row(-degree), gains }
        };
        let degrees = (0..=order.0 as isize).flat_map(|m| [-m, m]).skip(1);
        Self { order, rows: degrees.map(row).collect(), aliasing: Aliasing::Ring { capsules } }
    }

    /// The least-squares fit of the highest order that is well conditioned.
    fn sphere(directions: &[Direction]) -> Self {
        let highest = Order::fitting(directions.len()).min(Order::MAX);
        let mut fits =
            (0..=highest.0).rev().filter_map(|n| Some((Order(n), fit(directions, Order(n))?)));
        let (order, inverse) = fits.next().expect("order 0 is the mean of the capsules");
        let row = |channel: usize| {
            let (mode, degree) = order_and_degree(channel);
            let gains = inverse.row(channel).iter().copied().collect();
            Row { mode, degree, partner: acn(mode, -degree), gains }
        };
        let rows: Vec<Row> = (0..order.channels()).map(row).collect();
        let leaks =
            (0..=order.0).map(|n| leaks(directions, &rows[Order(n).own_channels()])).collect();
        Self { order, rows, aliasing: Aliasing::Sphere(leaks) }
    }

    /// The kr up to which the field has no more modes than the capsules resolve.
    pub fn aliasing_limit(&self) -> f64 {
        let resolved = match self.aliasing {
            Aliasing::Ring { capsules } => (capsules - 1) / 2,
            Aliasing::Sphere(_) => self.order.0,
        };
        resolved.max(1) as f64
    }

    /// For each channel of the bus, its row and that row's gain (Ahrens's eq. 15 on a ring).
    pub fn routes(&self, order: Order) -> Vec<(usize, f64)> {
        let front = harmonics(order, Direction::FRONT);
        let route = |channel: usize| match (&self.aliasing, order_and_degree(channel)) {
            (Aliasing::Sphere(_), _) => (channel, 1.0),
            (Aliasing::Ring { .. }, (_, 0)) => (0, front[channel]),
            (Aliasing::Ring { .. }, (n, m)) => (ring_row(m), front[acn(n, m.abs())] / SQRT_2),
        };
        (0..order.channels()).map(route).collect()
    }

    /// The strength of each mode up to `order`, from those of the field's orders.
    pub(crate) fn mode_strengths(&self, strengths: &[Complex64], order: Order) -> Vec<Complex64> {
        match self.aliasing {
            Aliasing::Ring { .. } => ring_strengths(strengths, order.0 + 1),
            Aliasing::Sphere(_) => strengths[..=order.0].to_vec(),
        }
    }

    /// The power that other modes of a diffuse field leave in each mode up to `order`. For a ring
    /// the field is horizontal.
    pub(crate) fn aliased_powers(&self, strengths: &[Complex64], order: Order) -> Vec<f64> {
        match &self.aliasing {
            &Aliasing::Ring { capsules } => {
                let ring = ring_strengths(strengths, strengths.len());
                let power = |m: usize| {
                    let aliases = (1..).flat_map(|lap| [lap * capsules - m, lap * capsules + m]);
                    aliases.map_while(|alias| ring.get(alias)).map(Complex64::norm_sqr).sum()
                };
                (0..=order.0).map(power).collect()
            }
            Aliasing::Sphere(leaks) => {
                let power = |leaks: &Vec<f64>| {
                    let unresolved = strengths.iter().enumerate().skip(self.order.0 + 1);
                    let leak = |k: usize| (2 * k + 1) as f64 * leaks[k.min(EXACT_ORDERS)];
                    unresolved.map(|(k, strength)| leak(k) * strength.norm_sqr()).sum()
                };
                leaks[..=order.0].iter().map(power).collect()
            }
        }
    }
}

fn ring_row(degree: isize) -> usize {
    2 * degree.unsigned_abs() - usize::from(degree < 0)
}

/// The pseudo-inverse of the capsules' harmonics, unless it would be too noisy.
fn fit(directions: &[Direction], order: Order) -> Option<DMatrix<f64>> {
    let values = directions.iter().flat_map(|&direction| harmonics(order, direction));
    let transposed = DMatrix::from_iterator(order.channels(), directions.len(), values);
    let covariance = (&transposed * transposed.transpose()).cholesky()?.inverse();
    let noise_gain = covariance.trace() * directions.len() as f64 / order.channels() as f64;
    (noise_gain <= LARGEST_NOISE_GAIN).then(|| covariance * transposed)
}

/// By the addition theorem, order k of a diffuse field correlates two capsules by Pₖ(cos γ).
fn leaks(directions: &[Direction], rows: &[Row]) -> Vec<f64> {
    let mut leaks = vec![0.0; EXACT_ORDERS + 1];
    for (i, first) in directions.iter().enumerate() {
        for (j, second) in directions[..=i].iter().enumerate() {
            let product = rows.iter().map(|row| row.gains[i] * row.gains[j]).sum::<f64>();
            let weight = product / rows.len() as f64 * if i == j { 1.0 } else { 2.0 };
            for (leak, p) in
                leaks[..EXACT_ORDERS].iter_mut().zip(legendre_series(first.dot(*second)))
            {
                *leak += weight * p;
            }
            leaks[EXACT_ORDERS] += if i == j { weight } else { 0.0 };
        }
    }
    // Rounding can leave an order that does not leak at all just below zero.
    leaks.into_iter().map(|leak| leak.max(0.0)).collect()
}
