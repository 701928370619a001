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
    let weighted = |gains: &DMatrix<f64>, order: Order, weights: Weights| {
        // Files that name their weights mean the sphere's, whatever their layout is.
        let geometry = if weights == matrix.weights { Geometry::Sphere } else { layout.geometry() };
        let factors = weights.gains(order, geometry);
        let entry = |row, column| gains[(row, column)] * factors[order_and_degree(column).0];
        DMatrix::from_fn(gains.nrows(), order.channels(), entry)
    };
    let adapted = |gains: &DMatrix<f64>, own: Weights, weights: Weights| {
        let played = weighted(gains, plan.order, weights);
        let makeup = own.makeup_gain(matrix.order(), Geometry::Sphere);
        let level = makeup * weighted(gains, matrix.order(), own).norm() / played.norm().max(1e-9);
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
