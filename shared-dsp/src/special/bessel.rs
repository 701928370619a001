//! Spherical Bessel and Hankel functions, the near-field function Fₙ, and its roots.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

/// Fills `values` with j₀(x), j₁(x), … for any real x. Does not allocate.
///
/// The upward recursion is stable only while n ≤ |x|. Past that, jₙ has no zeros, and its ratios
/// come from a continued fraction.
pub fn fill_spherical_j(x: f64, values: &mut [f64]) {
    let Some(highest) = values.len().checked_sub(1) else { return };
    let turning = highest.min(x.abs() as usize);
    values[..=turning].iter_mut().zip(rising_j(x)).for_each(|(slot, value)| *slot = value);
    if turning < highest {
        let ratios = values[turning + 1..].iter_mut().rev().zip(falling_ratios(highest, x));
        ratios.for_each(|(slot, ratio)| *slot = ratio);
        for n in turning + 1..=highest {
            values[n] *= values[n - 1];
        }
    }
}

/// jₙ(x).
pub fn spherical_j(n: usize, x: f64) -> f64 {
    let turning = n.min(x.abs() as usize);
    let ratios: f64 = falling_ratios(n, x).take(n - turning).product();
    nth(rising_j(x), turning) * ratios
}

/// yₙ(x), for x > 0. It is −∞ where it overflows.
pub fn spherical_y(n: usize, x: f64) -> f64 {
    nth(rising_y(x), n)
}

/// The outgoing hₙ(x) = jₙ(x) − i·yₙ(x), for x > 0 and the time factor e^{+iωt}.
pub fn spherical_h(n: usize, x: f64) -> Complex64 {
    Complex64::new(spherical_j(n, x), -spherical_y(n, x))
}

/// jₙ′(x).
pub fn spherical_j_slope(n: usize, x: f64) -> f64 {
    let below = n.checked_sub(1).map_or(0.0, |below| spherical_j(below, x));
    (n as f64 * below - (n + 1) as f64 * spherical_j(n + 1, x)) / (2 * n + 1) as f64
}

/// yₙ′(x), for x > 0. It is +∞ where it overflows.
pub fn spherical_y_slope(n: usize, x: f64) -> f64 {
    let above = spherical_y(n + 1, x);
    if above.is_infinite() { -above } else { n as f64 / x * spherical_y(n, x) - above }
}

/// hₙ′(x), for x > 0.
pub fn spherical_h_slope(n: usize, x: f64) -> Complex64 {
    Complex64::new(spherical_j_slope(n, x), -spherical_y_slope(n, x))
}

/// The modified cylindrical function I₀(x) of Kaiser's window, for x up to 20.
pub(crate) fn modified_i0(x: f64) -> f64 {
    (1..=36).rev().fold(1.0, |sum, k| 1.0 + sum * (0.5 * x / f64::from(k)).powi(2))
}

/// Fₙ(kr) = i⁻ⁿ·hₙ(kr)/h₀(kr): how order n of a spherical wave departs from a plane one.
pub fn near_field(n: usize, kr: f64) -> Complex64 {
    nth(near_field_series(kr), n)
}

/// F₀(kr), F₁(kr), … Does not allocate. All are 1 for an infinite `kr`.
pub(crate) fn near_field_series(kr: f64) -> impl Iterator<Item = Complex64> {
    (0u32..).scan((Complex64::ONE, Complex64::ONE), move |(previous, current), n| {
        let value = *current;
        *current = *previous + value * Complex64::new(0.0, -f64::from(2 * n + 1) / kr);
        *previous = value;
        Some(value)
    })
}

