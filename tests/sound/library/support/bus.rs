//! Plane waves on an N3D bus, and what is read off one.

use super::listening::Audio;
use periphon_dsp::spatial::{Direction, Order, harmonics::harmonics};

pub fn encoded(signal: &[f32], order: usize, direction: Direction) -> Audio {
    let channel = |gain: f64| signal.iter().map(|&x| (gain * f64::from(x)) as f32).collect();
    harmonics(Order(order), direction).into_iter().map(channel).collect()
}

pub fn white_noise(frames: usize, seed: u64) -> Vec<f32> {
    // Neighbouring seeds give noises that are correlated.
    let mut random = fastrand::Rng::with_seed(seed).fork();
    (0..frames).map(|_| random.f32() - 0.5).collect()
}

/// The way from which the energy flows at the centre.
pub fn arrival(bus: &[Vec<f32>]) -> Direction {
    let flow =
        |channel: usize| bus[0].iter().zip(&bus[channel]).map(|(w, x)| f64::from(w * x)).sum();
    Direction::of([3, 1, 2].map(flow).into()).unwrap()
}

pub fn sum(one: &[Vec<f32>], other: &[Vec<f32>]) -> Audio {
    one.iter().zip(other).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a + b).collect()).collect()
}

/// The largest difference, in dB against the largest sample of `expected`.
pub fn worst_error(actual: &[Vec<f32>], expected: &[Vec<f32>]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    let pairs = actual.iter().flatten().zip(expected.iter().flatten());
    let [error, peak] = pairs
        .fold([0f32; 2], |[error, peak], (a, b)| [error.max((a - b).abs()), peak.max(b.abs())]);
    20.0 * f64::from(error / peak).log10()
}
