//! The near field of a point source against a bus's reference radius, as recursive filters.
//!
//! Fₙ(kr) = Π (1 − X·c/(s·r)) over the roots X of a reverse Bessel polynomial, so Fₙ(kr)/Fₙ(kR)
//! has zeros that follow r, poles that follow R, and a gain of (R/r)ⁿ at DC.

use crate::kernels::bank::Section;
use crate::special::bessel::reverse_bessel_roots;
use crate::units::SPEED_OF_SOUND;
use num_complex::Complex64;

/// The ⌈n/2⌉ sections of Fₙ(k·`distance`)/Fₙ(k·`reference`), where `None` is infinitely far.
///
/// If the bass would rise by more than `boost_limit`, a finite gain, the poles come closer to the
/// zeros until it does not. The boost then starts where it should, and levels off at the limit.
pub fn sections(
    n: usize,
    distance: Option<f64>,
    reference: Option<f64>,
    boost_limit: f64,
    sample_rate: f64,
) -> Vec<Section> {
    let corner = |radius: Option<f64>| radius.map_or(0.0, |radius| SPEED_OF_SOUND / radius);
    let zeros = corner(distance);
    let poles = corner(reference).max(zeros / boost_limit.powf(1.0 / n as f64));
    let section = |factor: &Factor| match poles {
        0.0 => Section::IDENTITY,
        _ => Section::analog(factor.at(zeros), factor.at(poles), sample_rate),
    };
    Factor::of_roots(&reverse_bessel_roots(n), 0).iter().map(section).collect()
}

/// c₀·ρ² + c₁·ρ·s + c₂·s²: two roots that scale with a corner ρ. With c₀ = 0 it is a single root,
/// times s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Factor(pub [f64; 3]);

impl Factor {
    /// The factors of a real polynomial with these roots, and `infinite` more at infinity: the
    /// conjugate pairs from the least damped on, then the others in twos, then the odd one.
    pub fn of_roots(roots: &[Complex64], infinite: usize) -> Vec<Self> {
        let (real, mut complex): (Vec<Complex64>, Vec<Complex64>) =
            roots.iter().partition(|root| root.im.abs() <= 1e-6 * root.norm());
        complex.retain(|root| root.im > 0.0);
        complex.sort_by(|a, b| a.arg().total_cmp(&b.arg()));
        let pairs = complex.iter().map(|root| Self([root.norm_sqr(), -2.0 * root.re, 1.0]));

        let mut linear: Vec<[f64; 2]> = real.iter().map(|root| [-root.re, 1.0]).collect();
        linear.resize(real.len() + infinite, [1.0, 0.0]);
        let others = linear.chunks(2).map(|two| {
            let ([a0, a1], [b0, b1]) = (two[0], two.get(1).copied().unwrap_or([0.0, 1.0]));
            Self([a0 * b0, a0 * b1 + a1 * b0, a1 * b1])
        });
        pairs.chain(others).collect()
    }

    /// The coefficients in rising powers of s.
    pub fn at(self, corner: f64) -> [f64; 3] {
        [self.0[0] * corner * corner, self.0[1] * corner, self.0[2]]
    }
}
