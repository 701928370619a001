//! Focus onto the bus, and what holds for every output.

use super::theory;
use crate::support::waves::*;
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::fir;
use periphon_dsp::pattern::fade;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::translation::interior_pressure;
use periphon_dsp::spatial::weights::{Geometry, Weights};
use periphon_dsp::spatial::{Direction, Order, Rotation, Vector, grid, order_and_degree};
use periphon_dsp::units::{gain_to_db, wavenumber};
use periphon_stages::focus::Focusing;
use periphon_stages::{decoder, encoder};
use periphon_test_support::ById;

const RING: &str = "output=speakers layout=ring56";
const OUTPUTS: [&str; 3] = ["", "horizontal=on", RING];

#[test]
fn on_the_bus_the_field_is_that_of_a_point_source() {
    let radius = 6.0 / wavenumber(400.0);
    let level = [
        "distance=0.75 azimuth=-135",
        "distance=0.5 azimuth=30",
        "distance=0.25 azimuth=90 reference=far",
        "distance=0 azimuth=10",
        "distance=1.5 azimuth=170",
        "distance=0.75 azimuth=-135 facing=manual yaw=90",
        "distance=0.5 facing=manual yaw=120",
        "distance=0.3 azimuth=90 facing=manual yaw=0",
    ];
    let raised = [
        "distance=0.6 azimuth=50 elevation=40",
        "distance=0.5 elevation=90 facing=manual pitch=50",
    ];
    let cases = [
        ("", Geometry::Ring, &level[..]),
        ("", Geometry::Sphere, &[&level[..], &raised].concat()),
        ("horizontal=on", Geometry::Ring, &level),
    ];
    for (output, geometry, places) in cases {
        let points = points_within(radius, geometry);
        let reading = |place| {
            coherence_with_source(&field_of(&focus(&format!("{output} {place}")), 400.0), &points)
        };
        let readings: Vec<_> = places.iter().map(reading).collect();
        println!("{output} over a {geometry:?}: {readings:.3?}");
        assert!(readings.iter().all(|&reading| reading >= 0.975));
    }
}

#[test]
fn with_no_taper_it_is_the_hard_edged_focus() {
    let (k, points) = (wavenumber(300.0), points_within(1.0, Geometry::Sphere));
    for place in ["azimuth=-135", "elevation=30 facing=manual yaw=100 pitch=-20", "facing=manual"] {
        let field = field_of(&focus(&format!("distance=0.75 taper=0 {place}")), 300.0);
        let (position, facing) = (field.overlay.sources[0], field.overlay.facing.unwrap());
        let wanted = theory::spherical_focus(Order(7), position, facing, k);
        // The processor leaves out the time of flight, and has its plain level at 2 m.
        let scale = Complex64::from_polar(2.0, k * 0.75);
        let pair = |&x: &Vector| (field.pressure(x), scale * interior_pressure(&wanted, k, x));
        let (actual, wanted): (Vec<_>, Vec<_>) = points.iter().map(pair).unzip();
        println!("{place}: {:.1} dB", error_db(&actual, &wanted));
        assert!(error_db(&actual, &wanted) < -30.0);
    }
}

