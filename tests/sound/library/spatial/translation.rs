use crate::support::coefficients::{
    complex, random_coefficients, random_direction, relative_error,
};
use fastrand::Rng;
use periphon_dsp::Complex64;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::translation::*;
use periphon_dsp::spatial::{Direction, Order, Vector, acn, grid};
use periphon_dsp::special::bessel::{near_field, spherical_h, spherical_j};
use periphon_dsp::special::legendre::gauss_legendre;
use periphon_dsp::units::wavenumber;
use std::f64::consts::TAU;

fn assert_matches(actual: &[Complex64], expected: &[(f64, f64)]) {
    for (channel, (actual, &(re, im))) in actual.iter().zip(expected).enumerate() {
        assert!((actual - Complex64::new(re, im)).norm() < 1e-5, "channel {channel}: {actual}");
    }
}

/// The worst error of `actual` on a sphere, over the RMS of `expected` there.
fn worst_error(
    radius: f64,
    actual: impl Fn(Vector) -> Complex64,
    expected: impl Fn(Vector) -> Complex64,
) -> f64 {
    let points: Vec<Vector> = grid::spiral(60).iter().map(|u| u.vector() * radius).collect();
    let power = points.iter().map(|&point| expected(point).norm_sqr()).sum::<f64>() / 60.0;
    let errors = points.iter().map(|&point| (actual(point) - expected(point)).norm());
    errors.fold(0.0, f64::max) / power.sqrt()
}

#[test]
fn a_cardioid_gives_the_check_value() {
    let cardioid = complex(&[0.5, 0.5 / 3f64.sqrt(), 0.0, 0.0]);
    let position = Direction::from_degrees(30.0, 20.0).vector() * 1.5;
    let expected = [
        (0.26508, 0.02850),
        (0.21141, -0.08484),
        (0.16317, 0.01472),
        (0.38826, 0.03501),
        (0.36708, -0.20830),
        (0.15427, -0.08754),
        (-0.19078, 0.07344),
        (0.31786, -0.01861),
        (0.29227, 0.09074),
    ];
    assert_matches(&expand_source(Order(2), &cardioid, position, wavenumber(300.0)), &expected);
}

#[test]
fn a_moved_listener_gives_the_check_value() {
    let wave = complex(&harmonics(Order(3), Direction::from_degrees(30.0, 20.0)));
    let moved = move_listener(Order(1), &wave, Vector::new(0.3, 0.0, 0.0), wavenumber(300.0));
    let expected = [(0.23819, 0.97820), (0.17437, 0.89523), (0.12693, 0.65167), (0.34180, 1.33070)];
    assert_matches(&moved, &expected);
}

/// Menzies's figures 10 and 11, with a wavelength of 1 m. Halfway to the source, the orders past 13
/// start to matter, and the error reaches 2%.
#[test]
fn an_order_5_multipole_expanded_to_order_13_matches_its_field() {
    let mut random = Rng::with_seed(2);
    for _ in 0..8 {
        let pattern = random_coefficients(&mut random, Order(5));
        let position = random_direction(&mut random).vector() * 2.0;
        let field = expand_source(Order(13), &pattern, position, TAU);
        let travel = Complex64::from_polar(0.5, -2.0 * TAU);
        for radius in [0.25, 0.5, 0.75] {
            let expanded = |point| travel * interior_pressure(&field, TAU, point);
            let direct = |point| radiated_pressure(&pattern, TAU, point - position);
            let error = worst_error(radius, expanded, direct);
            println!("multipole at {radius} wavelengths: {error:.1e}");
            assert!(error < 4e-4, "{error} at {radius} wavelengths");
        }
    }
}

/// Menzies's figures 19 and 20.
#[test]
fn an_order_12_field_moved_by_two_wavelengths_matches_itself() {
    let mut random = Rng::with_seed(3);
    let field = random_coefficients(&mut random, Order(12));
    let offset = random_direction(&mut random).vector() * 2.0;
    let moved = move_listener(Order(18), &field, offset, TAU);
    let original = |point| interior_pressure(&field, TAU, point + offset);
    let error = worst_error(1.5, |point| interior_pressure(&moved, TAU, point), original);
    println!("the moved field: {error:.1e}");
    assert!(error < 3e-5, "{error}");
}

