//! Matrices of responses: made, played, turned and shifted.

use super::support::*;
use periphon_dsp::Error;
use periphon_dsp::engine::Setup;
use periphon_dsp::params::Asset;
use periphon_dsp::responses::{ResponseMatrix, Responses};
use periphon_dsp::spatial::{Order, Vector};
use periphon_stages::room::{Capture, Report, STAGE};
use periphon_test_support::{ById, FilesById};
use std::sync::Arc;

const REFLECTIONS: &str = "tail=off doppler=on";

#[test]
fn a_matrix_plays_any_pattern_and_orientation_as_the_simulation_does() {
    let simulation = "order=2 doppler=on decay_low=0.2 decay=0.2 decay_high=0.2";
    let matrix = capture(3, simulation);
    let heights = [0.3, -0.2, 0.5, 0.1, 0.4, 0.0, -0.6, 0.2, 0.3];
    for (source, heights) in [
        ("", &[1.0][..]),
        ("pattern=cardioid yaw=70 pitch=-20", &[1.0]),
        ("pattern=voice yaw=-130 pitch=40", &[1.0]),
        ("pattern=input yaw=30 pitch=50 roll=-100", &heights),
    ] {
        let simulated = Response::to(&room(&format!("{simulation} {source}")), heights);
        for limit in ["0", "0.5"] {
            let setup = measured(&matrix, &format!("order=2 shift_limit={limit} {source}"));
            let played = Response::to(&setup, heights);
            for hertz in [100.0, 3000.0] {
                let error = error_db(&played.at(hertz), &simulated.at(hertz));
                assert!(error < -70.0, "{source} at {hertz} Hz: {error:.1} dB");
            }
        }
    }
}

/// The worst and the median error, in decibels.
fn errors_of_shifts(size: &str) -> (f64, f64) {
    let reflections = format!("{REFLECTIONS} direct=off {size}");
    let matrix = capture(3, &format!("{reflections} order=7"));
    let (mut random, mut errors) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..24 {
        let source = format!("order=3 pattern=cardioid radius=1 yaw={}", random.i32(-180..180));
        let (mut shifted, mut fresh) =
            (measured(&matrix, &source), room(&format!("{reflections} {source}")));
        let unmoved = Response::of(&fresh).at(300.0);
        for point in ["source", "listener"] {
            let shift = Vector::from_fn(|_, _| random.f64() - 0.5).normalize() * 0.15;
            for (axis, metres) in ["x", "y", "z"].into_iter().zip(shift.iter()) {
                shifted.values.set(shifted.values.slot(&format!("{point}_shift_{axis}")), *metres);
                let slot = fresh.values.slot(&format!("{point}_{axis}"));
                fresh.values.set(slot, fresh.values[slot] + metres);
            }
        }
        let expected = Response::of(&fresh).at(300.0);
        assert!(error_db(&unmoved, &expected) > -10.0);
        errors.push(error_db(&Response::of(&shifted).at(300.0), &expected));
    }
    errors.sort_by(f64::total_cmp);
    println!("{errors:.1?} dB");
    assert!(errors.iter().all(|error| error.is_finite()));
    (errors[errors.len() - 1], errors[errors.len() / 2])
}

#[test]
fn shifts_of_15_cm_match_a_fresh_simulation() {
    let (worst, median) = errors_of_shifts("");
    assert!(worst < -22.0 && median < -26.0);
    let small = "length=7.3 width=5.6 height=3.2 listener_z=-0.3 source_z=-0.3";
    let (worst, median) = errors_of_shifts(small);
    assert!(worst < -18.5 && median < -22.5);
}

#[test]
fn a_shift_does_not_dull_the_treble() {
    let matrix = capture(1, &format!("{REFLECTIONS} order=1"));
    let level = |shifts: &str| {
        let response =
            Response::of(&measured(&matrix, &format!("order=1 pattern=cardioid {shifts}")));
        decibels(response.channels.iter().map(|channel| energy(channel)).sum())
    };
    let change = level("source_shift_y=0.5 listener_shift_x=-0.5") - level("");
    assert!(change.abs() < 1.0, "{change:.1} dB");
}

#[test]
fn an_ordinary_response_is_convolved_and_higher_orders_stay_silent() {
    let channels = vec![vec![0.5, 0.25], vec![0.0, -0.5], vec![0.0, 0.0], vec![0.125, 0.0]];
    let matrix = ResponseMatrix::new(48_000, Order(0), channels.clone()).unwrap();
    let response = Response::of(&measured(&matrix, "order=2 normalization=sn3d shift_limit=0"));
    assert_eq!((response.latency, response.channels.len()), (0, 9));
    for (index, channel) in response.channels.iter().enumerate() {
        let expected = channels.get(index).cloned().unwrap_or(vec![0.0; 2]);
        assert!(channel.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6), "{index}");
    }
}

