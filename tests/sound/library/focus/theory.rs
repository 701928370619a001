//! The paper's formulas at one wavenumber `k`, with nothing left out for speed. They allocate.
//!
//! A two-dimensional field is Σ Pᵥ·Jᵥ(kr)·e^{iνα}, with Pᵥ listed from ν = −order to order.

use periphon_dsp::Complex64;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::translation::onto_axis;
use periphon_dsp::spatial::{Direction, Order, Vector, grid};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Terms beyond kr, after which a Bessel function of kr is negligible.
const SPARE_TERMS: usize = 30;

/// The N3D field of a hard-edged focus that imitates the source e^{−ikr}/r: the paper's eq. 14 in
/// three dimensions.
pub fn spherical_focus(
    order: Order,
    position: Vector,
    facing: Direction,
    k: f64,
) -> Vec<Complex64> {
    let (mut field, frame) = (vec![Complex64::ZERO; order.channels()], onto_axis(-facing));
    let degree = 2 * (order.0 + (k * position.norm()) as usize + SPARE_TERMS);
    for (direction, weight) in grid::quadrature(degree) {
        // Squeezes the grid onto the upper half of the sphere, which halves its weights.
        let height = 0.5 + 0.5 * direction.vector().z;
        let arrival =
            frame.turn(Direction::from_radians(direction.azimuth().to_radians(), height.asin()));
        let wave =
            Complex64::from_polar(k * weight, -k * position.dot(&arrival.vector()) - FRAC_PI_2);
        field.iter_mut().zip(harmonics(order, arrival)).for_each(|(sum, y)| *sum += wave * y);
    }
    field
}

/// The two-dimensional field of a hard-edged focus (eq. 21).
pub fn circular_focus(order: Order, position: Vector, facing: Direction, k: f64) -> Vec<Complex64> {
    let (kr, azimuth) = (k * position.xy().norm(), position.y.atan2(position.x));
    let terms = (order.0 + kr as usize + SPARE_TERMS) as i32;
    let term = |nu: i32, eta: i32| {
        let half_turns = FRAC_PI_2 * f64::from(eta);
        let sinc = if eta == 0 { 1.0 } else { half_turns.sin() / half_turns };
        let phase = half_turns
            + f64::from(eta) * facing.azimuth().to_radians()
            + f64::from(nu - eta) * azimuth;
        Complex64::from_polar(sinc / (4.0 * PI) * libm::jn(nu - eta, kr), -phase)
    };
    degrees(order).map(|nu| (-terms..=terms).map(|eta| term(nu, eta)).sum()).collect()
}

/// The field of a line source (eq. 9), which holds only nearer to the centre than the source is.
pub fn line_source(order: Order, position: Vector, k: f64) -> Vec<Complex64> {
    let (kr, azimuth) = (k * position.xy().norm(), position.y.atan2(position.x));
    degrees(order).map(|nu| hankel(nu, kr) * Complex64::cis(-f64::from(nu) * azimuth)).collect()
}

/// The places and signals of an even ring of line sources that make a field (eq. 8).
pub fn drive_line_sources(
    field: &[Complex64],
    count: usize,
    radius: f64,
    k: f64,
) -> Vec<(Vector, Complex64)> {
    let source = |index: usize| {
        let azimuth = TAU * index as f64 / count as f64;
        let mode = |(nu, value): (i32, &Complex64)| {
            value / hankel(nu, k * radius) * Complex64::cis(f64::from(nu) * azimuth)
        };
        let signal: Complex64 = degrees(Order(field.len() / 2)).zip(field).map(mode).sum();
        (Direction::from_radians(azimuth, 0.0).vector() * radius, signal / count as f64)
    };
    (0..count).map(source).collect()
}

fn degrees(order: Order) -> impl Iterator<Item = i32> {
    -(order.0 as i32)..=order.0 as i32
}

fn hankel(nu: i32, x: f64) -> Complex64 {
    Complex64::new(libm::jn(nu, x), -libm::yn(nu, x))
}
