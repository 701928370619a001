use crate::support::coefficients::{random_direction, random_rotation};
use crate::support::gains::{assert_close, gains};
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::{Direction, Order, Rotation, harmonics::harmonics};
use periphon_stages::{encoder, rotator};
use periphon_test_support::ById;

fn encoded(direction: Direction, extra: &str) -> Vec<f64> {
    let (azimuth, elevation) = (direction.azimuth(), direction.elevation());
    gains(&encoder::STAGE, &format!("azimuth={azimuth} elevation={elevation} {extra}"), &[1.0])
}

fn heard_from(bus: &[f64]) -> [f64; 2] {
    let direction = Direction::of([bus[3], bus[1], bus[2]].into()).unwrap();
    [direction.azimuth(), direction.elevation()]
}

fn turned(settings: &str, azimuth: f64, elevation: f64) -> [f64; 2] {
    let bus = encoded(Direction::from_degrees(azimuth, elevation), "order=1");
    heard_from(&gains(&rotator::STAGE, settings, &bus))
}

#[test]
fn it_turns_as_iems_scene_rotator_does() {
    assert_close(&turned("yaw=30 pitch=20 roll=10", 0.0, 0.0), &[30.0, -20.0], 1e-3);
    assert_close(&turned("yaw=30 pitch=20 roll=10", 90.0, 0.0), &[116.549, 9.391], 1e-3);
}

#[test]
fn invert_quaternions_and_mirrors() {
    assert_close(&turned("yaw=30 pitch=20 roll=10 invert=on", 116.549, 9.391), &[90.0, 0.0], 1e-3);
    assert_close(&turned("qw=0.5 qz=0.5", 10.0, 20.0), &[100.0, 20.0], 1e-4);
    assert_close(&turned("qw=0", 10.0, 20.0), &[10.0, 20.0], 1e-4);
    assert_close(&turned("mirror_x=on", 10.0, 20.0), &[170.0, 20.0], 1e-4);
    assert_close(&turned("mirror_z=on", 10.0, 20.0), &[10.0, -20.0], 1e-4);
    assert_close(&turned("mirror_y=on yaw=30", 10.0, 20.0), &[20.0, 20.0], 1e-4);
}

#[test]
fn coefficients_turn_with_their_direction_to_order_30() {
    let mut random = fastrand::Rng::with_seed(2);
    let gimbal_locks = [(0.0, 0.0), (40.0, 0.0), (40.0, 180.0), (40.0, 1e-7), (40.0, 90.0)];
    let special = gimbal_locks.map(|(yaw, pitch)| Rotation::from_degrees(yaw, pitch, 0.0));
    for rotation in special.into_iter().chain([(); 20].map(|()| random_rotation(&mut random))) {
        let direction = random_direction(&mut random);
        let mut coefficients = harmonics(Order(30), direction);
        rotation.turn_coefficients(&mut coefficients);
        assert_close(&coefficients, &harmonics(Order(30), rotation.turn(direction)), 1e-11);
    }
}

#[test]
fn rotating_an_encoded_source_equals_encoding_the_rotated_direction() {
    let mut random = fastrand::Rng::with_seed(3);
    for order in (0..=10).cycle().take(110) {
        let (direction, rotation) = (random_direction(&mut random), random_rotation(&mut random));
        let ([yaw, pitch, roll], order) = (rotation.degrees(), format!("order={order}"));
        let settings = format!("yaw={yaw} pitch={pitch} roll={roll}");
        let actual = gains(&rotator::STAGE, &settings, &encoded(direction, &order));
        // W is 1, so this is -110 dB on every channel.
        assert_close(&actual, &encoded(rotation.turn(direction), &order), 3.2e-6);
    }
}

#[test]
fn conventions_convert_into_each_other() {
    let direction = Direction::from_degrees(-70.0, 33.0);
    let bus = |convention: &str| encoded(direction, &format!("order=3 normalization={convention}"));
    for from in ["sn3d", "n3d", "fuma"] {
        assert_close(
            &gains(&rotator::STAGE, &format!("normalization={from}"), &bus(from)),
            &bus(from),
            3e-6,
        );
        for to in ["sn3d", "n3d", "fuma"] {
            let settings = format!("normalization={from} output_normalization={to}");
            assert_close(&gains(&rotator::STAGE, &settings, &bus(from)), &bus(to), 3e-6);
        }
    }
}

#[test]
fn a_turning_scene_keeps_its_energy_at_every_sample() {
    let bus = encoded(Direction::FRONT, "order=7");
    let input: Vec<Vec<f32>> = bus.iter().map(|&gain| vec![gain as f32; 128]).collect();
    let mut engine = Setup::new(&rotator::STAGE, 48e3, 64).engine().unwrap();
    let [yaw, roll] = ["yaw", "roll"].map(|id| engine.values().slot(id));
    for block in 0..500 {
        engine.values_mut().set(yaw, f64::from(block));
        engine.values_mut().set(roll, 0.7 * f64::from(block));
        let output = engine.render(&input);
        for frame in 0..128 {
            let energy: f32 = output.iter().map(|channel| channel[frame].powi(2)).sum();
            assert!((energy / 8.0 - 1.0).abs() < 1e-3, "block {block}: {energy}");
        }
    }
}
