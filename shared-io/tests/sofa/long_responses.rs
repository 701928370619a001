//! Rooms as two ears hear them.

use crate::reading::fixture;
use periphon_dsp::ears::{Head, Hrtf, Measurement, Measurements, Reverberation, Symmetry};
use periphon_dsp::engine::Setup;
use periphon_dsp::params::{Asset, FileKind};
use periphon_dsp::spatial::{Direction, Order, grid::spiral, harmonics::harmonics};
use periphon_io::sofa::CODEC;
use periphon_stages as stages;
use periphon_test_support::{FilesById, built_in, head_file};

const RATE: f64 = 48e3;

/// Each direction has a decay and a level of its own.
fn room(directions: &[Direction], decay: f64, sample_rate: f64) -> Measurements {
    let mut random = fastrand::Rng::with_seed(21);
    let mut measure = |&direction: &Direction| {
        let (own, level) = (decay * (0.7 + 0.3 * random.f64()), 0.3 + 1.2 * random.f64());
        let ears = [1.0, -1.0].map(|ear: f64| {
            let (side, scale) =
                (ear * direction.vector().y, level * (166.0 / own / sample_rate).sqrt());
            let tap = |frame: usize| {
                let time = frame as f64 / sample_rate - 0.01;
                let fall = if time > 0.005 { 1e-3f64.powf(time / own) } else { 0.0 };
                (scale * fall * (random.f64() - 0.5)) as f32
            };
            let mut taps: Vec<f32> = (0..(decay * sample_rate) as usize).map(tap).collect();
            taps[((0.01 - 3e-4 * side) * sample_rate) as usize] = (1.0 + 0.5 * side) as f32;
            taps
        });
        Measurement { direction, distance: 2.0, ears, delays: [0.0; 2] }
    };
    Measurements { sample_rate, responses: directions.iter().map(&mut measure).collect() }
}

fn asset(set: &Measurements) -> Asset {
    let hrtf = Hrtf::design(set, Symmetry::AsMeasured).unwrap();
    let room = Reverberation::of(set, false).unwrap().unwrap();
    Asset::new("room", Head { hrtf, room: Some(room) }.into())
}

fn setup(stage: &str, head: &Asset, settings: &str) -> Setup {
    let mut setup = Setup::new(stages::find(stage).unwrap(), RATE, 64);
    setup.load("sofa", head.clone());
    setup.with(&format!("sofa=file limiter=off normalization=n3d {settings}")).unwrap()
}

fn heard(setup: &Setup, source: Direction, seconds: f64) -> Vec<Vec<f32>> {
    let click = |gain: f64| [vec![gain as f32], vec![0.0; (seconds * RATE) as usize]].concat();
    let bus: Vec<_> = harmonics(Order(7), source).into_iter().map(click).collect();
    setup.engine().unwrap().render(&bus)
}

/// Both ears' decay time from −5 to −35 dB, and their first 3 ms against the rest in decibels.
fn decay_and_ratio(ears: &[Vec<f32>], sample_rate: f64) -> [f64; 2] {
    let powers = ears[0].iter().zip(&ears[1]).map(|(a, b)| f64::from(a * a + b * b));
    let powers: Vec<f64> = powers.collect();
    let peak = powers.iter().copied().fold(0.0, f64::max);
    let split =
        powers.iter().position(|&x| x > 0.1 * peak).unwrap() + (3e-3 * sample_rate) as usize;
    let [direct, late] = [&powers[..split], &powers[split..]].map(|part| part.iter().sum::<f64>());
    let [from, to] = [5.0, 35.0].map(|decibels: f64| {
        let mut left = late * (1.0 - 10f64.powf(-0.1 * decibels));
        let is_used_up = |power: &f64| {
            left -= power;
            left < 0.0
        };
        powers[split..].iter().position(is_used_up).unwrap() as f64
    });
    [2.0 * (to - from) / sample_rate, 10.0 * (direct / late).log10()]
}

fn level(azimuths: &[f64]) -> Vec<Direction> {
    azimuths.iter().map(|&azimuth| Direction::from_degrees(azimuth, 0.0)).collect()
}

#[test]
fn a_source_at_a_measured_direction_keeps_its_decay_and_its_ratio_however_the_head_is_turned() {
    let sets = [
        (level(&[30.0, -30.0]), 3.9, 44_100.0),
        (level(&[0.0, 30.0, -30.0, 110.0, -110.0]), 0.6, RATE),
        (spiral(24), 0.3, RATE),
    ];
    for (directions, decay, sample_rate) in sets {
        let set = room(&directions, decay, sample_rate);
        let head = asset(&set);
        for (response, yaw) in set.responses.iter().zip([0.0, 70.0, -135.0, 10.0]) {
            let (seen, settings) = (response.direction, format!("room=on yaw={yaw}"));
            let source = Direction::from_degrees(seen.azimuth() + yaw, seen.elevation());
            let ears = heard(&setup("binaural", &head, &settings), source, decay);
            let (ours, wanted) =
                (decay_and_ratio(&ears, RATE), decay_and_ratio(&response.ears, sample_rate));
            println!("{} directions: {ours:.2?} for {wanted:.2?}", directions.len());
            assert!((ours[0] / wanted[0] - 1.0).abs() < 0.05 && (ours[1] - wanted[1]).abs() < 1.5);
        }
    }
}

