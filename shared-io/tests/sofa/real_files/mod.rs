//! Measured heads, from the folder that `PERIPHON_TEST_DATA` names.

mod distance;
mod monitor;

use crate::accuracy::{check_everywhere, check_rates};
use crate::measures::*;
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::{Direction, Order};
use periphon_io::sofa;
use periphon_stages::binaural::{Hrtf, Measurements, Symmetry};
use periphon_test_support::head_file;
use std::path::PathBuf;

const KU100: &str = "HRIR_L2702.sofa";
const LISTEN: &str = "LISTEN_1002_IRC_1002_C_HRIR.sofa";
const CIPIC: &str = "CIPIC_subject_003_hrir_final_itdInDelayField.sofa";

fn read(name: &str) -> Measurements {
    let folder = PathBuf::from(std::env::var_os("PERIPHON_TEST_DATA").expect("PERIPHON_TEST_DATA"));
    sofa::read(&folder.join("sofa").join(name)).unwrap()
}

fn design(set: &Measurements) -> Asset {
    head_file("set", Hrtf::design(set, Symmetry::AsMeasured).unwrap())
}

fn measured(set: &Measurements) -> Vec<Ears> {
    let fourier = fourier(set.sample_rate);
    let spectrum =
        |taps: &[f32], delay: f64| delayed(fourier.spectrum(taps), delay / set.sample_rate);
    set.responses.iter().map(|r| [0, 1].map(|ear| spectrum(&r.ears[ear], r.delays[ear]))).collect()
}

/// The limits are in decibels and microseconds, at order 3 and at order 7.
fn check_set(name: &str, limits: [(f64, f64); 2]) {
    let set = read(name);
    let (hrtf, wanted) = (design(&set), measured(&set));
    let (levels, delays) = (all_band_levels(&wanted), interaural_delays(&wanted));
    let directions: Vec<Direction> = set.responses.iter().map(|r| r.direction).collect();
    for (order, limit) in [Order(3), Order(7)].into_iter().zip(limits) {
        let actual = heard(Some(&hrtf), "equalization=off", order, set.sample_rate, &directions);
        let level_error = mean_difference(&all_band_levels(&actual), &levels);
        let delay_error = mean_difference(&interaural_delays(&actual), &delays);
        println!("{name}, order {order}: {level_error:.2} dB, {delay_error:.1} µs");
        assert!(level_error <= limit.0 && delay_error <= limit.1);
    }
    check_rates(Some(&hrtf));
    check_everywhere(Some(&hrtf), "equalization=off", &levels);
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn a_full_sphere_is_played_as_measured() {
    check_set(KU100, [(0.75, 7.0), (0.4, 3.0)]);
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn a_sparse_set_is_played_as_measured() {
    check_set(LISTEN, [(0.9, 9.0), (0.45, 6.0)]);
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn a_set_with_separate_delays_is_played_as_measured() {
    check_set(CIPIC, [(0.9, 11.0), (0.45, 6.0)]);
}

/// What was taken away is the truth that the estimate is held against.
#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn gaps_are_filled_with_something_near_the_truth() {
    let whole = read(KU100);
    let truth = measured(&whole);
    type Keeps = fn(Direction) -> bool;
    let cuts: [(&str, Keeps); 3] = [
        ("upper half", |direction| direction.elevation() > -1.0),
        ("horizon", |direction| direction.elevation().abs() < 1.0),
        ("left half", |direction| direction.vector().y > -0.01),
    ];
    for (name, keeps) in cuts {
        let mut part = whole.clone();
        part.responses.retain(|response| keeps(response.direction));
        let hrtf = design(&part);
        check_everywhere(Some(&hrtf), "equalization=off", &all_band_levels(&truth));
        let all = whole.responses.iter().map(|response| response.direction).zip(&truth);
        let missing = all.filter(|(direction, _)| !keeps(*direction)).step_by(7);
        let (directions, wanted): (Vec<_>, Vec<_>) =
            missing.map(|(d, ears)| (d, ears.clone())).unzip();
        let actual = heard(Some(&hrtf), "equalization=off", Order(7), 48e3, &directions);
        let level = mean_difference(&all_band_levels(&actual), &all_band_levels(&wanted));
        let delay = mean_difference(&interaural_delays(&actual), &interaural_delays(&wanted));
        println!("{name}: {level:.2} dB, {delay:.1} µs");
        assert!(level < 1.6 && delay < 15.0);
    }
}
