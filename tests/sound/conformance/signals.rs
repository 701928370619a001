use crate::harness::{Audio, Case};
use std::f64::consts::{PI, TAU};
use std::ops::Range;

pub fn silence(case: &Case, frames: usize) -> Audio {
    vec![vec![0.0; frames]; case.setup.inputs]
}

pub fn noise(case: &Case, frames: usize) -> Audio {
    let mut random = fastrand::Rng::with_seed(7);
    (0..case.setup.inputs).map(|_| (0..frames).map(|_| random.f32() - 0.5).collect()).collect()
}

/// A tone that fades in over 20 ms, at another level in each channel.
pub fn tone(case: &Case, frequency: f64, frames: usize) -> Audio {
    let sample = |frame: usize| {
        let time = frame as f64 / case.setup.sample_rate;
        let fade = 0.5 - 0.5 * (PI * (time / 0.02).min(1.0)).cos();
        fade * fade * (TAU * frequency * time).sin()
    };
    in_each_channel(case, (0..frames).map(sample).collect())
}

pub fn in_each_channel(case: &Case, signal: Vec<f64>) -> Audio {
    let channel = |index: usize| {
        let level = 0.5 / (1.0 + index as f64).sqrt();
        signal.iter().map(|sample| (level * sample) as f32).collect()
    };
    (0..case.setup.inputs).map(channel).collect()
}

pub fn energy(audio: &Audio, range: Range<usize>) -> f64 {
    audio.iter().flat_map(|channel| &channel[range.clone()]).map(|&x| f64::from(x).powi(2)).sum()
}

pub fn peak(audio: &Audio) -> f64 {
    audio.iter().flatten().fold(0.0, |peak, &x| peak.max(f64::from(x).abs()))
}

pub fn decibels(energy_ratio: f64) -> f64 {
    10.0 * energy_ratio.log10()
}

/// The energy of the difference over that of `expected`, in dB. NaN if either has a NaN.
pub fn error_db(actual: &Audio, expected: &Audio) -> f64 {
    let pairs = actual.iter().flatten().zip(expected.iter().flatten());
    let error: f64 = pairs.map(|(a, b)| f64::from(a - b).powi(2)).sum();
    decibels(error / (energy(expected, 0..expected[0].len()) + 1e-30))
}

/// The largest fourth difference from `start` on, scaled so that a step reads as its own height.
/// A 200 Hz tone reads 136 dB low, so what is left is steps and corners.
pub fn roughness(audio: &Audio, start: usize) -> f64 {
    let difference = |x: &[f32]| {
        let terms = x.iter().zip([1.0, -4.0, 6.0, -4.0, 1.0]);
        terms.map(|(&sample, weight)| f64::from(sample) * weight).sum::<f64>().abs() / 3.0
    };
    audio.iter().flat_map(|channel| channel[start..].windows(5)).map(difference).fold(0.0, f64::max)
}
