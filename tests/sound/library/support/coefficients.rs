//! Seeded directions and coefficients, and the error between two sets.

use fastrand::Rng;
use periphon_dsp::Complex64;
use periphon_dsp::spatial::{Direction, Order, Rotation};

pub fn random_direction(random: &mut Rng) -> Direction {
    let height = 2.0 * random.f64() - 1.0;
    Direction::from_degrees(360.0 * random.f64(), height.asin().to_degrees())
}

pub fn random_coefficients(random: &mut Rng, order: Order) -> Vec<Complex64> {
    (0..order.channels()).map(|_| Complex64::new(random.f64() - 0.5, random.f64() - 0.5)).collect()
}

pub fn complex(values: &[f64]) -> Vec<Complex64> {
    values.iter().map(Complex64::from).collect()
}

/// The norm of the difference over the norm of `expected`.
pub fn relative_error(actual: &[Complex64], expected: &[Complex64]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    let error: f64 = actual.iter().zip(expected).map(|(a, b)| (a - b).norm_sqr()).sum();
    (error / expected.iter().map(Complex64::norm_sqr).sum::<f64>()).sqrt()
}

pub fn random_rotation(random: &mut Rng) -> Rotation {
    Rotation::from_quaternion([(); 4].map(|()| random.f64() - 0.5))
}
