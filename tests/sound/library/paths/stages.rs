//! Each stage on a path, by what it plays.

use super::{Audio, RATE, error_db, input, play, setup, tone};
use periphon_dsp::Complex64;
use periphon_dsp::engine::{Engine, Transport, Voice};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::units::{SPEED_OF_SOUND, gain_to_db};
use periphon_test_support::ById;
use std::f64::consts::TAU;

const ROOM: &str = "reflections=0 tail=off";

fn engine(stage: &str, settings: &str, start: f64) -> Engine {
    let mut engine = setup(stage, input(stage, 0.0, 0.0).len(), settings).engine().unwrap();
    engine.set_transport(Some(Transport::playing(start, 120.0)));
    engine
}

/// From the flow of energy in the 10 ms round a frame.
fn direction(bus: &Audio, frame: usize) -> Direction {
    let flow = |channel: usize| {
        (frame - 240..frame + 240).map(|n| f64::from(bus[0][n] * bus[channel][n])).sum::<f64>()
    };
    Direction::of(Vector::new(flow(3), flow(1), flow(2))).unwrap()
}

/// The level at a frequency, under a Blackman–Harris window, against a full sine.
fn level_at(samples: &[f32], hertz: f64) -> f64 {
    let term = |(frame, &sample): (usize, &f32)| {
        let phase = TAU * frame as f64 / samples.len() as f64;
        let window = 0.35875 - 0.48829 * phase.cos() + 0.14128 * (2.0 * phase).cos()
            - 0.01168 * (3.0 * phase).cos();
        Complex64::from_polar(window * f64::from(sample), TAU * hertz * frame as f64 / RATE)
    };
    let sum: Complex64 = samples.iter().enumerate().map(term).sum();
    gain_to_db(2.0 * sum.norm() / (0.35875 * samples.len() as f64))
}

#[test]
fn a_path_waits_for_its_start_and_a_single_pass_stays_at_its_end() {
    let line = "path=line path_size=2 path_ends=restart";
    for (stage, settings, azimuths) in [
        ("encoder", "azimuth=30 path=circle path_once=on", [30.0, -150.0, 30.0]),
        ("encoder", "path=circle", [0.0, 180.0, 90.0]),
        (
            "encoder",
            "path=circle path_clock=beats path_start=50 path_period=1.6",
            [0.0, 180.0, 90.0],
        ),
        ("source", &format!("{line} path_once=on"), [-45.0, 0.0, 45.0]),
        ("source", &format!("{line} path_once=on path_reverse=on"), [45.0, 0.0, -45.0]),
        ("room", &format!("{ROOM} near_field=off {line} path_once=on"), [-45.0, 0.0, 45.0]),
        ("focus", "distance=0.2 path=circle path_once=on", [0.0, 180.0, 0.0]),
        ("rotator", "path=circle path_once=on", [0.0, 180.0, 0.0]),
    ] {
        let mut engine =
            engine(stage, &format!("order=1 path_start=25 path_period=0.8 {settings}"), 24.5);
        let (latency, bus) = (
            engine.summary().latency,
            play(&mut engine, &input(stage, 1000.0, 1.6), 256, |_, _| {}),
        );
        // Before the start, halfway, and a lap and a quarter on.
        for (seconds, azimuth) in [0.3, 0.9, 1.5].into_iter().zip(azimuths) {
            let heard = direction(&bus, (seconds * RATE) as usize + latency);
            let miss = heard.angle_to(Direction::from_degrees(azimuth, 0.0));
            assert!(miss < 1.5, "{stage} {settings} at {seconds} s: {}", heard.azimuth());
        }
    }
}

#[test]
fn in_a_single_pass_several_sources_leave_one_after_another_and_all_arrive() {
    let mut setup = setup("encoder", 4, "sources=4 path=line path_once=on path_spread=0.4");
    let mut objects = (setup.stage.objects)(&setup, None);
    let mut azimuths = |laps: f64| {
        setup.values.set_laps(laps);
        let places = objects.on_path(&setup.values).unwrap();
        Vec::from_iter(
            places.iter().map(|(place, _)| Direction::of(*place).unwrap().azimuth().round()),
        )
    };
    assert_eq!(azimuths(-2.0), [-45.0; 4]);
    assert_eq!(azimuths(0.2), [-27.0, -36.0, -45.0, -45.0]);
    assert_eq!(azimuths(1.3), [45.0; 4]);
}

