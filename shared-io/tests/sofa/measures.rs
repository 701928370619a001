//! What a listener gets from a playing Binaural, and the two measures of it.

use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::fir::Fourier;
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::{Direction, Order, harmonics::harmonics};
use periphon_stages::binaural::STAGE;
use periphon_test_support::FilesById;
use std::f64::consts::TAU;

/// In hertz, at every sample rate.
const BIN_WIDTH: f64 = 25.0;

pub type Ears = [Vec<Complex64>; 2];

/// A transform whose bins are the same at every sample rate.
pub fn fourier(sample_rate: f64) -> Fourier {
    Fourier::new((sample_rate / BIN_WIDTH) as usize)
}

/// A spectrum that is later by `seconds`.
pub fn delayed(mut spectrum: Vec<Complex64>, seconds: f64) -> Vec<Complex64> {
    if seconds != 0.0 {
        for (index, bin) in spectrum.iter_mut().enumerate() {
            *bin *= Complex64::cis(-TAU * index as f64 * BIN_WIDTH * seconds);
        }
    }
    spectrum
}

/// The spectra at the ears for a source in each direction, from an impulse in each channel.
pub fn heard(
    hrtf: Option<&Asset>,
    settings: &str,
    order: Order,
    sample_rate: f64,
    directions: &[Direction],
) -> Vec<Ears> {
    let channels = order.channels();
    let mut setup = Setup::new(&STAGE, sample_rate, channels).with(settings).unwrap();
    setup = setup.with("normalization=n3d limiter=off").unwrap();
    if let Some(hrtf) = hrtf {
        setup = setup.with("sofa=file").unwrap();
        setup.load("sofa", hrtf.clone());
    }
    let frames = (0.017 * sample_rate) as usize;
    let mut impulses = vec![vec![0.0; channels * frames]; channels];
    (0..channels).for_each(|channel| impulses[channel][channel * frames] = 1.0);
    let output = setup.engine().unwrap().render(&impulses);

    let gains = directions.iter().flat_map(|&direction| harmonics(order, direction));
    let gains = DMatrix::from_iterator(channels, directions.len(), gains);
    let responses = [0, 1].map(|ear| {
        DMatrix::from_iterator(frames, channels, output[ear].iter().map(|&x| f64::from(x))) * &gains
    });
    let fourier = fourier(sample_rate);
    let spectra = |index: usize| {
        responses
            .each_ref()
            .map(|all| fourier.spectrum(&all.as_slice()[index * frames..][..frames]))
    };
    (0..directions.len()).map(spectra).collect()
}

/// The levels in decibels of the third octaves from 220 Hz to 14 kHz: the left ear's, then the right's.
pub fn band_levels(ears: &Ears) -> Vec<f64> {
    let level = |spectrum: &[Complex64], band: i32| {
        let edge =
            |side: f64| (1e3 * ((f64::from(band) + side) / 3.0).exp2() / BIN_WIDTH).ceil() as usize;
        let bins = &spectrum[edge(-0.5)..edge(0.5)];
        10.0 * (bins.iter().map(Complex64::norm_sqr).sum::<f64>() / bins.len() as f64).log10()
    };
    ears.iter().flat_map(|ear| (-6..12).map(|band| level(ear, band))).collect()
}

/// By how many microseconds the left ear leads: the peak of the cross-correlation below 1 kHz.
pub fn interaural_delay([left, right]: &Ears, lags: &Fourier) -> f64 {
    let mut cross = vec![Complex64::ZERO; lags.bins()];
    (1..(1e3 / BIN_WIDTH) as usize).for_each(|bin| cross[bin] = right[bin] * left[bin].conj());
    let correlation = lags.impulse_response(&cross);
    let step = 1e6 / (BIN_WIDTH * lags.size() as f64);
    let at = |lag: i32| correlation[lag.rem_euclid(lags.size() as i32) as usize];
    let reach = (1100.0 / step) as i32;
    let peak = (-reach..=reach).max_by(|&a, &b| at(a).total_cmp(&at(b))).unwrap();
    let (before, top, after) = (at(peak - 1), at(peak), at(peak + 1));
    (f64::from(peak) + 0.5 * (before - after) / (before - 2.0 * top + after)) * step
}

pub fn interaural_delays(spectra: &[Ears]) -> Vec<f64> {
    let lags = fourier(25_600.0);
    spectra.iter().map(|ears| interaural_delay(ears, &lags)).collect()
}

pub fn all_band_levels(spectra: &[Ears]) -> Vec<f64> {
    spectra.iter().flat_map(band_levels).collect()
}

pub fn mean_difference(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / a.len() as f64
}

pub fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}
