use crate::support::coefficients::random_direction;
use crate::support::gains::assert_close;
use periphon_dsp::spatial::harmonics::{HIGHEST_ORDER, harmonics};
use periphon_dsp::spatial::{Axis, Direction, Order, acn, grid, order_and_degree};
use periphon_dsp::special::legendre::{gauss_legendre, legendre};

#[test]
fn gauss_legendre_integrates_powers_exactly() {
    for count in [1, 2, 7, 64, 200] {
        let nodes = gauss_legendre(count);
        let power = 2 * count as i32 - 2;
        let integral: f64 = nodes.iter().map(|(x, weight)| weight * x.powi(power)).sum();
        assert_close(&[integral], &[2.0 / f64::from(power + 1)], 1e-13);
    }
}

#[test]
fn the_addition_theorem_holds_at_every_order() {
    let mut random = fastrand::Rng::with_seed(1);
    for first in [Direction::UP, -Direction::UP, Direction::FRONT, random_direction(&mut random)] {
        for second in [first, random_direction(&mut random), random_direction(&mut random)] {
            let (a, b) = (harmonics(HIGHEST_ORDER, first), harmonics(HIGHEST_ORDER, second));
            for n in 0..=HIGHEST_ORDER.0 {
                let sum: f64 = Order(n).own_channels().map(|i| a[i] * b[i]).sum();
                assert_close(&[sum / (2 * n + 1) as f64], &[legendre(n, first.dot(second))], 1e-11);
            }
        }
    }
}

#[test]
fn harmonics_are_orthonormal_to_order_30() {
    let order = Order(30);
    let samples: Vec<_> =
        grid::quadrature(60).iter().map(|&(u, w)| (harmonics(order, u), w)).collect();
    for a in (0..order.channels()).step_by(37).chain([order.channels() - 1]) {
        for b in 0..order.channels() {
            let mean: f64 = samples.iter().map(|(y, weight)| weight * y[a] * y[b]).sum();
            assert_close(&[mean], &[f64::from(a == b)], 1e-12);
        }
    }
}

/// With no Condon–Shortley sign, every cosine harmonic is positive just in front of the north pole.
#[test]
fn signs_follow_ambix_to_order_30() {
    let y = harmonics(Order(30), Direction::from_degrees(1.0, 88.0));
    assert!(y.iter().all(|&value| value > 0.0));
    assert_close(&[y[acn(30, -7)] / y[acn(30, 7)]], &[7f64.to_radians().tan()], 1e-12);
    assert_eq!(order_and_degree(acn(30, -7)), (30, -7));
}

#[test]
fn mirror_signs_match_the_mirrored_direction() {
    let direction = Direction::from_degrees(37.0, 21.0);
    for (index, axis) in Axis::ALL.into_iter().enumerate() {
        let mut mirrored = direction.vector();
        mirrored[index] *= -1.0;
        let signed = |(channel, y): (usize, f64)| if axis.mirror_inverts(channel) { -y } else { y };
        let flipped: Vec<_> =
            harmonics(Order(10), direction).into_iter().enumerate().map(signed).collect();
        assert_close(&flipped, &harmonics(Order(10), Direction::of(mirrored).unwrap()), 1e-12);
    }
}