#[test]
fn every_stage_is_where_the_song_says_at_one_turn_a_second() {
    for (stage, settings, travel) in [
        ("encoder", "", 0.0),
        ("source", "", 0.0),
        ("source", "doppler=on", 2.0 / SPEED_OF_SOUND),
        ("focus", "distance=0.2", 0.0),
        ("room", &format!("{ROOM} near_field=off"), 0.0),
        // The near field glides after the room has.
        ("room", ROOM, 0.0115),
        ("rotator", "", 0.0),
    ] {
        for tilt in [0.0, 90.0f64] {
            let settings = format!("order=1 path=circle path_period=1 path_tilt={tilt} {settings}");
            let settings = settings + if stage == "room" { " source_z=0 listener_z=0" } else { "" };
            let mut engine = engine(stage, &settings, 61.3);
            let (bus, latency) = (engine.render(&input(stage, 1e3, 1.0)), engine.summary().latency);
            let error = |frame: usize| {
                let (sine, cosine) = (TAU * (61.3 + frame as f64 / RATE - travel)).sin_cos();
                let (up, left) = tilt.to_radians().sin_cos();
                let wanted = Direction::of(Vector::new(cosine, sine * left, sine * up)).unwrap();
                direction(&bus, frame + latency).angle_to(wanted)
            };
            let worst = (9600..44_000).step_by(800).map(error).fold(0.0, f64::max);
            println!("{stage} {settings}: {worst:.2}°");
            // Focus glides in azimuth and elevation, which swing round at the pole.
            let bound = if stage == "focus" && tilt > 0.0 { 10.0 } else { 0.5 };
            assert!(worst < bound, "{stage} {settings}: {worst}°");
        }
    }
}

#[test]
fn a_held_path_sounds_like_the_position_that_it_has_come_to() {
    let (beam, orbit) = ("pattern=beam sharpness=2", "path=circle path_phase=0.25");
    let steered = &format!("{orbit} path_facing=on pitch=20")[..];
    for (stage, shared, path, position) in [
        ("encoder", "elevation=30", orbit, "azimuth=90"),
        ("encoder", "", "path=line path_phase=1", "azimuth=45"),
        ("encoder", "", "path=circle path_around=position path_phase=0.25", "elevation=45"),
        ("encoder", "stereo=on", orbit, "azimuth=90"),
        ("encoder", "layout=quad", orbit, "azimuth=90"),
        ("encoder", "sources=4", "path=circle", "azimuth_2=-90 azimuth_3=180 azimuth_4=90"),
        ("encoder", "sources=2 path_spread=0.5", orbit, "azimuth=90"),
        (
            "encoder",
            "sources=2 elevation_2=40 path_each=on path_spread=0",
            orbit,
            "azimuth=90 azimuth_2=90",
        ),
        ("source", beam, steered, "azimuth=90 facing=manual yaw=180 pitch=20"),
        ("source", "pattern=voice facing=listener doppler=on", orbit, "azimuth=90"),
        ("focus", beam, steered, "azimuth=90 facing=manual yaw=180 pitch=20"),
        ("room", beam, steered, "source_x=-1.5 source_y=2.7 facing=manual yaw=180 pitch=20"),
        ("walk", "x=0.2", orbit, "x=1.2"),
        ("walk", "method=parallax y=0.5 path_around=listener", orbit, "x=-0.5 y=0"),
        ("rotator", "pitch=30 invert=off", "path=circle path_phase=1", ""),
        ("rotator", "", orbit, "yaw=90"),
    ] {
        let mut random = fastrand::Rng::with_seed(4);
        let noise: Audio =
            (0..4).map(|_| (0..6000).map(|_| random.f32() - 0.5).collect()).collect();
        let render = |settings: &str| {
            setup(stage, 4, &format!("{shared} {settings}")).engine().unwrap().render(&noise)
        };
        let error = error_db(&render(&format!("{path} path_clock=off")), &render(position));
        assert!(error < -90.0, "{stage} {shared} {path}: {error:.1} dB");
    }
}

#[test]
fn a_tone_that_circles_once_a_second_stays_pure() {
    for (stage, settings) in [
        ("encoder", ""),
        ("encoder", "path_tilt=90"),
        ("source", "doppler=on"),
        ("source", "doppler=on path=ellipse attenuation=0"),
        ("focus", ""),
        ("room", ROOM),
        ("rotator", ""),
    ] {
        let order = if stage == "rotator" { 1 } else { 7 };
        let settings = format!("order={order} path=circle path_period=1 {settings}");
        let bus =
            play(&mut engine(stage, &settings, 0.0), &input(stage, 4e3, 0.5), 1000, |_, _| {});
        // Nearer lines are the movement itself: 7 Hz at order 7, and the ellipse's Doppler shift.
        let offsets = (4..=40).flat_map(|step| [50.0, -50.0].map(|hertz| hertz * f64::from(step)));
        let offsets: Vec<f64> = offsets.collect();
        let channels = [0, 1, order * order, bus.len() - 1].map(|channel| &bus[channel][12_000..]);
        let power = channels[0].iter().map(|&x| f64::from(x * x)).sum::<f64>() / 6000.0;
        let lines =
            channels.iter().flat_map(|one| offsets.iter().map(|hz| level_at(one, 4e3 + hz)));
        let worst = lines.fold(f64::MIN, f64::max) - 10.0 * power.log10();
        println!("{stage} {settings}: {worst:.1} dB");
        assert!(worst < -90.0, "{stage} {settings}: {worst:.1} dB");
    }
}

