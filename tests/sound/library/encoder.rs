use crate::support::coefficients::random_direction;
use crate::support::gains::{assert_close, gains};
use periphon_dsp::spatial::{Direction, Order, harmonics::harmonics};
use periphon_dsp::special::legendre::{gauss_legendre, legendre};
use periphon_stages::encoder::STAGE;

#[test]
fn gains_are_those_of_iems_stereo_encoder() {
    let iem = [
        1.0, 0.469846, 0.342020, 0.813798, 0.662267, 0.278335, -0.324533, 0.482091, 0.382360,
        0.655990, 0.506488, -0.119436, -0.413008, -0.206869, 0.292421, 0.0,
    ];
    assert_close(&gains(&STAGE, "order=3 azimuth=30 elevation=20", &[1.0]), &iem, 1e-6);
}

#[test]
fn fuma_is_the_furse_malham_table() {
    let (a, e) = (50f64.to_radians(), 25f64.to_radians());
    let (sin, cos) = e.sin_cos();
    let pair = |m: f64, gain: f64| [(m * a).cos() * gain, (m * a).sin() * gain];
    let table = [
        &[0.5f64.sqrt()][..],
        &pair(1.0, cos),
        &[sin, 1.5 * sin * sin - 0.5],
        &pair(1.0, (2.0 * e).sin()),
        &pair(2.0, cos * cos),
        &[sin * (5.0 * sin * sin - 3.0) / 2.0],
        &pair(1.0, (135.0f64 / 256.0).sqrt() * cos * (5.0 * sin * sin - 1.0)),
        &pair(2.0, (27.0f64 / 4.0).sqrt() * sin * cos * cos),
        &pair(3.0, cos.powi(3)),
    ];
    assert_close(
        &gains(&STAGE, "normalization=fuma azimuth=50 elevation=25", &[1.0]),
        &table.concat(),
        1e-6,
    );
}

#[test]
fn one_source_is_the_mean_of_two_inputs() {
    assert_close(
        &gains(&STAGE, "order=1 azimuth=90", &[1.0, 0.5, 9.0]),
        &[0.75, 0.75, 0.0, 0.0],
        1e-6,
    );
}

#[test]
fn a_stereo_pair_lies_either_side_of_its_direction() {
    let settings = "order=1 stereo=on width=60 azimuth=60";
    assert_close(&gains(&STAGE, settings, &[1.0, 0.0]), &[1.0, 1.0, 0.0, 0.0], 1e-6);
    assert_close(&gains(&STAGE, settings, &[0.0, 1.0]), &[1.0, 0.5, 0.0, 0.75f64.sqrt()], 1e-6);
    let overhead = gains(&STAGE, "order=1 stereo=on width=60 elevation=90", &[1.0, 0.0]);
    assert_close(&overhead, &[1.0, 0.5, 0.75f64.sqrt(), 0.0], 1e-6);
}

#[test]
fn many_sources_sum_with_their_own_directions_and_gains() {
    let mut random = fastrand::Rng::with_seed(4);
    for count in [2, 17, 64] {
        let mut settings = format!("order=10 normalization=n3d gain=-6 sources={count}");
        let (mut input, mut expected) = (Vec::new(), vec![0.0; 121]);
        for number in 1..=count {
            let (direction, level, decibels) =
                (random_direction(&mut random), random.f64(), random.i32(-20..6));
            let suffix = if number == 1 { String::new() } else { format!("_{number}") };
            settings +=
                &format!(" azimuth{suffix}={} gain_{number}={decibels}", direction.azimuth());
            settings += &format!(" elevation{suffix}={}", direction.elevation());
            input.push(level);
            for (sum, y) in expected.iter_mut().zip(harmonics(Order(10), direction)) {
                *sum += level * y * 10f64.powf(f64::from(decibels - 6) / 20.0);
            }
        }
        assert_close(&gains(&STAGE, &settings, &input), &expected, 2e-5);
    }
}

#[test]
fn spread_is_a_cap() {
    let point = harmonics(Order(7), Direction::UP);
    for spread in [1.0, 10.0, 45.0, 90.0, 150.0, 180.0f64] {
        let bus = gains(&STAGE, &format!("normalization=n3d elevation=90 spread={spread}"), &[1.0]);
        let edge = spread.to_radians().cos();
        for n in 1..=7 {
            let over_cap =
                |&(x, w): &(f64, f64)| 0.5 * w * legendre(n, edge + (1.0 - edge) * (x + 1.0) / 2.0);
            let mean = gauss_legendre(8).iter().map(over_cap).sum();
            assert_close(&[bus[n * n + n] / point[n * n + n] / bus[0]], &[mean], 1e-6);
        }
    }
}
