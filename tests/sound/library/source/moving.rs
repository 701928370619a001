//! Sources that move and turn, with automation that arrives once per block.

use super::support::*;
use periphon_dsp::Complex64;
use periphon_dsp::filters::fir;
use periphon_dsp::params::Values;
use periphon_dsp::spatial::Order;
use periphon_dsp::units::{SPEED_OF_SOUND, db_to_gain, gain_to_db};
use std::f64::consts::TAU;

const SPEED: f64 = 20.0;
const SPINNING: [(&str, usize); 5] = [
    ("pattern=omni", 1),
    ("pattern=figure_eight doppler=on air=on", 1),
    ("pattern=beam", 1),
    ("pattern=beam sharpness=5 radius=1 facing=listener", 1),
    ("pattern=input radius=0.05", 16),
];

/// From 10 m on the right to 10 m on the left, `miss` metres in front of the listener, after
/// a quarter of a second at rest. It spins twice a second on the way.
fn fly_by(miss: f64) -> impl Fn(&mut Values, f64) {
    move |values, seconds| {
        let flown = (seconds - 0.25).clamp(0.0, 1.0);
        set(values, "x", miss);
        set(values, "y", SPEED * flown - 10.0);
        set(values, "yaw", 720.0 * flown);
        set(values, "pitch", 30.0 * flown);
    }
}

/// The loudest RMS over the channels of one order, at any moment.
fn loudest_order(bus: &Audio, start: usize) -> f64 {
    let level = |n: usize, frame: usize| {
        let power: f32 = bus[Order(n).own_channels()].iter().map(|x| x[frame] * x[frame]).sum();
        f64::from(power / (2 * n + 1) as f32).sqrt()
    };
    let moments = (start..bus[0].len()).step_by(3);
    moments.flat_map(|frame| (0..=7).map(move |n| level(n, frame))).fold(0.0, f64::max)
}

/// The largest fourth difference, in which a step reads as its own height, over the peak.
fn roughness(bus: &Audio, start: usize) -> f64 {
    let (mut roughest, mut peak) = (0.0f32, 0.0f32);
    for x in bus.iter().flat_map(|channel| channel[start..].windows(5)) {
        roughest = roughest.max((x[0] + x[4] - 4.0 * (x[1] + x[3]) + 6.0 * x[2]).abs() / 3.0);
        peak = peak.max(x[0].abs());
    }
    gain_to_db(f64::from(roughest / peak))
}

#[test]
fn a_spinning_fly_by_has_no_click_and_stays_under_the_caps() {
    for (settings, inputs) in SPINNING {
        let setup = source(RATE, inputs, &format!("coordinates=cartesian {settings}"));
        let (mut roughest, mut loudest) = (f64::MIN, 0.0f64);
        for (frequency, miss, block) in
            [(40.0, 0.0, 128), (200.0, 0.0, 1024), (150.0, 0.1, 64), (300.0, 0.6, 128)]
        {
            let bus = play(&setup, tone(frequency, 1.0, RATE), block, fly_by(miss));
            roughest = roughest.max(roughness(&bus, 9600));
            loudest = loudest.max(loudest_order(&bus, 9600));
        }
        println!("{settings}: roughness {roughest:.1} dB, loudest {:.1} dB", gain_to_db(loudest));
        assert!(roughest < -55.0, "{settings}");
        // The level's cap and the boost's are 12 dB each.
        assert!(loudest < db_to_gain(24.01), "{settings}");
    }
}

#[test]
fn jumps_stay_under_the_caps() {
    let mut worst = 0.0f64;
    let cases = [
        "pattern=omni",
        "pattern=figure_eight",
        "pattern=beam",
        "pattern=beam sharpness=5 reference=far",
    ];
    for (settings, frequency) in
        cases.into_iter().flat_map(|case| [0.0, 60.0, 250.0, 900.0].map(|f| (case, f)))
    {
        let jump = |values: &mut Values, seconds: f64| {
            let mut random = fastrand::Rng::with_seed((seconds * 7.0) as u64);
            set(values, "distance", [0.0, 0.2, 0.5, 1.0, 100.0][random.usize(..5)]);
            set(values, "radius", [0.0, 0.2, 0.5, 5.0][random.usize(..4)]);
            set(values, "azimuth", 360.0 * random.f64());
        };
        let setup = source(16e3, 1, &format!("attenuation=0 {settings}"));
        let loudest = loudest_order(&play(&setup, tone(frequency, 8.0, 16e3), 64, jump), 3200);
        println!("jumps of {settings} at {frequency} Hz: {:.1} dB", gain_to_db(loudest));
        worst = worst.max(loudest);
    }
    assert!(gain_to_db(worst) < 12.5);
}

