use crate::support::waves::*;
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::translation::move_listener;
use periphon_dsp::spatial::{Direction, Order, Vector, order_and_degree};
use periphon_dsp::special::bessel::near_field;
use periphon_dsp::units::{gain_to_db, wavenumber};
use periphon_stages::walk;

const METHODS: [&str; 3] = ["blend", "exact", "parallax"];

fn setup(order: Order, settings: &str) -> Setup {
    let setup = Setup::new(&walk::STAGE, RATE, order.channels());
    setup.with("normalization=n3d").and_then(|setup| setup.with(settings)).unwrap()
}

/// Multiplies order n by Fₙ(kr) to the given power.
fn with_near_field(bus: &[Complex64], kr: f64, power: i32) -> Vec<Complex64> {
    let gain = |channel| near_field(order_and_degree(channel).0, kr).powi(power);
    bus.iter().enumerate().map(|(channel, value)| value * gain(channel)).collect()
}

/// Where the first order of a bus points.
fn direction_of(bus: &[Complex64]) -> Direction {
    Direction::of([3, 1, 2].map(|channel| (bus[channel] / bus[0]).re).into()).unwrap()
}

#[test]
fn exact_is_the_translated_field() {
    let order = Order(7);
    let input = plane_wave(order, Direction::from_degrees(60.0, 20.0));
    let steps = [[0.4, 0.0, 0.0], [0.0, -0.4, 0.0], [0.0, 0.0, -0.4], [0.16, 0.32, 0.18]];
    for (reference, radius) in [("2", 2.0), ("1.5", 1.5), ("far", f64::INFINITY)] {
        for frequency in [150.0, 500.0, 5000.0] {
            let k = wavenumber(frequency);
            let error = highest(steps.map(|[x, y, z]| {
                let settings = format!("method=exact reference={reference} x={x} y={y} z={z}");
                let output = Steady::through(&setup(order, &settings), &input, frequency);
                let field = with_near_field(&input, k * radius, 1);
                let moved = move_listener(order, &field, Vector::new(x, y, z), k);
                let error = error_db(&output.amplitudes, &with_near_field(&moved, k * radius, -1));
                error.max(output.residue_db)
            }));
            println!("reference {reference}, {frequency} Hz: {error:.1} dB");
            let in_the_bass = if radius < 2.0 { -75.0 } else { -90.0 };
            assert!(error < if frequency < 200.0 { in_the_bass } else { -118.0 });
        }
    }
}

/// This needs no translation to compare with. Only low orders can match, since the others depend on
/// orders that the input lacks.
#[test]
fn a_source_on_the_sphere_is_heard_as_a_point_source_from_the_new_place() {
    let (order, direction) = (Order(10), Direction::from_degrees(100.0, -15.0));
    let source = 2.0 * direction.vector() - Vector::new(0.4, 0.0, 0.0);
    for (method, frequency) in
        [("exact", 150.0), ("exact", 500.0), ("blend", 150.0), ("blend", 500.0)]
    {
        let (k, distance) = (wavenumber(frequency), source.norm());
        let seen = plane_wave(Order(3), Direction::of(source).unwrap());
        let expected = with_near_field(&with_near_field(&seen, k * distance, 1), k * 2.0, -1);
        let travel = Complex64::from_polar(2.0 / distance, k * (2.0 - distance));
        let expected: Vec<_> = expected.iter().map(|value| value * travel).collect();
        let setup = setup(order, &format!("method={method} x=0.4"));
        let output = Steady::through(&setup, &plane_wave(order, direction), frequency);
        let error = error_db(&output.amplitudes[..16], &expected);
        println!("{method} at {frequency} Hz: {error:.1} dB");
        assert!(error < if frequency < 200.0 { -94.0 } else { -59.0 });
    }
}

#[test]
fn the_processor_gives_the_check_value() {
    let input = plane_wave(Order(3), Direction::from_degrees(30.0, 20.0));
    let output =
        Steady::through(&setup(Order(3), "method=exact reference=far x=0.3"), &input, 300.0);
    let expected = [(0.23819, 0.97820), (0.17437, 0.89523), (0.12693, 0.65167), (0.34180, 1.33070)];
    let expected = expected.map(|(re, im)| Complex64::new(re, im));
    assert!(error_db(&output.amplitudes[..4], &expected) < -90.0);
}

#[test]
fn at_the_centre_every_method_is_a_pure_delay() {
    let mut random = fastrand::Rng::with_seed(1);
    let input: Audio = (0..16).map(|_| (0..5000).map(|_| random.f32() - 0.5).collect()).collect();
    // The smallest of steps takes the long way through the filters.
    for (step, tolerance) in [(0.0, 1e-7), (1e-8, 1e-5)] {
        for method in METHODS {
            let mut engine =
                setup(Order(3), &format!("method={method} y={step}")).engine().unwrap();
            let latency = engine.summary().latency;
            for (output, input) in engine.render(&input).iter().zip(&input) {
                let delayed = std::iter::repeat_n(&0.0, latency).chain(input);
                let error =
                    highest(output.iter().zip(delayed).map(|(a, b)| f64::from(a - b).abs()));
                assert!(error < tolerance, "{method} at {step}: {error}");
            }
        }
    }
}

