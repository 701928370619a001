//! Takes impulse responses to another sample rate, keeping their level and delay.

use crate::special::bessel::modified_i0;
use std::f64::consts::PI;

/// Zero crossings on each side of the kernel. With [`KAISER_BETA`], the response is flat within
/// 0.001 dB up to 91% of the lower Nyquist frequency, and images beyond 109% are 80 dB down.
const REACH: usize = 32;
const KAISER_BETA: f64 = 8.6;
/// Table entries per zero crossing; a straight line joins them.
const STEPS: usize = 512;

/// A windowed-sinc interpolator from one rate to another.
#[derive(Clone)]
pub struct Resampler {
    /// Input frames per output frame.
    step: f64,
    kernel: Vec<f32>,
}

impl Resampler {
    pub fn new(from_rate: f64, to_rate: f64) -> Self {
        let scale = 1.0 / modified_i0(KAISER_BETA);
        let value = |index: usize| {
            let x = index as f64 / STEPS as f64;
            let window = modified_i0(KAISER_BETA * (1.0 - (x / REACH as f64).powi(2)).sqrt());
            if index == 0 { 1.0 } else { (scale * window * (PI * x).sin() / (PI * x)) as f32 }
        };
        Self {
            step: from_rate / to_rate,
            kernel: (0..REACH * STEPS).map(value).chain([0.0]).collect(),
        }
    }

    /// How far, in output frames, the kernel rings before and after each input tap.
    pub fn ringing(&self) -> usize {
        (REACH as f64 / self.step.min(1.0)).ceil() as usize
    }

    /// The same response at the new rate. Ringing before time zero is added to the first tap, which
    /// keeps the bass exact. To keep the treble of a response that starts at once, delay it by
    /// [`Self::ringing`] with [`Self::apply_delayed`].
    pub fn apply(&self, taps: &[f32]) -> Vec<f32> {
        self.apply_delayed(taps, 0.0)
    }

    /// [`Self::apply`], later by any number of output frames, whole or not.
    pub fn apply_delayed(&self, taps: &[f32], delay: f64) -> Vec<f32> {
        if self.step == 1.0 && delay >= 0.0 && delay.fract() == 0.0 {
            return [&vec![0.0; delay as usize], taps].concat();
        }
        let frames = (taps.len() as f64 / self.step + delay).ceil() as usize + self.ringing();
        let at = |frame: f64| self.interpolate(taps, (frame - delay) * self.step);
        let mut result: Vec<f32> = (0..frames).map(|frame| at(frame as f64)).collect();
        result[0] += (1..=self.ringing()).map(|early| at(-(early as f64))).sum::<f32>();
        result
    }

    fn interpolate(&self, taps: &[f32], position: f64) -> f32 {
        let stretch = self.step.max(1.0);
        let (reach, entries_per_tap) = (REACH as f64 * stretch, STEPS as f64 / stretch);
        let first = (position - reach).ceil() as usize;
        let end = ((position + reach + 1.0) as usize).min(taps.len());
        let mut sum = 0.0;
        let mut place = (first as f64 - position) * entries_per_tap;
        for &tap in taps.get(first..end).unwrap_or_default() {
            let entry = place.abs() as i32;
            if let Some(&[near, far]) = self.kernel.get(entry as usize..entry as usize + 2) {
                sum += tap * (near + (far - near) * (place.abs() - f64::from(entry)) as f32);
            }
            place += entries_per_tap;
        }
        // A response's taps shrink as they get denser, unlike a signal's samples.
        sum * self.step.min(1.0) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::filters::fir::response;
    use num_complex::Complex64;

    #[test]
    fn level_and_delay_are_kept_between_any_rates() {
        let mut random = fastrand::Rng::with_seed(1);
        let rates = [22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0];
        for (from, to) in rates.into_iter().flat_map(|from| rates.map(|to| (from, to))) {
            let taps: Vec<f32> = (0..60).map(|_| 0.4 * (random.f32() - 0.5)).collect();
            let resampler = Resampler::new(from, to);
            let delay = resampler.ringing() as f64 + random.f64();
            let resampled = resampler.apply_delayed(&taps, delay);
            for share in [0.0, 0.01, 0.2, 0.45] {
                let hertz = share * f64::min(from, to);
                let lag = Complex64::cis(-2.0 * PI * hertz * delay / to);
                let error = response(&resampled, hertz, to) - response(&taps, hertz, from) * lag;
                assert!(error.norm() < 3e-4, "{from} to {to} at {hertz} Hz: {error}");
            }
        }
    }

    #[test]
    fn a_response_that_starts_at_once_keeps_its_bass() {
        for (from, to) in [(44_100.0, 192_000.0), (96_000.0, 48_000.0), (48_000.0, 44_100.0)] {
            let resampled = Resampler::new(from, to).apply(&[1.0, 0.5]);
            assert!((response(&resampled, 0.0, to) - 1.5).norm() < 1e-3);
        }
    }

    #[test]
    fn an_equal_rate_changes_nothing() {
        assert_eq!(Resampler::new(48e3, 48e3).apply(&[1.0, -0.5]), [1.0, -0.5]);
    }
}
