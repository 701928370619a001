//! Room's direct sound with `near_field=on`.

use super::{RATE, setup};
use periphon_dsp::Complex64;
use periphon_dsp::units::{SPEED_OF_SOUND, gain_to_db};
use std::f64::consts::TAU;

const FRAMES: usize = 9000;

/// The response to an impulse, less the latency.
fn response(stage: &str, settings: &str) -> Vec<Vec<f32>> {
    let mut engine = setup(stage, 1, &format!("order=3 {settings}")).engine().unwrap();
    let latency = engine.summary().latency;
    let mut impulse = vec![0.0; FRAMES + latency];
    impulse[0] = 1.0;
    engine.render(&[impulse]).into_iter().map(|channel| channel[latency..].to_vec()).collect()
}

fn in_room([x, y, z]: [f64; 3], settings: &str) -> Vec<Vec<f32>> {
    let places = format!("listener_x=0 listener_y=0 listener_z=0 source_x={x} source_y={y}");
    response("room", &format!("{places} source_z={z} tail=off {settings}"))
}

#[test]
fn the_room_is_its_own_reflections_plus_what_source_plays() {
    for (place @ [x, y, z], shape) in [
        ([0.3, 0.2, 0.1], ""),
        ([0.0, -0.6, 0.0], "pattern=beam sharpness=3 facing=manual yaw=70 boost_limit=30"),
        ([-4.0, 1.0, 0.5], "pattern=voice facing=listener reference=3"),
    ] {
        let whole = in_room(place, &format!("{shape} near_field=on"));
        let reflections = in_room(place, &format!("{shape} near_field=on direct=off"));
        let direct =
            response("source", &format!("{shape} air=on coordinates=cartesian x={x} y={y} z={z}"));
        let parts = reflections.iter().flatten().zip(direct.iter().flatten()).map(|(a, b)| a + b);
        let error = whole.iter().flatten().zip(parts).fold(0f32, |e, (a, b)| e.max((a - b).abs()));
        assert!(gain_to_db(error.into()) < -100.0, "{shape}: {error}");
    }
}

#[test]
fn order_one_rises_in_the_bass_as_a_point_source_does() {
    for hertz in [50.0, 200.0, 1000.0] {
        let at = |channel: &Vec<f32>| -> Complex64 {
            let term = |(n, &x): (usize, &f32)| {
                Complex64::from_polar(x.into(), -TAU * hertz * n as f64 / RATE)
            };
            channel.iter().enumerate().map(term).sum()
        };
        let bus = in_room([0.6, 0.0, 0.0], "near_field=on reflections=0 doppler=on");
        let curvature = |metres: f64| Complex64::new(1.0, -SPEED_OF_SOUND / (TAU * hertz * metres));
        let wanted = curvature(0.6) / curvature(2.0);
        assert!((at(&bus[3]) / at(&bus[0]) / wanted - 1.0).norm() < 0.002, "{hertz} Hz");
        let travel = Complex64::from_polar(2.0 / 0.6, -TAU * hertz * 0.6 / SPEED_OF_SOUND);
        assert!((at(&bus[0]) / travel - 1.0).norm() < 0.002, "{hertz} Hz");
    }
}
