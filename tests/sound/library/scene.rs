//! Scene's sound and its meters, and the mutes that it sets.

use periphon_dsp::engine::{Metered, Setup};
use periphon_dsp::loudness::Reading;
use periphon_dsp::units::db_to_gain;
use periphon_stages::{encoder, scene, source};
use std::f64::consts::{FRAC_PI_4, TAU};

/// A sine through stretches of so many decibels for so many seconds.
fn tone(rate: f64, hertz: f64, phase: f64, stretches: &[(f64, f64)]) -> Vec<f32> {
    let gains = stretches
        .iter()
        .flat_map(|&(level, seconds)| vec![db_to_gain(level); (seconds * rate) as usize]);
    (0..)
        .zip(gains)
        .map(|(frame, gain)| (gain * (TAU * hertz * f64::from(frame) / rate + phase).sin()) as f32)
        .collect()
}

fn reading(rate: f64, settings: &str, signal: &[Vec<f32>]) -> Reading {
    let mut engine =
        Setup::new(&scene::STAGE, rate, signal.len()).with(settings).unwrap().engine().unwrap();
    engine.render(signal);
    engine.summary().report::<Metered>().unwrap().loudness.read()
}

#[track_caller]
fn assert_near(value: Option<f64>, wanted: f64, tolerance: f64) {
    assert!(
        value.is_some_and(|value| (value - wanted).abs() <= tolerance),
        "{value:?} for {wanted}"
    );
}

#[test]
fn scene_passes_every_channel_bit_for_bit() {
    let mut random = fastrand::Rng::with_seed(1);
    for channels in [1, 2, 4, 10, 16, 64, 128] {
        let signal: Vec<Vec<f32>> =
            (0..channels).map(|_| (0..300).map(|_| random.f32() - 0.5).collect()).collect();
        for settings in ["", "normalization=fuma", "normalization=n3d order=0"] {
            let setup =
                Setup { outputs: Some(channels), ..Setup::new(&scene::STAGE, 48e3, channels) };
            assert!(
                setup.with(settings).unwrap().engine().unwrap().render(&signal) == signal,
                "{channels} {settings}"
            );
        }
    }
}

#[test]
fn a_full_scale_sine_on_w_reads_as_bs_1770_says_at_every_rate() {
    for rate in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        for (settings, level) in [("", 0.0), ("normalization=fuma", -3.0103)] {
            let mut bus = vec![tone(rate, 200.0, 0.0, &[(0.0, 3.2)]); 4];
            bus[0] = tone(rate, 997.0, 0.0, &[(level, 3.2)]);
            let reading = reading(rate, settings, &bus);
            for figure in [reading.momentary, reading.short_term, reading.integrated] {
                assert_near(figure, -3.01, 0.04);
            }
        }
    }
}

#[test]
fn the_ebus_stereo_tones_give_its_loudness_and_its_ranges() {
    let stereo =
        |stretches: &[(f64, f64)]| reading(48e3, "", &vec![tone(48e3, 1000.0, 0.0, stretches); 2]);
    // Tech 3341's cases 4 and 5, for the two gates, and Tech 3342's cases 1 and 4.
    assert_near(
        stereo(&[(-72.0, 10.0), (-36.0, 10.0), (-23.0, 60.0), (-36.0, 10.0), (-72.0, 10.0)])
            .integrated,
        -23.0,
        0.1,
    );
    assert_near(stereo(&[(-26.0, 20.0), (-20.0, 20.1), (-26.0, 20.0)]).integrated, -23.0, 0.1);
    assert_near(stereo(&[(-20.0, 20.0), (-30.0, 20.0)]).range, 10.0, 0.1);
    assert_near(
        stereo(&[-50.0, -35.0, -20.0, -35.0, -50.0].map(|level| (level, 20.0))).range,
        15.0,
        0.1,
    );
    assert_eq!(stereo(&[(-200.0, 1.0)]).integrated, None);
}

#[test]
fn the_true_peak_is_found_between_the_samples() {
    // The rise is slow, since a sudden start has an overshoot of its own.
    let rise: Vec<_> = (0..=60).map(|step| (f64::from(step) - 66.0, 0.002)).collect();
    for (hertz, phase) in
        [(12_000.0, FRAC_PI_4), (8000.0, 0.0), (6000.0, FRAC_PI_4 / 2.0), (997.0, 0.0)]
    {
        assert_near(reading(48e3, "", &[tone(48e3, hertz, phase, &rise)]).true_peak, -6.0, 0.15);
    }
}

#[test]
fn a_mute_fades_only_its_own_input_and_leaves_no_trace() {
    let setup =
        Setup::new(&encoder::STAGE, 48e3, 2).with("order=1 sources=2 azimuth_2=90").unwrap();
    let (mut engine, ones) = (setup.engine().unwrap(), vec![vec![1.0; 3000]; 2]);
    let open = engine.render(&ones);
    engine.mute_inputs(0b10);
    let fading = engine.render(&ones);
    assert!(fading[1].windows(2).all(|pair| (0.0..2e-3).contains(&(pair[0] - pair[1]))));
    assert!(fading[1][2999].abs() < 1e-6 && (fading[3][2999] - 1.0).abs() < 1e-6);
    engine.drop_mutes();
    assert!(engine.render(&ones) == open);

    let mut engine = Setup::new(&source::STAGE, 48e3, 2).engine().unwrap();
    engine.mute_inputs(u64::MAX);
    assert!(engine.render(&ones).iter().flatten().all(|&sample| sample == 0.0));
}
