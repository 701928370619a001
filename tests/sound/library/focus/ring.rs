//! Focus straight to a ring's loudspeakers.

use crate::support::waves::*;
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::{Layout, Loudspeaker, StoredMatrix};
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Order, Vector};
use periphon_dsp::units::gain_to_db;
use periphon_test_support::FilesById;
use std::sync::Arc;

const PAPER: &str = "output=speakers layout=ring56 reference=1.5";
const PLACES: [&str; 8] = [
    "distance=0.75 azimuth=-135",
    "distance=0.75 azimuth=-135 facing=manual yaw=90",
    "distance=0.75 azimuth=-135 facing=manual yaw=0",
    "distance=0.5 azimuth=20",
    "distance=0.5 azimuth=20 facing=manual yaw=-90",
    "distance=0.3 azimuth=90 facing=manual yaw=90",
    "distance=0",
    "distance=1.1 azimuth=77",
];

pub fn on(loudspeakers: Vec<Loudspeaker>, settings: &str) -> Setup {
    let mut setup = focus(&format!("output=speakers layout=file {settings}"));
    let layout = Arc::new(Layout::new("test", loudspeakers));
    setup.load("layout", Asset::new("test", layout));
    setup
}

pub fn ring(count: usize, distance: impl Fn(usize) -> f64) -> Vec<Loudspeaker> {
    let azimuth = |index: usize| 360.0 * index as f64 / count as f64 - 180.0;
    (0..count)
        .map(|index| Loudspeaker::new(index + 1, azimuth(index), 0.0, distance(index)))
        .collect()
}

fn coherences(setup: impl Fn(&str) -> Setup) -> [f64; PLACES.len()] {
    let points = points_within(1.2, Geometry::Ring);
    PLACES.map(|place| coherence_with_source(&field_of(&setup(place), 1000.0), &points))
}

#[test]
fn on_the_papers_ring_the_field_is_that_of_a_point_source() {
    let readings = coherences(|place| focus(&format!("{PAPER} {place}")));
    println!("{readings:.3?}");
    assert!(readings.iter().all(|&reading| reading >= 0.965));
}

#[test]
fn uneven_distances_and_angles_are_compensated() {
    let mut random = fastrand::Rng::with_seed(4);
    let distances: Vec<_> = (0..56).map(|_| 1.4 + 0.3 * random.f64()).collect();
    let square = |index: usize| {
        let (side, along) = (index / 16, (index % 16) as f64 * 0.2 - 1.5);
        let [x, y] = [[1.6, along], [-along, 1.6], [-1.6, -along], [along, -1.6]][side];
        // The channels run backwards, and leave a gap.
        Loudspeaker::at(70 - index, Vector::new(x, y, 0.0))
    };
    for loudspeakers in [ring(56, |index| distances[index]), (0..64).map(square).collect()] {
        let readings = coherences(|place| on(loudspeakers.clone(), place));
        let field = field_of(&on(loudspeakers, "distance=1"), 3000.0);
        let level = gain_to_db(field.pressure(Vector::zeros()).norm() / 2.0);
        println!("order {}: {readings:.3?}, {level:+.2} dB at the centre", field.overlay.order);
        assert!(readings.iter().all(|&reading| reading >= 0.95) && level.abs() < 1.0);
    }
}

#[test]
fn a_ring_plays_at_its_own_order_unless_a_lower_one_is_asked_for() {
    let order = |setup: Setup| field_of(&setup, 500.0).overlay.order;
    assert_eq!(order(focus(PAPER)), Order(27));
    assert_eq!(order(focus("output=speakers layout=ring8")), Order(3));
    assert_eq!(order(focus(&format!("{PAPER} order=5"))), Order(5));
    assert_eq!(order(on(ring(3, |_| 2.0), "")), Order(1));
    let refusal = focus("output=speakers layout=ring8 order=4").design().err().unwrap();
    assert_eq!(refusal.to_string(), "this ring holds order 3, not 4");
}

#[test]
fn the_largest_ring_holds_a_focus_at_2_khz() {
    let field = field_of(&on(ring(128, |_| 1.5), PLACES[0]), 2000.0);
    assert_eq!(field.overlay.order, Order(63));
    assert!(coherence_with_source(&field, &points_within(1.2, Geometry::Ring)) > 0.94);
}

#[test]
fn a_layout_with_an_open_side_is_pointed_to_the_bus() {
    let wall = [(-40.0, 0.0), (0.0, 0.0), (40.0, 0.0), (-20.0, 30.0), (20.0, 30.0), (180.0, 80.0)];
    let wall = (1..).zip(wall).map(|(channel, (a, e))| Loudspeaker::new(channel, a, e, 2.0));
    let stereo = focus("output=speakers layout=stereo");
    let mut matrix_only = on(Vec::new(), "");
    let matrix = Some(StoredMatrix::new(vec![1], DMatrix::identity(1, 1)));
    let layout = Layout { matrix, ..Layout::new("matrix", Vec::new()) };
    matrix_only.load("layout", Asset::new("matrix", Arc::new(layout)));
    for (setup, name) in
        [(matrix_only, "does not say where"), (stereo, "stereo"), (on(wall.collect(), ""), "test")]
    {
        let message = setup.design().err().unwrap().to_string();
        assert!(message.contains(name) && message.contains("output=bus"), "{message}");
    }
}