/// Against the integral over all plane waves, for a pattern with no symmetry.
#[test]
fn any_pattern_and_orientation_gives_the_sum_of_its_plane_waves() {
    let (mut random, k) = (fastrand::Rng::with_seed(5), wavenumber(600.0));
    for (order, pattern_order) in [(7, 1), (4, 3), (10, 5)].map(|(a, b)| (Order(a), Order(b))) {
        let [azimuth, elevation, yaw, pitch, roll] = [0; 5].map(|_| 180.0 * random.f64() - 90.0);
        let mut setup = focus(&format!(
            "normalization=n3d order={order} reference=far pattern=input radius=5 distance=0.9 \
             azimuth={azimuth} elevation={elevation} facing=manual yaw={yaw} pitch={pitch} roll={roll}"
        ));
        setup.inputs = pattern_order.channels();
        let pattern: Vec<_> =
            (0..setup.inputs).map(|_| Complex64::from(random.f64() - 0.5)).collect();
        let actual = Steady::through(&setup, &pattern, 600.0).amplitudes;

        let faded = |(lane, value): (usize, Complex64)| {
            value * fade::gain(order_and_degree(lane).0, 5.0 * k)
        };
        let pattern: Vec<Complex64> = pattern.into_iter().enumerate().map(faded).collect();
        let mut wanted = vec![Complex64::ZERO; order.channels()];
        let into_pattern = Rotation::from_degrees(yaw, pitch, roll).inverse();
        for (arrival, weight) in grid::quadrature(50) {
            let leaving = into_pattern.turn(-arrival);
            let rise = 0.5 + 0.5 * leaving.vector().x;
            let window = rise.powi(3) * (10.0 - 15.0 * rise + 6.0 * rise * rise);
            let gains = pattern.iter().zip(harmonics(pattern_order, leaving));
            let delay = 0.9 * arrival.dot(Direction::from_degrees(azimuth, elevation));
            let wave = Complex64::from_polar(4.0 * k * weight * window, -k * delay)
                * gains.map(|(coefficient, y)| coefficient * y).sum::<Complex64>();
            wanted.iter_mut().zip(harmonics(order, arrival)).for_each(|(sum, y)| *sum += wave * y);
        }
        // A pattern's orders share an all-pass, and all waves the last of the filter against the hump.
        let shared = actual[0] / wanted[0];
        assert!(gain_to_db(shared.norm()).abs() < 0.3);
        let error =
            error_db(&actual, &wanted.iter().map(|value| value * shared).collect::<Vec<_>>());
        println!("order {order}, pattern order {pattern_order}: {error:.1} dB");
        assert!(error < -50.0);
    }
}

/// The pressure at the centre, which for an even ring is the sum of its loudspeakers.
fn at_the_centre(output: &str, settings: &str, sample_rate: f64) -> (Vec<f32>, usize) {
    let mut setup = focus(&format!("{output} {settings}"));
    setup.sample_rate = sample_rate;
    let (channels, latency) = impulse_response(&setup);
    let heard = &channels[..if output == RING { channels.len() } else { 1 }];
    let sum = |frame: usize| heard.iter().map(|channel| channel[frame]).sum();
    ((0..channels[0].len()).map(sum).collect(), latency)
}

#[test]
fn the_centre_hears_a_flat_response_and_little_before_it() {
    for output in OUTPUTS {
        let core = if output == RING { 0.8 } else { 2.0 / 3.0 };
        let (mut ripple, mut echo) = (0f64, f64::MIN);
        let places =
            [0.5f64, 0.55, 0.6, 0.67, 0.75, 1.0, 1.37, 2.0].map(|distance| (distance, RATE));
        for (distance, rate) in places.into_iter().chain([(0.5, 44_100.0), (0.5, 192_000.0)]) {
            let (response, latency) =
                at_the_centre(output, &format!("azimuth=33 distance={distance}"), rate);
            let level = |step: i32| {
                let frequency = 500.0 * 24f64.powf(f64::from(step) / 150.0);
                gain_to_db(
                    fir::response(&response, frequency, rate).norm() * distance.max(core) / 2.0,
                )
            };
            ripple = ripple.max(highest((0..=150).map(|step| level(step).abs())));
            // What lies within a tenth of a millisecond is the edge of the impulse itself.
            let early = response[..latency - (1e-4 * rate) as usize].iter();
            let early = highest(early.map(|&x| f64::from(x).abs()));
            echo = echo.max(gain_to_db(early / f64::from(response[latency])));
        }
        println!("{output}: within {ripple:.2} dB of the source's level, pre-echo {echo:.1} dB");
        assert!(ripple < 0.5 && echo < -37.0);
    }
}

/// The highest gain of any of the channels at any frequency.
fn loudest(channels: impl Iterator<Item = Vec<f64>>) -> f64 {
    highest(channels.flat_map(|channel| fir::spectrum(&channel, 4096)).map(|bin| bin.norm()))
}

