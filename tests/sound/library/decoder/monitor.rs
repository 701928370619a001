//! The Decoder on headphones, with the built-in head. A measured one is in periphon-io's tests.

use crate::support::listening::{self, PERIOD};
use crate::support::waves::{RATE, click_along, highest, plane_wave};
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::{Layout, Loudspeaker};
use periphon_dsp::spatial::{Direction, Order, Rotation, Vector};
use periphon_dsp::units::{SPEED_OF_SOUND, gain_to_db};
use periphon_stages::decoder::{STAGE, Seating};
use periphon_test_support::built_in;

const OCTAVES: [f64; 7] = [125.0, 250.0, 500.0, 1e3, 2e3, 4e3, 8e3];

fn click() -> Vec<Vec<f32>> {
    let mut click = vec![0.0; 2 * RATE as usize];
    click[0] = 1.0;
    vec![click]
}

fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| f64::from(x).powi(2)).sum()
}

fn onset(samples: &[f32]) -> f64 {
    let peak = samples.iter().fold(0.0f32, |most, x| most.max(x.abs()));
    samples.iter().position(|x| x.abs() > 0.3 * peak).unwrap() as f64
}

#[test]
fn one_loudspeaker_is_heard_from_its_place_with_its_delay_and_level() {
    let (layout, noise) = (built_in("ring8").unwrap(), listening::pink_noise(PERIOD + 4000, 1));
    let mut random = fastrand::Rng::with_seed(21);
    for main in layout.mains().step_by(2) {
        let seat = Vector::from_fn(|_, _| 1.6 * (random.f64() - 0.5));
        let [yaw, pitch, roll] = [180.0, 30.0, 30.0].map(|most| most * (2.0 * random.f64() - 1.0));
        let source = format!(
            "encoder order=0 gain=-10 decoder layout=ring8 equalization=0 solo_{}=on",
            main.channel
        );
        let monitor = format!(
            "{source} monitor=headphones seat_x={} seat_y={} seat_z={} yaw={yaw} pitch={pitch} roll={roll}",
            seat.x, seat.y, seat.z
        );
        let offset = 2.0 * main.direction().vector() - seat;
        let seen = Rotation::from_degrees(yaw, pitch, roll).inverse().turn_vector(offset);
        let seen = Direction::of(seen).unwrap();
        let alone = format!(
            "encoder order=10 azimuth={} elevation={} gain={} binaural",
            seen.azimuth(),
            seen.elevation(),
            gain_to_db(2.0 / offset.norm())
        );
        let both = |sound: &[Vec<f32>]| {
            let feed = listening::play(&source, sound).swap_remove(main.channel - 1);
            [listening::play(&monitor, sound), listening::play(&alone, &[feed])]
        };
        let [ours, wanted] = both(&noise).map(|ears| listening::last_period(&ears));
        for (ours, wanted) in ours.iter().zip(&wanted) {
            let [ours, wanted] = [ours, wanted].map(|ear| listening::octaves(ear, OCTAVES));
            let error = highest(ours.iter().zip(wanted).map(|(a, b)| (a - b).abs()));
            assert!(error < 1.5, "{monitor}: {ours:.1?} and {wanted:.1?}");
        }
        let [ours, wanted] = both(&click());
        let near_ear = usize::from(seen.vector().y < 0.0);
        let metres = (onset(&ours[near_ear]) - onset(&wanted[near_ear])) / RATE * SPEED_OF_SOUND;
        assert!((metres - offset.norm()).abs() < 0.1, "{monitor}: {metres} m");
    }
}

#[test]
fn in_a_host_only_the_first_two_outputs_sound() {
    let mut setup = Setup::new(&STAGE, RATE, 1).with("monitor=headphones test_noise=on").unwrap();
    setup.outputs = Some(32);
    let mut engine = setup.engine().unwrap();
    let notes = engine.summary().notes.join("\n");
    assert!(notes.contains("the loudspeakers are silent"), "{notes}");
    let (input, mut output) = ([vec![0.0; 9600]], vec![vec![1.0; 9600]; 32]);
    engine.process(&mut periphon_dsp::engine::Planar {
        input: &input,
        output: &mut output,
        range: 0..9600,
    });
    let sounds: Vec<bool> = output.iter().map(|channel| energy(channel) > 0.0).collect();
    assert!(sounds[..2] == [true; 2] && !sounds[2..].contains(&true));
}

