//! Two devices with clocks of their own, simulated.

use super::*;
use crate::drift;

/// A minute of a tone whose device runs `fast` by a share, through callbacks that come up to 2 ms late.
fn heard(rates: [u32; 2], sizes: [usize; 2], fast: f64) -> Vec<f32> {
    let (mut capture, mut playback) = drift::bridge(1, rates).unwrap();
    let (mut random, mut written) = (fastrand::Rng::with_seed(5), 0);
    let true_rate = f64::from(rates[0]) * (1.0 + fast);
    let mut heard = Vec::with_capacity(61 * rates[1] as usize);
    let mut due = sizes[0] as f64 / true_rate;
    while heard.len() < 60 * rates[1] as usize {
        let now = heard.len() as f64 / f64::from(rates[1]) + 0.002 * random.f64();
        while due <= now {
            // The second channel is one that is not used.
            let frame =
                |frame: usize| [(TAU * 1000.0 * frame as f64 / true_rate).sin() as f32, 9.0];
            let block = Vec::from_iter((written..written + sizes[0]).flat_map(frame));
            assert_no_alloc::assert_no_alloc(|| capture.write(&block, 2, |sample| sample, due));
            written += sizes[0];
            due = (written + sizes[0]) as f64 / true_rate + 0.002 * random.f64();
        }
        assert_no_alloc::assert_no_alloc(|| {
            playback.steer(sizes[1], now);
            for start in (0..sizes[1]).step_by(BLOCK) {
                let frames = BLOCK.min(sizes[1] - start);
                heard.extend(&playback.read(frames)[0][..frames]);
            }
        });
    }
    assert_eq!(assert_no_alloc::violation_count(), 0);
    heard
}

#[test]
fn the_live_input_never_clicks_and_keeps_its_pitch_whatever_the_two_clocks() {
    for (rates, sizes, fast) in [
        ([48_000, 48_000], [512, 512], 500e-6),
        ([48_000, 48_000], [128, 1024], -500e-6),
        ([44_100, 48_000], [441, 480], 100e-6),
        ([96_000, 48_000], [2048, 64], 0.0),
    ] {
        let (heard, turn) = (heard(rates, sizes, fast), TAU * 1000.0 / f64::from(rates[1]));
        // For a steady tone each sample follows from the two before it.
        let surprise = |x: &[f32]| (x[0] - 2.0 * turn.cos() as f32 * x[1] + x[2]).abs();
        let worst = heard[rates[1] as usize..].windows(3).map(surprise).fold(0.0, f32::max);
        assert!(worst < 1e-4, "{worst} at {rates:?} with {sizes:?}");
        let last = &heard[heard.len() - 10 * rates[1] as usize..];
        let cycles = last.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
        assert!(cycles.abs_diff(10_000) <= 1, "{cycles} at {rates:?} with {sizes:?}");
    }
}