#[test]
fn a_shifted_pattern_radiates_the_shifted_field() {
    let mut random = Rng::with_seed(4);
    let pattern = random_coefficients(&mut random, Order(3));
    let offset = random_direction(&mut random).vector() * 0.3;
    let shifted = shift_pattern(Order(12), &pattern, offset, TAU);
    let direct = |point| radiated_pressure(&pattern, TAU, point - offset);
    let error = worst_error(3.0, |point| radiated_pressure(&shifted, TAU, point), direct);
    assert!(error < 1e-5, "{error}");
}

/// The paper's M for a source at 1 m on +z, from the closed form.
fn closed_form(n: usize, m: isize, n_source: usize, k: f64) -> Complex64 {
    let mut pattern = vec![Complex64::ZERO; Order(n_source).channels()];
    pattern[acn(n_source, m)] = Complex64::ONE;
    expand_source(Order(n), &pattern, Vector::z(), k)[acn(n, m)] * Complex64::cis(-k)
}

/// Menzies's eq. 21, over a sphere whose radius is `alpha` times the distance.
fn integral(n: usize, m: isize, n_source: usize, k: f64, alpha: f64) -> Complex64 {
    let associated = |n: usize, s: f64| {
        let y = harmonics(Order(n), Direction::from_radians(0.0, s.asin()))[acn(n, m)];
        if m == 0 { y } else { y / 2f64.sqrt() }
    };
    let term = |(s, weight): (f64, f64)| {
        let distance = (1.0 + alpha * alpha - 2.0 * alpha * s).sqrt();
        let angular = associated(n, s) * associated(n_source, (alpha * s - 1.0) / distance);
        spherical_h(n_source, k * distance) * angular * weight
    };
    let sum: Complex64 = gauss_legendre(48).into_iter().map(term).sum();
    sum * k * Complex64::I.powi(-((n + n_source + 1) as i32)) / (2.0 * spherical_j(n, alpha * k))
}

#[test]
fn the_closed_form_matches_equation_21_and_has_its_symmetries() {
    let mut random = Rng::with_seed(5);
    for _ in 0..150 {
        let (n, n_source) = (random.usize(0..=10), random.usize(0..=5));
        let (m, k) = (random.usize(0..=n.min(n_source)) as isize, 0.5 + 20.0 * random.f64());
        let closed = closed_form(n, m, n_source, k);
        let is_close = |other: Complex64| (other / closed - 1.0).norm() < 1e-8;
        let place = format!("orders {n} and {n_source}, degree {m}, k = {k}");
        let alpha = (n.max(1) as f64 / k).min(0.5);
        assert!(is_close(integral(n, m, n_source, k, alpha)), "{place}");
        assert!(is_close(closed_form(n, -m, n_source, k)), "{place}");
        let sign = (-1f64).powi((n + n_source) as i32);
        assert!(is_close(closed_form(n_source, m, n, k) * sign), "{place}");
    }
}

#[test]
fn the_general_kernel_agrees_with_the_blocks_along_z() {
    let mut random = Rng::with_seed(6);
    for _ in 0..10 {
        let (order, own) = (Order(random.usize(0..=7)), Order(random.usize(0..=4)));
        let function: Vec<f64> = (0..own.channels()).map(|_| random.f64() - 0.5).collect();
        let axis = random_direction(&mut random);
        let gains = kernel(order, &function, axis);
        let radial = |l: usize| Complex64::I.powu(l as u32) * spherical_j(l, 3.0);
        let sum = |row: usize| (0..gains.ncols()).map(|l| radial(l) * gains[(row, l)]).sum();
        let general: Vec<Complex64> = (0..order.channels()).map(sum).collect();
        let blocks = move_listener(order, &complex(&function), axis.vector(), 3.0);
        assert!(relative_error(&general, &blocks) < 1e-12);
    }
}

#[test]
fn a_point_source_is_a_panned_near_field() {
    let direction = Direction::from_degrees(-100.0, 89.9);
    let field = expand_source(Order(10), &[Complex64::ONE], direction.vector(), 0.5);
    for (channel, y) in harmonics(Order(10), direction).into_iter().enumerate() {
        let radial = near_field(channel.isqrt(), 0.5);
        assert!((field[channel] / radial - y).norm() < 1e-10, "channel {channel}");
    }
}