#[test]
fn in_the_monitor_a_loudspeaker_at_a_measured_direction_keeps_them_too() {
    let ring = built_in("ring8").unwrap();
    let directions: Vec<_> = ring.mains().map(|main| main.direction()).collect();
    let set = room(&directions, 0.5, RATE);
    let head = asset(&set);
    for (response, channel) in set.responses.iter().zip(1..).step_by(3) {
        let settings = format!("layout=ring8 monitor=headphones room=on solo_{channel}=on");
        let ears = heard(&setup("decoder", &head, &settings), response.direction, 0.6);
        let (ours, wanted) = (decay_and_ratio(&ears, RATE), decay_and_ratio(&response.ears, RATE));
        println!("{ours:.2?} for {wanted:.2?}");
        assert!((ours[0] / wanted[0] - 1.0).abs() < 0.05 && (ours[1] - wanted[1]).abs() < 1.5);
    }
}

#[test]
fn a_set_that_is_an_hrtf_too_keeps_its_room_off_until_asked() {
    let with_room = asset(&room(&spiral(8), 0.2, RATE));
    let without = head_file("room", with_room.data::<Head>().unwrap().hrtf.clone());
    let [auto, before] = [&with_room, &without].map(|head| setup("binaural", head, ""));
    assert!(heard(&auto, Direction::LEFT, 0.1) == heard(&before, Direction::LEFT, 0.1));
    let notes = |setup: Setup| setup.design().unwrap().summary.notes.join("\n");
    assert!(notes(auto).contains("room=on plays all"));
    assert!(notes(before.with("room=on").unwrap()).contains("load the file again"));
}

#[test]
fn what_is_too_long_or_too_much_is_said() {
    let head = asset(&room(&spiral(14), 6.0, 8000.0));
    let notes =
        setup("binaural", &head, "room=on order=1").design().unwrap().summary.notes.join("\n");
    assert!(notes.contains("12 of its 14 directions") && notes.contains("up to 4 s"), "{notes}");
}

#[test]
fn loudspeakers_and_turns_are_read_in_both_conventions() {
    for name in ["ears-speakers", "ears-mimo"] {
        let head = CODEC.load(&fixture(name)).unwrap();
        for (azimuth, echo) in [(30.0, 400), (-30.0, 500), (-60.0, 600), (-120.0, 700)] {
            let source = Direction::from_degrees(azimuth, 0.0);
            let ears = heard(&setup("binaural", &head, "equalization=off"), source, 0.15);
            let loudest = |frames: std::ops::Range<usize>| {
                frames.max_by(|&a, &b| ears[0][a].abs().total_cmp(&ears[0][b].abs())).unwrap()
            };
            let (direct, late) = (loudest(0..400), loudest(400..7000));
            assert!(
                direct < 100 && (late - direct).abs_diff(6 * echo) < 12,
                "{name}: {direct}, {late}"
            );
        }
    }
}

#[test]
fn a_stored_room_of_version_1_sounds_like_its_file_and_a_damaged_one_is_refused() {
    let loaded = CODEC.load(&fixture("ears-speakers")).unwrap();
    let bytes = CODEC.store(&loaded).unwrap();
    let play = |head: &Asset| heard(&setup("binaural", head, ""), Direction::LEFT, 0.15);
    assert!(play(&loaded) == play(&CODEC.restore("room", &bytes).unwrap()));

    let path = fixture("ears-1").with_extension("stored");
    if std::env::var_os("PERIPHON_PIN").is_some() && !path.exists() {
        std::fs::write(&path, &bytes).unwrap();
    }
    let released = CODEC.restore("room", &std::fs::read(path).unwrap()).unwrap();
    let pairs = play(&released).concat().into_iter().zip(play(&loaded).concat());
    assert!(pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max) < 1e-3);

    let (room, mut random) = (
        loaded.data::<Head>().unwrap().room.as_ref().unwrap().to_bytes(),
        fastrand::Rng::with_seed(1),
    );
    for _ in 0..300 {
        assert!(Reverberation::from_bytes(&room[..random.usize(..room.len())]).is_err());
        let mut damaged = room.clone();
        damaged[random.usize(..60)] = random.u8(..);
        let read = Reverberation::from_bytes(&damaged).ok();
        assert!(read.is_none_or(|room| room.seconds() <= Reverberation::LONGEST_SECONDS));
    }
}
