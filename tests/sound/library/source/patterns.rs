//! Directional sources that stand still.

use super::support::*;
use fastrand::Rng;
use periphon_dsp::Complex64;
use periphon_dsp::engine::{Design, Port, Request, Role, Setup, Stage};
use periphon_dsp::params::{Asset, Table};
use periphon_dsp::pattern::{MeasuredPattern, Pattern, PatternFile, PatternParams, Radiator, fade};
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::translation::radiated_pressure;
use periphon_dsp::spatial::{Direction, Order, Vector, acn, grid};
use periphon_dsp::special::bessel::{near_field, spherical_j};
use periphon_dsp::special::legendre::legendre_series;
use periphon_dsp::units::{SPEED_OF_SOUND, gain_to_db, wavenumber};
use periphon_test_support::{ById, FilesById};
use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock};

const BUILT_IN: [&str; 7] = [
    "pattern=cardioid",
    "pattern=supercardioid",
    "pattern=figure_eight",
    "pattern=beam",
    "pattern=beam sharpness=4.5",
    "pattern=beam sharpness=5",
    "pattern=voice",
];

/// The phase that the orders of a pattern share.
fn all_pass(order: Order, ka: f64) -> Complex64 {
    let crossover = |&corner: &f64| Complex64::new(-corner, ka) / Complex64::new(corner, ka);
    fade::CORNERS[..order.0].iter().map(crossover).product()
}

/// The bus for a source, from its pressure on spheres round the listener (Menzies, eq. 10).
fn integrated_field(setup: &Setup, pattern: &[Complex64], frequency: f64) -> Vec<Complex64> {
    static POINTS: LazyLock<Vec<(Direction, f64)>> = LazyLock::new(|| grid::quadrature(40));
    let (report, k) = (report(setup), wavenumber(frequency));
    let status = report.status(&setup.values);
    let (position, distance) = (status.location.position(), status.location.distance);
    // Below π no jₙ has a zero.
    let radius = (2.8 / k).min(0.35 * distance);
    let mut field = vec![Complex64::ZERO; report.order.channels()];
    for &(direction, weight) in POINTS.iter() {
        let from_source: Vector = direction.vector() * radius - position;
        let own = status.orientation.inverse().turn_vector(from_source);
        let pressure = radiated_pressure(pattern, k, own) * weight;
        field
            .iter_mut()
            .zip(harmonics(report.order, direction))
            .for_each(|(b, y)| *b += pressure * y);
    }
    let travel = Complex64::from_polar(1.0 / distance, -k * distance);
    let radial = |n: usize| {
        Complex64::I.powu(n as u32) * spherical_j(n, k * radius) * near_field(n, k * 2.0) * travel
    };
    field.iter().enumerate().map(|(channel, b)| b / radial(channel.isqrt())).collect()
}

fn random_pose(random: &mut Rng) -> String {
    let [azimuth, yaw, pitch, roll] = [(); 4].map(|()| 360.0 * random.f64() - 180.0);
    let (elevation, distance) = (180.0 * random.f64() - 90.0, 1.2 + 3.0 * random.f64());
    format!(
        "azimuth={azimuth} elevation={elevation} distance={distance} yaw={yaw} pitch={pitch} \
         roll={roll} radius={} attenuation=0 boost_limit=72",
        0.2 + 0.8 * random.f64()
    )
}

/// The worst error below 1.5 kHz, in decibels, given the faded pattern at each frequency.
fn field_error(setup: &Setup, gains: &[f64], pattern: impl Fn(f64) -> Vec<Complex64>) -> f64 {
    let (response, own) = (impulse_response(setup, gains), report(setup).pattern);
    let error = |frequency| {
        let ka = wavenumber(frequency) * own.radiating_radius(setup.values.number("radius"));
        let faded: Vec<_> =
            pattern(frequency).iter().map(|o| o * all_pass(own.order(), ka)).collect();
        let expected = integrated_field(setup, &faded, frequency);
        relative_error(&spectra(&response, frequency, setup.sample_rate), &expected)
    };
    gain_to_db(sweep(20.0, 1500.0, 7).map(error).fold(0.0, f64::max))
}

