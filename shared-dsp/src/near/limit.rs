//! The boost limit.
//!
//! Order n of the bus is divided by Fₙ(kR). Where that leaves more gain than the limit, the order
//! is divided by Fₙ of a smaller radius instead, which lets the boost start where it should and
//! level off sooner. For a point source the gain peaks at DC, at (R/r)ⁿ. A pattern adds a hump near
//! its fades when the listener is within a few radii, and that part is tabulated.

use crate::kernels::Pool;
use crate::params::{Param, Unit};
use crate::pattern::fade;
use crate::spatial::Order;
use crate::spatial::translation::AxialKernel;
use crate::special::bessel::{near_field, near_field_series};
use crate::units::db_to_gain;
use num_complex::Complex64;
use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

/// In decibels.
const HIGHEST_BOOST_LIMIT: f64 = 72.0;
/// The table's steps in a/r, and in the square root of the limit's decibels.
const CLOSENESS_STEPS: usize = 24;
const LIMIT_STEPS: usize = 12;
/// The kr and the R/r that are searched, as powers of e^[`STEP`].
const WAVENUMBERS: Range<i32> = -20..34;
const RATIOS: Range<i32> = -20..58;
const STEP: f64 = 0.15;

/// How far ln(R/r) has to stay below a point source's, by closeness and limit.
type Margins = [[f32; LIMIT_STEPS + 1]; CLOSENESS_STEPS + 1];

pub fn boost_limit_param() -> Param {
    Param::number("boost_limit", "Boost limit", 0.0..=HIGHEST_BOOST_LIMIT, 12.0)
        .unit(Unit::Decibels)
        .help("The most that the near field may raise the bass of any order")
}

pub struct BoostLimiter {
    /// `[bus order − 1][pattern order]`.
    margins: Vec<Vec<Margins>>,
}

impl BoostLimiter {
    pub fn shared(order: Order, pattern_order: Order) -> Arc<Self> {
        static IN_USE: Pool<[Order; 2], BoostLimiter> = Pool::new();
        IN_USE.get([order, pattern_order], || {
            let kernel = AxialKernel::new(order, pattern_order);
            Self { margins: (1..=order.0).map(|n| tabulate(&kernel, n, pattern_order)).collect() }
        })
    }

    /// The largest R/r that keeps each order within `limit` decibels, for a pattern of order
    /// `reach` whose radius is `closeness` times its distance. Does not allocate.
    pub fn largest_ratios(
        &self,
        reach: f64,
        closeness: f64,
        limit: f64,
    ) -> [f64; Order::MAX.0 + 1] {
        let (row, column) = (
            neighbours(closeness * CLOSENESS_STEPS as f64, CLOSENESS_STEPS),
            neighbours((limit / HIGHEST_BOOST_LIMIT).sqrt() * LIMIT_STEPS as f64, LIMIT_STEPS),
        );
        let (mut ratios, nepers) = ([f64::INFINITY; _], db_to_gain(limit).ln());
        for (n, tables) in (1..).zip(&self.margins) {
            let in_table = |table: &Margins| {
                blend(row, |row| blend(column, |column| f64::from(table[row][column])))
            };
            let margin = match tables.len() - 1 {
                0 => 0.0,
                highest => blend(neighbours(reach, highest), |order| in_table(&tables[order])),
            };
            ratios[n] = (nepers / n as f64 - margin).exp();
        }
        ratios
    }
}

/// The entry below a place in a table that ends at `last`, and the share of the next one.
fn neighbours(place: f64, last: usize) -> (usize, f64) {
    let below = (place as usize).min(last - 1);
    (below, (place - below as f64).min(1.0))
}

#[inline]
fn blend((below, share): (usize, f64), entry: impl Fn(usize) -> f64) -> f64 {
    entry(below) * (1.0 - share) + entry(below + 1) * share
}

fn on_grid(index: i32) -> f64 {
    (f64::from(index) * STEP).exp()
}

/// The margins of bus order `n`, for patterns up to each order.
fn tabulate(kernel: &AxialKernel, n: usize, pattern_order: Order) -> Vec<Margins> {
    let gains_of = |n_source| -> Vec<f64> {
        WAVENUMBERS.map(|index| worst_gain(kernel, n, n_source, on_grid(index))).collect()
    };
    let products = WAVENUMBERS.start + RATIOS.start..WAVENUMBERS.end + RATIOS.end;
    let relief: Vec<f64> =
        products.map(|index| 1.0 / near_field(n, on_grid(index)).norm()).collect();
    let point = gains_of(0);
    let mut tables = vec![[[0.0; _]; _]];
    for n_source in 1..=pattern_order.0 {
        let (gains, lower): (_, Margins) = (gains_of(n_source), tables[n_source - 1]);
        tables.push(from_fn(|row| {
            // Built-in weights are positive and sum to 1, so no pattern exceeds its worst order.
            let faded = WAVENUMBERS.zip(gains.iter().zip(&point)).map(|(index, (gain, point))| {
                let ka = on_grid(index) * row as f64 / CLOSENESS_STEPS as f64;
                point + (gain - point) * fade::gain(n_source, ka)
            });
            let margins = margins(n, &faded.collect::<Vec<_>>(), &relief);
            from_fn(|column| margins[column].max(lower[row][column]))
        }));
    }
    tables
}

/// The RMS gain from Pₙ′ to the channels of order `n`, at the worst orientation.
fn worst_gain(kernel: &AxialKernel, n: usize, n_source: usize, kr: f64) -> f64 {
    let radial: Vec<Complex64> = near_field_series(kr).take(n + n_source + 1).collect();
    let gain = |m| kernel.terms(n, n_source, m).map(|(l, g)| radial[l] * g).sum::<Complex64>();
    let largest = (0..=n_source).map(|m| gain(m).norm()).fold(0.0, f64::max);
    largest / (((2 * n + 1) * (2 * n_source + 1)) as f64).sqrt()
}

/// A row of the table, from the gain at each kr and 1/|Fₙ| at each kR.
fn margins(n: usize, gains: &[f64], relief: &[f64]) -> [f32; LIMIT_STEPS + 1] {
    let peak = |relief: &[f64]| gains.iter().zip(relief).map(|(a, b)| a * b).fold(1.0, f64::max);
    let peaks: Vec<f64> = relief.windows(gains.len()).map(|relief| peak(relief).ln()).collect();
    from_fn(|column| {
        let limit = HIGHEST_BOOST_LIMIT * (column as f64 / LIMIT_STEPS as f64).powi(2);
        let nepers = db_to_gain(limit).ln();
        // Without the allowance, rounding would decide at a limit of 0 dB.
        let above = peaks.partition_point(|&peak| peak <= nepers + 1e-9).clamp(1, peaks.len() - 1);
        let share = (nepers - peaks[above - 1]) / (peaks[above] - peaks[above - 1]).max(1e-9);
        let ratio = (f64::from(RATIOS.start) + (above - 1) as f64 + share.clamp(0.0, 1.0)) * STEP;
        (nepers / n as f64 - ratio).max(0.0) as f32
    })
}
