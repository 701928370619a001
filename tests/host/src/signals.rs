//! Signals to play, and ways to compare what comes out.

use std::time::{Duration, Instant};

/// Different on each channel, and the same in each run.
pub fn noise(channels: usize, frames: usize) -> Vec<Vec<f32>> {
    let mut random = fastrand::Rng::with_seed(7);
    (0..channels).map(|_| (0..frames).map(|_| random.f32() - 0.5).collect()).collect()
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

pub fn is_silent(signal: &[Vec<f32>]) -> bool {
    signal.iter().flatten().all(|&sample| sample == 0.0)
}

/// The largest difference, or infinity if a sample is not finite. Channels that `expected` lacks
/// have to be silent, and those that `heard` lacks are not compared.
pub fn difference(heard: &[Vec<f32>], expected: &[Vec<f32>]) -> f32 {
    assert!(!heard.is_empty() && heard[0].len() == expected[0].len(), "the lengths differ");
    let mut largest = 0f32;
    for (channel, samples) in heard.iter().enumerate() {
        for (frame, sample) in samples.iter().enumerate() {
            let error = (sample - expected.get(channel).map_or(0.0, |wanted| wanted[frame])).abs();
            largest = if error.is_finite() { largest.max(error) } else { f32::INFINITY };
        }
    }
    largest
}

/// Waits for another thread. The limit is only there to end a test that has failed.
#[track_caller]
pub fn eventually(what: &str, mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !is_so() {
        assert!(Instant::now() < deadline, "it never came about that {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}