#[test]
fn built_in_patterns_match_the_integrated_field() {
    let mut random = Rng::with_seed(1);
    for (name, rate) in BUILT_IN.into_iter().zip([44_100.0, 192_000.0].into_iter().cycle()) {
        let setup = source(rate, 1, &format!("{name} {}", random_pose(&mut random)));
        let pattern = report(&setup).pattern;
        let faded = |frequency| pattern.response(&setup.values, frequency).coefficients;
        let error = field_error(&setup, &[1.0], faded);
        println!("{name} at {rate}: {error:.1} dB");
        assert!(error < if rate < 96e3 { -38.0 } else { -65.0 }, "{name}: {error} dB");
    }
}

#[test]
fn random_multipoles_match_the_integrated_field() {
    let mut random = Rng::with_seed(2);
    let cases =
        [(1, 7, 44_100.0), (3, 7, 44_100.0), (5, 2, 44_100.0), (5, 10, 44_100.0), (5, 7, 192e3)];
    for (own, order, rate) in cases {
        let gains: Vec<f64> = (0..Order(own).channels()).map(|_| random.f64() - 0.5).collect();
        let settings = format!("pattern=input order={order} {}", random_pose(&mut random));
        let setup = source(rate, gains.len(), &settings);
        let faded = |frequency| {
            let ka = wavenumber(frequency) * setup.values.number("radius");
            let fade = |(channel, gain): (usize, &f64)| gain * fade::gain(channel.isqrt(), ka);
            gains.iter().enumerate().map(fade).map(Complex64::from).collect()
        };
        let error = field_error(&setup, &gains, faded);
        println!("order {own} to {order} at {rate}: {error:.1} dB");
        assert!(
            error < if rate < 96e3 { -42.0 } else { -63.0 },
            "order {own} to {order}: {error} dB"
        );
    }
}

/// Degree m falls off as 1/(kr)ᵐ, so a listener in its null hears the most of any frequency warping.
#[test]
fn a_multipole_matches_the_integrated_field_in_its_deepest_null() {
    let setup =
        source(44_100.0, 36, "pattern=input elevation=90 attenuation=0 radius=1 boost_limit=72");
    let mut gains = [0.0; 36];
    gains[acn(5, 5)] = 1.0;
    let faded = |frequency| complex(&gains.map(|gain| gain * fade::gain(5, wavenumber(frequency))));
    let error = field_error(&setup, &gains, faded);
    println!("in the null of order 5: {error:.1} dB");
    assert!(error < -36.0);
}

#[test]
fn the_fades_share_one_phase() {
    // From far below the listener, W hears each order's m = 0 alone.
    let setup = source(
        RATE,
        36,
        "pattern=input order=0 elevation=-90 distance=100 attenuation=0 radius=0.5",
    );
    let response = |n: usize| {
        let mut gains = [0.0; 36];
        gains[acn(n, 0)] = 1.0 / ((2 * n + 1) as f64).sqrt();
        impulse_response(&setup, &gains)
    };
    let responses: Vec<Audio> = (0..=5).map(response).collect();
    let fade = |n: usize, ka: f64| {
        let frequency = ka * SPEED_OF_SOUND / (TAU * 0.5);
        let of = |n: usize| spectra(&responses[n], frequency, RATE)[0] / near_field(n, ka * 200.0);
        of(n) / of(0)
    };
    for n in 1..=5 {
        println!("order {n} at five times the highest corner: {:.4}", fade(n, 25.0));
        assert!((fade(n, n as f64) - 0.5).norm() < 0.005, "order {n} at its corner");
        assert!((fade(n, 25.0) - 1.0).norm() < 0.03, "order {n}");
        assert!(sweep(1.0, 100.0, 12).all(|ka| fade(n, ka).im.abs() < 1e-3), "order {n}");
    }
}

fn gain_at_listener(settings: &str) -> impl Fn(f64) -> f64 + use<> {
    let setup = source(RATE, 1, &format!("order=0 attenuation=0 distance=50 {settings}"));
    let response = impulse_response(&setup, &[1.0]);
    move |frequency| spectra(&response, frequency, RATE)[0].norm()
}