#[test]
fn a_source_that_approaches_on_a_line_has_the_pitch_of_its_speed() {
    // From 60 m to 20 m in 2 s, while the position is moved at 5 m/s in a host's steps.
    for (drift, speed) in [(0.0, 20.0), (5.0, 25.0)] {
        let line = "order=0 doppler=on attenuation=0 distance=40 path=line path_yaw=90 \
                    path_size=20 path_period=2";
        let mut engine = engine("source", line, 0.0);
        let distance = engine.values().slot("distance");
        let sound = play(&mut engine, &vec![tone(4e3, 1.5)], 441, |engine, frame| {
            engine.values_mut().set(distance, 40.0 - drift * frame as f64 / RATE);
        });
        let (sound, pitch) = (&sound[0][24_000..], 4e3 * SPEED_OF_SOUND / (SPEED_OF_SOUND - speed));
        assert!(level_at(sound, pitch).abs() < 0.05);
        let beside = (3..250).flat_map(|step| [4.0, -4.0].map(|hertz| hertz * f64::from(step)));
        let flutter = beside.map(|hertz| level_at(sound, pitch + hertz)).fold(f64::MIN, f64::max);
        println!("flutter with a drift of {drift} m/s: {flutter:.1} dB");
        assert!(flutter < if drift == 0.0 { -145.0 } else { -97.0 }, "{flutter:.1} dB");
    }
}

#[test]
fn a_seek_gives_no_click_in_any_stage() {
    for (stage, settings) in [
        ("encoder", "path=circle"),
        ("encoder", "path=line path_ends=restart path_period=0.3"),
        ("source", "path=circle"),
        ("source", "path=ellipse doppler=on"),
        ("focus", "path=circle"),
        ("room", "path=circle near_field=on"),
        ("walk", "path=circle"),
        ("rotator", "path=circle"),
    ] {
        let order = if input(stage, 0.0, 0.0).len() == 1 { 3 } else { 1 };
        let mut engine = engine(stage, &format!("order={order} {settings}"), 0.0);
        let bus = play(&mut engine, &input(stage, 200.0, 1.0), 12_000, |engine, frame| {
            engine.set_transport(Some(Transport::playing(
                [0.0, 4.25, 2.5, 61.0][frame / 12_000],
                120.0,
            )));
        });
        // A step of 1 gives 3 in the fourth difference, and the tone itself next to nothing.
        let jolt = |x: &[f32]| (x[0] - 4.0 * x[1] + 6.0 * x[2] - 4.0 * x[3] + x[4]).abs() / 3.0;
        let worst = bus.iter().flat_map(|one| one[9000..].windows(5).map(jolt)).fold(0.0, f32::max);
        let peak = bus.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak));
        let click = gain_to_db((worst / peak).into());
        println!("{stage} {settings}: {click:.1} dB");
        assert!(click < -65.0, "{stage} {settings}: {click:.1} dB");
    }
}

#[test]
fn a_free_path_goes_on_through_a_new_period_and_a_new_design_and_then_goes_home() {
    let setup = setup("encoder", 1, "order=1 path=circle path_period=4");
    let (mut engine, second) = (setup.engine().unwrap(), vec![tone(1e3, 1.0)]);
    let mut azimuth_halfway = |change: &dyn Fn(&mut Engine)| {
        change(&mut engine);
        direction(&engine.render(&second), 24_000).azimuth()
    };
    let azimuths = [
        azimuth_halfway(&|_| {}),
        azimuth_halfway(&|engine| engine.values_mut().set_text("path_period", "8").unwrap()),
        azimuth_halfway(&|engine| {
            assert!(engine.offer(Voice::new(setup.design().unwrap(), &setup)).is_ok());
        }),
        azimuth_halfway(&|engine| engine.values_mut().set_text("path", "spare_1").unwrap()),
    ];
    for (azimuth, wanted) in azimuths.into_iter().zip([45.0, 112.5, 157.5, 0.0]) {
        assert!((azimuth - wanted).abs() < 0.05, "{azimuths:?}");
    }
}
