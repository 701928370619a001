use super::*;
use crate::objects::Model;
use crate::record::{Ask, Change, Pace, Pose};
use periphon_dsp::engine::{Planar, Transport};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_test_support::ById;

const DRY: &str = "room reflections=0 tail=off";

fn objects(setup: &Setup) -> Model {
    Model::new(setup, Some(setup.design().unwrap().summary))
}

fn poses(setup: &Setup) -> Vec<Pose> {
    objects(setup).poses(&setup.values, &setup.values)
}

/// The bus for a 4 kHz tone on one input, once it is steady.
fn bus(setup: &Setup, input: usize) -> Vec<Vec<f32>> {
    let mut signal = vec![vec![0.0; 6000]; 16];
    signal[input] =
        (0..6000).map(|frame| (frame as f32 * std::f32::consts::TAU / 12.0).sin()).collect();
    setup
        .engine()
        .unwrap()
        .render(&signal)
        .into_iter()
        .map(|channel| channel[4800..].to_vec())
        .collect()
}

fn product(one: &[f32], other: &[f32]) -> f64 {
    one.iter().zip(other).map(|(one, other)| f64::from(one * other)).sum()
}

#[test]
fn each_source_is_shown_where_its_sound_comes_from() {
    let held = "path_clock=off path_phase=0.3 path_tilt=25";
    for words in [
        "encoder sources=3 azimuth_2=100 elevation_2=30 azimuth_3=-40".into(),
        format!("encoder sources=3 elevation=20 path=circle {held}"),
        "source azimuth=-120 elevation=15 distance=4".into(),
        format!("source x=1 y=3 z=1 path=figure_eight path_size=2 {held}"),
        format!("focus azimuth=70 elevation=20 path=ellipse {held}"),
        "focus azimuth=70 elevation=40 horizontal=on".into(),
        format!("focus azimuth=-30 distance=4 outside=on path=line path_size=3 {held}"),
        "source parts=2 yaw=60 pitch=20 part_y_1=1 part_x_2=-1 part_z_2=0.5".into(),
        "encoder stereo=on azimuth=40 elevation=30".into(),
        format!("{DRY} source_x=40 source_y=2 listener_y=-3"),
        format!("{DRY} path=circle {held}"),
    ] {
        let setup = setup(&words);
        let inputs = poses(&setup).into_iter().flat_map(|pose| match pose.parts.len() {
            0 => vec![pose.position()],
            _ => pose.parts.iter().map(|part| part.map(f64::from).into()).collect(),
        });
        for (index, place) in inputs.enumerate() {
            let bus = bus(&setup, index);
            let intensity = Vector::from([3, 1, 2].map(|channel| product(&bus[0], &bus[channel])));
            let [heard, shown] = [intensity, place].map(|way| Direction::of(way).unwrap());
            assert!(heard.angle_to(shown) < 0.5, "{words}: {heard:?} is shown as {shown:?}");
        }
    }
}

#[test]
fn a_pattern_is_shown_as_loud_towards_the_listener_as_it_is_heard() {
    for stage in ["source azimuth=50 elevation=20 distance=6", DRY] {
        let level = |settings: &str| {
            let w = &bus(&setup(&format!("{stage} radius=1 {settings}")), 0)[0];
            product(w, w).sqrt()
        };
        for turn in [
            "facing=listener",
            "facing=listener yaw=70",
            "yaw=-100 pitch=30",
            "path=circle path_clock=off path_facing=on yaw=40",
        ] {
            let settings = format!("pattern=cardioid {turn}");
            let setup = setup(&format!("{stage} radius=1 {settings}"));
            let (pose, pattern) = (poses(&setup).remove(0), objects(&setup).pattern(&setup.values));
            let towards =
                pose.orientation().inverse().turn(Direction::of(-pose.position()).unwrap());
            let shown = Member { pattern, ..member("source") }.gain_towards(towards);
            let heard = level(&settings) / level(turn);
            assert!((shown - heard).abs() < 0.03, "{stage} {turn}: {shown} for {heard}");
        }
    }
}

#[test]
fn a_source_goes_where_it_is_sent_in_whichever_coordinates_it_keeps() {
    let mut random = fastrand::Rng::with_seed(2);
    for words in [
        "source",
        "source coordinates=cartesian",
        "focus",
        "room listener_y=2",
        "walk",
        "encoder sources=2",
    ] {
        let mut setup = setup(words);
        let (mut objects, coordinates) = (objects(&setup), setup.values.find("coordinates").ok());
        let (index, before) = (objects.objects.count() - 1, setup.values.clone());
        for round in 0..40 {
            let (azimuth, elevation) = (360.0 * random.f64() - 180.0, 160.0 * random.f64() - 80.0);
            let distance = if index == 1 { 1.0 } else { 0.1 + 1.5 * random.f64() };
            let place = Direction::from_degrees(azimuth, elevation).vector() * distance;
            let change = match round % 2 {
                0 => Change::Polar([azimuth, elevation, distance].map(Some)),
                _ => Change::Cartesian([place.x, place.y, place.z].map(Some)),
            };
            for (slot, value) in objects.settings(&setup.values, index, &change) {
                setup.values.set(slot, value);
            }
            let pose = objects.poses(&setup.values, &setup.values).remove(index);
            assert!(
                (pose.anchor() - place).norm() < 1e-9 && (pose.position() - place).norm() < 1e-3,
                "{words}"
            );
            assert_eq!(objects.settings(&setup.values, index, &change), [], "it is there already");
            assert!(coordinates.is_none_or(|slot| setup.values[slot] == before[slot]));
        }
    }
}

#[test]
fn a_track_that_is_rendered_ahead_is_shown_as_it_is_heard() {
    let setup = setup("source");
    let (owner, mut engine) = (StandIn::new(setup.clone()), setup.engine().unwrap());
    let (mut client, mut recorder) = (Client::new(owner.clone()), owner.endpoint.recorder(&setup));
    let follow = |client: &mut Client, heard| {
        let (scene, requests, silenced) = Default::default();
        let project = client.project();
        client.obey(
            &[&Ask {
                from: 1,
                project,
                scene,
                pace: Pace::Directing,
                is_listening: true,
                heard,
                requests,
                silenced,
            }],
            0,
        );
        client.motion(1 << 30).poses.remove(0)
    };
    follow(&mut client, None);
    // From 10 s on, the azimuth rises by 100° a second, and the sound starts at 11 s.
    engine.set_transport(Some(Transport::playing(10.0, 120.0)));
    for block in 0..150 {
        let input = [vec![if block < 100 { 0.0 } else { 0.5 }; 480]];
        let mut channels = Planar { input: &input, output: &mut [], range: 0..480 };
        engine.values_mut().set(setup.values.slot("azimuth"), block.into());
        recorder.attend(&mut engine, &channels, false);
        engine.process(&mut channels);
        follow(&mut client, None);
    }
    for (heard, azimuth, level) in [
        (Some(10.5), 50.0, 0.0),
        (Some(11.2), 120.0, 0.5),
        (Some(3.0), 149.0, 0.5),
        (None, 149.0, 0.5),
    ] {
        let pose = follow(&mut client, heard);
        let shown = Direction::of(pose.position()).unwrap().azimuth();
        assert!(
            (shown - azimuth).abs() < 2.1 && pose.level == level,
            "{heard:?}: {shown}, {}",
            pose.level
        );
    }
}