#[test]
fn built_in_patterns_are_flat_on_axis() {
    let mut worst = 0.0f64;
    for (name, radius) in BUILT_IN.into_iter().flat_map(|name| [0.0, 0.2, 2.0].map(|a| (name, a))) {
        let gain = gain_at_listener(&format!(
            "{name} radius={radius} facing=listener azimuth=70 elevation=-35"
        ));
        worst = sweep(20.0, 20e3, 30).map(|f| gain_to_db(gain(f)).abs()).fold(worst, f64::max);
    }
    println!("on axis: within {worst:.4} dB");
    assert!(worst < 0.01);
}

#[test]
fn patterns_have_their_shapes() {
    let cases = [
        ("pattern=cardioid yaw=90", 0.5),
        ("pattern=cardioid", 0.0),
        ("pattern=cardioid azimuth=90 yaw=-90", 1.0),
        ("pattern=cardioid elevation=90 pitch=90", 1.0),
        ("pattern=supercardioid", 2.0 - 3f64.sqrt()),
        ("pattern=figure_eight facing=listener yaw=90", 0.0),
        ("pattern=figure_eight", 1.0),
    ];
    for (settings, expected) in cases {
        assert!((gain_at_listener(settings)(10e3) - expected).abs() < 0.003, "{settings}");
    }
    let beam =
        |sharpness| gain_at_listener(&format!("pattern=beam sharpness={sharpness} yaw=150"))(8e3);
    assert!([5.0, 4.5, 4.0, 3.0, 2.0, 1.2, 1.0].map(beam).is_sorted());
    let behind_a_voice = gain_at_listener("pattern=voice");
    let levels = [8e3, 4e3, 2e3, 1e3, 500.0, 125.0].map(|f| gain_to_db(behind_a_voice(f)));
    assert!(levels.is_sorted() && levels[0] < -20.0 && levels[5] > -1.0, "{levels:?}");
}

#[test]
fn no_order_passes_the_boost_limit_anywhere() {
    let (mut random, mut worst) = (Rng::with_seed(3), f64::MIN);
    for index in 0..70 {
        let (radius, limit) =
            (sweep(0.05, 1.5, 5).nth(index % 5).unwrap(), 3.0 + 21.0 * random.f64());
        let settings = format!(
            "{} {} order=10 radius={radius} distance={} boost_limit={limit}",
            BUILT_IN[index % 7],
            random_pose(&mut random),
            radius * (0.7 + 3.0 * random.f64().powi(2)),
        );
        let response = impulse_response(&source(16e3, 1, &settings), &[1.0]);
        for frequency in sweep(10.0, 6000.0, 24) {
            let bus = spectra(&response, frequency, 16e3);
            for n in 0..=10 {
                let power: f64 = bus[Order(n).own_channels()].iter().map(Complex64::norm_sqr).sum();
                worst = worst.max(gain_to_db((power / (2 * n + 1) as f64).sqrt()) - limit);
            }
        }
    }
    println!("the most above the limit: {worst:.3} dB");
    assert!((-0.1..0.05).contains(&worst));
}

#[test]
fn the_field_is_continuous_through_the_source() {
    for name in ["pattern=omni", "pattern=figure_eight", "pattern=beam"] {
        let bus_at = |y: f64| {
            let settings = format!("{name} order=4 yaw=60 coordinates=cartesian x=0 y={y}");
            spectra(&impulse_response(&source(RATE, 1, &settings), &[1.0]), 1000.0, RATE)
        };
        for y in [0.0, 0.2] {
            assert!(relative_error(&bus_at(y - 1e-4), &bus_at(y + 1e-4)) < 0.01, "{name} at {y}");
        }
        let setup = source(RATE, 1, &format!("{name} order=4 distance=0"));
        let bass = spectra(&impulse_response(&setup, &[1.0]), 40.0, RATE)[0];
        assert!((gain_to_db(bass.norm()) - 12.0).abs() < 0.01, "{name}");
    }
}

