//! One filter of first or second order, in state-variable form.

use num_complex::Complex64;
use std::f64::consts::{PI, SQRT_2};

/// (high·s² + band·αs + low·αγ) / (s² + αs + αγ), where s = (z − 1)/(z + 1).
///
/// Its states are the band-pass and low-pass parts of the input, which keep their precision in f32
/// however low the poles lie. With γ = 0 it is of first order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    pub(super) alpha: f64,
    pub(super) gamma: f64,
    pub(super) high: f64,
    pub(super) band: f64,
    pub(super) low: f64,
}

impl Section {
    pub const IDENTITY: Self = Self { alpha: 0.0, gamma: 0.0, high: 1.0, band: 1.0, low: 1.0 };

    /// The bilinear transform of a stable filter, with no prewarping. Coefficients are in rising
    /// powers of s, in radians per second; for a first-order filter the last ones are zero.
    #[inline]
    pub fn analog(numerator: [f64; 3], denominator: [f64; 3], sample_rate: f64) -> Self {
        Self::transformed(numerator, denominator, 0.5 / sample_rate)
    }

    /// [`Self::analog`] for a filter whose s is 1 at `frequency`, where the transform is exact.
    pub fn prototype(
        numerator: [f64; 3],
        denominator: [f64; 3],
        frequency: f64,
        sample_rate: f64,
    ) -> Self {
        Self::transformed(numerator, denominator, (PI * (frequency / sample_rate).min(0.49)).tan())
    }

    #[inline]
    fn transformed([b0, b1, b2]: [f64; 3], [a0, a1, a2]: [f64; 3], scale: f64) -> Self {
        let ([b0, b1, b2], [a0, a1, a2]) =
            if a2 == 0.0 { ([0.0, b0, b1], [0.0, a0, a1]) } else { ([b0, b1, b2], [a0, a1, a2]) };
        let (high, band) = (b2 / a2, b1 / a1);
        let low = if a0 == 0.0 { band } else { b0 / a0 };
        Self { alpha: scale * a1 / a2, gamma: scale * a0 / a1, high, band, low }
    }

    pub fn low_pass(frequency: f64, q: f64, sample_rate: f64) -> Self {
        Self::prototype([1.0, 0.0, 0.0], [1.0, 1.0 / q, 1.0], frequency, sample_rate)
    }

    pub fn high_pass(frequency: f64, q: f64, sample_rate: f64) -> Self {
        Self::prototype([0.0, 0.0, 1.0], [1.0, 1.0 / q, 1.0], frequency, sample_rate)
    }

    pub fn all_pass(frequency: f64, q: f64, sample_rate: f64) -> Self {
        Self::prototype([1.0, -1.0 / q, 1.0], [1.0, 1.0 / q, 1.0], frequency, sample_rate)
    }

    /// Of second order and with no overshoot. At `frequency` it has half of `gain` in decibels.
    pub fn low_shelf(frequency: f64, gain: f64, sample_rate: f64) -> Self {
        let butterworth = |corner: f64| [corner * corner, SQRT_2 * corner, 1.0];
        let spread = gain.sqrt().sqrt();
        Self::prototype(butterworth(spread), butterworth(1.0 / spread), frequency, sample_rate)
    }

    /// The mirror image of [`Self::low_shelf`].
    pub fn high_shelf(frequency: f64, gain: f64, sample_rate: f64) -> Self {
        Self::low_shelf(frequency, 1.0 / gain, sample_rate).scaled(gain)
    }

    #[inline]
    pub fn scaled(self, gain: f64) -> Self {
        Self { high: self.high * gain, band: self.band * gain, low: self.low * gain, ..self }
    }

    /// A share of the way to another section of second order. Every step of the way is stable.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let pole = |from: f64, to: f64| from * (to / from).powf(share);
        let gain = |from: f64, to: f64| from + (to - from) * share;
        Self {
            alpha: pole(self.alpha, other.alpha),
            gamma: pole(self.gamma, other.gamma),
            high: gain(self.high, other.high),
            band: gain(self.band, other.band),
            low: gain(self.low, other.low),
        }
    }

    /// The digital filter's response.
    pub fn response(self, frequency: f64, sample_rate: f64) -> Complex64 {
        if frequency == 0.0 {
            return self.low.into();
        }
        let s = Complex64::new(0.0, (PI * frequency / sample_rate).tan());
        let (high, band, low) = (s * s, s * self.alpha, self.alpha * self.gamma);
        (high * self.high + band * self.band + low * self.low) / (high + band + low)
    }

    /// The gain g, then [a₁, a₀] and [b₁, b₀] of g·(δ² + b₁δ + b₀)/(δ² + a₁δ + a₀), where δ = z − 1.
    pub(super) fn in_differences(self) -> (f64, [f64; 2], [f64; 2]) {
        let polynomial = |high: f64, band: f64, low: f64| {
            let (band, low) = (band * self.alpha, low * self.alpha * self.gamma);
            let first = high + band + low;
            (first, [(2.0 * band + 4.0 * low) / first, 4.0 * low / first])
        };
        let (below, poles) = polynomial(1.0, 1.0, 1.0);
        let (above, zeros) = polynomial(self.high, self.band, self.low);
        (above / below, poles, zeros)
    }

    /// The gains on the input, on twice the band-pass output and on the low-pass state.
    #[inline]
    pub(super) fn mix(self) -> [f64; 3] {
        let low = self.low - self.high;
        [self.high, 0.5 * (self.band - self.high + self.gamma * low), low]
    }
}
