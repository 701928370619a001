//! The listening tests' own instruments, against signals whose readings are known.

use crate::listening::{self, PERIOD, RATE, level, loudness, pink_noise, sidebands, tone};
use std::f64::consts::TAU;

#[test]
fn a_sine_of_997_hz_has_the_loudness_that_bs_1770_gives_it() {
    let reading = loudness(&listening::after(&tone(997.0, 48_000), 2000));
    assert!((reading + 23.01).abs() < 0.02, "{reading}");
}

#[test]
fn pink_noise_has_the_same_power_in_every_octave() {
    let noise = pink_noise(3 * PERIOD, 1);
    assert!((level(&noise) + 20.0).abs() < 1e-3);
    let powers = listening::power_spectrum(&noise);
    let octave = |bin: usize| powers[bin..2 * bin].iter().sum::<f64>();
    for bin in [32, 128, 512] {
        assert!((octave(bin) / octave(1024) - 1.0).abs() < 0.1, "from bin {bin}");
    }
}

#[test]
fn sidebands_read_as_half_the_depth_of_a_tremolo() {
    let mut sound = listening::after(&tone(4000.0, 3 * PERIOD), 2000);
    assert!(sidebands(&sound, 4000.0, 30.0) < -90.0);
    for (frame, sample) in sound[0].iter_mut().enumerate() {
        *sample *= 1.0 + 0.002 * (TAU * 90.0 * frame as f64 / RATE).sin() as f32;
    }
    assert!((sidebands(&sound, 4000.0, 60.0) + 60.0).abs() < 1.0);
}

#[test]
fn a_chain_ramps_over_the_length_of_its_input() {
    let bus = listening::play("encoder order=1 azimuth=0..180 rotator", &[vec![1.0; 48_000]]);
    let [front, left] = [(3, 0), (1, 24_000)].map(|(channel, frame)| bus[channel][frame]);
    assert!(front > 0.99 && left > 0.99 && bus[3][47_999] < -0.99);
}
