//! Plays the matrix of a file, at the order and with the weights of the plan.

use super::Plan;
use crate::spatial::weights::{Geometry, Weights};
use crate::spatial::{Order, order_and_degree};
use crate::stages::decoder::layout::{Layout, LowBand, StoredMatrix};
use nalgebra::DMatrix;

/// The rows' channels, the main matrix and the low band's.
///
/// The matrix keeps the level at which it was written: weights that the file names have their
/// loss made up, and any other order or weighting is brought to the same mean energy.
pub(super) fn play(
    matrix: &StoredMatrix,
    layout: &Layout,
    plan: &Plan,
) -> (Vec<usize>, DMatrix<f64>, Option<LowBand>) {
    // Files that name their weights mean the sphere's, whatever their layout is.
    let named = matrix.weights.gains(matrix.order(), Geometry::Sphere);
    let geometry =
        if plan.weights == matrix.weights { Geometry::Sphere } else { layout.geometry() };
    let (unweighted, size) = if matrix.weights_applied {
        let inverse: Vec<f64> = named.iter().map(|gain| 1.0 / gain).collect();
        (by_order(&matrix.gains, &inverse), matrix.gains.norm())
    } else {
        let makeup = matrix.weights.makeup_gain(matrix.order(), Geometry::Sphere);
        (matrix.gains.clone(), makeup * by_order(&matrix.gains, &named).norm())
    };
    let adapted = |gains: &DMatrix<f64>, weights: Weights, size: f64| {
        let played = by_order(gains, &weights.gains(plan.order, geometry));
        &played * (size / played.norm().max(1e-9))
    };
    let low_band = plan.crossover.map(|crossover| {
        let gains = match &matrix.low_band {
            Some(band) => adapted(&band.gains, Weights::Basic, band.gains.norm()),
            None => adapted(&unweighted, Weights::Basic, size),
        };
        LowBand { crossover, gains }
    });
    (matrix.channels.clone(), adapted(&unweighted, plan.weights, size), low_band)
}

/// The columns of as many orders as there are factors, each scaled by its own.
fn by_order(gains: &DMatrix<f64>, factors: &[f64]) -> DMatrix<f64> {
    let entry = |row, column| gains[(row, column)] * factors[order_and_degree(column).0];
    DMatrix::from_fn(gains.nrows(), Order(factors.len() - 1).channels(), entry)
}
