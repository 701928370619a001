//! Near sources on a bus for a large dome, against a head that was measured at their distances.

use super::{KU100, design, measured, read};
use crate::measures::{Ears, fourier, largest_difference};
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::Direction;
use periphon_dsp::units::gain_to_db;
use periphon_stages::{binaural, source};
use periphon_test_support::FilesById;

const RATE: f64 = 48e3;

/// The left ear's lead in decibels, at 200, 500 and 1000 Hz.
fn differences([left, right]: &Ears) -> [f64; 3] {
    [8, 20, 40].map(|bin| gain_to_db(left[bin].norm() / right[bin].norm()))
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn with_its_reference_a_near_source_has_the_measured_difference_between_the_ears() {
    let head = design(&read(KU100));
    for (metres, name) in
        [(0.25, "ku100_near_025cm_circle.sofa"), (1.5, "ku100_near_150cm_circle.sofa")]
    {
        let set = read(name);
        let spectra = measured(&set);
        for azimuth in [45.0, 90.0, 135.0] {
            let is_there = |direction: Direction| {
                direction.angle_to(Direction::from_degrees(azimuth, 0.0)) < 0.6
            };
            let index = set.responses.iter().position(|one| is_there(one.direction)).unwrap();
            let wanted = differences(&spectra[index]);
            let heard = |made_for: f64, boost_limit: f64| {
                let place =
                    format!("azimuth={azimuth} distance={metres} boost_limit={boost_limit}");
                let reference = format!("reference={made_for}");
                let near = Setup::new(&source::STAGE, RATE, 1).with(&place).unwrap();
                let mut near = near.with(&reference).unwrap().engine().unwrap();
                let bus = near.render(&[[&[1.0][..], &[0.0; 24_000]].concat()]);
                let mut ears =
                    Setup::new(&binaural::STAGE, RATE, 64).with("sofa=file limiter=off").unwrap();
                ears.load("sofa", head.clone());
                let ears = ears.with(&reference).unwrap().engine().unwrap().render(&bus);
                differences(&[0, 1].map(|ear| fourier(RATE).spectrum(&ears[ear])))
            };
            let [usual, ours] = [12.0, 20.0].map(|boost_limit| heard(6.0, boost_limit));
            println!("{metres} m at {azimuth}°: {wanted:.1?}, ours {usual:.1?} and {ours:.1?}");
            let bounds = if metres < 1.0 { [0.5, 2.5, 6.0] } else { [0.5, 1.7, 1.5] };
            assert!((0..3).all(|band| (ours[band] - wanted[band]).abs() < bounds[band]));
            if metres > 1.0 {
                assert!(
                    largest_difference(&ours, &heard(1.0, 20.0)) < 0.3,
                    "any bus gives the same"
                );
            }
        }
    }
}