#[test]
fn a_step_forward_leaves_a_source_on_the_left_behind() {
    let (order, geometric) = (Order(7), 2.0 / 5f64.sqrt());
    let input = plane_wave(order, Direction::LEFT);
    let heard = |method| {
        Steady::through(&setup(order, &format!("method={method} x=1")), &input, 6000.0).amplitudes
    };
    let level = |bus: &[Complex64]| gain_to_db(norm(bus) / norm(&input) / geometric);
    for bus in ["blend", "parallax"].map(heard) {
        let (azimuth, pressure) =
            (direction_of(&bus).azimuth(), gain_to_db(bus[0].norm() / geometric));
        println!("{azimuth:.2}°, pressure {pressure:+.2} dB, energy {:+.2} dB", level(&bus));
        assert!((azimuth - 116.57).abs() < 0.3 && pressure.abs() < 0.1 && level(&bus).abs() < 0.6);
    }
    println!("exact: energy {:+.1} dB", level(&heard("exact")));
    assert!(level(&heard("exact")) < -20.0);
}

#[test]
fn parallax_follows_geometry_for_any_source_and_step() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut direction =
        || Direction::from_degrees(360.0 * random.f64(), 160.0 * random.f64() - 80.0);
    for order in [7, 7, 7, 7, 7, 7, 10, 10].map(Order) {
        let (source, step) = (direction(), 1.5 * direction().vector());
        let settings =
            format!("method=parallax reference=3 x={} y={} z={}", step.x, step.y, step.z);
        let bus = Steady::through(&setup(order, &settings), &plane_wave(order, source), 1000.0);
        let seen = 3.0 * source.vector() - step;
        assert!(direction_of(&bus.amplitudes).angle_to(Direction::of(seen).unwrap()) < 2.0);
        assert!(gain_to_db(bus.amplitudes[0].norm() * seen.norm() / 3.0).abs() < 0.3);
    }
}

#[test]
fn blend_has_no_notch_at_its_crossover() {
    let (order, mut worst, mut residue) = (Order(7), 0f64, f64::MIN);
    for azimuth in [0.0, 45.0, 90.0, 135.0, 180.0] {
        let source = Direction::from_degrees(azimuth, 0.0);
        let geometric = 2.0 / (2.0 * source.vector() - Vector::x()).norm();
        for frequency in [50.0, 150.0, 250.0, 290.0, 330.0, 370.0, 450.0, 600.0, 800.0, 1200.0] {
            let bus = Steady::through(&setup(order, "x=1"), &plane_wave(order, source), frequency);
            worst = worst.max(gain_to_db(bus.amplitudes[0].norm() / geometric).abs());
            residue = residue.max(bus.residue_db);
        }
    }
    println!("pressure within {worst:.2} dB of geometry, residue {residue:.1} dB");
    assert!(worst < 1.3 && residue < -40.0);
}

#[test]
fn the_boost_near_a_source_is_limited() {
    let (order, geometric) = (Order(7), 2.0);
    let input = plane_wave(order, Direction::FRONT);
    let boost = |limit| {
        let bus = Steady::through(&setup(order, &format!("x=1 boost_limit={limit}")), &input, 30.0);
        let gain = |n| {
            let channels = Order(n).own_channels();
            norm(&bus.amplitudes[channels.clone()]) / norm(&input[channels])
        };
        gain_to_db(highest((0..=order.0).map(gain)) / geometric)
    };
    // What the limit leaves on loudspeakers is measured in `heard.rs`.
    let boosts = [0, 6, 12, 48].map(boost);
    assert!(
        boosts.is_sorted() && boosts[0] < 0.5 && boosts[1] < 6.0 && boosts[3] > 14.0,
        "{boosts:?}"
    );
}

#[test]
fn a_position_outside_the_sphere_is_held_at_its_edge() {
    let (order, input) = (Order(2), plane_wave(Order(2), Direction::LEFT));
    for method in METHODS {
        let outside = setup(order, &format!("method={method} x=6 y=-8"));
        assert!(outside.design().unwrap().summary.notes[0].contains("held at the edge, 1.80 m"));
        let edge = setup(order, &format!("method={method} x=1.08 y=-1.44"));
        assert!(
            (walk::held_position(&outside.values) - Vector::new(1.08, -1.44, 0.0)).norm() < 1e-9
        );
        let [outside, edge] = [outside, edge].map(|setup| Steady::through(&setup, &input, 200.0));
        assert!(error_db(&outside.amplitudes, &edge.amplitudes) < -100.0);
    }
}

#[test]
fn a_walk_through_the_centre_gives_no_click() {
    let input = plane_wave(Order(7), Direction::from_degrees(40.0, 10.0));
    for method in METHODS {
        let path = |time: f64| format!("x={} z={}", 2.0 * time - 1.0, 0.5 - time);
        let click = click_along(&setup(Order(7), &format!("method={method}")), &input, path);
        println!("{method}: {click:.0} dB");
        assert!(click < -70.0);
    }
}
