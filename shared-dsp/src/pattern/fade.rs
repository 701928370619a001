//! Where each order of a pattern fades in. A source of radius a cannot radiate order n far below
//! ka = n.
//!
//! A pattern of order N has N Linkwitz–Riley crossovers. Order n takes the high-pass side
//! s²/(s + ω)² of the first n, and the all-pass (s − ω)/(s + ω) of the others. The two differ by a
//! real factor, so all orders have exactly the same phase.

use super::HIGHEST_ORDER;
use crate::kernels::bank::Section;

/// Each crossover's ω·a/c. Together they put order n at −6 dB where ka = n.
pub const CORNERS: [f64; HIGHEST_ORDER.0] = [1.0, 1.549, 1.947, 2.275, 2.561];

/// The gain of order `n`.
pub fn gain(n: usize, ka: f64) -> f64 {
    CORNERS[..n].iter().map(|corner| ka * ka / (ka * ka + corner * corner)).product()
}

/// How much of a fade a [`super::Radiator`] applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// One s/(s + ω) of each high-pass is left to the near-field filters, where it cancels an
    /// integrator.
    Half,
}

/// What order `n` takes from a crossover, where `unit` is c/a.
pub(super) fn section(
    n: usize,
    crossover: usize,
    extent: Extent,
    unit: f64,
    sample_rate: f64,
) -> Section {
    let corner = CORNERS[crossover] * unit;
    let (numerator, denominator) = match extent {
        _ if crossover >= n => ([-corner, 1.0, 0.0], [corner, 1.0, 0.0]),
        Extent::Half => ([0.0, 1.0, 0.0], [corner, 1.0, 0.0]),
        Extent::Whole => ([0.0, 0.0, 1.0], [corner * corner, 2.0 * corner, 1.0]),
    };
    Section::analog(numerator, denominator, sample_rate)
}