#[test]
fn a_measured_pattern_sounds_like_its_signals_at_any_rate() {
    let mut random = Rng::with_seed(4);
    let taps: Audio = (0..9).map(|_| (0..200).map(|_| random.f32() - 0.5).collect()).collect();
    let pose = format!("{} order=3 normalization=sn3d", random_pose(&mut random));
    let padded = taps.iter().map(|taps| [&taps[..], &[0.0; 9000]].concat()).collect::<Audio>();
    let expected =
        source(RATE, 9, &format!("pattern=input {pose}")).engine().unwrap().render(&padded);
    let asset = Asset::new(
        "test",
        Arc::new(PatternFile::Responses(MeasuredPattern::new(48_000, taps.clone()).unwrap())),
    );
    for rate in [RATE, 44_100.0, 96_000.0] {
        let mut setup = source(rate, 1, &format!("pattern=file {pose}"));
        setup.load("pattern", asset.clone());
        let (response, pattern) = (impulse_response(&setup, &[1.0]), report(&setup).pattern);
        assert_eq!(pattern.latency() == 0, rate == RATE);
        for frequency in sweep(50.0, 1500.0, 5) {
            let advance = Complex64::cis(TAU * frequency * pattern.latency() as f64 / rate);
            let actual: Vec<_> =
                spectra(&response, frequency, rate).iter().map(|b| b * advance).collect();
            let error = relative_error(&actual, &spectra(&expected, frequency, RATE));
            assert!(error < 0.01, "{error} at {frequency} Hz, rate {rate}");
            let drawn = pattern.response(&setup.values, frequency).coefficients[0] * advance;
            assert!((drawn - spectra(&taps, frequency, RATE)[0]).norm() < 0.01);
        }
    }
}

#[test]
fn input_channels_that_are_no_order_are_said() {
    let mut setup = source(RATE, 6, "pattern=input");
    let message = "pattern=input takes 1, 4, 9, 16, 25 or 36 input channels, not 6";
    assert_eq!(setup.design().err().unwrap().to_string(), message);
    setup.outputs = Some(16);
    assert_eq!(
        setup.design().unwrap().summary.notes,
        [&*format!("{message}; the first 4 are used")]
    );
}

static RADIATOR_PARAMS: LazyLock<(PatternParams, Table)> = LazyLock::new(|| {
    let mut table = Table::default();
    (PatternParams::add(&mut table, &periphon_io::pattern::CODEC)(&mut table), table)
});

/// A stage that is only a [`Radiator`], as Focus and Room hold one.
static RADIATOR: Stage = Stage {
    input: Role::Sources,
    output: Role::Loudspeakers,
    ..Stage::new(|| &RADIATOR_PARAMS.1, radiator)
};

fn radiator(request: &mut Request) -> periphon_dsp::Result<Design> {
    let pattern = Pattern::new(request, RADIATOR_PARAMS.0)?;
    let (input, output) = (pattern.input_port(), Port::Plain(pattern.signals()));
    Ok(Design::new(input, output, Radiator::new(&pattern, request)).with_report(pattern))
}

#[test]
fn a_radiator_plays_the_pattern_that_editors_draw() {
    for name in BUILT_IN {
        let setup = Setup::new(&RADIATOR, 192e3, 1).with(name).unwrap();
        let pattern = setup.design().unwrap().summary.report::<Pattern>().unwrap().clone();
        let signals = impulse_response(&setup, &[1.0]);
        for (frequency, angle) in
            sweep(50.0, 3000.0, 6).zip([170.0f64, 20.0, 90.0, 180.0, 45.0, 120.0])
        {
            let legendre = legendre_series(angle.to_radians().cos());
            let played: Complex64 =
                spectra(&signals, frequency, 192e3).iter().zip(legendre).map(|(s, p)| s * p).sum();
            let drawn = pattern
                .response(&setup.values, frequency)
                .towards(Direction::from_degrees(0.0, angle));
            let shared =
                all_pass(pattern.order(), wavenumber(frequency) * pattern.radiating_radius(0.2));
            assert!((played - drawn * shared).norm() < 2e-3, "{name} at {frequency} Hz");
        }
    }
}