fn awkward_places() -> impl Iterator<Item = String> {
    let facings = [
        "",
        "taper=0",
        "facing=manual",
        "facing=manual yaw=90 taper=0",
        "facing=manual yaw=120 taper=0.3",
    ];
    let distances = [0.0, 0.01, 0.05, 0.2, 0.5, 0.67, 0.8, 1.1, 2.0];
    facings.into_iter().flat_map(move |facing| distances.map(|r| format!("{facing} distance={r}")))
}

#[test]
fn no_loudspeaker_gets_12_db_more_than_from_a_plain_source() {
    let mut loudspeakers = grid::spiral(10);
    loudspeakers
        .extend([0.0, 15.0, 90.0, 180.0].map(|azimuth| Direction::from_degrees(azimuth, 0.0)));
    for (order, weights) in [
        (7, Weights::Basic),
        (3, Weights::MaxRe),
        (3, Weights::InPhase),
        (1, Weights::InPhase),
        (0, Weights::Basic),
    ] {
        let (order, weights) = (Order(order), weights.gains(Order(order), Geometry::Sphere));
        let plain = Geometry::Sphere.energy(&weights.iter().map(|w| w.sqrt()).collect::<Vec<_>>());
        let excess = |settings: String| {
            let (bus, _) =
                impulse_response(&focus(&format!("normalization=n3d order={order} {settings}")));
            let feed = |&direction: &Direction| {
                let mut feed = vec![0.0; bus[0].len()];
                for (lane, (signal, y)) in bus.iter().zip(harmonics(order, direction)).enumerate() {
                    let gain = y * weights[order_and_degree(lane).0];
                    feed.iter_mut().zip(signal).for_each(|(sum, &x)| *sum += gain * f64::from(x));
                }
                feed
            };
            gain_to_db(loudest(loudspeakers.iter().map(feed)) / plain)
        };
        let on_ring = awkward_places().map(|place| format!("horizontal=on {place}"));
        let readings = [highest(awkward_places().map(&excess)), highest(on_ring.map(&excess))];
        println!("order {order}: {readings:.2?} dB");
        assert!(highest(readings) < if order == Order(7) { 9.6 } else { 11.7 });
    }
    // The default Decoder spreads a plain source over several of the ring's loudspeakers.
    let on_loudspeakers = |feeds: Audio| {
        loudest(feeds.iter().map(|feed| feed.iter().map(|&x| f64::from(x)).collect()))
    };
    let bus = Setup::new(&encoder::STAGE, RATE, 1).engine().unwrap().render(&[vec![1.0]]);
    let decoder = Setup::new(&decoder::STAGE, RATE, 64)
        .with("layout=ring56 limiter=off equalization=0")
        .unwrap();
    let plain = on_loudspeakers(decoder.engine().unwrap().render(&bus));
    let excess = highest(awkward_places().map(|place| {
        gain_to_db(on_loudspeakers(impulse_response(&focus(&format!("{RING} {place}"))).0) / plain)
    }));
    println!("ring: {excess:.2} dB");
    assert!(excess < 11.4);
}

#[test]
fn a_path_through_the_centre_and_a_full_turn_give_no_click() {
    let through = |time: f64| {
        format!(
            "distance={} azimuth={}",
            (2.0 * time - 1.0).abs(),
            if time < 0.5 { 20 } else { -160 }
        )
    };
    let turn = |time: f64| format!("facing=manual yaw={}", 720.0 * time - 360.0);
    for settings in OUTPUTS
        .into_iter()
        .flat_map(|output| ["", "taper=0"].map(|taper| format!("{output} {taper}")))
    {
        let (setup, input) = (focus(&settings), [Complex64::ONE]);
        let clicks = [click_along(&setup, &input, through), click_along(&setup, &input, turn)];
        println!("{settings}: {clicks:.0?} dB");
        assert!(highest(clicks) < -60.0);
    }
}

