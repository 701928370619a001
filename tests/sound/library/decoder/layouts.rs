use super::support::{decoder, decoder_on, layout, notes};
use periphon_dsp::layout::{Coordinates, Duty, Layout, LayoutChoice, Loudspeaker};
use periphon_dsp::spatial::grid::spiral;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_test_support::built_in;

#[test]
fn the_built_in_layouts_are_valid_and_as_large_as_their_names_say() {
    for name in LayoutChoice::ALL.map(LayoutChoice::name).into_iter().filter(|&it| it != "file") {
        let layout = built_in(name).unwrap();
        layout.validate().unwrap();
        let numbers = name.trim_start_matches(char::is_alphabetic).split('.');
        let named: usize = numbers.filter_map(|number| number.parse::<usize>().ok()).sum();
        assert!(named == 0 || named == layout.channels(), "{name}");
        let is_flat = layout.mains().all(|main| main.elevation == 0.0);
        assert_eq!(layout.geometry() == Geometry::Ring, is_flat, "{name}");
        assert_eq!(layout.is_closed_ring(), is_flat && name != "stereo", "{name}");
    }
    let broadcast = built_in("22.2").unwrap();
    let subwoofers: Vec<usize> =
        broadcast.on_duty(Duty::Subwoofer).map(|one| one.channel).collect();
    assert_eq!(subwoofers, [4, 10]);
    assert_eq!(broadcast.loudspeakers[15].elevation, 90.0);
}

#[test]
fn rings_are_recognised_when_uneven_or_raised() {
    let geometry = |angles: &[(f64, f64)]| layout(angles).geometry();
    assert_eq!(geometry(&[(0.0, 3.0), (120.0, -4.0), (240.0, 8.0)]), Geometry::Ring);
    assert_eq!(geometry(&[(0.0, 35.0), (120.0, 35.0), (240.0, 35.0)]), Geometry::Ring);
    assert_eq!(geometry(&[(0.0, 0.0), (120.0, 0.0), (240.0, 25.0)]), Geometry::Sphere);
    assert_eq!(geometry(&[(0.0, -8.0), (0.0, 8.0), (120.0, 0.0)]), Geometry::Sphere);
}

#[test]
fn a_fault_is_named_with_its_row() {
    let message = |change: fn(&mut Loudspeaker)| {
        let mut quad = built_in("quad").unwrap();
        change(&mut quad.loudspeakers[2]);
        decoder_on(quad, 1, "").design().err().unwrap().to_string()
    };
    assert_eq!(message(|one| one.channel = 1), "row 3: channel 1 is already used by row 1");
    assert!(message(|one| one.azimuth = 315.0).ends_with("in the same place as that of row 2"));
    assert!(message(|one| one.channel = 0).starts_with("row 3: channel 0 is outside"));
    assert!(message(|one| one.elevation = 91.0).starts_with("row 3: an elevation"));
    assert!(message(|one| one.azimuth = f64::NAN).starts_with("row 3: the azimuth"));
    assert!(message(|one| one.distance = 250.0).ends_with("check the unit"));
    assert!(message(|one| one.gain = f64::INFINITY).starts_with("row 3: a gain"));
}

#[test]
fn up_to_256_loudspeakers_play_each_on_its_own_channel() {
    let sphere = |count: usize| {
        let place = |(row, to): (usize, Direction)| Loudspeaker::at(256 - row % 256, to.vector());
        Layout::new("large", spiral(count).into_iter().enumerate().map(place).collect())
    };
    let mut engine = decoder_on(sphere(256), 1, "method=allrad").engine().unwrap();
    let output = engine.render(&[1.0, 0.0, 3f32.sqrt(), 0.0].map(|value| vec![value]));
    assert!(output.len() == 256 && output[248][0] > 2.0 * output[7][0].abs());
    assert!(sphere(257).validate().unwrap_err().to_string().starts_with("row 257: too many"));
}

#[test]
fn a_plain_table_is_turned_by_the_options_and_only_once() {
    let table = |coordinates| {
        let one = Loudspeaker::at(1, Vector::new(1.0, 2.0, 3.0));
        Layout { coordinates, ..Layout::new("table", vec![one]) }
    };
    for (coordinates, settings, expected) in [
        (Coordinates::Cartesian, "", [1.0, 2.0, 3.0]),
        (Coordinates::Cartesian, "axes=y_front ear_height=1.2", [2.0, -1.0, 1.8]),
        (Coordinates::Cartesian, "axes=z_front", [3.0, -1.0, 2.0]),
        (Coordinates::Cartesian, "axes=z_back clockwise=on", [-3.0, 1.0, 2.0]),
        (Coordinates::Angles, "axes=y_front clockwise=on", [1.0, -2.0, 3.0]),
        (Coordinates::Stated, "axes=y_front clockwise=on", [1.0, 2.0, 3.0]),
    ] {
        let values = decoder(0, settings).values;
        let oriented = |layout| periphon_stages::decoder::PARAMS.layout.oriented(&layout, &values);
        let twice = oriented(oriented(table(coordinates)));
        assert!((twice.loudspeakers[0].position() - Vector::from(expected)).norm() < 1e-12);
    }
    assert!(notes(&decoder_on(table(Coordinates::Cartesian), 0, "")).contains("read as x front"));
}
