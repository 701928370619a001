//! Two devices with clocks of their own, simulated.

use super::*;
use crate::drift;
use std::ops::Range;

/// A minute of a tone whose device runs `fast` by a share, through callbacks that come up to 2 ms late.
/// The device loses all that it has during the seconds of `outage`.
fn heard(rates: [u32; 2], sizes: [usize; 2], fast: f64, outage: Range<f64>) -> Vec<f32> {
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
            if !outage.contains(&due) {
                assert_no_alloc::assert_no_alloc(|| capture.write(&block, 2, |sample| sample, due));
            }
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

/// The rates, the sizes of the callbacks, and the drift.
const DEVICES: [([u32; 2], [usize; 2], f64); 4] = [
    ([48_000, 48_000], [512, 512], 500e-6),
    ([48_000, 48_000], [128, 1024], -500e-6),
    ([44_100, 48_000], [441, 480], 100e-6),
    ([96_000, 48_000], [2048, 64], 0.0),
];

/// For a steady tone each sample follows from the two before it.
fn worst_surprise(heard: &[f32], rate: u32) -> f32 {
    let turn = TAU * 1000.0 / f64::from(rate);
    let surprise = |x: &[f32]| (x[0] - 2.0 * turn.cos() as f32 * x[1] + x[2]).abs();
    heard[rate as usize..].windows(3).map(surprise).fold(0.0, f32::max)
}

fn assert_ends_in_tune(heard: &[f32], rate: u32) {
    let last = &heard[heard.len() - 10 * rate as usize..];
    let cycles = last.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
    assert!(cycles.abs_diff(10_000) <= 1, "{cycles} cycles");
}

#[test]
fn the_live_input_never_clicks_and_keeps_its_pitch_whatever_the_two_clocks() {
    for (rates, sizes, fast) in DEVICES {
        let heard = heard(rates, sizes, fast, 0.0..0.0);
        let worst = worst_surprise(&heard, rates[1]);
        assert!(worst < 1e-4, "{worst} at {rates:?} with {sizes:?}");
        assert_ends_in_tune(&heard, rates[1]);
    }
}

/// A cut would surprise by as much as the samples that it cuts.
#[test]
fn the_live_input_fades_out_when_its_device_stalls_and_comes_back() {
    for (rates, sizes, fast) in DEVICES {
        let heard = heard(rates, sizes, fast, 3.0..3.5);
        let worst = worst_surprise(&heard, rates[1]);
        assert!(worst < 0.003, "{worst} at {rates:?} with {sizes:?}");
        assert_eq!(heard[(3.4 * f64::from(rates[1])) as usize], 0.0);
        assert_ends_in_tune(&heard, rates[1]);
    }
}
