use crate::measures::*;
use periphon_dsp::engine::Asset;
use periphon_dsp::spatial::{Direction, Order, grid::spiral};
use periphon_dsp::stages::binaural::{Hrtf, Measurements, Method, Symmetry};
use periphon_io::sofa;
use std::path::{Path, PathBuf};

const KU100: &str = "HRIR_L2702.sofa";
const LISTEN: &str = "LISTEN_1002_IRC_1002_C_HRIR.sofa";
const CIPIC: &str = "CIPIC_subject_003_hrir_final_itdInDelayField.sofa";

fn read(name: &str) -> Measurements {
    let folder = PathBuf::from(std::env::var_os("PERIPHON_TEST_DATA").expect("PERIPHON_TEST_DATA"));
    sofa::read(&folder.join("sofa").join(name)).unwrap()
}

fn design(set: &Measurements) -> Asset {
    Asset::new("set", Hrtf::design(set, Symmetry::AsMeasured).unwrap())
}

fn measured(set: &Measurements) -> Vec<Ears> {
    let fourier = fourier(set.sample_rate);
    let spectrum =
        |taps: &[f32], delay: f64| delayed(fourier.spectrum(taps), delay / set.sample_rate);
    set.responses.iter().map(|r| [0, 1].map(|ear| spectrum(&r.ears[ear], r.delays[ear]))).collect()
}

fn check_set(name: &str) {
    let set = read(name);
    let (hrtf, wanted) = (design(&set), measured(&set));
    let (levels, delays) = (all_band_levels(&wanted), interaural_delays(&wanted));
    let directions: Vec<Direction> = set.responses.iter().map(|r| r.direction).collect();
    for (order, limit) in [(Order(3), 1.4), (Order(7), 0.6)] {
        let actual = heard(Some(&hrtf), "equalization=off", order, set.sample_rate, &directions);
        let level_error = mean_difference(&all_band_levels(&actual), &levels);
        let delay_error = mean_difference(&interaural_delays(&actual), &delays);
        println!("{name}, order {order}: {level_error:.2} dB, {delay_error:.1} µs");
        assert!(level_error <= limit && delay_error <= 30.0);
    }
    check_rates(Some(&hrtf));
    check_everywhere(Some(&hrtf), "equalization=off", &levels);
}

fn check_rates(hrtf: Option<&Asset>) {
    let at = |rate: f64| heard(hrtf, "", Order(3), rate, &spiral(30));
    let usual = at(48e3);
    for rate in [44_100.0, 88_200.0, 96e3, 192e3] {
        let actual = at(rate);
        let level = largest_difference(&all_band_levels(&actual), &all_band_levels(&usual));
        let delay = largest_difference(&interaural_delays(&actual), &interaural_delays(&usual));
        println!("{rate} Hz: {level:.3} dB, {delay:.2} µs");
        assert!(level <= 0.1 && delay <= 5.0);
    }
}

/// In every band, the louder ear keeps to the range that it has in the `known` levels.
fn check_everywhere(hrtf: Option<&Asset>, settings: &str, known: &[f64]) {
    let range = |levels: &[f64], band: usize| {
        let louder = levels.chunks(36).map(|ears| ears[band].max(ears[18 + band]));
        louder.fold((f64::MAX, f64::MIN), |(low, high), level| (low.min(level), high.max(level)))
    };
    for order in [3, 7, 10].map(Order) {
        let levels = all_band_levels(&heard(hrtf, settings, order, 48e3, &spiral(150)));
        for band in 0..18 {
            let (actual, allowed) = (range(&levels, band), range(known, band));
            assert!(
                actual.0 > allowed.0 - 3.0 && actual.1 < allowed.1 + 3.0,
                "order {order}, band {band}: {actual:.1?} beside {allowed:.1?}"
            );
        }
    }
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn a_full_sphere_is_played_as_measured() {
    check_set(KU100);
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn a_sparse_set_is_played_as_measured() {
    check_set(LISTEN);
}

#[test]
#[ignore = "needs PERIPHON_TEST_DATA"]
fn a_set_with_separate_delays_is_played_as_measured() {
    check_set(CIPIC);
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
        assert!(level < 2.5 && delay < 50.0);
    }
}

#[test]
fn the_built_in_head_sounds_the_same_at_every_rate() {
    check_rates(None);
}

#[test]
fn the_built_in_head_is_no_louder_or_softer_in_its_gap() {
    let mut measured = spiral(150);
    measured.retain(|direction| direction.elevation() >= -40.0);
    check_everywhere(None, "", &all_band_levels(&heard(None, "", Order(7), 48e3, &measured)));
}

#[test]
#[ignore = "needs Debian's libmysofa1"]
fn the_built_in_head_is_what_its_tool_makes() {
    let source = Path::new("/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa");
    let heads = [crate::correction::design(source).unwrap(), Hrtf::kemar().unwrap()];
    // Rounding differs between processors, and may send the phases another way.
    let [made, built_in] = heads.each_ref().map(|head| {
        let asset = Asset::new("head", head.clone());
        all_band_levels(&heard(Some(&asset), "equalization=off", Order(7), 48e3, &spiral(50)))
    });
    assert!(mean_difference(&made, &built_in) < 0.1);
    let [made, built_in] =
        heads.map(|head| head.filters(Method::LeastSquares, Order::MAX, 0).concat());
    assert!(made.iter().zip(built_in).all(|(made, built_in)| (made - built_in).abs() < 1e-4));
}
