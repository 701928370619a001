use periphon_dsp::Complex64;
use periphon_dsp::special::bessel::*;
use periphon_dsp::special::legendre::{gauss_legendre, legendre};

#[test]
fn j_matches_its_integral_over_plane_waves() {
    let nodes = gauss_legendre(160);
    for x in [0.0, 1e-3, 0.9, 1.0, std::f64::consts::PI, -7.3, 20.0, 59.9, 60.1, 150.0] {
        let mut series = [0.0; 70];
        fill_spherical_j(x, &mut series);
        for (n, value) in series.into_iter().enumerate() {
            let term = |&(s, weight): &(f64, f64)| Complex64::cis(x * s) * legendre(n, s) * weight;
            let integral = nodes.iter().map(term).sum::<Complex64>() * 0.5;
            let expected = (integral * Complex64::I.powi(-(n as i32))).re;
            assert!((value - expected).abs() < 1e-13, "j{n}({x})");
            assert!((spherical_j(n, x) - value).abs() <= 1e-12 * value.abs(), "j{n}({x})");
        }
    }
}

#[test]
fn the_wronskian_holds_from_tiny_to_huge_arguments() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let (n, x) = (random.usize(0..=64), 10f64.powf(7.0 * random.f64() - 2.5));
        let wronskian = (spherical_h(n, x).conj() * spherical_h_slope(n, x)).im;
        assert!((wronskian * x * x + 1.0).abs() < 1e-11, "order {n} at {x}: {wronskian}");
    }
}

#[test]
fn extreme_arguments_give_no_nan() {
    assert_eq!(spherical_j(80, 1e-200), 0.0);
    assert_eq!(spherical_j_slope(1, 0.0), 1.0 / 3.0);
    assert_eq!(spherical_y(80, 1e-9), f64::NEG_INFINITY);
    assert_eq!(spherical_y_slope(80, 1e-9), f64::INFINITY);
    assert_eq!(near_field(9, f64::INFINITY), Complex64::ONE);
}

#[test]
fn the_near_field_function_is_a_ratio_of_hankel_functions() {
    let known = [(1, 1.0, -0.5), (2, 0.25, -1.5), (3, -2.75, -1.125), (7, -1122.1719, -513.5703)];
    for (n, re, im) in known {
        assert!((near_field(n, 2.0) - Complex64::new(re, im)).norm() < 1e-4, "order {n}");
    }
    for n in 0..40 {
        let expected = spherical_h(n, 7.7) / spherical_h(0, 7.7) * Complex64::I.powi(-(n as i32));
        assert!((near_field(n, 7.7) / expected - 1.0).norm() < 1e-12, "order {n}");
    }
}

#[test]
fn the_roots_factor_the_near_field_function() {
    for n in 0..=64 {
        let roots = reverse_bessel_roots(n);
        assert_eq!(roots.len(), n);
        assert!(roots.iter().all(|root| root.re < 0.0), "order {n}");
        assert!(roots.is_sorted_by_key(|root| root.im), "order {n}");
        for kr in [0.3, 5.0, 40.0, 900.0] {
            let factors = roots.iter().map(|root| 1.0 - root / Complex64::new(0.0, kr));
            let product: Complex64 = factors.product();
            assert!((product / near_field(n, kr) - 1.0).norm() < 1e-10, "order {n} at {kr}");
        }
    }
}
