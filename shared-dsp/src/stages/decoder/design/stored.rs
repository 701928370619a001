//! Plays the matrix of a file, at the order and with the weights of the plan.

use super::{Plan, basis::Basis};
use crate::spatial::weights::{Geometry, Weights};
use crate::stages::decoder::layout::{Layout, LowBand, StoredMatrix};
use nalgebra::DMatrix;

/// The rows' channels, the main matrix and the low band's.
///
/// At its own order and with its own weights the matrix is played at the level at which it was
/// written. Any other order or weighting is brought to the same mean energy.
pub(super) fn play(
    matrix: &StoredMatrix,
    layout: &Layout,
    plan: &Plan,
) -> (Vec<usize>, DMatrix<f64>, Option<LowBand>) {
    let weighted = |gains: &DMatrix<f64>, order, weights: Weights| {
        // Files that name their weights mean the sphere's, whatever their layout is.
        let geometry = if weights == matrix.weights { Geometry::Sphere } else { layout.geometry() };
        let basis = Basis::new(order, Geometry::Sphere);
        let factors = weights.gains(order, geometry);
        let orders: Vec<usize> = basis.orders().collect();
        let entry = |row, column| gains[(row, column)] * factors[orders[column]];
        DMatrix::from_fn(gains.nrows(), order.channels(), entry)
    };
    let adapted = |gains: &DMatrix<f64>, own: Weights, weights: Weights| {
        let played = weighted(gains, plan.order, weights);
        let level = weighted(gains, matrix.order(), own).norm() / played.norm().max(1e-9);
        played * level
    };
    let low_band = plan.crossover.map(|crossover| {
        let gains = match &matrix.low_band {
            Some(band) => adapted(&band.gains, Weights::Basic, Weights::Basic),
            None => adapted(&matrix.gains, matrix.weights, Weights::Basic),
        };
        LowBand { crossover, gains }
    });
    (matrix.channels.clone(), adapted(&matrix.gains, matrix.weights, plan.weights), low_band)
}
