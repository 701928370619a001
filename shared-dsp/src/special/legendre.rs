//! Legendre polynomials and Gauss–Legendre quadrature.

use std::f64::consts::PI;

/// P₀(x), P₁(x), … by Bonnet's recursion. Does not allocate.
pub fn legendre_series(x: f64) -> impl Iterator<Item = f64> {
    (0u32..).scan((0.0, 1.0), move |(previous, current), n| {
        let (n, value) = (f64::from(n), *current);
        *current = ((2.0 * n + 1.0) * x * value - n * *previous) / (n + 1.0);
        *previous = value;
        Some(value)
    })
}

/// Pₙ(x).
pub fn legendre(n: usize, x: f64) -> f64 {
    legendre_series(x).nth(n).expect("the series is endless")
}

/// Nodes on −1..1, ascending, with weights that sum to 2. Exact up to degree 2·`count` − 1.
pub fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let slope = |x: f64| n * (x * legendre(count, x) - legendre(count - 1, x)) / (x * x - 1.0);
    (0..count)
        .map(|index| {
            let mut x = -(PI * (index as f64 + 0.75) / (n + 0.5)).cos();
            // Newton's method doubles the digits each step from this starting point.
            for _ in 0..6 {
                x -= legendre(count, x) / slope(x);
            }
            (x, 2.0 / ((1.0 - x * x) * slope(x).powi(2)))
        })
        .collect()
}
