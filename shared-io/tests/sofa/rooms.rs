//! Rooms from SOFA files, against the paths that they were made from.

use crate::directivities::{damaged, loaded};
use crate::reading::fixture;
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::fir::response;
use periphon_dsp::params::{Asset, FileKind};
use periphon_dsp::responses::{Convention, Origin, ResponseMatrix, Responses};
use periphon_dsp::spatial::{Direction, Order, Vector};
use periphon_dsp::units::gain_to_db;
use periphon_io::{responses::CODEC, sofa};
use periphon_test_support::FilesById;
use std::f64::consts::TAU;
use std::fs;

const RATE: f64 = 8000.0;
const HERTZ: f64 = 310.0;
/// As in fixtures/make_rooms.py: the frame, the gain, and the ways of leaving and of arriving.
const PATHS: [(f64, f64, [f64; 3], [f64; 3]); 2] = [
    (100.0, 1.0, [-0.6, 0.8, 0.0], [0.6, -0.8, 0.0]),
    (140.0, -0.5, [0.0, 0.6, 0.8], [0.0, 0.0, 1.0]),
];

fn room(name: &str, settings: &str) -> Setup {
    let setup = loaded("room", "responses", &fixture(&format!("room-{name}"))).unwrap();
    let setup = Setup { sample_rate: RATE, ..setup };
    setup.with(&format!("order=1 shift_limit=0 {settings}")).unwrap()
}

/// The ambiX bus for a source that plays these signals.
fn played(setup: &Setup, signals: &[f32]) -> Vec<Complex64> {
    let impulse = |&level: &f32| [vec![level], vec![0.0; 2999]].concat();
    let mut engine = Setup { inputs: signals.len(), ..setup.clone() }.engine().unwrap();
    let output = engine.render(&signals.iter().map(impulse).collect::<Vec<_>>());
    output.iter().map(|taps| response(taps, HERTZ, RATE)).collect()
}

/// Of a measurement, for a source with this pattern.
fn expected(measurement: usize, pattern: impl Fn(Vector) -> f64) -> Vec<Complex64> {
    let (delay, level) = [(0.0, 1.0), (8.0, 0.5)][measurement - 1];
    let channel = |acn: usize| {
        let path = |(frame, gain, leaving, [x, y, z]): (f64, f64, [f64; 3], [f64; 3])| {
            let size = level * gain * pattern(leaving.into()) * [1.0, y, z, x][acn];
            size * Complex64::cis(-TAU * HERTZ * (frame + delay) / RATE)
        };
        PATHS.into_iter().map(path).sum()
    };
    (0..4).map(channel).collect()
}

fn error(ours: &[Complex64], wanted: &[Complex64]) -> f64 {
    let miss: f64 = ours.iter().zip(wanted).map(|(a, b)| (a - b).norm_sqr()).sum();
    gain_to_db((miss / wanted.iter().map(Complex64::norm_sqr).sum::<f64>()).sqrt())
}

/// Of a figure of eight that is turned, whose fade's all-pass is the same on every path.
fn error_of_pattern(setup: &Setup, channels: usize) -> f64 {
    let setup = setup.clone().with("pattern=figure_eight radius=5 yaw=60 pitch=-30").unwrap();
    let front = Direction::from_degrees(60.0, 30.0).vector();
    let corner = Complex64::new(0.0, TAU * HERTZ * 5.0 / 343.0);
    let ours =
        played(&setup, &[1.0]).into_iter().map(|value| value * (corner + 1.0) / (corner - 1.0));
    error(&ours.collect::<Vec<_>>(), &expected(1, |way| way.dot(&front))[..channels])
}

#[test]
fn every_way_of_writing_one_room_plays_the_same() {
    for (name, channels, has_patterns, bound) in [
        ("harmonics", 4, false, -90.0),
        ("sn3d", 4, true, -55.0),
        ("turned", 4, true, -55.0),
        ("fuma-label", 4, false, -90.0),
        ("fuma-placed", 4, false, -90.0),
        ("a-format", 4, false, -90.0),
        ("drivers", 1, true, -40.0),
        ("capsules", 4, false, -35.0),
    ] {
        let of_omni = [1, 2].map(|number| {
            let ours = played(&room(name, &format!("response_measurement={number}")), &[1.0]);
            error(&ours, &expected(number, |_| 1.0)[..channels])
        });
        let of_pattern = has_patterns.then(|| error_of_pattern(&room(name, ""), channels));
        println!("{name}: {of_omni:.1?} dB, and {of_pattern:.1?} with a pattern");
        assert!(of_omni.into_iter().chain(of_pattern).all(|error| error < bound));
    }
}

#[test]
fn what_is_assumed_is_said_and_can_be_overridden() {
    let notes = |name, settings| room(name, settings).design().unwrap().summary.notes.join("\n");
    assert_eq!(notes("harmonics", "") + &notes("turned", ""), "");
    assert!(
        notes("sn3d", "").contains("are SN3D") && notes("sn3d", "").contains("all in one place")
    );
    assert!(
        notes("drivers", "")
            .contains("12 emitters are taken as drivers on a rigid sphere of radius 0.100 m")
    );
    assert!(notes("capsules", "").contains("12 receivers are taken as capsules on a rigid sphere"));
    assert!(notes("capsules", "response_normalization=fuma").contains("has no effect"));
    for setting in ["response_normalization=fuma", "response_harmonics=fuma"] {
        assert!(error(&played(&room("fuma-bare", setting), &[1.0]), &expected(1, |_| 1.0)) < -90.0);
    }
    for (name, harmonics, gain) in
        [("sn3d", "n3d", 3f64.sqrt().recip()), ("harmonics", "sn3d", 3f64.sqrt())]
    {
        let ours = played(&room(name, &format!("response_harmonics={harmonics}")), &[1.0]);
        assert!((ours[3] / expected(1, |_| 1.0)[3] - gain).norm() < 1e-4, "{name}");
    }
    let refusal = room("harmonics", "response_measurement=3").design().err().unwrap();
    assert_eq!(refusal.to_string(), "the room has no measurement 3: its last is 2");
}

