//! A source of several parts, against separate Sources and against the field itself.

use super::support::*;
use crate::support::waves::{Steady, click_along, error_db, point_source, points_within};
use fastrand::Rng;
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::field::Field;
use periphon_dsp::spatial::translation::{expand_source, interior_pressure, shift_pattern};
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Order, Rotation, Vector, order_and_degree};
use periphon_dsp::special::bessel::near_field;
use periphon_dsp::units::{gain_to_db, wavenumber};

fn noise(random: &mut Rng, channels: usize) -> Audio {
    (0..channels).map(|_| (0..2000).map(|_| random.f32() - 0.5).collect()).collect()
}

fn settings(ids: &str, values: impl IntoIterator<Item = f64>) -> String {
    ids.split(' ').zip(values).map(|(id, value)| format!("{id}={value} ")).collect()
}

/// The level of `whole` less all `parts`, against `whole`.
fn residue(whole: &Audio, parts: &[Audio]) -> f64 {
    let mut rest: Vec<f64> = whole.concat().into_iter().map(f64::from).collect();
    let energy = |samples: &[f64]| samples.iter().map(|x| x * x).sum::<f64>();
    let before = energy(&rest);
    for part in parts {
        rest.iter_mut().zip(part.concat()).for_each(|(rest, x)| *rest -= f64::from(x));
    }
    gain_to_db((energy(&rest) / before).sqrt())
}

#[test]
fn parts_equal_separate_sources() {
    let mut random = Rng::with_seed(1);
    for (count, width, shared) in [
        (2, 1, "order=7"),
        (2, 1, "order=3 pattern=voice doppler=on air=on"),
        (3, 4, "order=2 pattern=input normalization=fuma"),
        (8, 1, "order=2 pattern=cardioid attenuation=0.5"),
    ] {
        let mut vector = |size: f64| Vector::from_fn(|_, _| size * (2.0 * random.f64() - 1.0));
        let (centre, angles) = (vector(2.0), vector(170.0));
        let body = Rotation::from_degrees(angles.x, angles.y, angles.z);
        let place = |position: Vector, angles: [f64; 3]| {
            settings("x y z yaw pitch roll", position.iter().copied().chain(angles))
        };
        let mut whole = format!("{shared} parts={count} {}", place(centre, angles.into()));
        let mut separate = Vec::new();
        for number in 1..=count {
            let (offset, turn, gain) = (vector(1.5), vector(170.0), vector(6.0).x);
            let ids =
                "x y z yaw pitch roll gain".split(' ').map(|id| format!("part_{id}_{number}"));
            let values = offset.iter().chain(&turn).copied().chain([gain]);
            whole += &settings(&ids.collect::<Vec<_>>().join(" "), values);
            let orientation = body * Rotation::from_degrees(turn.x, turn.y, turn.z);
            let place = place(centre + body.turn_vector(offset), orientation.degrees());
            separate.push(format!("{shared} gain={gain} {place}"));
        }
        let input = noise(&mut random, count * width);
        let render = |settings: &str, input: &[Vec<f32>]| {
            source(RATE, input.len(), settings).engine().unwrap().render(input)
        };
        let parts = separate.iter().zip(input.chunks(width));
        let parts: Vec<_> = parts.map(|(settings, input)| render(settings, input)).collect();
        let residue = residue(&render(&whole, &input), &parts);
        println!("{count} parts, {shared}: {residue:.1} dB");
        assert!(residue < -130.0);
    }
}

