//! Loudspeakers that stand behind each other.

use super::support::{Played, RATE, Responses, decoder_on, horizon, largest_difference, notes};
use periphon_dsp::Complex64;
use periphon_dsp::layout::{Duty, Layout, Loudspeaker};
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_dsp::units::wavenumber;
use periphon_stages::decoder::{Decoding, quality::Survey};
use periphon_test_support::built_in;

/// A built-in layout at 2 m, with a second loudspeaker at 5 m behind each of the first three.
fn doubled(name: &str) -> Layout {
    let mut layout = built_in(name).unwrap();
    for index in 0..3 {
        let channel = layout.channels() + 1;
        let behind = Loudspeaker { channel, distance: 5.0, ..layout.loudspeakers[index].clone() };
        layout.loudspeakers.push(behind);
    }
    layout
}

#[test]
fn those_in_one_direction_share_the_energy_that_one_would_get() {
    for (name, geometry) in [("ring8", Geometry::Ring), ("dome13", Geometry::Sphere)] {
        for method in ["optimized", "allrad", "energy_preserving", "sampling"] {
            let settings = format!("method={method} compensation=off");
            let setups =
                [doubled(name), built_in(name).unwrap()].map(|rig| decoder_on(rig, 3, &settings));
            let [both, single] = setups.each_ref().map(Played::new);
            for source in horizon(7) {
                let mut wanted = single.gains(source);
                wanted[..3].iter_mut().for_each(|gain| *gain /= 2f64.sqrt());
                wanted.extend_from_within(..3);
                assert!(largest_difference(&both.gains(source), &wanted) < 1e-5, "{name} {method}");
            }
            let designs = setups.map(|setup| setup.design().unwrap());
            let [both, single] =
                designs.each_ref().map(|one| one.summary.report::<Decoding>().unwrap());
            assert_eq!(both.rig.as_ref().unwrap().geometry, geometry);
            let [both, single] = [both, single].map(|one| Survey::new(one).unwrap().quality());
            assert!((both.mean_re - single.mean_re).abs() < 1e-9, "{name} {method}");
        }
    }
}

#[test]
fn the_matching_methods_still_rebuild_the_wave_at_the_centre() {
    let (rig, source, hertz) = (doubled("sphere16"), Direction::from_degrees(150.0, 55.0), 1500.0);
    for method in ["mode_matching", "field_matching"] {
        let setup = decoder_on(rig.clone(), 2, &format!("method={method} weights=basic"));
        let feeds = Responses::new(&setup, source).at(hertz);
        let arriving = |one: &Loudspeaker| {
            feeds[one.channel - 1] * Complex64::cis(-wavenumber(hertz) * one.distance)
                / one.distance
        };
        let pressure: Complex64 = rig.mains().map(arriving).sum();
        let flow = |one: &Loudspeaker| one.direction().vector() * (arriving(one) / pressure).re;
        let velocity: Vector = rig.mains().map(flow).sum();
        assert!((velocity - source.vector()).norm() < 0.02, "{method}: {velocity}");
    }
}

#[test]
fn a_theatres_delay_line_sounds_together_with_its_front() {
    #[rustfmt::skip]
    let places = [
        [10, 4, 2], [10, 0, 2], [10, -4, 2], [5, 2, 1], [5, 0, 1], [5, -2, 1],
        [0, 6, 1], [0, -6, 1], [-6, 4, 1], [-6, 0, 1], [-6, -4, 1], [9, 0, -1],
    ];
    let place =
        |(channel, at): (usize, [i32; 3])| Loudspeaker::at(channel, at.map(f64::from).into());
    let mut theatre = Layout::new("theatre", (1..).zip(places).map(place).collect());
    theatre.loudspeakers[11].duty = Duty::Subwoofer;
    let setup = decoder_on(theatre, 3, "subwoofers=off");
    assert!(notes(&setup).contains("share its signal: 1 and 4, 2 and 5, 3 and 6"));
    let outputs = Responses::new(&setup, Direction::FRONT).outputs;
    let [far, near] = [1, 4].map(|output| {
        outputs[output].iter().copied().enumerate().find(|&(_, sample)| sample != 0.0).unwrap()
    });
    assert!(((near.0 - far.0) as f64 - 26f64.sqrt() / 343.0 * RATE).abs() <= 1.0);
    assert!(far.1 > 0.3 && (far.1 / near.1 - 2.0).abs() < 1e-4);
}
