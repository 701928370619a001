//! Fields and patterns at one wavenumber `k`, as complex N3D coefficients. Everything allocates.

use super::{AxialKernel, onto_axis};
use crate::spatial::harmonics::harmonics;
use crate::spatial::{Direction, Order, Rotation, Vector, acn, order_and_degree};
use crate::special::bessel::{fill_spherical_j, near_field_series};
use num_complex::Complex64;

/// The field round the listener of a source with this far-field pattern, without the factor
/// e^{−ikr}/r: the closed form of Menzies's eq. 11–22. The source must be off the centre.
pub fn expand_source(
    order: Order,
    pattern: &[Complex64],
    position: Vector,
    k: f64,
) -> Vec<Complex64> {
    // A wave that arrives from u left the source towards −u.
    let reverse = |(channel, &value): (usize, &Complex64)| {
        if order_and_degree(channel).0.is_multiple_of(2) { value } else { -value }
    };
    let reversed: Vec<_> = pattern.iter().enumerate().map(reverse).collect();
    let count = order.0 + Order::fitting(pattern.len()).0 + 1;
    let radial: Vec<_> = near_field_series(k * position.norm()).take(count).collect();
    translate(order, &reversed, position, &radial)
}

/// The same field round a listener who has moved by `offset` (Menzies, eq. 24–25).
pub fn move_listener(order: Order, field: &[Complex64], offset: Vector, k: f64) -> Vec<Complex64> {
    let highest = order.0 + Order::fitting(field.len()).0;
    translate(order, field, offset, &plane_wave_terms(highest, k * offset.norm()))
}

/// The pattern, about the old centre, of a source that has moved by `offset` (Menzies,
/// eq. 26–27). In the far field this is the same change of phase as for a listener.
pub fn shift_pattern(
    order: Order,
    pattern: &[Complex64],
    offset: Vector,
    k: f64,
) -> Vec<Complex64> {
    move_listener(order, pattern, offset, k)
}

/// p = Σ iⁿ·jₙ(kr)·Yₙₘ·Bₙₘ at a point near the listener (Menzies, eq. 8).
pub fn interior_pressure(field: &[Complex64], k: f64, point: Vector) -> Complex64 {
    let radial = plane_wave_terms(Order::fitting(field.len()).0, k * point.norm());
    sum_series(field, &radial, point)
}

/// p = e^{−ikr}/r·Σ Fₙ(kr)·Yₙₘ·Oₙₘ at a point relative to the source (Menzies, eq. 4).
pub fn radiated_pressure(pattern: &[Complex64], k: f64, point: Vector) -> Complex64 {
    let (distance, order) = (point.norm(), Order::fitting(pattern.len()));
    let radial: Vec<_> = near_field_series(k * distance).take(order.0 + 1).collect();
    sum_series(pattern, &radial, point) * Complex64::from_polar(1.0 / distance, -k * distance)
}

fn sum_series(coefficients: &[Complex64], radial: &[Complex64], point: Vector) -> Complex64 {
    let harmonics = harmonics(Order(radial.len() - 1), direction_of(point));
    let terms = coefficients.iter().zip(harmonics).enumerate();
    terms.map(|(channel, (value, y))| value * y * radial[order_and_degree(channel).0]).sum()
}

/// iˡ·jₗ(x) up to l = `highest`.
fn plane_wave_terms(highest: usize, x: f64) -> Vec<Complex64> {
    let mut values = vec![0.0; highest + 1];
    fill_spherical_j(x, &mut values);
    values.iter().zip(0..).map(|(value, l)| Complex64::I.powu(l) * value).collect()
}

/// At the centre only order 0 is left, so any direction serves.
fn direction_of(vector: Vector) -> Direction {
    Direction::of(vector).unwrap_or(Direction::UP)
}

/// Σₗ G[f, û]·radialₗ: turns the offset onto z, applies the blocks, and turns back.
fn translate(
    order: Order,
    coefficients: &[Complex64],
    offset: Vector,
    radial: &[Complex64],
) -> Vec<Complex64> {
    let (input, frame) = (Order::fitting(coefficients.len()), onto_axis(direction_of(offset)));
    let (kernel, aligned) = (AxialKernel::new(order, input), turned(frame.inverse(), coefficients));
    let coefficient = |channel| -> Complex64 {
        let (n, m) = order_and_degree(channel);
        let filter = |n_in| -> Complex64 {
            kernel.terms(n, n_in, m.unsigned_abs()).map(|(l, gain)| radial[l] * gain).sum()
        };
        (m.unsigned_abs()..=input.0).map(|n_in| filter(n_in) * aligned[acn(n_in, m)]).sum()
    };
    turned(frame, &(0..order.channels()).map(coefficient).collect::<Vec<_>>())
}

fn turned(rotation: Rotation, coefficients: &[Complex64]) -> Vec<Complex64> {
    let (mut real, mut imaginary): (Vec<f64>, Vec<f64>) =
        coefficients.iter().map(|value| (value.re, value.im)).unzip();
    rotation.turn_coefficients(&mut real);
    rotation.turn_coefficients(&mut imaginary);
    real.into_iter().zip(imaginary).map(|(re, im)| Complex64::new(re, im)).collect()
}