#[test]
fn other_sample_rates_keep_level_and_time() {
    let matrix = capture(1, "order=1 tail=off");
    let setup = measured(&matrix, "order=1 pattern=cardioid radius=5 yaw=120");
    let own = Response::of(&setup).at(5000.0);
    for sample_rate in [44_100.0, 96_000.0] {
        let error =
            error_db(&Response::of(&Setup { sample_rate, ..setup.clone() }).at(5000.0), &own);
        assert!(error < -60.0, "{sample_rate} Hz: {error:.1} dB");
    }
}

#[test]
fn the_direct_sound_can_be_cut_from_a_matrix() {
    let whole = capture(1, &format!("{REFLECTIONS} order=1"));
    let source = "order=1 direct=off pattern=cardioid yaw=180";
    let (setup, fresh) = (measured(&whole, source), room(&format!("{REFLECTIONS} {source}")));
    assert!(error_db(&Response::of(&setup).at(1000.0), &Response::of(&fresh).at(1000.0)) < -70.0);
    let summary = setup.design().unwrap().summary;
    assert!(summary.notes[0].contains("5.8 ms"), "{:?}", summary.notes);
    let envelope = &summary.report::<Report>().unwrap().envelope.0;
    assert!(envelope[..12].iter().all(|&peak| peak < 1e-6) && envelope[13] > 0.2);
}

#[test]
fn missing_responses_are_refused_offline_and_reported_in_a_host() {
    let mut setup = room("responses=file");
    let missing = Responses::missing(Error::new("hall.wav: the file is missing"), None);
    setup.load("responses", Asset::new("hall.wav", Arc::new(missing)));
    assert_eq!(setup.design().err(), Some(Error::new("hall.wav: the file is missing")));
    let (setup, sound) = (Setup { outputs: Some(16), ..setup }, [vec![0.5; 4000]]);
    let mut engine = setup.engine().unwrap();
    assert!(engine.summary().notes[0].starts_with("hall.wav: the file is missing; "));
    let encoder = Setup::new(&periphon_stages::encoder::STAGE, RATE, 1);
    let in_front =
        encoder.with("order=3 normalization=n3d").unwrap().engine().unwrap().render(&sound);
    for (heard, wanted) in engine.render(&sound).iter().zip(in_front) {
        assert!((heard[3999] - wanted[3999]).abs() < 1e-3, "the direct sound plays");
    }
    // On a send it would double the dry sound.
    let mut engine = setup.with("direct=off").unwrap().engine().unwrap();
    assert_eq!(engine.render(&[vec![1.0; 100]]), vec![vec![0.0; 100]; 16]);
}

#[test]
fn a_matrix_past_the_limit_is_refused_before_it_is_made() {
    let refusal = |settings: &str, pattern_order, seconds| {
        let setup = Setup::new(&STAGE, RATE, 0).with(settings).unwrap();
        Capture::new(&setup, Order(pattern_order), seconds).err().unwrap().to_string()
    };
    assert!(refusal("", 3, None).ends_with("past the size limit, which at 48000 Hz is 1.36 s"));
    assert!(refusal("order=0", 0, Some(1e300)).ends_with("is 60.00 s"));
    assert!(refusal("", usize::MAX, None).ends_with("past the limit of 5"));
    assert!(refusal("", 0, Some(f64::NAN)).contains("0.01 s or more"));
    assert!(refusal("yaw=3", 0, None).starts_with("yaw is no part of a matrix"));
}

#[test]
fn what_is_held_ignored_or_loud_is_said() {
    let loud = ResponseMatrix::new(48_000, Order(0), vec![vec![1.0; 100]]).unwrap();
    let notes = |setup: Setup| setup.design().unwrap().summary.notes;
    assert!(notes(room("")).is_empty());
    assert_eq!(notes(room("listener_y=30")), ["the listener is held at the edge of the room"]);
    assert_eq!(
        notes(measured(&loud, "decay=3 source_shift_z=1 pattern=cardioid")),
        [
            "decay has no effect on loaded responses",
            "the source's shift is held at 'shift_limit'",
            "the responses hold the source's pattern up to order 0",
            "these responses raise the level by 20 dB",
        ]
    );
}
