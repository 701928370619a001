//! Weights of the user's own, against the formulas of Monro's paper.

use super::support::{Played, decoder, largest_difference, notes};
use periphon_dsp::spatial::Direction;
use periphon_dsp::spatial::weights::Geometry;

/// His eq. 4 for a ring, and his g(α) for a sphere.
pub fn paper_s_beam(geometry: Geometry, [first, second]: [f64; 2], angle: f64) -> f64 {
    let (once, twice) = (angle.cos(), (2.0 * angle).cos());
    match geometry {
        Geometry::Ring => 1.0 + 2.0 * first * once + 2.0 * second * twice,
        Geometry::Sphere => 1.0 + 3.0 * first * once + 3.75 * second * (1.0 / 3.0 + twice),
    }
}

/// How far some gains are from the paper's, apart from one level.
pub fn error(gains: &[f64], played: &Played, source: Direction, weights: [f64; 2]) -> f64 {
    let angles = played.layout.mains().map(|main| main.direction().angle_to(source).to_radians());
    let wanted: Vec<f64> =
        angles.map(|at| paper_s_beam(played.layout.geometry(), weights, at)).collect();
    let shares = |gains: &[f64]| -> Vec<f64> {
        gains.iter().map(|x| x / gains.iter().sum::<f64>()).collect()
    };
    largest_difference(&shares(gains), &shares(&wanted))
}

#[test]
fn any_weights_give_the_papers_beam_at_the_usual_loudness() {
    let (mut random, source) = (fastrand::Rng::with_seed(1), Direction::from_degrees(25.0, 0.0));
    for (layout, method) in [("ring8", "sampling"), ("sphere12", "mode_matching")].repeat(6) {
        let weights = [random.f64(), random.f64()];
        let own =
            format!("own_weights=on first_weight={} second_weight={}", weights[0], weights[1]);
        let setup = decoder(4, &format!("layout={layout} method={method} order=4 {own}"));
        let played = Played::new(&setup);
        assert!(error(&played.gains(source), &played, source, weights) < 1e-6, "{layout} {own}");
        assert!((played.energy(source) - 1.0).abs() < 1e-3);
        assert!(notes(&setup).contains("at order 2, not 4"));
    }
}

#[test]
fn own_weights_that_equal_named_ones_play_as_those_do_with_every_method() {
    let source = Direction::from_degrees(25.0, 30.0);
    for method in ["optimized", "allrad", "energy_preserving", "field_matching"] {
        let responses = |weights: &str| {
            let setup = decoder(2, &format!("layout=dome13 method={method} bands=2 {weights}"));
            super::support::Responses::new(&setup, source).outputs.concat()
        };
        let (own, named) = (responses("own_weights=on"), responses("weights=in_phase"));
        assert!(own.iter().zip(&named).all(|(a, b)| (a - b).abs() < 1e-5), "{method}");
    }
}

#[test]
fn the_outline_is_where_the_beam_touches_zero() {
    for geometry in [Geometry::Ring, Geometry::Sphere] {
        for &weights in &geometry.in_phase_outline()[1..] {
            let angles = (0..=3600).map(|step| f64::from(step).to_radians() / 20.0);
            let lowest = angles.map(|at| paper_s_beam(geometry, weights, at)).fold(1.0, f64::min);
            assert!(lowest.abs() < 1e-5, "{weights:?}");
            let drawn = geometry.beam(&[1.0, weights[0], weights[1]], 1.0);
            assert!((drawn - paper_s_beam(geometry, weights, 1.0)).abs() < 1e-12);
        }
    }
}