/// A table of 2.4 m sounds at both ends, and the listener is 0.7 m from its middle.
#[test]
fn inside_the_bounding_sphere_parts_give_the_true_field_where_one_multipole_fails() {
    let (centre, ends) = (Vector::new(0.6, 0.35, 0.0), [Vector::y() * 1.2, Vector::y() * -1.2]);
    let levels = [Complex64::ONE, Complex64::new(0.3, -0.6)];
    let table = "parts=2 x=0.6 y=0.35 part_y_1=1.2 part_y_2=-1.2 doppler=on";
    let points: Vec<_> = points_within(0.3, Geometry::Sphere).into_iter().step_by(23).collect();
    for hertz in [150.0, 300.0, 600.0] {
        let (k, order) = (wavenumber(hertz), Order(7));
        let error = |field: &[Complex64]| {
            let true_field = |x: &Vector| -> Complex64 {
                let wave = |(end, level)| level * point_source(k, x - centre - end);
                ends.into_iter().zip(levels).map(wave).sum()
            };
            let ours: Vec<_> = points.iter().map(|&x| interior_pressure(field, k, x)).collect();
            error_db(&ours, &points.iter().map(true_field).collect::<Vec<_>>())
        };
        let played = |settings: &str, reference: f64| {
            let setup = source(
                RATE,
                2,
                &format!("{table} reference={reference} unity_distance={reference} {settings}"),
            );
            let bus = Steady::through(&setup, &levels, hertz).amplitudes.into_iter().enumerate();
            let restored = |channel| near_field(order_and_degree(channel).0, k * reference);
            error(&bus.map(|(channel, b)| b * restored(channel) / reference).collect::<Vec<_>>())
        };
        let of_one_multipole = [5, 10, 20].map(Order).map(|own| {
            let [a, b] = [0, 1].map(|end| shift_pattern(own, &[levels[end]], ends[end], k));
            let pattern: Vec<_> = a.iter().zip(b).map(|(a, b)| a + b).collect();
            let field = expand_source(order, &pattern, centre, k);
            error(&field.iter().map(|b| b * point_source(k, centre)).collect::<Vec<_>>())
        });
        let of_parts = [played("boost_limit=48", 2.0), played("", 1.0)];
        let by_default = played("", 2.0);
        println!(
            "{hertz} Hz: {of_parts:.1?} dB, {by_default:.1} dB by default; one multipole {of_one_multipole:.1?}"
        );
        assert!(of_parts.iter().all(|&error| error < -60.0) && by_default < -30.0);
        assert!(of_one_multipole.iter().all(|&error| error > -3.0));
    }
}

#[test]
fn the_stereo_pair_keeps_its_left_on_the_left_wherever_it_goes() {
    let presets = source(RATE, 2, "").stage.presets;
    let preset = presets.iter().find(|preset| preset.name == "Stereo pair").unwrap().settings;
    for (place, azimuth) in [("", 0.0), ("azimuth=110 pattern=cardioid", 110.0), ("y=-2", -45.0)] {
        let setup = source(RATE, 2, &format!("facing=listener {preset} order=1 {place}"));
        let marks = Field::of_chain(std::slice::from_ref(&setup), 500.0).unwrap().overlay.sources;
        for (part, side) in [(0, 1.0), (1, -1.0)] {
            let input = [0, 1].map(|channel| Complex64::from(f64::from(channel == part)));
            let bus = Steady::through(&setup, &input, 8000.0).amplitudes;
            let heard = (bus[1] / bus[0]).re.atan2((bus[3] / bus[0]).re).to_degrees();
            assert!((15.0..30.0).contains(&(side * (heard - azimuth))), "{place}: {heard}");
            assert!((marks[part].y.atan2(marks[part].x).to_degrees() - heard).abs() < 0.5);
        }
    }
}

#[test]
fn a_path_carries_and_steers_the_whole_body() {
    let input = noise(&mut Rng::with_seed(2), 2);
    let render = |settings: &str| {
        let body = "order=2 parts=2 pattern=cardioid part_x_1=0.7 part_y_2=0.4 part_yaw_2=60";
        source(RATE, 2, &format!("{body} {settings}")).engine().unwrap().render(&input)
    };
    let on_path = render("path=circle path_clock=off path_phase=0.25 path_facing=on");
    assert!(residue(&on_path, &[render("azimuth=90 yaw=180")]) < -50.0);
}

#[test]
fn a_body_that_spins_through_the_listener_gives_no_click() {
    for mode in ["doppler=off", "doppler=on", "facing=listener pattern=cardioid"] {
        let setup =
            source(RATE, 2, &format!("order=3 parts=2 part_y_1=1 part_x_2=-0.5 x=3 {mode}"));
        let path = |time: f64| format!("x={} yaw={}", 3.0 - 6.0 * time, 170.0 * time);
        let click = click_along(&setup, &[Complex64::ONE; 2], path);
        assert!(click < -50.0, "{mode}: {click:.1} dB");
    }
}

#[test]
fn inputs_that_do_not_fit_the_parts_are_said() {
    let refusal =
        |inputs, settings| source(RATE, inputs, settings).design().err().unwrap().to_string();
    assert_eq!(refusal(2, "parts=3"), "3 parts need 3 input channels, not 2");
    assert!(refusal(9, "parts=2 pattern=input").contains("36 input channels each, not 9 in all"));
    let notes = |setup: Setup| setup.design().unwrap().summary.notes;
    let hosted = Setup { outputs: Some(4), ..source(RATE, 2, "parts=3") };
    assert_eq!(notes(hosted), ["3 parts need 3 input channels, not 2; the rest are silent"]);
    assert_eq!(
        notes(source(RATE, 4, "parts=2")),
        ["only 2 of 4 input channels are used; see 'parts'"]
    );
    assert_eq!(notes(source(RATE, 2, "part_y_2=1")), ["part_y_2 has no effect with parts=1"]);
}