/// The X with Fₙ(kr) = Π (1 − X/(ikr)), by rising imaginary part. All lie in the left half-plane.
///
/// The polynomial's coefficients fix its roots poorly past degree 15. Its differential equation
/// gives Σⱼ 1/(Xₖ − Xⱼ) = 1 + n/Xₖ for each k instead, a well-conditioned system.
pub fn reverse_bessel_roots(n: usize) -> Vec<Complex64> {
    const MOST_STEPS: usize = 40;
    let size = n as f64 + 0.5;
    let mut roots: Vec<Complex64> = (0..n)
        .map(|index| {
            // The roots lie close to a parabola, at nearly even heights.
            let height = 0.875 * ((2 * index + 1) as f64 - n as f64) / size;
            Complex64::new(-0.6627 * (1.0 - height * height), height) * size
        })
        .collect();
    for _ in 0..MOST_STEPS {
        if n == 0 || refine_roots(&mut roots) < 1e-12 * size {
            break;
        }
    }
    roots.iter().zip(roots.iter().rev()).map(|(root, twin)| (root + twin.conj()) * 0.5).collect()
}

/// One step of Newton's method, with real and imaginary parts side by side. Returns its length.
fn refine_roots(roots: &mut [Complex64]) -> f64 {
    let n = roots.len();
    let (mut jacobian, mut residuals) = (DMatrix::zeros(2 * n, 2 * n), DVector::zeros(2 * n));
    let mut add = |row: usize, column: usize, slope: Complex64| {
        jacobian[(row, column)] += slope.re;
        jacobian[(row, n + column)] -= slope.im;
        jacobian[(n + row, column)] += slope.im;
        jacobian[(n + row, n + column)] += slope.re;
    };
    for (k, root) in roots.iter().enumerate() {
        let mut residual = -1.0 - n as f64 / root;
        add(k, k, n as f64 / (root * root));
        for (j, other) in roots.iter().enumerate().filter(|&(j, _)| j != k) {
            let pull = (root - other).inv();
            residual += pull;
            add(k, k, -pull * pull);
            add(k, j, pull * pull);
        }
        (residuals[k], residuals[n + k]) = (residual.re, residual.im);
    }
    let step: DVector<f64> = jacobian.lu().solve(&residuals).expect("the roots are distinct");
    for (k, root) in roots.iter_mut().enumerate() {
        *root -= Complex64::new(step[k], step[n + k]);
    }
    step.amax()
}

fn nth<T>(mut series: impl Iterator<Item = T>, n: usize) -> T {
    series.nth(n).expect("the series is endless")
}

/// fₙ₊₁ = (2n + 1)/x·fₙ − fₙ₋₁ from f₋₁ and f₀, which stays infinite once it has overflowed.
fn rising(x: f64, start: (f64, f64)) -> impl Iterator<Item = f64> {
    (0u32..).scan(start, move |(previous, current), n| {
        let value = *current;
        if value.is_finite() {
            *current = f64::from(2 * n + 1) / x * value - *previous;
        }
        *previous = value;
        Some(value)
    })
}

fn rising_j(x: f64) -> impl Iterator<Item = f64> {
    let (sine, cosine) = x.sin_cos();
    rising(x, (cosine / x, if x == 0.0 { 1.0 } else { sine / x }))
}

fn rising_y(x: f64) -> impl Iterator<Item = f64> {
    let (sine, cosine) = x.sin_cos();
    rising(x, (sine / x, -cosine / x))
}

/// jₙ/jₙ₋₁ from n = `highest` down, for n > |x|.
fn falling_ratios(highest: usize, x: f64) -> impl Iterator<Item = f64> {
    // Convergence is slowest in a region about n^⅓ wide above n = |x|.
    let run_up = 10 + (8.0 * x.abs().min(highest as f64).cbrt()) as usize;
    let fraction = (1..=highest + run_up).rev().scan(0.0, move |ratio, n| {
        *ratio = x / ((2 * n + 1) as f64 - x * *ratio);
        Some(*ratio)
    });
    fraction.skip(run_up)
}

/// H₀⁽²⁾(kr): the pressure of a line source at a distance.
pub fn line_pressure(k: f64, distance: f64) -> Complex64 {
    Complex64::new(libm::j0(k * distance), -libm::y0(k * distance))
}
