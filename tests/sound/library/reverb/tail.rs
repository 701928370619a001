//! The decay, the level and the colour.

use super::*;
use crate::support::bus::white_noise;
use crate::support::decay::{band_power, decay_time, echo_density, flatness};
use crate::support::listening::{self, PERIOD, after, level, loudness, pink_noise};
use periphon_stages::reverb::Times;
use periphon_test_support::ById;
use std::f64::consts::SQRT_2;

const OCTAVES: [f64; 8] = [63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];

/// T30 over the mean of the channels, since one channel of noise scatters by more than 10%.
fn octave_times(setup: &Setup) -> [f64; 8] {
    let heard = response(setup, Direction::LEFT, None);
    let rate = setup.sample_rate;
    OCTAVES.map(|hertz| decay_time(&band_power(&heard, rate, hertz, SQRT_2), rate))
}

#[test]
fn every_octave_decays_in_the_time_that_is_set() {
    for (decay, size, rate) in [
        (0.3, 3.0, 96e3),
        (0.5, 16.0, 44.1e3),
        (1.0, 60.0, RATE),
        (2.0, 2.0, RATE),
        (8.0, 30.0, RATE),
    ] {
        let order = if decay < 2.0 { 3 } else { 1 };
        let setup = Setup {
            sample_rate: rate,
            ..reverb(order, &format!("{EVEN} decay={decay} size={size}"))
        };
        let errors = octave_times(&setup).map(|time| 100.0 * (time / decay - 1.0));
        println!("{decay} s in {size} m: {errors:.1?} %");
        assert!(errors.iter().all(|error| error.abs() < 7.0));
    }
}

#[test]
fn bass_and_treble_follow_their_ratios_and_the_editors_curve() {
    let presets =
        STAGE.presets.iter().map(|preset| preset.settings).filter(|it| !it.contains("region"));
    for settings in
        presets.chain(["decay=1 bass_ratio=2 treble_ratio=0.4", "bass_ratio=0.5 treble_ratio=1.5"])
    {
        let setup = reverb(2, settings);
        let (times, number) = (octave_times(&setup), |id| setup.values.number(id));
        let ends = [(1, number("bass_ratio")), (4, 1.0), (7, number("treble_ratio"))]
            .map(|(octave, ratio)| 100.0 * (times[octave] / (ratio * number("decay")) - 1.0));
        // Where the curve slopes, an octave holds a range of times.
        let drawn = |hertz: f64| 60.0 / Times::read(&setup.values).decay(1.0).rate_at(hertz);
        let is_as_drawn = OCTAVES.iter().zip(times).all(|(hertz, time)| {
            let [one, other] = [hertz / SQRT_2, hertz * SQRT_2].map(drawn);
            (0.9 * one.min(other)..1.1 * one.max(other)).contains(&time)
        });
        println!("{ends:.1?} % for {settings}");
        assert!(is_as_drawn && ends.iter().all(|error| error.abs() < 5.0), "{times:.2?}");
    }
}

#[test]
fn it_is_as_flat_and_as_dense_as_noise_at_any_decay_and_size() {
    for (decay, size) in [
        (1.8, 16.0),
        (4.0, 16.0),
        (12.0, 16.0),
        (30.0, 16.0),
        (1.0, 2.0),
        (12.0, 2.0),
        (12.0, 60.0),
    ] {
        let heard = &response(
            &reverb(0, &format!("{EVEN} decay={decay} size={size}")),
            Direction::FRONT,
            None,
        )[0];
        let start = ((0.04 + 0.006 * size) * RATE) as usize;
        let density = heard[start..][..9600].chunks(960).map(echo_density).fold(1.0, f64::min);
        let flatness = flatness(heard, RATE);
        println!("{decay} s in {size} m: flatness {flatness:.3}, density {density:.2}");
        assert!(flatness > 0.53 && density > 0.85);
    }
}

#[test]
fn the_loudness_stays_whatever_the_mix_the_decay_and_the_order() {
    let noise = pink_noise(16 * PERIOD, 1);
    for (order, end) in [(1, "binaural"), (3, "decoder equalization=0"), (7, "binaural")] {
        let heard = |settings: &str| {
            let chain =
                format!("encoder order={order} azimuth=40 elevation=20 reverb {settings} {end}");
            loudness(&after(&listening::play(&chain, &noise), 12 * PERIOD))
        };
        let dry = heard("mix=0");
        let changes = ["", "mix=0.5", "mix=1", "mix=1 decay=0.2 size=3", "mix=1 decay=8 size=50"]
            .map(|it| heard(it) - dry);
        println!("order {order} on {end}: {changes:.1?} LU");
        assert!(changes.iter().all(|change| change.abs() < 2.0));
    }
}

#[test]
fn the_pre_delay_is_the_gap_before_the_room() {
    let onset = |ms: f64| {
        let heard = response(&reverb(0, &format!("pre_delay={ms}")), Direction::FRONT, Some(0.4));
        heard[0].iter().position(|&x| x.abs() > 1e-6).unwrap()
    };
    assert!(onset(0.0) < 300);
    assert_eq!([25.0, 250.0].map(|ms| onset(ms) - onset(0.0)), [1200, 12_000]);
}

#[test]
fn freeze_holds_the_tail_shuts_out_new_sound_and_lets_go() {
    let mut engine = reverb(1, "decay=5 region1_decay=0.5").engine().unwrap();
    let noise = encoded(&white_noise(48_000, 1), 1, Direction::FRONT);
    let (before, silence) = (level(&engine.render(&noise)), vec![vec![0.0; 48_000]; 4]);
    engine.values_mut().set_text("freeze", "on").unwrap();
    engine.render(&silence);
    let held: Vec<f64> =
        (0..30).map(|second| level(&engine.render([&noise, &silence][second / 15]))).collect();
    assert!(held.iter().all(|level| (level - held[0]).abs() < 0.3), "{held:.1?}");
    assert!((held[0] - before).abs() < 3.0 && engine.is_generating());

    // It must not fall asleep unheard.
    engine.values_mut().set_text("mix", "0").unwrap();
    (0..10).for_each(|_| drop(engine.render(&silence)));
    engine.values_mut().set_text("mix", "1").unwrap();
    assert!((level(&engine.render(&silence)) - held[0]).abs() < 0.5);

    engine.values_mut().set_text("freeze", "off").unwrap();
    assert!(level(&engine.render(&silence)) < held[0] - 3.0 && engine.is_generating());
    (0..14).for_each(|_| drop(engine.render(&silence)));
    assert!(!engine.is_generating() && engine.silent_frames() > 0);
}
