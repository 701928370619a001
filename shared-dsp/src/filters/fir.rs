//! Finite impulse responses from frequency responses, and back. The time factor is e^{+iωt}.

use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

/// Real transforms of one size, planned once. Spectra run from 0 Hz to half the sample rate.
#[derive(Clone)]
pub struct Fourier {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Fourier {
    /// `size` is even.
    pub fn new(size: usize) -> Self {
        assert!(size > 0 && size.is_multiple_of(2));
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(size), inverse: planner.plan_fft_inverse(size) }
    }

    pub fn size(&self) -> usize {
        self.forward.len()
    }

    pub fn bins(&self) -> usize {
        self.size() / 2 + 1
    }

    /// The frequency of each bin.
    pub fn frequencies(&self, sample_rate: f64) -> Vec<f64> {
        (0..self.bins()).map(|bin| bin as f64 * sample_rate / self.size() as f64).collect()
    }

    /// The exact response at each bin, however many taps there are.
    pub fn spectrum<T: Copy + Into<f64>>(&self, taps: &[T]) -> Vec<Complex64> {
        let (mut samples, mut bins) =
            (self.forward.make_input_vec(), self.forward.make_output_vec());
        for lap in taps.chunks(self.size()) {
            samples.iter_mut().zip(lap).for_each(|(sample, &tap)| *sample += tap.into());
        }
        self.forward.process(&mut samples, &mut bins).expect("the buffers are the plan's own");
        bins
    }

    /// One period of the impulse response. The first and last bins count by their real parts.
    pub fn impulse_response(&self, spectrum: &[Complex64]) -> Vec<f64> {
        assert_eq!(spectrum.len(), self.bins());
        let scale = 1.0 / self.size() as f64;
        let mut bins: Vec<Complex64> = spectrum.iter().map(|bin| bin * scale).collect();
        bins[0].im = 0.0;
        bins[self.size() / 2].im = 0.0;
        let mut samples = self.inverse.make_output_vec();
        self.inverse.process(&mut bins, &mut samples).expect("the buffers are the plan's own");
        samples
    }

    /// The causal response with these magnitudes and the least delay, by folding the cepstrum.
    pub fn minimum_phase(&self, magnitudes: &[f64]) -> Vec<Complex64> {
        let floor = 1e-10 * magnitudes.iter().fold(f64::MIN_POSITIVE, |most, &m| most.max(m));
        let logarithms: Vec<Complex64> =
            magnitudes.iter().map(|magnitude| magnitude.max(floor).ln().into()).collect();
        let mut cepstrum = self.impulse_response(&logarithms);
        cepstrum.truncate(self.bins());
        cepstrum[1..self.size() / 2].iter_mut().for_each(|value| *value *= 2.0);
        self.spectrum(&cepstrum).into_iter().map(Complex64::exp).collect()
    }
}

/// Designs filters of one length by sampling a frequency response, delaying it and windowing it.
#[derive(Clone)]
pub struct FirDesigner {
    fourier: Fourier,
    sample_rate: f64,
    delay: usize,
    window: Vec<f64>,
}

impl FirDesigner {
    /// `delay` is the modelling delay in frames: the room for whatever comes before time zero.
    pub fn new(taps: usize, delay: usize, sample_rate: f64) -> Self {
        assert!(delay < taps);
        let fourier = Fourier::new(2 * taps);
        Self { fourier, sample_rate, delay, window: window(taps, delay, 0.5) }
    }

    /// Samples the response this many times more finely than the taps resolve; 2 unless told.
    /// More keeps a long response from wrapping round into the filter.
    pub(crate) fn with_oversampling(self, factor: usize) -> Self {
        Self { fourier: Fourier::new((factor * self.window.len()).next_multiple_of(2)), ..self }
    }

    /// The share of each side of time zero that fades; a half unless told. See [`window`].
    pub(crate) fn with_taper(self, share: f64) -> Self {
        Self { window: window(self.window.len(), self.delay, share), ..self }
    }

    /// Where [`Self::design`] wants the response, in hertz. The first is 0.
    pub fn frequencies(&self) -> Vec<f64> {
        self.fourier.frequencies(self.sample_rate)
    }

    pub fn design(&self, response: &[Complex64]) -> Vec<f64> {
        let mut taps = self.fourier.impulse_response(response);
        taps.rotate_right(self.delay);
        taps.iter().zip(&self.window).map(|(tap, weight)| tap * weight).collect()
    }
}

/// A window that is 1 at tap `centre`, and falls along half a cosine over the outer `taper` share
/// of each side: 0 is rectangular, and 1 is a lopsided Hann window.
pub fn window(taps: usize, centre: usize, taper: f64) -> Vec<f64> {
    let weight = |tap: usize| {
        let side = if tap < centre { centre + 1 } else { taps - centre };
        let from_edge = 1.0 - tap.abs_diff(centre) as f64 / side as f64;
        if from_edge >= taper { 1.0 } else { 0.5 - 0.5 * (PI * from_edge / taper).cos() }
    };
    (0..taps).map(weight).collect()
}

/// A filter's response at one frequency in hertz.
pub fn response<T: Copy + Into<f64>>(taps: &[T], frequency: f64, sample_rate: f64) -> Complex64 {
    let step = Complex64::cis(-TAU * frequency / sample_rate);
    taps.iter().rev().fold(Complex64::ZERO, |sum, &tap| sum * step + tap.into())
}

/// [`Fourier::spectrum`], for one filter.
pub fn spectrum<T: Copy + Into<f64>>(taps: &[T], size: usize) -> Vec<Complex64> {
    Fourier::new(size).spectrum(taps)
}

/// [`Fourier::minimum_phase`], for one filter.
pub fn minimum_phase(magnitudes: &[f64]) -> Vec<Complex64> {
    Fourier::new(2 * (magnitudes.len() - 1)).minimum_phase(magnitudes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_design_has_the_wanted_response_after_its_delay() {
        let wanted = |hertz: f64| {
            Complex64::cis(TAU * hertz * 3e-4) / Complex64::new(1.0, hertz / 700.0).powi(3)
        };
        let designer = FirDesigner::new(601, 100, 48e3).with_oversampling(3);
        let taps =
            designer.design(&designer.frequencies().into_iter().map(wanted).collect::<Vec<_>>());
        for hertz in [0.0, 123.0, 1000.0, 4567.0] {
            let delay = Complex64::cis(-TAU * hertz * 100.0 / 48e3);
            assert!((response(&taps, hertz, 48e3) - wanted(hertz) * delay).norm() < 1e-5);
        }
    }

    #[test]
    fn a_spectrum_is_exact_for_more_taps_than_bins() {
        let taps: Vec<f32> = (0..37).map(|tap| (tap as f32).sin()).collect();
        for (bin, value) in spectrum(&taps, 16).into_iter().enumerate() {
            assert!((value - response(&taps, bin as f64, 16.0)).norm() < 1e-12);
        }
    }

    #[test]
    fn minimum_phase_reflects_a_zero_into_the_unit_circle() {
        let magnitudes: Vec<f64> = spectrum(&[0.5, 1.0], 128).iter().map(|h| h.norm()).collect();
        for (actual, expected) in minimum_phase(&magnitudes).iter().zip(spectrum(&[1.0, 0.5], 128))
        {
            assert!((actual - expected).norm() < 1e-9);
        }
    }
}
