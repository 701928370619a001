//! Focus straight to the loudspeakers of spheres and domes.

use super::ring::on;
use crate::support::coefficients::random_direction;
use crate::support::listening::{self, PERIOD};
use crate::support::waves::*;
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::Loudspeaker;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Order, Vector, grid};
use periphon_dsp::units::{gain_to_db, wavenumber};
use periphon_stages::focus::Focusing;
use periphon_test_support::{ById, built_in};

const HERTZ: f64 = 300.0;
const INSIDE: [&str; 5] = [
    "distance=1",
    "distance=0.75 azimuth=-135",
    "distance=1.2 azimuth=70 elevation=25",
    "distance=1.5 azimuth=160 elevation=50",
    "distance=1.9 azimuth=-20 elevation=10",
];
const OUTSIDE: [&str; 4] = [
    "distance=2.15 azimuth=100 elevation=15",
    "distance=2.5",
    "distance=4 azimuth=-60 elevation=35",
    "distance=20 azimuth=170 elevation=70",
];

/// With a true point source, over those of the points that are in the target area.
fn coherence_at(setup: &Setup, points: &[Vector]) -> f64 {
    let (field, k) = (field_of(setup, HERTZ), wavenumber(HERTZ));
    match field.overlay.facing {
        Some(_) => coherence_with_source(&field, points),
        None => {
            let source = field.overlay.sources[0];
            coherence(points, |x| field.pressure(x), |x| point_source(k, x - source))
        }
    }
}

/// The lowest from inside, and from outside.
fn lowest_coherences(setup: impl Fn(&str) -> Setup, radius: f64, geometry: Geometry) -> [f64; 2] {
    let points = points_within(radius, geometry);
    [&INSIDE[..], &OUTSIDE].map(|places| {
        let readings: Vec<f64> =
            places.iter().map(|at| coherence_at(&setup(at), &points)).collect();
        println!("{geometry:?} within {radius} m: {readings:.4?}");
        -highest(readings.iter().map(|reading| -reading))
    })
}

fn direct(layout: &str, settings: &str) -> Setup {
    focus(&format!("output=speakers layout={layout} outside=on {settings}"))
}

#[test]
fn on_a_sphere_the_field_is_that_of_a_point_source_from_inside_and_outside() {
    let on_sphere = |place: &str| direct("sphere64", place);
    assert!(lowest_coherences(on_sphere, 0.5, Geometry::Sphere).iter().all(|&low| low >= 0.99));
    assert!(lowest_coherences(on_sphere, 1.0, Geometry::Sphere).iter().all(|&low| low >= 0.985));
}

#[test]
fn on_a_dome_the_field_at_ear_height_is_that_of_a_point_source() {
    let on_dome = |place: &str| direct("dome45", place);
    assert!(lowest_coherences(on_dome, 0.5, Geometry::Ring).iter().all(|&low| low >= 0.99));
    assert!(lowest_coherences(on_dome, 1.0, Geometry::Ring).iter().all(|&low| low >= 0.98));
    assert!(lowest_coherences(on_dome, 0.5, Geometry::Sphere).iter().all(|&low| low >= 0.87));
}

#[test]
fn a_spheres_uneven_distances_are_compensated() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut loudspeakers = built_in("sphere64").unwrap().loudspeakers;
    loudspeakers.iter_mut().for_each(|one| one.distance = 1.95 + 0.5 * random.f64());
    let uneven = |place: &str| on(loudspeakers.clone(), &format!("outside=on {place}"));
    assert!(lowest_coherences(uneven, 0.5, Geometry::Sphere).iter().all(|&low| low >= 0.99));
}

#[test]
fn each_rig_plays_at_its_own_order() {
    let order = |setup: Setup| setup.design().unwrap().summary.report::<Focusing>().unwrap().order;
    let names =
        "cube sphere12 sphere16 sphere36 sphere64 dome13 dome17 dome25 dome45 5.1.4 7.1.4 22.2";
    let orders: Vec<_> = names.split(' ').map(|name| order(direct(name, "")).0).collect();
    assert_eq!(orders, [1, 2, 3, 5, 7, 3, 4, 5, 7, 2, 2, 4]);
    let places = (1..).zip(grid::spiral(200));
    let large = places.map(|(channel, way)| Loudspeaker::at(channel, 3.0 * way.vector()));
    assert_eq!(order(on(large.collect(), "distance=2")), Order(13));
    let refusal = direct("dome25", "order=6").design().err().unwrap();
    assert_eq!(refusal.to_string(), "this rig holds order 5, not 6");
}

/// A source at the loudspeakers' distance, which one loudspeaker would play at 0 dB.
#[test]
fn no_direction_is_lost_or_strains_a_rig() {
    let (mut random, noise) = (fastrand::Rng::with_seed(3), listening::pink_noise(PERIOD / 2, 1));
    for name in ["sphere64", "sphere16", "dome45", "dome25", "dome13", "7.1.4", "22.2"] {
        let mut engine = direct(name, "distance=3 attenuation=0").engine().unwrap();
        let latency = engine.summary().latency;
        let plain = listening::level(&[noise[0][..PERIOD / 2 - latency].to_vec()]);
        let mut level = || {
            let (way, values) = (random_direction(&mut random), engine.values_mut());
            values.set(values.slot("azimuth"), way.azimuth());
            values.set(values.slot("elevation"), way.elevation());
            engine.reset();
            listening::level(&listening::after(&engine.render(&noise), latency)) - plain
        };
        let levels: Vec<f64> = (0..12).map(|_| level()).collect();
        println!("{name}: {levels:.1?}");
        assert!(levels.iter().all(|level| (-5.0..1.5).contains(level)), "{name}");
    }
}

#[test]
fn the_centre_hears_the_level_of_a_real_source() {
    for name in ["sphere64", "dome45", "dome13"] {
        for (distance, hertz) in [(1.0, 2000.0), (2.15, 2000.0), (8.0, 100.0)] {
            let setup = direct(name, &format!("distance={distance} azimuth=25 elevation=15"));
            let pressure = field_of(&setup, hertz).pressure(Vector::zeros()).norm();
            let error = gain_to_db(pressure * distance / 2.0);
            assert!(error.abs() < 0.5, "{name} at {distance} m: {error:.2} dB");
        }
    }
}
