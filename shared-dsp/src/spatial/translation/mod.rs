//! One kernel for every translation of a field or a source (Menzies and Al-Akaidi, sections 2
//! and 3).
//!
//! For a function f on the sphere and an axis û,
//!
//! Gₙₘ,ₗ[f, û] = (2l + 1)·⟨Yₙₘ(u)·f(u)·Pₗ(u·û)⟩
//!
//! is real and the same at every frequency. Each translation is Σₗ Gₙₘ,ₗ times a radial function of
//! order l, so direction and orientation touch only G, and distance only the radial functions.

mod axial;
mod fields;

pub use axial::{AxialKernel, onto_axis};
pub use fields::{
    expand_source, interior_pressure, move_listener, radiated_pressure, shift_pattern,
};

use super::harmonics::fill_harmonics;
use super::{Direction, Order, grid, order_and_degree};
use crate::special::legendre::legendre_series;
use nalgebra::DMatrix;

/// G for the function with these N3D coefficients: a row per channel, and a column per l.
pub fn kernel(order: Order, coefficients: &[f64], axis: Direction) -> DMatrix<f64> {
    let own_order = Order::fitting(coefficients.len());
    let mut harmonics = vec![0.0; own_order.channels()];
    let function = |direction| {
        fill_harmonics(own_order, direction, &mut harmonics);
        harmonics.iter().zip(coefficients).map(|(y, coefficient)| y * coefficient).sum()
    };
    kernel_of(order, own_order.0, function, axis)
}

/// [`kernel`] for a polynomial of at most `degree`. Row n is zero past l = n + `degree`.
pub(crate) fn kernel_of(
    order: Order,
    degree: usize,
    mut function: impl FnMut(Direction) -> f64,
    axis: Direction,
) -> DMatrix<f64> {
    let highest = order.0 + degree;
    let points = grid::quadrature(2 * highest);
    let mut harmonics = DMatrix::zeros(order.channels(), points.len());
    let mut weighted = DMatrix::zeros(points.len(), highest + 1);
    for (point, &(direction, weight)) in points.iter().enumerate() {
        fill_harmonics(order, direction, harmonics.column_mut(point).as_mut_slice());
        let value = weight * function(direction);
        for (l, legendre) in legendre_series(direction.dot(axis)).take(highest + 1).enumerate() {
            weighted[(point, l)] = (2 * l + 1) as f64 * value * legendre;
        }
    }
    let mut gains: DMatrix<f64> = harmonics * weighted;
    // Fₗ grows so fast with l that rounding errors in place of these zeros would swamp the sum.
    for channel in 0..order.channels() {
        for l in order_and_degree(channel).0 + degree + 1..=highest {
            gains[(channel, l)] = 0.0;
        }
    }
    gains
}