#[test]
fn emitters_that_stand_apart_are_measurements_of_their_own() {
    for (number, measurement, gain) in [(1, 1, 1.0), (2, 1, 0.25), (4, 2, 0.25)] {
        let ours = played(&room("apart", &format!("response_measurement={number}")), &[1.0]);
        assert!(error(&ours, &expected(measurement, |_| gain)[..1]) < -90.0);
    }
}

#[test]
fn each_loudspeaker_of_an_ambisonic_room_and_each_of_720_measurements_is_reached() {
    for (number, gain) in [(1, 1.0), (2, 0.5)] {
        let ours = played(&room("drir", &format!("response_measurement={number}")), &[1.0]);
        assert!(error(&ours, &expected(1, |_| gain)) < -90.0);
    }
    let last = played(&room("720", "response_measurement=220 response_offset=500"), &[1.0]);
    assert!((last[0].norm() - 0.72).abs() < 1e-5);
}

#[test]
fn a_stored_room_keeps_the_kind_of_its_channels() {
    for name in ["fuma-label", "a-format", "drir"] {
        let mut setup = room(name, "");
        let stored = CODEC.store(setup.loaded("responses")).unwrap();
        setup.load("responses", CODEC.restore("hall", &stored).unwrap());
        assert!(error(&played(&setup, &[1.0]), &expected(1, |_| 1.0)) < -90.0, "{name}");
    }
}

#[test]
fn a_room_of_version_1_still_ignores_the_convention_of_other_files() {
    let (mut setup, stage) =
        (room("harmonics", "response_normalization=fuma"), &periphon_stages::room::STAGE);
    (stage.from_version_1.adjust)(&mut setup.values, &setup.assets);
    assert!(error(&played(&setup, &[1.0]), &expected(1, |_| 1.0)) < -90.0);
}

#[test]
fn a_stored_room_keeps_every_measurement_and_its_choices() {
    let mut setup = room("sn3d", "response_measurement=2");
    let (sound, notes) = (played(&setup, &[1.0]), setup.design().unwrap().summary.notes);
    let stored = CODEC.store(setup.loaded("responses")).unwrap();
    let first_version = fs::read(fixture("room-set-1").with_extension("stored")).unwrap();
    for bytes in [stored, first_version] {
        setup.load("responses", CODEC.restore("hall", &bytes).unwrap());
        assert!(error(&played(&setup, &[1.0]), &sound) < -120.0);
        assert_eq!(setup.design().unwrap().summary.notes.len(), notes.len());
    }
}

#[test]
fn a_large_room_is_stored_by_its_path() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hall.sofa");
    fs::copy(fixture("room-harmonics"), &path).unwrap();
    let origin: Option<Origin> =
        CODEC.load(&path).unwrap().data::<Responses>().unwrap().origin.clone();
    let long = ResponseMatrix::new(48_000, Order(0), vec![vec![0.0; 1_100_000]]).unwrap();
    let mut large = Responses::new(vec![long; 2], Convention::Sofa([false; 2], None)).unwrap();
    let copy = periphon_io::responses::path_of_copy(origin.as_ref().unwrap().checksum).unwrap();
    large.origin = origin;
    let stored = CODEC.store(&Asset::new("hall", large.into())).unwrap();
    let restored = || CODEC.restore("hall", &stored).unwrap();
    assert_eq!(
        restored().data::<Responses>().unwrap().matrices.as_ref().unwrap()[1].bus_order(),
        Order(1)
    );

    fs::copy(fixture("room-turned"), &path).unwrap();
    assert!(restored().data::<Responses>().unwrap().matrices.is_ok(), "the copy plays");
    fs::remove_file(copy).unwrap();
    let complaint = restored().data::<Responses>().unwrap().matrices.clone().unwrap_err();
    assert!(complaint.to_string().contains("has changed"));
    assert_eq!(CODEC.store(&restored()).unwrap(), stored);
}

#[test]
fn a_damaged_room_is_refused_or_plays_finite_sound() {
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(1), [0, 0]);
    let mut setup = room("turned", "");
    let stored = CODEC.store(setup.loaded("responses")).unwrap();
    for round in 0..400 {
        let name = ["harmonics", "sn3d", "turned", "apart", "drivers"][round / 2 % 5];
        let file = fs::read(fixture(&format!("room-{name}"))).unwrap();
        let asset = match round % 2 {
            0 => CODEC.restore("x", &damaged(&stored, &mut random)),
            _ => {
                sofa::parse_room(damaged(&file, &mut random)).map(|set| Asset::new("x", set.into()))
            }
        };
        let played = asset.and_then(|asset| {
            setup.load("responses", asset);
            setup.engine()
        });
        outcomes[usize::from(played.is_ok())] += 1;
        let Ok(mut engine) = played else { continue };
        engine.render(&[vec![1.0; 300]]);
        assert_eq!(engine.faults(), 0);
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}
