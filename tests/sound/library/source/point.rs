//! An omnidirectional source that stands still.

use super::support::*;
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::{Direction, Order, acn, harmonics::harmonics};
use periphon_dsp::special::bessel::near_field;
use periphon_dsp::units::{db_to_gain, gain_to_db, wavenumber};
use periphon_stages::encoder;

/// The response of each order, from the channels that a source overhead is heard in.
fn order_responses(sample_rate: f64, settings: &str) -> Audio {
    let setup = source(sample_rate, 1, &format!("order=10 elevation=90 attenuation=0 {settings}"));
    let output = impulse_response(&setup, &[1.0]);
    let scaled = |n: usize| output[acn(n, 0)].iter().map(move |x| x / ((2 * n + 1) as f32).sqrt());
    (0..=10).map(|n| scaled(n).collect()).collect()
}

#[test]
fn at_the_reference_it_is_the_encoder() {
    let mut random = fastrand::Rng::with_seed(1);
    let input: Audio = (0..2).map(|_| (0..3000).map(|_| random.f32() - 0.5).collect()).collect();
    let render = |stage| {
        let setup = Setup::new(stage, RATE, 2).with("azimuth=30 elevation=20").unwrap();
        let mut engine = setup.engine().unwrap();
        let still = engine.render(&input);
        set(engine.values_mut(), "elevation", -50.0);
        [still, engine.render(&input)].concat().concat()
    };
    let (ours, theirs) = (render(&periphon_stages::source::STAGE), render(&encoder::STAGE));
    assert_eq!(ours.len(), theirs.len());
    let worst = ours.iter().zip(theirs).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    assert!(worst < 3e-6, "{worst}");
}

#[test]
fn a_point_source_matches_the_near_field_functions() {
    for (rate, limit) in [(44_100.0, -44.0), (192_000.0, -69.0)] {
        let (mut worst, mut worst_level) = (0.0f64, 0.0f64);
        for (r, reference) in
            [(1.0, 2.0), (1.5, 2.0), (3.0, 2.0), (4.0, 2.0), (0.7, 1.0), (8.0, 5.0)]
        {
            let settings = format!("distance={r} reference={reference} boost_limit=72");
            let responses = order_responses(rate, &settings);
            for frequency in sweep(20.0, 1500.0, 14).chain(sweep(2000.0, 16e3, 5)) {
                let k = wavenumber(frequency);
                for (n, actual) in spectra(&responses, frequency, rate).into_iter().enumerate() {
                    let ratio = actual * near_field(n, k * reference) / near_field(n, k * r);
                    worst = worst.max(if frequency < 1501.0 { (ratio - 1.0).norm() } else { 0.0 });
                    worst_level = worst_level.max(gain_to_db(ratio.norm()).abs());
                }
            }
        }
        println!("point source at {rate}: {:.1} dB, level {worst_level:.4} dB", gain_to_db(worst));
        assert!(gain_to_db(worst) < limit && worst_level < 0.06);
    }
}

/// Far beyond the reference the high orders' bass falls below f32's noise, so only what is within
/// 60 dB of the sound itself is compared. The lowest sample rate warps the most.
#[test]
fn a_point_source_holds_at_the_ends_of_its_ranges() {
    let cases = [
        (100.0, 2.0, -40.0),
        (100.0, 1.0, -40.0),
        (0.5, 1.0, -40.0),
        (20.0, 40.0, -40.0),
        (100.0, 0.5, -37.0),
    ];
    for (r, reference, limit) in cases {
        let responses = order_responses(
            44_100.0,
            &format!("distance={r} reference={reference} boost_limit=72"),
        );
        let mut worst = 0.0f64;
        for frequency in sweep(20.0, 1500.0, 14) {
            for (n, actual) in spectra(&responses, frequency, 44_100.0).into_iter().enumerate() {
                let f = |radius: f64| near_field(n, wavenumber(frequency) * radius);
                let expected = f(r) / f(reference);
                worst = worst.max((actual - expected).norm() / expected.norm().max(1e-3));
            }
        }
        println!("point source at {r} m of {reference} m: {:.1} dB", gain_to_db(worst));
        assert!(gain_to_db(worst) < limit, "{r} m of {reference} m");
    }
}

