//! The decoders that have a closed form. Each has a row per loudspeaker and no weights yet.

use super::{basis::Basis, rig::Rig};
use nalgebra::DMatrix;
use periphon_dsp::spatial::grid::quadrature;
use periphon_dsp::spatial::weights::Geometry;

/// The simple source solution (Poletti, eq. 81): each loudspeaker samples the beam.
///
/// Where the layout has no hole, each is weighted by its solid angle, unless equal weights
/// integrate the harmonics better, as they do on a t-design.
pub(super) fn sampling(rig: &Rig, basis: &Basis) -> DMatrix<f64> {
    let harmonics = basis.sample(&rig.directions);
    let (modes, count) = harmonics.shape();
    let equal = harmonics.transpose() / count as f64;
    let Some(areas) = rig.areas() else { return equal };
    let by_area = DMatrix::from_fn(count, modes, |row, mode| areas[row] * harmonics[(mode, row)]);
    let identity = DMatrix::<f64>::identity(modes, modes);
    let error = |decoder: &DMatrix<f64>| (&harmonics * decoder - &identity).norm();
    if error(&equal) <= error(&by_area) { equal } else { by_area }
}

/// The loudspeaker gains that rebuild the harmonics with the least power, or as nearly as too
/// few loudspeakers can (Poletti, eq. 72–74).
///
/// Singular values are inverted exactly down to `knee`, and faded out below.
pub(super) fn mode_matching(harmonics: &DMatrix<f64>, knee: f64) -> DMatrix<f64> {
    with_singular_values(harmonics, &|value| value / value.max(knee).powi(2))
}

/// Mode matching with every singular value set to 1 (Zotter, Pomberger and Noisternig 2012).
pub(super) fn energy_preserving(harmonics: &DMatrix<f64>, knee: f64) -> DMatrix<f64> {
    with_singular_values(harmonics, &|value| (value / value.max(knee)).powi(2))
}

pub(super) fn largest_singular_value(matrix: &DMatrix<f64>) -> f64 {
    (matrix * matrix.transpose()).symmetric_eigen().eigenvalues.max().sqrt()
}

/// V·f(S)·Uᵀ of a matrix U·S·Vᵀ, from the eigenvectors of the smaller of its two Gram matrices.
fn with_singular_values(matrix: &DMatrix<f64>, replace: &dyn Fn(f64) -> f64) -> DMatrix<f64> {
    if matrix.nrows() > matrix.ncols() {
        return with_singular_values(&matrix.transpose(), replace).transpose();
    }
    let transposed = matrix.transpose();
    let eigen = (matrix * &transposed).symmetric_eigen();
    let mut scaled = eigen.eigenvectors.clone();
    for (mut column, square) in scaled.column_iter_mut().zip(&eigen.eigenvalues) {
        let value = square.max(0.0).sqrt().max(1e-9);
        column *= replace(value) / value;
    }
    transposed * (scaled * eigen.eigenvectors.transpose())
}

/// All-round decoding (Zotter and Frank 2012): sampling on a dense virtual array, each of whose
/// loudspeakers is panned onto the real ones.
pub(super) fn allrad(rig: &Rig, basis: &Basis) -> DMatrix<f64> {
    // 96 azimuths by 48 elevations.
    const DEGREE: usize = 95;
    let virtual_array =
        if rig.geometry == Geometry::Ring { rig.grid(0) } else { quadrature(DEGREE) };
    let mut transposed = DMatrix::zeros(basis.members().len(), rig.directions.len());
    for (direction, area) in virtual_array {
        let harmonics = basis.sample(&[direction]);
        for (mut column, gain) in transposed.column_iter_mut().zip(rig.pan(direction)) {
            if gain != 0.0 {
                column.axpy(gain * area, &harmonics.column(0), 1.0);
            }
        }
    }
    transposed.transpose()
}