#[test]
fn a_fly_by_leaves_no_drift_at_dc() {
    for (settings, inputs) in SPINNING {
        let setup = source(RATE, inputs, &format!("coordinates=cartesian {settings}"));
        let steady = tone(0.0, 1.8, RATE);
        let flown = play(&setup, steady.clone(), 256, fly_by(0.0));
        let still = play(&setup, steady, 256, |values, _| fly_by(0.0)(values, 2.0));
        let last = |bus: &Audio| {
            complex(&bus.iter().map(|x| f64::from(x[x.len() - 1])).collect::<Vec<_>>())
        };
        let (drift, loudest) =
            (relative_error(&last(&flown), &last(&still)), loudest_order(&flown, 9600));
        println!(
            "{settings}: drift {:.1} dB, loudest {:.1} dB",
            gain_to_db(drift),
            gain_to_db(loudest)
        );
        assert!(gain_to_db(drift) < -85.0 && loudest < db_to_gain(24.01), "{settings}");
    }
}

#[test]
fn a_pattern_stays_true_after_a_path_over_the_poles() {
    let setup = source(RATE, 9, "pattern=input order=3 coordinates=cartesian y=0 roll=40");
    let place = |values: &mut Values, angle: f64| {
        set(values, "x", 1.5 * angle.cos());
        set(values, "y", 0.3 * (1.0 - (0.5 * angle).cos()));
        set(values, "z", 1.5 * angle.sin());
    };
    let circled =
        play(&setup, tone(400.0, 1.0, RATE), 128, |values, t| place(values, 12.0 * t.min(0.5)));
    let still = play(&setup, tone(400.0, 1.0, RATE), 128, |values, _| place(values, 6.0));
    assert!(roughness(&circled, 4800) < -55.0);
    let end = |bus: Audio| {
        spectra(&bus.iter().map(|x| x[46_800..].to_vec()).collect::<Audio>(), 400.0, RATE)
    };
    assert!(relative_error(&end(circled), &end(still)) < 1e-4);
}

/// What is left, in decibels, after the best fit of a tone at `pitch` whose level follows 1/r.
fn doppler_artefacts(rate: f64, block: usize, speed: f64) -> f64 {
    let start = if speed < 0.0 { 45.0 } else { 5.0 };
    let setup = source(rate, 1, "order=0 doppler=on");
    let path = |values: &mut Values, seconds| set(values, "distance", start + speed * seconds);
    let heard = &play(&setup, tone(1000.0, 1.7, rate), block, path)[0][(0.7 * rate) as usize..];
    let pitch = 1000.0 * SPEED_OF_SOUND / (SPEED_OF_SOUND + speed);

    // r is a line in time, and its lag is not known: fit heard·(t − t₀) to a steady tone.
    let half = heard.len() / 2;
    let amplitude = |samples: &[f64]| {
        let window = |i: usize| (0.5 - 0.5 * (TAU * i as f64 / samples.len() as f64).cos()).powi(2);
        let windowed: Vec<f64> = samples.iter().enumerate().map(|(i, x)| x * window(i)).collect();
        fir::response(&windowed, pitch, rate) * (16.0 / (3.0 * samples.len() as f64))
    };
    let plain: Vec<f64> = heard.iter().map(|&x| f64::from(x)).collect();
    let timed: Vec<f64> = plain.iter().enumerate().map(|(i, x)| x * i as f64).collect();
    let growth = |x: &[f64]| amplitude(&x[half..2 * half]).norm() - amplitude(&x[..half]).norm();
    let slope = -growth(&plain) / growth(&timed);
    let level: Vec<f64> = plain.iter().zip(&timed).map(|(x, timed)| x + slope * timed).collect();
    let fitted = amplitude(&level);
    let rest =
        |(i, x): (usize, &f64)| x - (fitted * Complex64::cis(TAU * pitch * i as f64 / rate)).re;
    let power = level.iter().enumerate().map(|x| rest(x).powi(2)).sum::<f64>() / level.len() as f64;
    gain_to_db((2.0 * power).sqrt() / fitted.norm())
}

#[test]
fn doppler_has_the_right_pitch_and_no_artefacts() {
    let hosts = [
        (48e3, 64),
        (48e3, 128),
        (48e3, 480),
        (44_100.0, 441),
        (48e3, 1000),
        (48e3, 1024),
        (44_100.0, 1024),
        (192e3, 1024),
    ];
    for ((rate, block), speed) in hosts.into_iter().flat_map(|host| [(host, SPEED), (host, -SPEED)])
    {
        let artefacts = doppler_artefacts(rate, block, speed);
        println!("Doppler at {rate}, block {block}, {speed} m/s: {artefacts:.1} dB");
        assert!(artefacts < -83.0, "block {block} at {rate}, {speed} m/s");
    }
}

#[test]
fn doppler_delays_by_the_travel_time() {
    for distance in [0.5, 7.3, 100.0] {
        let setup =
            source(RATE, 1, &format!("order=0 doppler=on attenuation=0 distance={distance}"));
        let response = spectra(&impulse_response(&setup, &[1.0]), 5000.0, RATE)[0];
        let expected = Complex64::cis(-TAU * 5000.0 * distance / SPEED_OF_SOUND);
        assert!((response - expected).norm() < 1e-4, "{distance} m: {}", response / expected);
    }
}