#[test]
fn the_limit_caps_each_order_and_leaves_the_others_exact() {
    let settings = "distance=1.2";
    let (responses, setup) = (order_responses(RATE, settings), source(RATE, 1, settings));
    assert_eq!(report(&setup).status(&setup.values).first_limited_order, Some(Order(3)));
    for frequency in sweep(1.0, 1500.0, 20) {
        let k = wavenumber(frequency);
        for (n, actual) in spectra(&responses, frequency, RATE).into_iter().enumerate() {
            let exact = near_field(n, k * 1.2) / near_field(n, k * 2.0);
            assert!(gain_to_db(actual.norm()) < 12.01, "order {n} at {frequency} Hz");
            assert!(n >= 3 || (actual / exact - 1.0).norm() < 1e-3, "order {n} at {frequency} Hz");
            assert!(n < 3 || frequency > 1.0 || gain_to_db(actual.norm()) > 11.99, "order {n}");
        }
    }
}

#[test]
fn on_a_far_bus_the_near_field_rises_until_the_limit() {
    let responses = order_responses(RATE, "distance=1 reference=far boost_limit=30");
    let first_order = |frequency| spectra(&responses[1..2], frequency, RATE)[0];
    assert!((first_order(200.0) / near_field(1, wavenumber(200.0)) - 1.0).norm() < 0.01);
    for gain in &spectra(&responses, 0.0, RATE)[1..] {
        assert!((gain_to_db(gain.norm()) - 30.0).abs() < 0.05, "{gain}");
    }
}

#[test]
fn the_level_follows_the_distance_up_to_its_limit() {
    let cases = [
        ("distance=8", 0.25),
        ("distance=8 attenuation=0.5", 0.5),
        ("distance=5 reference=5", 0.4),
        ("distance=5 unity_distance=5", 1.0),
        ("distance=4 reference=far", 0.5),
        ("coordinates=cartesian x=0 y=3 z=-4", 0.4),
        ("distance=0.3", db_to_gain(12.0)),
        ("distance=0 level_limit=6", db_to_gain(6.0)),
        ("distance=0 attenuation=0", 1.0),
    ];
    for (settings, expected) in cases {
        let setup = source(RATE, 1, &format!("order=0 {settings}"));
        let level = f64::from(impulse_response(&setup, &[1.0])[0][0]);
        assert!((level / expected - 1.0).abs() < 1e-6, "{settings}: {level}");
        assert!((report(&setup).status(&setup.values).level / expected - 1.0).abs() < 1e-12);
    }
}

#[test]
fn cartesian_coordinates_give_the_direction() {
    let setup = source(RATE, 1, "x=0 y=-1.2 z=1.6");
    let expected = harmonics(Order(7), Direction::from_degrees(-90.0, 0.8f64.asin().to_degrees()));
    let actual = spectra(&impulse_response(&setup, &[1.0]), 300.0, RATE);
    assert!(relative_error(&actual, &complex(&expected)) < 1e-5);
    let notes = |settings| source(RATE, 1, settings).design().unwrap().summary.notes;
    assert!(notes("azimuth=20 x=2.00001")[0].starts_with("x has no effect"));
    assert_eq!(
        notes("azimuth=20 x=1 y=3 z=1"),
        ["azimuth has no effect while x, y and z place the source"]
    );
    assert!(notes("coordinates=polar y=3")[0].starts_with("y has no effect"));
}

/// In decibels a metre, from the relaxation of oxygen and nitrogen at 20 °C, 50% and 1 atmosphere.
fn air_absorption(frequency: f64) -> f64 {
    let (kelvin, vapour) = (293.15f64, 1.153);
    let oxygen = 24.0 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour);
    let nitrogen = 9.0 + 280.0 * vapour;
    let relaxation = |strength: f64, temperature: f64, corner: f64| {
        strength * (-temperature / kelvin).exp() / (corner + frequency * frequency / corner)
    };
    let molecular = relaxation(0.01275, 2239.1, oxygen) + relaxation(0.1068, 3352.0, nitrogen);
    8.686 * frequency * frequency * (1.84e-11 + molecular)
}

#[test]
fn air_absorbs_the_treble() {
    let mut worst = 0.0f64;
    for (rate, distance) in [44_100.0, 192_000.0].into_iter().flat_map(|r| [(r, 10.0), (r, 100.0)])
    {
        let setup = source(rate, 1, &format!("order=0 attenuation=0 air=on distance={distance}"));
        let response = impulse_response(&setup, &[1.0]);
        for frequency in sweep(100.0, 16e3, 30) {
            let loss = -gain_to_db(spectra(&response, frequency, rate)[0].norm());
            let expected = distance * air_absorption(frequency);
            worst = worst.max((loss.min(12.0) - expected.min(12.0)).abs());
        }
    }
    println!("air: within {worst:.2} dB");
    assert!(worst < 1.1);
}
