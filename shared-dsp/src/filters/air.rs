//! Absorption by air at 20 °C and 50% humidity.
//!
//! Oxygen's relaxation takes most of it, at A·f²/(1 + f²/fᵣ²) decibels a metre. With t = tan(ω/2),
//! that is close to a multiple of t²/(1 + λt²) at any sample rate. For a loss in power of eˣ, a
//! section gives the first three terms of the series of eˣ.

use crate::kernels::bank::Section;
use std::f64::consts::{LN_10, PI};

/// A, in decibels per metre and hertz squared, and fᵣ in hertz.
const ABSORPTION: f64 = 1.66e-9;
const RELAXATION: f64 = 35_400.0;

/// Within a tenth up to a loss of 6 dB, and short of the truth beyond. Split a long path to do better.
pub fn section(metres: f64, sample_rate: f64) -> Section {
    let hertz = sample_rate / PI;
    let lambda = 2.0 / 3.0 + (hertz / RELAXATION).powi(2);
    let loss = 0.1 * LN_10 * ABSORPTION * hertz * hertz * metres;
    let a2 = (lambda * lambda + loss * lambda + 0.5 * loss * loss).sqrt();
    let a1 = (2.0 * lambda + loss + 2.0 * a2).sqrt();
    // At this nominal rate the transform's s is i·t.
    Section::analog([1.0, 2.0 * lambda.sqrt(), lambda], [1.0, a1, a2], 0.5)
}
