//! The direct sound and the reflections.

use super::support::*;
use fastrand::Rng;
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Order, Rotation, Vector};
use periphon_stages::room::Echogram;
use periphon_stages::source;
use periphon_test_support::ById;
use std::f64::consts::TAU;

const WALLS: [&str; 6] = ["front", "back", "left", "right", "ceiling", "floor"];

const BARE: &str = "order=3 tail=off damping=0 doppler=on";

struct RandomRoom {
    size: Vector,
    source: Vector,
    listener: Vector,
    absorptions: [f64; 6],
    angles: [f64; 3],
}

impl RandomRoom {
    fn new(random: &mut Rng) -> Self {
        let size = Vector::from_fn(|_, _| 4.0 + 12.0 * random.f64());
        let [source, listener] = [1.0, -1.0].map(|side| {
            let mut point = size.map(|size| size * 0.8 * (random.f64() - 0.5));
            point.x = side * (0.3 + 0.9 * point.x.abs());
            point
        });
        let absorptions = [(); 6].map(|()| 0.8 * random.f64());
        Self {
            size,
            source,
            listener,
            absorptions,
            angles: [(); 3].map(|()| 360.0 * random.f64() - 180.0),
        }
    }

    fn setup(&self, settings: &str) -> Setup {
        let mut setup = room(&format!("{BARE} {settings}"));
        let mut set = |id: &str, value: f64| setup.values.set(setup.values.slot(id), value);
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            set(["length", "width", "height"][axis], self.size[axis]);
            set(["yaw", "pitch", "roll"][axis], self.angles[axis]);
            set(&format!("source_{name}"), self.source[axis]);
            set(&format!("listener_{name}"), self.listener[axis]);
        }
        for (wall, absorption) in WALLS.into_iter().zip(self.absorptions) {
            set(&format!("absorption_{wall}"), absorption);
        }
        setup
    }

    fn images(&self, bounces: usize) -> Vec<Mirrored> {
        mirror(self.size, self.source, self.absorptions, bounces)
    }

    fn orientation(&self) -> Rotation {
        Rotation::from_degrees(self.angles[0], self.angles[1], self.angles[2])
    }
}

#[test]
fn reflections_have_the_times_levels_and_directions_of_geometry() {
    let mut random = Rng::with_seed(1);
    for (bounces, count) in [0, 6, 24, 62, 128, 230].into_iter().enumerate() {
        let room = RandomRoom::new(&mut random);
        let response = Response::of(&room.setup(&format!("reflections={count}")));
        for hertz in [50.0, 1000.0, 12_000.0] {
            let expected = field_of(&room.images(bounces), room.listener, Order(3), hertz, |_| 1.0);
            let error = error_db(&response.at(hertz), &expected);
            println!("{count} reflections at {hertz} Hz: {error:.1} dB");
            assert!(error < -87.0, "{count} reflections at {hertz} Hz: {error:.1} dB");
        }
    }
}

/// At this radius and frequency the pattern's own fades and phase are 45 dB down.
#[test]
fn each_image_carries_the_mirrored_pattern() {
    let (mut random, hertz) = (Rng::with_seed(2), 12_000.0);
    for _ in 0..4 {
        let room = RandomRoom::new(&mut random);
        let field = |pattern: &dyn Fn(Direction) -> f64| {
            let turned = |leaving| pattern(room.orientation().inverse().turn(leaving));
            field_of(&room.images(3), room.listener, Order(3), hertz, turned)
        };
        let cardioid = Response::of(&room.setup("pattern=cardioid radius=5")).at(hertz);
        let error = error_db(&cardioid, &field(&|v| 0.5 + 0.5 * v.vector().x));
        println!("cardioid: {error:.1} dB");
        assert!(error < -56.0, "cardioid: {error:.1} dB");

        let heights: Vec<f64> = (0..9).map(|_| random.f64() - 0.5).collect();
        let input = Response::to(&room.setup("pattern=input radius=5"), &heights).at(hertz);
        let pattern = |v| harmonics(Order(2), v).iter().zip(&heights).map(|(y, o)| y * o).sum();
        let error = error_db(&input, &field(&pattern));
        println!("O-format: {error:.1} dB");
        assert!(error < -48.0, "O-format: {error:.1} dB");
    }
}

