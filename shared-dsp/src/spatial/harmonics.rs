//! Real spherical harmonics, normalised so that the mean of Y² over the sphere is 1 (N3D).
//!
//! Yₙₘ = Qₙₘ(z) · Re or Im (x + iy)^|m|, where Q is the normalised associated Legendre function
//! divided by sinᵐθ. Recursing on Q needs no factorials and no trigonometry, and holds at the poles.

use super::{Direction, Order};
use std::ops::{Add, Mul, Sub};

/// The highest order that can be evaluated.
pub const HIGHEST_ORDER: Order = Order(ROWS - 1);
const ROWS: usize = 64;

/// Qₙₘ = a·z·Qₙ₋₁,ₘ − b·Qₙ₋₂,ₘ as `[m][n] = (a, b)`. Where n = m, a is Qₘₘ itself.
/// Built at compile time, so that the audio thread never meets a lazy initialiser.
static RECURSION: [[(f64, f64); ROWS]; ROWS] = {
    let mut table = [[(0.0, 0.0); ROWS]; ROWS];
    let mut sectoral_squared = 1.0;
    let mut m = 0;
    while m < ROWS {
        table[m][m].0 = const_sqrt(if m == 0 { 1.0 } else { 2.0 * sectoral_squared });
        let mut n = m + 1;
        while n < ROWS {
            let a = const_sqrt((4 * n * n - 1) as f64 / (n * n - m * m) as f64);
            table[m][n] = (a, if n == m + 1 { 0.0 } else { a / table[m][n - 1].0 });
            n += 1;
        }
        m += 1;
        sectoral_squared *= (2 * m + 1) as f64 / (2 * m) as f64;
    }
    table
};

/// Heron's method, converged for arguments from 1 to 200.
const fn const_sqrt(square: f64) -> f64 {
    let (mut root, mut step) = (4.0, 0);
    while step < 8 {
        root = 0.5 * (root + square / root);
        step += 1;
    }
    root
}

/// The harmonics of a direction: the coefficients of a plane wave that arrives from it.
pub fn harmonics(order: Order, direction: Direction) -> Vec<f64> {
    let mut values = vec![0.0; order.channels()];
    fill_harmonics(order, direction, &mut values);
    values
}

/// [`harmonics`] without allocating.
pub fn fill_harmonics(order: Order, direction: Direction, values: &mut [f64]) {
    let unit = direction.vector().into();
    for_each_harmonic(order, unit, |constant| constant, |_, channel, y| values[channel] = y);
}

/// Calls `emit(n, channel, Y)` for every harmonic, in any number type. With SIMD vectors this
/// evaluates several directions at once.
#[inline(always)]
pub fn for_each_harmonic<T>(
    order: Order,
    [x, y, z]: [T; 3],
    constant: impl Fn(f64) -> T,
    mut emit: impl FnMut(usize, usize, T),
) where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let (mut cosine, mut sine) = (constant(1.0), constant(0.0));
    for (m, steps) in RECURSION[..=order.0].iter().enumerate() {
        let (mut previous, mut current) = (constant(0.0), constant(steps[m].0));
        for (n, &(a, b)) in steps[..=order.0].iter().enumerate().skip(m) {
            if n > m {
                (previous, current) = (current, constant(a) * z * current - constant(b) * previous);
            }
            emit(n, n * n + n + m, current * cosine);
            if m > 0 {
                emit(n, n * n + n - m, current * sine);
            }
        }
        (cosine, sine) = (cosine * x - sine * y, sine * x + cosine * y);
    }
}
