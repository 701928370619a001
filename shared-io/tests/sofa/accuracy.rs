use crate::measures::*;
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::{Order, grid::spiral};
use periphon_stages::binaural::{Hrtf, Method};
use periphon_test_support::head_file;
use std::path::Path;

pub fn check_rates(hrtf: Option<&Asset>) {
    let at = |rate: f64| heard(hrtf, "", Order(3), rate, &spiral(30));
    let usual = at(48e3);
    for rate in [44_100.0, 88_200.0, 96e3, 192e3] {
        let actual = at(rate);
        let level = largest_difference(&all_band_levels(&actual), &all_band_levels(&usual));
        let delay = largest_difference(&interaural_delays(&actual), &interaural_delays(&usual));
        println!("{rate} Hz: {level:.3} dB, {delay:.2} µs");
        assert!(level <= 0.03 && delay <= 0.1);
    }
}

/// In every band, the louder ear keeps to the range that it has in the `known` levels.
pub fn check_everywhere(hrtf: Option<&Asset>, settings: &str, known: &[f64]) {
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
        let asset = head_file("head", head.clone());
        all_band_levels(&heard(Some(&asset), "equalization=off", Order(7), 48e3, &spiral(50)))
    });
    assert!(mean_difference(&made, &built_in) < 0.1);
    let [made, built_in] =
        heads.map(|head| head.filters(Method::LeastSquares, Order::MAX, 0).concat());
    assert!(made.iter().zip(built_in).all(|(made, built_in)| (made - built_in).abs() < 1e-4));
}
