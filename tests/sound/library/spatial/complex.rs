use periphon_dsp::Complex64;
use periphon_dsp::nalgebra::{DMatrix, DVector};
use periphon_dsp::spatial::complex::*;
use periphon_dsp::spatial::{Direction, Order, acn, grid, harmonics::harmonics, order_and_degree};
use periphon_dsp::special::bessel::spherical_h;
use periphon_dsp::units::db_to_gain;
use periphon_test_support::complex_harmonics;
use std::f64::consts::TAU;

fn assert_close(actual: &[Complex64], expected: &[Complex64]) {
    assert_eq!(actual.len(), expected.len());
    for (actual, expected) in actual.iter().zip(expected) {
        assert!((actual - expected).norm() < 1e-9, "{actual} is not {expected}");
    }
}

fn widen(values: &[f64]) -> Vec<Complex64> {
    values.iter().map(Complex64::from).collect()
}

#[test]
fn complex_harmonics_follow_eq_14() {
    let (azimuth, elevation) = (0.7f64, 0.3f64);
    let direction = Direction::from_radians(azimuth, elevation);
    let (values, (z, s)) = (complex_harmonics(Order(2), direction), elevation.sin_cos());
    let sizes = [
        (0, 0, 1.0),
        (1, 0, 3f64.sqrt() * z),
        (1, 1, 1.5f64.sqrt() * s),
        (2, 1, 7.5f64.sqrt() * s * z),
        (2, 2, 1.875f64.sqrt() * s * s),
    ];
    for (n, m, size) in sizes {
        let expected = Complex64::from_polar(size, m as f64 * azimuth);
        assert_close(&[values[acn(n, m)], values[acn(n, -m)]], &[expected, expected.conj()]);
    }
    let conjugates: Vec<_> = values.iter().map(Complex64::conj).collect();
    assert_close(&coefficients_to_real(&conjugates), &widen(&harmonics(Order(2), direction)));
}

#[test]
fn both_sets_of_coefficients_describe_one_field() {
    let mut random = fastrand::Rng::with_seed(1);
    for (order, direction) in (0..=10).map(Order).zip(grid::spiral(11)) {
        let real: Vec<_> =
            (0..order.channels()).map(|_| Complex64::new(random.f64(), random.f64())).collect();
        let complex = coefficients_to_complex(&real);
        let sum = |coefficients: &[Complex64], basis: Vec<Complex64>| {
            coefficients.iter().zip(basis).map(|(c, y)| c * y).sum()
        };
        assert_close(
            &[sum(&complex, complex_harmonics(order, direction))],
            &[sum(&real, widen(&harmonics(order, direction)))],
        );
        assert_close(&coefficients_to_real(&complex), &real);
    }
}

/// The regularised solution of eq. 59 and 72, with each complex number as a real 2×2 block.
fn match_modes(columns: &[Vec<Complex64>], wanted: &[Complex64]) -> Vec<Complex64> {
    let matrix = DMatrix::from_fn(2 * wanted.len(), 2 * columns.len(), |row, column| {
        let entry = columns[column / 2][row / 2];
        [[entry.re, -entry.im], [entry.im, entry.re]][row % 2][column % 2]
    });
    let wanted = DVector::from_iterator(2 * wanted.len(), wanted.iter().flat_map(|c| [c.re, c.im]));
    let normal =
        matrix.transpose() * &matrix + DMatrix::identity(matrix.ncols(), matrix.ncols()) * 1e-3;
    let weights = normal.cholesky().unwrap().inverse() * (matrix.transpose() * wanted);
    weights.as_slice().chunks(2).map(|pair| Complex64::new(pair[0], pair[1])).collect()
}

#[test]
fn real_and_complex_mode_matching_give_the_same_weights() {
    let (order, k, source) = (Order(3), 4.0, Direction::from_degrees(50.0, 20.0));
    // Eq. 43 to 45.
    let point_source = |distance: f64, angular: Vec<Complex64>| -> Vec<Complex64> {
        let radial =
            |channel| -Complex64::I * k * spherical_h(order_and_degree(channel).0, k * distance);
        angular.iter().enumerate().map(|(channel, y)| radial(channel) * y).collect()
    };
    let real = |direction, distance| point_source(distance, widen(&harmonics(order, direction)));
    let complex = |direction, distance| {
        point_source(
            distance,
            complex_harmonics(order, direction).iter().map(Complex64::conj).collect(),
        )
    };
    assert_close(&coefficients_to_complex(&real(source, 3.0)), &complex(source, 3.0));
    for loudspeakers in [12, 16, 25].map(grid::spiral) {
        let by_real = match_modes(
            &loudspeakers.iter().map(|&d| real(d, 2.0)).collect::<Vec<_>>(),
            &real(source, 3.0),
        );
        let by_complex = match_modes(
            &loudspeakers.iter().map(|&d| complex(d, 2.0)).collect::<Vec<_>>(),
            &complex(source, 3.0),
        );
        assert!(by_real.iter().any(|weight| weight.norm() > 0.2));
        assert_close(&by_real, &by_complex);
    }
}

#[test]
fn the_analytic_filter_keeps_positive_frequencies_only() {
    for rate in [44_100.0, 192e3] {
        let AnalyticFilter { taps, delay } = AnalyticFilter::new(rate, 20.0);
        let response = |hertz: f64| -> Complex64 {
            let time = |index: usize| (index as f64 - delay as f64) / rate;
            taps.iter()
                .enumerate()
                .map(|(index, tap)| tap * Complex64::cis(-TAU * hertz * time(index)))
                .sum()
        };
        let tolerance = 2.0 * db_to_gain(-AnalyticFilter::REJECTION);
        for hertz in (20..60).chain([1000, 20_000]).map(f64::from) {
            assert!(
                (response(hertz) - 2.0).norm() < tolerance && response(-hertz).norm() < tolerance,
                "{hertz} Hz"
            );
        }
    }
}
