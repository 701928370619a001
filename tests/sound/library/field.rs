//! The field of a chain, and its slices.

use crate::support::waves::*;
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::field::{Field, Window};
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Order, Vector};
use periphon_dsp::units::wavenumber;
use periphon_stages as stages;

/// Each link is a stage's name and its settings.
fn chain(links: &[&str]) -> Vec<Setup> {
    let mut inputs = 1;
    let setup = |link: &&str| {
        let (name, settings) = link.split_once(' ').unwrap_or((link, ""));
        let setup = Setup::new(stages::find(name).unwrap(), RATE, inputs).with(settings).unwrap();
        inputs = setup.design().unwrap().summary.output.channels();
        setup
    };
    links.iter().map(setup).collect()
}

#[test]
fn a_plain_source_makes_the_field_of_a_point_source() {
    let (k, points) = (wavenumber(200.0), points_within(0.3, Geometry::Sphere));
    let decoder = "decoder layout=sphere64 method=mode_matching weights=basic order=5";
    let cases: [(&[&str], f64, f64); 6] = [
        (&["encoder azimuth=70"], 70.0, 2.0),
        (&["encoder azimuth=70 normalization=n3d bypass=on"], 70.0, 2.0),
        (&["encoder azimuth=70", "rotator yaw=30"], 100.0, 2.0),
        (&["encoder azimuth=70", "walk reference=1.2"], 70.0, 1.2),
        (&["source azimuth=70 distance=1.5 attenuation=0 boost_limit=24"], 70.0, 1.5),
        (&["encoder azimuth=70", decoder], 70.0, 2.0),
    ];
    for (links, azimuth, radius) in cases {
        let field = Field::of_chain(&chain(links), 200.0).unwrap();
        let source = Direction::from_degrees(azimuth, 0.0).vector() * radius;
        // A decoder sets its own overall level.
        let level =
            if links.contains(&decoder) { field.pressure(Vector::zeros()).norm() } else { 1.0 };
        let unit = level / point_source(k, source);
        let pair = |&x: &Vector| (field.pressure(x), unit * point_source(k, x - source));
        let (actual, wanted): (Vec<_>, Vec<_>) = points.iter().map(pair).unzip();
        assert!(error_db(&actual, &wanted) < -50.0, "{links:?}: {}", error_db(&actual, &wanted));
    }
}

#[test]
fn a_slice_holds_the_pressure_at_its_points() {
    let links = ["focus azimuth=60 elevation=20", "decoder"];
    for (links, frequency, height) in
        [(&links[..1], 700.0, 0.3), (&links[..1], 40.0, 0.0), (&links, 3000.0, -0.2)]
    {
        let field = Field::of_chain(&chain(links), frequency).unwrap();
        let window = Window { half_width: 1.3, height, pixels: 33 };
        let widen =
            |value: &num_complex::Complex32| Complex64::new(value.re.into(), value.im.into());
        let actual: Vec<_> = field.slice(window).pressure.iter().map(widen).collect();
        let wanted: Vec<_> = window.points().map(|point| field.pressure(point)).collect();
        assert!(error_db(&actual, &wanted) < -50.0, "{links:?}: {}", error_db(&actual, &wanted));
    }
}

#[test]
fn a_slice_starts_at_the_front_left_and_ends_at_the_reference_sphere() {
    let window = Window { half_width: 3.0, height: 0.0, pixels: 3 };
    assert!((window.points().nth(2).unwrap() - Vector::new(2.0, -2.0, 0.0)).norm() < 1e-12);
    let slice = Field::of_chain(&chain(&["encoder"]), 100.0).unwrap().slice(window);
    assert!(slice.pressure[0].norm() == 0.0 && (slice.pressure[4].re - 1.0).abs() < 1e-5);
}

#[test]
fn the_animations_table_gives_the_colours_of_the_still_picture() {
    let window = Window { half_width: 3.0, height: 0.0, pixels: 40 };
    let slice = Field::of_chain(&chain(&["source distance=1"]), 500.0).unwrap().slice(window);
    let bytes = slice.rgba(0.3);
    assert_eq!(bytes.len(), 4 * slice.pressure.len());
    for (pixel, colour) in bytes.chunks(4).zip(slice.colours(0.3)) {
        assert!(pixel[3] == 255 && pixel.iter().zip(colour).all(|(a, b)| a.abs_diff(b) <= 1));
    }
}

#[test]
fn the_overlay_tells_of_the_whole_chain() {
    let overlay = |links: &[&str]| Field::of_chain(&chain(links), 343.0).unwrap().overlay;
    let decoded = overlay(&["focus azimuth=90 distance=1.2", "decoder layout=ring8"]);
    assert_eq!((decoded.loudspeakers.len(), decoded.order), (8, Order(3)));
    assert!((decoded.accurate_radius - 3.0 / std::f64::consts::TAU).abs() < 1e-12);
    let [start, end] = decoded.boundary(0.0).unwrap();
    assert!(
        (start + end - 2.4 * Vector::y()).norm() < 1e-9
            && ((start - end).norm() - 3.2).abs() < 1e-9
    );
    assert_eq!(overlay(&["focus elevation=90"]).boundary(0.0), None);
    assert!(overlay(&["focus", "rotator yaw=10"]).sources.is_empty());
}

#[test]
fn what_has_no_field_is_refused() {
    let refusal =
        |chain: &[Setup], frequency| Field::of_chain(chain, frequency).err().unwrap().to_string();
    assert!(refusal(&[], 500.0).contains("at least one stage"));
    for frequency in [0.0, f64::NAN, 30_000.0] {
        assert!(refusal(&chain(&["encoder"]), frequency).contains("outside 10 to 20000 Hz"));
    }
}