#[test]
fn turning_a_beam_to_a_wall_makes_its_reflection_the_strongest() {
    let aims = ["yaw=0", "yaw=180", "yaw=90", "yaw=-90", "pitch=-90", "pitch=90"];
    let (size, source) = (Vector::new(11.0, 8.0, 5.0), Vector::new(1.0, 0.9, -0.3));
    let listener = Vector::new(-0.4, 0.3, -0.6);
    let scene = RandomRoom { size, source, listener, absorptions: [0.2; 6], angles: [0.0; 3] };
    for (wall, aim) in aims.into_iter().enumerate() {
        let setup = scene.setup("pattern=beam sharpness=5 radius=1 direct=off").with(aim).unwrap();
        let response = Response::of(&setup);
        let strength = |image: &Mirrored| {
            let seconds = (image.position - listener).norm() / 343.0;
            energy(response.between(0, seconds - 1e-4, seconds + 1e-4))
        };
        let images = scene.images(3);
        let aimed_at = images[1 + wall];
        let time = |image: &Mirrored| (image.position - listener).norm() / 343.0;
        let others = images.iter().filter(|image| (time(image) - time(&aimed_at)).abs() > 2e-4);
        let lead = decibels(strength(&aimed_at) / others.map(strength).fold(0.0, f64::max));
        println!("{}: {lead:.1} dB above the next", WALLS[wall]);
        assert!(lead > 3.7, "{}: {lead:.1} dB", WALLS[wall]);
    }
}

#[test]
fn the_direct_sound_is_that_of_source_and_can_be_left_out() {
    for shared in
        ["", "doppler=on", "reference=5 pattern=cardioid yaw=70", "facing=listener pattern=voice"]
    {
        let place = "order=0 tail=off listener_x=0 listener_y=0 listener_z=0 source_x=4 source_y=-3 source_z=0";
        let play = |settings: &str| Response::of(&room(&format!("{place} {shared} {settings}")));
        let alone = Setup::new(&source::STAGE, RATE, 1)
            .with("order=0 facing=manual coordinates=cartesian x=4 y=-3");
        let hertz = 8000.0;
        let beside = Response::of(&alone.unwrap().with(shared).unwrap()).at(hertz)[0];
        let error = error_db(&play("reflections=0").at(hertz), &[beside]);
        assert!(error < -45.0, "{shared}: {error:.1} dB");
        let error = error_db(&[play("direct=off").at(hertz)[0] + beside], &play("").at(hertz));
        assert!(error < -40.0, "{shared}, together: {error:.1} dB");
    }
}

#[test]
fn without_doppler_everything_is_timed_from_the_direct_sound() {
    let [travelling, at_once] = ["on", "off"]
        .map(|doppler| Response::of(&room(&format!("{BARE} doppler={doppler}"))).at(700.0));
    let lag = Complex64::cis(-TAU * 700.0 * 2.0 / 343.0);
    let delayed: Vec<_> = at_once.iter().map(|value| value * lag).collect();
    assert!(error_db(&delayed, &travelling) < -70.0);
}

#[test]
fn damping_takes_its_decibels_from_the_treble_at_each_bounce() {
    let scene = RandomRoom::new(&mut Rng::with_seed(3));
    let response = Response::of(&scene.setup("damping=3 crossover_high=1500"));
    let mut images = scene.images(3);
    let field =
        |images: &[Mirrored], hertz| field_of(images, scene.listener, Order(3), hertz, |_| 1.0);
    assert!(error_db(&response.at(20.0), &field(&images, 20.0)) < -35.0);
    images.iter_mut().for_each(|image| image.gain *= 10f64.powf(-0.15 * image.bounces as f64));
    assert!(error_db(&response.at(17_000.0), &field(&images, 17_000.0)) < -33.0);
}

#[test]
fn positions_outside_the_room_are_held_at_the_edge() {
    let play = |settings: &str| Response::of(&room(&format!("{BARE} {settings}"))).channels;
    assert_eq!(play("source_x=40 listener_z=-20"), play("source_x=8 listener_z=-3"));
    let corner = "source_x=9 source_y=9 source_z=9 listener_x=9 listener_y=9 listener_z=9";
    let arrivals = Echogram::new(&room(corner).values).arrivals;
    let loudest = arrivals.iter().map(|arrival| arrival.gain).fold(0.0, f64::max);
    assert!((decibels(loudest * loudest) - 12.0).abs() < 1e-9);
    assert!(energy(&play(corner)[0]) > loudest * loudest);
}

#[test]
fn the_echogram_shows_what_is_played() {
    let setup =
        RandomRoom::new(&mut Rng::with_seed(4)).setup("reflections=33 pattern=cardioid radius=5");
    let (arrivals, hertz) = (Echogram::new(&setup.values).arrivals, 12_000.0);
    assert_eq!(arrivals.len(), 34);
    let mut drawn = vec![Complex64::ZERO; 16];
    for arrival in arrivals {
        let gain = arrival.gain * (0.5 + 0.5 * arrival.emission.vector().x);
        let wave = Complex64::cis(-TAU * hertz * arrival.seconds) * gain;
        drawn
            .iter_mut()
            .zip(harmonics(Order(3), arrival.arrival))
            .for_each(|(sum, y)| *sum += wave * y);
    }
    assert!(error_db(&Response::of(&setup).at(hertz), &drawn) < -50.0);
}