#[test]
fn a_moving_focus_keeps_its_treble() {
    let setup = focus("distance=2 attenuation=0 order=3");
    let (mut engine, slot) = (setup.engine().unwrap(), setup.values.slot("distance"));
    let input = tones(&[Complex64::ONE], 8000.0, RATE, 96);
    let mut output = Vec::new();
    for block in 0..100 {
        engine.values_mut().set(slot, 2.0 - 0.01 * f64::from(block));
        output.extend_from_slice(&engine.render(&input)[0]);
    }
    let steady = Steady::of(&vec![output], 8000.0, RATE, 0);
    println!("level {}, residue {:.1} dB", steady.amplitudes[0].norm(), steady.residue_db);
    assert!(gain_to_db(steady.amplitudes[0].norm()).abs() < 0.3 && steady.residue_db < -40.0);
}

#[test]
fn a_leap_to_or_from_the_centre_gives_no_burst_of_treble() {
    for output in ["", "horizontal=on"] {
        let setup = focus(&format!("order=3 distance=2 {output}"));
        let (mut engine, slot) = (setup.engine().unwrap(), setup.values.slot("distance"));
        let input = tones(&[Complex64::ONE], 8000.0, RATE, 6000);
        let peak = highest([2.0, 0.0, 2.0, 0.01, 0.3].map(|distance| {
            engine.values_mut().set(slot, distance);
            highest(engine.render(&input)[0].iter().map(|&x| f64::from(x).abs()))
        }));
        let at_rest = highest((0..24).map(|step| {
            let setup = focus(&format!("order=3 distance={} {output}", 0.002 * 1.3f64.powi(step)));
            field_of(&setup, 8000.0).pressure(Vector::zeros()).norm()
        }));
        println!("{output}: {:.1} dB, and {:.1} at rest", gain_to_db(peak), gain_to_db(at_rest));
        assert!(gain_to_db(peak / at_rest) < 1.0);
    }
}

#[test]
fn a_pattern_shapes_the_field_in_the_target_half_space() {
    let (k, settings) =
        (wavenumber(1500.0), "order=10 distance=0.1 azimuth=40 facing=manual yaw=-70");
    for output in OUTPUTS {
        let field =
            |pattern| field_of(&focus(&format!("{settings} {output} pattern={pattern}")), 1500.0);
        let [omni, cardioid] = ["omni", "cardioid"].map(field);
        for angle in [0.0, -35.0, 50f64] {
            let point = omni.overlay.sources[0]
                + Direction::from_degrees(angle - 70.0, 0.0).vector() * 7.0 / k;
            let ratio = (cardioid.pressure(point) / omni.pressure(point)).norm();
            assert!(
                (ratio - 0.5 - 0.5 * angle.to_radians().cos()).abs() < 0.06,
                "{output} {angle}: {ratio}"
            );
        }
    }
}

#[test]
fn a_position_outside_the_radius_is_held_at_the_edge() {
    let [outside, edge] = [7.0, 1.5]
        .map(|r| focus(&format!("order=2 reference=1.5 outside=off azimuth=90 distance={r}")));
    let summary = outside.design().unwrap().summary;
    let placement = |values| summary.report::<Focusing>().unwrap().placement(values);
    assert!(placement(&outside.values).is_held && !placement(&edge.values).is_held);
    assert!((placement(&outside.values).position - 1.5 * Vector::y()).norm() < 1e-12);
    assert_eq!(
        summary.notes,
        ["the focus is held at the edge, 1.50 m away; outside=on lets it pass"]
    );
    assert_eq!(impulse_response(&outside), impulse_response(&edge));
}

#[test]
fn a_horizontal_focus_has_no_height() {
    let (bus, _) =
        impulse_response(&focus("order=3 horizontal=on elevation=60 facing=manual pitch=30"));
    let mirrored = |lane| periphon_dsp::spatial::Axis::Z.mirror_inverts(lane);
    let upright = bus.iter().enumerate().filter(|&(lane, _)| mirrored(lane));
    assert!(highest(upright.flat_map(|(_, signal)| signal).map(|&x| f64::from(x).abs())) < 1e-6);
    let below = field_of(&focus("horizontal=on elevation=60"), 500.0).overlay.sources[0];
    assert!((below - 0.5 * Vector::x()).norm() < 1e-12);
}
