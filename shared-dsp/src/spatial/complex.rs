//! Poletti's complex form of the harmonics and of a field's coefficients.
//!
//! Yₙᵐ = Nₙₘ(z)·e^{imφ} has no Condon–Shortley sign, so Yₙ⁻ᵐ is its conjugate. Index n² + n + m
//! holds order n and degree m in both forms. The scale is the real form's, whichever that is: with
//! N3D, the mean of |Y|² is 1, and a plane wave from u has the coefficients Yₙᵐ(u)*.

use super::{acn, order_and_degree};
use crate::special::bessel::modified_i0;
use num_complex::Complex64;
use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

/// From the coefficients A and B of the even and odd real harmonics to those of the complex ones:
/// C^±m = (A ∓ i·B)/√2, eq. 34 and 35. Both sets are complex numbers. The slice holds whole orders.
pub fn coefficients_to_complex(real: &[Complex64]) -> Vec<Complex64> {
    map_pairs(real, |even, odd| [even - Complex64::I * odd, even + Complex64::I * odd])
}

/// The inverse of [`coefficients_to_complex`], eq. 30 and 31.
pub fn coefficients_to_real(complex: &[Complex64]) -> Vec<Complex64> {
    map_pairs(complex, |plus, minus| [plus + minus, Complex64::I * (plus - minus)])
}

/// Maps the values at degrees m and −m, for each m > 0, and divides by √2.
fn map_pairs(
    values: &[Complex64],
    map: fn(Complex64, Complex64) -> [Complex64; 2],
) -> Vec<Complex64> {
    let mapped = |channel: usize| match order_and_degree(channel) {
        (_, 0) => values[channel],
        (n, m) => {
            map(values[acn(n, m.abs())], values[acn(n, -m.abs())])[usize::from(m < 0)]
                * FRAC_1_SQRT_2
        }
    };
    (0..values.len()).map(mapped).collect()
}

/// The filter δ(t) + i/(πt) of eq. 8, which doubles positive frequencies and removes negative ones.
///
/// Its real part is a plain delay, so the real part of its output is the input exactly.
#[derive(Clone, Debug)]
pub struct AnalyticFilter {
    pub taps: Vec<Complex64>,
    /// In frames.
    pub delay: usize,
}

impl AnalyticFilter {
    /// How far down the negative frequencies are, in decibels.
    pub const REJECTION: f64 = 80.0;

    /// It holds from `lowest` hertz to as far below half the sample rate.
    pub fn new(sample_rate: f64, lowest: f64) -> Self {
        // Kaiser's formulas for the window's length and shape, which are good to a few decibels.
        let attenuation = Self::REJECTION + 3.0;
        let transition = TAU * 2.0 * lowest / sample_rate;
        let delay = ((attenuation - 8.0) / (2.285 * transition) / 2.0).ceil() as usize;
        let beta = 0.1102 * (attenuation - 8.7);
        let tap = |index: usize| {
            let time = index as f64 - delay as f64;
            let window = modified_i0(beta * (1.0 - (time / delay as f64).powi(2)).sqrt())
                / modified_i0(beta);
            let quadrature =
                if (index + delay) % 2 == 1 { window * 2.0 / (PI * time) } else { 0.0 };
            Complex64::new((index == delay).into(), quadrature)
        };
        Self { taps: (0..=2 * delay).map(tap).collect(), delay }
    }
}
