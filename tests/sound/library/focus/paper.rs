//! The figures of Ahrens and Spors: 56 line sources on a radius of 1.5 m, at 1 kHz.

use super::theory::*;
use crate::support::waves::*;
use periphon_dsp::Complex64;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Order, Vector};
use periphon_dsp::special::bessel::line_pressure;
use periphon_dsp::units::{gain_to_db, wavenumber};
use std::f64::consts::PI;

const ORDER: Order = Order(27);

fn position() -> Vector {
    0.75 * Direction::from_degrees(-135.0, 0.0).vector()
}

fn reproduced(field: &[Complex64], k: f64) -> impl Fn(Vector) -> Complex64 + use<> {
    let sources = drive_line_sources(field, 56, 1.5, k);
    move |x| sources.iter().map(|(at, signal)| signal * line_pressure(k, (x - at).norm())).sum()
}

fn sampled(points: &[Vector], field: impl Fn(Vector) -> Complex64) -> Vec<Complex64> {
    points.iter().map(|&point| field(point)).collect()
}

/// Eq. 14 by the midpoint rule: half a circle of plane waves through the focus.
fn half_circle_of_waves(facing: Direction, k: f64, point: Vector) -> Complex64 {
    const WAVES: usize = 400;
    let wave = |index: usize| {
        let azimuth = facing.azimuth() - 90.0 + 180.0 * (index as f64 + 0.5) / WAVES as f64;
        Complex64::cis(
            -k * (point - position()).dot(&Direction::from_degrees(azimuth, 0.0).vector()),
        )
    };
    (0..WAVES).map(wave).sum::<Complex64>() / (4.0 * PI * WAVES as f64)
}

#[test]
fn figure_5_converges_on_the_focus_and_spreads_from_it() {
    let (k, points) = (wavenumber(1000.0), points_within(1.2, Geometry::Ring));
    for facing in [45.0, 90.0, 0.0].map(|azimuth| Direction::from_degrees(azimuth, 0.0)) {
        let field = reproduced(&circular_focus(ORDER, position(), facing, k), k);
        let wanted = sampled(&points, |x| half_circle_of_waves(facing, k, x));
        let error = error_db(&sampled(&points, &field), &wanted);
        let source = |x: Vector| line_pressure(k, (x - position()).norm());
        let spreading = coherence(&in_front(&points, position(), facing, k), &field, source);
        let behind = in_front(&points, position(), -facing, k);
        let converging = coherence(&behind, &field, |x| source(x).conj());
        println!("{error:.1} dB from eq. 14, spreads {spreading:.3}, converges {converging:.3}");
        assert!(error < -74.0 && spreading > 0.98 && converging > 0.95);
    }
}

#[test]
fn figure_2_holds_only_nearer_to_the_centre_than_the_source() {
    let (k, points) = (wavenumber(1000.0), points_within(1.2, Geometry::Ring));
    let field = reproduced(&line_source(ORDER, position(), k), k);
    let error = |from: f64, to: f64| {
        let band: Vec<_> =
            points.iter().copied().filter(|x| (from..to).contains(&x.norm())).collect();
        let source = sampled(&band, |x| line_pressure(k, (x - position()).norm()));
        error_db(&sampled(&band, &field), &source)
    };
    println!(
        "error inside 0.6 m {:.1} dB, outside 0.9 m {:+.1} dB",
        error(0.0, 0.6),
        error(0.9, 1.2)
    );
    assert!(error(0.0, 0.6) < -83.0 && error(0.9, 1.2) > 57.0);
}

#[test]
fn the_conventional_bass_explodes_and_that_of_a_focus_does_not() {
    let k = wavenumber(100.0);
    let loudest = |field: Vec<Complex64>| {
        gain_to_db(highest(drive_line_sources(&field, 56, 1.5, k).iter().map(|(_, d)| d.norm())))
    };
    assert!(loudest(line_source(ORDER, position(), k)) > 100.0);
    assert!(loudest(circular_focus(ORDER, position(), Direction::FRONT, k)) < 0.0);
}

#[test]
fn a_hard_edged_focus_in_three_dimensions_gives_the_check_value() {
    let facing = -Direction::of(position()).unwrap();
    let field = spherical_focus(Order(0), position(), facing, wavenumber(300.0));
    assert!((field[0] - Complex64::new(-2.07600, 1.10735)).norm() < 1e-5, "{}", field[0]);
}
