//! From a stretch of the recording to impulse responses.

use super::curves::plateau;
use super::sweeps::{HIGHEST, LOWEST, Sweeps};
use crate::filters::fir::Fourier;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// In seconds: what is kept of a response before the time at which it is due, and after it.
pub(super) const BEFORE: f64 = 0.3;
pub(super) const AFTER: f64 = 0.3;
/// Higher rates are halved for as long as they stay above this.
const LOWEST_WORKING_RATE: f64 = 42e3;

/// Undoes the sweep. It is made anew at the recording's own rate, which converts that too.
pub(super) struct Deconvolver {
    recorded: Fourier,
    working: Fourier,
    inverse: Vec<Complex64>,
    /// Frames of the recording to one of a response.
    pub step: usize,
    /// Of the responses.
    pub rate: f64,
    sweep_frames: usize,
}

impl Deconvolver {
    /// For responses of at least `seconds`.
    pub fn new(sweeps: &Sweeps, sample_rate: f64, seconds: f64) -> Self {
        let sweep = sweeps.signal(sample_rate, 0.0);
        let size = (sweep.len() + (seconds * sample_rate) as usize).next_power_of_two();
        let step = 1 << (sample_rate / LOWEST_WORKING_RATE).max(1.0).log2() as usize;
        let (recorded, working) = (Fourier::new(size), Fourier::new(size / step));
        let top = HIGHEST.min(0.48 * sample_rate);
        let edges = [0.8 * LOWEST, 1.4 * LOWEST, 0.85 * top, top];
        let bins = recorded.spectrum(&sweep).into_iter().zip(recorded.frequencies(sample_rate));
        let bins: Vec<(Complex64, f64)> = bins.take(working.bins()).collect();
        // The sweep is pink, and this is 40 dB below it.
        let floor =
            1e-4 * bins.iter().map(|(bin, hertz)| bin.norm_sqr() * hertz).fold(0.0, f64::max);
        let inverted = |&(bin, hertz): &(Complex64, f64)| {
            bin.conj() * plateau(hertz, edges) / (bin.norm_sqr() + floor / hertz.max(1.0))
        };
        let (inverse, rate) = (bins.iter().map(inverted).collect(), sample_rate / step as f64);
        Self { recorded, working, inverse, step, rate, sweep_frames: sweep.len() }
    }

    /// Leaves only a band in what it gives from now on.
    pub fn narrow(&mut self, edges: [f64; 4]) {
        let bins = self.inverse.iter_mut().zip(self.working.frequencies(self.rate));
        bins.for_each(|(bin, hertz)| *bin *= plateau(hertz, edges));
    }

    /// The most frames that one [`Self::response`] can have.
    pub fn longest(&self) -> usize {
        (self.recorded.size() - self.sweep_frames) / self.step
    }

    /// The response to a sweep at frame `start` of a channel, which is silent beyond its ends.
    pub fn response(&self, channel: &[f32], start: isize, frames: usize) -> Vec<f64> {
        let sample = |frame: isize| usize::try_from(frame).ok().and_then(|at| channel.get(at));
        let end = start + (frames * self.step + self.sweep_frames) as isize;
        let stretch: Vec<f32> = (start..end).map(|at| sample(at).map_or(0.0, |x| *x)).collect();
        let mut spectrum = self.recorded.spectrum(&stretch);
        spectrum.truncate(self.inverse.len());
        spectrum.iter_mut().zip(&self.inverse).for_each(|(bin, inverse)| *bin *= inverse);
        let mut taps = self.working.impulse_response(&spectrum);
        taps.truncate(frames);
        taps
    }
}

/// Transforms of a short stretch whose time 0 is its first sample, with earlier times at the end.
pub(super) struct Lens {
    pub fourier: Fourier,
    pub rate: f64,
    pub frequencies: Vec<f64>,
}

impl Lens {
    /// For stretches of at least `seconds`.
    pub fn new(rate: f64, seconds: f64) -> Self {
        let fourier = Fourier::new(((seconds * rate) as usize).next_power_of_two());
        Self { frequencies: fourier.frequencies(rate), fourier, rate }
    }

    pub fn bin_width(&self) -> f64 {
        self.frequencies[1]
    }

    /// Where a frame lies in the stretch. It may be negative.
    pub fn index(&self, frame: isize) -> usize {
        frame.rem_euclid(self.fourier.size() as isize) as usize
    }

    /// The spectrum of `taps` under a [`plateau`] of seconds round `centre`, which becomes time 0.
    pub fn spectrum(&self, taps: &[f64], centre: f64, window: [f64; 4]) -> Vec<Complex64> {
        let whole = (centre * self.rate).round() as isize;
        let fraction = centre - whole as f64 / self.rate;
        let mut stretch = vec![0.0; self.fourier.size()];
        for frame in (window[0] * self.rate) as isize - 1..=(window[3] * self.rate) as isize + 1 {
            let tap = usize::try_from(whole + frame).ok().and_then(|at| taps.get(at));
            let weight = plateau(frame as f64 / self.rate - fraction, window);
            stretch[self.index(frame)] += tap.map_or(0.0, |tap| tap * weight);
        }
        self.advanced(&self.fourier.spectrum(&stretch), fraction)
    }

    /// The same sound, earlier by some seconds.
    pub(crate) fn advanced(&self, spectrum: &[Complex64], seconds: f64) -> Vec<Complex64> {
        let step = Complex64::cis(TAU * self.bin_width() * seconds);
        let turns = std::iter::successors(Some(Complex64::ONE), |turn| Some(turn * step));
        spectrum.iter().zip(turns).map(|(bin, turn)| bin * turn).collect()
    }

    /// The power in each bin, of `taps` under a window.
    pub fn powers(&self, taps: &[f64], centre: f64, window: [f64; 4]) -> Vec<f64> {
        self.spectrum(taps, centre, window).iter().map(Complex64::norm_sqr).collect()
    }
}
