//! Plays the matrix of a file, at the order and with the weights of the plan.

use super::Plan;
use nalgebra::DMatrix;
use periphon_dsp::layout::{Layout, LowBand, StoredMatrix};
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Order, order_and_degree};

/// The rows' channels, the main matrix and the low band's.
///
/// The matrix keeps the level at which it was written: weights that the file names have their
/// loss made up, and any other order or weighting is brought to the same mean energy.
pub(super) fn play(
    matrix: &StoredMatrix,
    layout: &Layout,
    plan: &Plan,
) -> (Vec<usize>, DMatrix<f64>, Option<LowBand>) {
    let named = matrix.weights.gains(matrix.order(), Geometry::Sphere);
    let geometry = geometry(matrix, layout, plan);
    let (unweighted, size) = if matrix.weights_applied {
        let inverse: Vec<f64> = named.iter().map(|gain| 1.0 / gain).collect();
        (by_order(&matrix.gains, &inverse), matrix.gains.norm())
    } else {
        let makeup = matrix.weights.makeup_gain(matrix.order(), Geometry::Sphere);
        (matrix.gains.clone(), makeup * by_order(&matrix.gains, &named).norm())
    };
    let adapted = |gains: &DMatrix<f64>, plan: Plan, size: f64| {
        let played = by_order(gains, &plan.gains(geometry));
        &played * (size / played.norm().max(1e-9))
    };
    let low_band = plan.crossover.map(|crossover| {
        let gains = match &matrix.low_band {
            Some(band) => adapted(&band.gains, plan.low_band(), band.gains.norm()),
            None => adapted(&unweighted, plan.low_band(), size),
        };
        LowBand { crossover, gains }
    });
    (matrix.channels.clone(), adapted(&unweighted, *plan, size), low_band)
}

/// Files that name their weights mean the sphere's, whatever their layout is.
pub(super) fn geometry(matrix: &StoredMatrix, layout: &Layout, plan: &Plan) -> Geometry {
    let is_named = plan.weights == matrix.weights && plan.own_weights.is_none();
    if is_named { Geometry::Sphere } else { layout.geometry() }
}

/// The columns of as many orders as there are factors, each scaled by its own.
fn by_order(gains: &DMatrix<f64>, factors: &[f64]) -> DMatrix<f64> {
    let entry = |row, column| gains[(row, column)] * factors[order_and_degree(column).0];
    DMatrix::from_fn(gains.nrows(), Order(factors.len() - 1).channels(), entry)
}
