//! How strongly each order, or each degree on a ring, of a sound field reaches the capsules.

use crate::special::bessel::{fill_spherical_j, near_field_series};
use crate::units::wavenumber;
use num_complex::Complex64;

/// In hertz; it stands in for 0, where the formulas divide by zero.
const LOWEST_FREQUENCY: f64 = 0.01;
/// A near-field term beyond this leaves nothing of its order, and later ones would overflow.
const NEGLIGIBLE_BEYOND: f64 = 1e100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Surface {
    Rigid,
    /// Capsules that face outwards, with the pattern `pressure_share + (1 − pressure_share)·cos θ`.
    Open {
        pressure_share: f64,
    },
    /// Pressure capsules in free air, with the source inside.
    RoundSource,
}

impl Surface {
    /// bₙ, with the capsules' signal Σ bₙ·Yₙₘ·Bₙₘ, for at least `least` orders and as many more
    /// as reach the capsules. Round a source it leaves out the travel time e^{−ikr}.
    pub fn strengths(self, radius: f64, frequency: f64, least: usize) -> Vec<Complex64> {
        let x = wavenumber(frequency.max(LOWEST_FREQUENCY)) * radius;
        let count = least + (x + 4.0 * x.cbrt()) as usize + 6;
        match self {
            Self::Rigid => rigid(x, count),
            Self::Open { pressure_share } => open(x, pressure_share, count),
            // Menzies's eq. 4, whose inverse is his eq. 6.
            Self::RoundSource => near_field_series(x).take(least).map(|f| f / radius).collect(),
        }
    }
}

/// Ahrens's eq. 7 with its missing i, iⁿ·(−i)/(x²·hₙ′(x)), written in Fₙ = i⁻ⁿ·hₙ/h₀.
fn rigid(x: f64, count: usize) -> Vec<Complex64> {
    let terms: Vec<Complex64> = near_field_series(x)
        .take(count + 1)
        .take_while(|f| f.l1_norm() < NEGLIGIBLE_BEYOND)
        .collect();
    let phase = Complex64::cis(x);
    let strength = |(n, pair): (usize, &[Complex64])| {
        phase / (Complex64::I * x * pair[1] - n as f64 * pair[0])
    };
    let mut strengths: Vec<Complex64> = terms.windows(2).enumerate().map(strength).collect();
    strengths.resize(count, Complex64::ZERO);
    strengths
}

/// iⁿ·jₙ(x) for pressure (Poletti's section 4), and −i times its slope for the outward velocity.
fn open(x: f64, pressure_share: f64, count: usize) -> Vec<Complex64> {
    let mut j = vec![0.0; count + 1];
    fill_spherical_j(x, &mut j);
    let strength = |n: usize| {
        let slope = n as f64 / x * j[n] - j[n + 1];
        Complex64::I.powu(n as u32 % 4)
            * Complex64::new(pressure_share * j[n], (pressure_share - 1.0) * slope)
    };
    (0..count).map(strength).collect()
}

/// Σₙ bₙ·Nₙₘ² for the first `degrees` m: how strongly each degree of a horizontal plane wave
/// reaches a ring on the equator (Ahrens's eq. 12).
pub(crate) fn ring_strengths(strengths: &[Complex64], degrees: usize) -> Vec<Complex64> {
    // Nₙₘ² = (2n + 1)·A((n + m)/2)·A((n − m)/2), with A(k) = (2k − 1)!!/(2k)!!.
    let mut ratios = vec![1.0; strengths.len() + 1];
    for k in 1..ratios.len() {
        ratios[k] = ratios[k - 1] * (2 * k - 1) as f64 / (2 * k) as f64;
    }
    let term = |n: usize, m: usize| {
        strengths[n] * ((2 * n + 1) as f64 * ratios[(n + m) / 2] * ratios[(n - m) / 2])
    };
    (0..degrees).map(|m| (m..strengths.len()).step_by(2).map(|n| term(n, m)).sum()).collect()
}