#[test]
fn the_hall_has_its_decay_and_its_level_at_any_seat() {
    for (decay, level, seat) in [(0.5, -9.0, 0.0), (1.4, -3.0, 0.0), (0.9, -9.0, -1.2)] {
        let chain = |more: &str| {
            let words = format!(
                "encoder order=3 azimuth=20 elevation=25 decoder monitor=headphones {more}"
            );
            listening::play(&words, &click())
        };
        let dry = chain(&format!("seat_x={seat}"));
        let wet = chain(&format!("seat_x={seat} hall=on hall_decay={decay} hall_gain={level}"));
        for (wet, dry) in wet.iter().zip(&dry) {
            let hall: Vec<f32> = wet.iter().zip(dry).map(|(wet, dry)| wet - dry).collect();
            assert!((10.0 * energy(&hall).log10() - level).abs() < 1.5);
            let middle = |from: f64| {
                let mut part =
                    hall[(from * RATE) as usize..][..(0.25 * decay * RATE) as usize].to_vec();
                part.resize(part.len().max(PERIOD), 0.0);
                listening::together(listening::octaves(&part[..PERIOD], [500.0, 1e3]))
            };
            let seconds = 0.4 * decay * 60.0 / (middle(0.06) - middle(0.06 + 0.4 * decay));
            assert!((seconds / decay - 1.0).abs() < 0.1, "{seconds} s for {decay} s");
        }
    }
}

#[test]
fn the_seat_moves_and_jumps_with_no_click() {
    let setup = Setup::new(&STAGE, RATE, 16).with("monitor=headphones normalization=n3d").unwrap();
    let wave = plane_wave(Order(3), Direction::from_degrees(10.0, 5.0));
    let walk = click_along(&setup, &wave, |time| format!("seat_x={}", 3.0 * time - 1.5));
    let places =
        ["seat_x=15 yaw=170", "seat_x=-15 seat_y=1", "seat_x=2 seat_y=0", "seat_z=5 yaw=0"];
    let jumps = click_along(&setup, &wave, |time| places[(4.0 * time) as usize].into());
    println!("{walk:.0} dB at 3 m/s, {jumps:.0} dB in jumps");
    assert!(walk < -70.0 && jumps < -50.0);
}

#[test]
fn any_seat_is_held_inside_the_rig_and_clear_of_its_loudspeakers() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..50 {
        let mut main = |channel: usize| {
            Loudspeaker::new(
                channel,
                30.0 * channel as f64,
                40.0 * random.f64(),
                2.0 + 4.0 * random.f64(),
            )
        };
        let layout = Layout::new("hall", (1..=12).map(&mut main).collect());
        let seating = Seating::new(&layout).unwrap();
        let farthest = highest(layout.mains().map(|main| main.distance));
        let anywhere = (0..40).map(|_| Vector::from_fn(|_, _| 16.0 * (random.f64() - 0.5)));
        for asked in anywhere.chain(layout.mains().map(Loudspeaker::position)) {
            let held = seating.hold(asked);
            assert!(held.norm() < farthest);
            assert!(layout.mains().all(|main| (main.position() - held).norm() > 0.299));
            assert!(asked.norm() > 1.7 || held == asked);
        }
    }
}

#[test]
fn the_command_is_told_where_a_seat_is_held() {
    let setup =
        Setup::new(&STAGE, RATE, 4).with("layout=ring8 monitor=headphones seat_y=9").unwrap();
    let notes = setup.design().unwrap().summary.notes.join("\n");
    assert!(notes.contains("held at 0.00, 1.70, 0.00 m"), "{notes}");
}
