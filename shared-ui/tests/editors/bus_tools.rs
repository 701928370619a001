//! The editors of Strip and Reverb.

use crate::window::{Window, assert_near};
use egui::vec2;

#[test]
fn a_band_is_dragged_on_the_curve_and_becomes_the_selected_one() {
    let mut window = Window::open("strip", "order=1");
    let along = window.area("Band 5").center() - window.area("Band 3").center();
    window.drag("Band 3", along + vec2(0.0, -40.0));
    assert_near(window.value("eq3_hz"), 3000.0, 30.0);
    assert!(window.value("eq3_db") > 5.0);
    assert_eq!(window.gestures(), ["eq3_db", "eq3_hz"]);
    window.click_each(&["Shape", "High-pass"]);
    window.drag("Band 3", vec2(0.0, -30.0));
    assert!(window.value("eq3_q") > 1.0, "a filter has no gain, so its resonance is dragged");
    window.double_click("Band 3");
    assert_eq!(["eq3_shape", "eq3_hz", "eq3_db"].map(|id| window.value(id)), [0.0, 400.0, 0.0]);
}

#[test]
fn the_compressors_threshold_is_dragged_down_and_reset() {
    let mut window = Window::open("strip", "order=1");
    let off = window.value("threshold");
    window.drag("Compressor's threshold", vec2(-70.0, 0.0));
    assert!(
        window.value("threshold") < -10.0
            && window.shown_value("Threshold") == window.value("threshold")
    );
    window.double_click("Compressor's threshold");
    assert_eq!(window.value("threshold"), off);
}

#[test]
fn a_region_is_moved_and_widened_on_the_map_of_either_plugin() {
    for stage in ["strip", "reverb"] {
        let mut window = Window::open(stage, "region2_azimuth=-100 region2_elevation=10");
        window.drag(
            "Region 1",
            window.area("Region 2").center() - window.area("Region 1").center() + vec2(0.0, 40.0),
        );
        assert!(window.value("region1_azimuth") < -90.0 && window.value("region1_elevation") < 0.0);
        window.click("Region 2");
        window.drag("Rim of region 2", vec2(0.0, -15.0));
        assert!(window.value("region2_width") > 100.0, "{stage}");
    }
}

#[test]
fn a_region_that_the_order_cannot_draw_says_how_wide_it_is() {
    let mut window = Window::open("strip", "order=3 region1_gain=-6");
    assert!(!window.shows("° wide"));
    window.type_value("Width", "20");
    assert!(window.shows("At order 3, region 1 is 68° wide"));
}

#[test]
fn the_middle_handle_moves_every_bands_decay_and_the_others_their_ratios() {
    let mut window = Window::open("reverb", "order=1");
    window.drag("Decay of all bands", vec2(0.0, -30.0));
    assert!(window.value("decay") > 3.0 && window.gestures() == ["decay"]);
    let level = window.area("Decay of all bands").center().y
        - window.area("Decay of the treble").center().y;
    window.drag("Decay of the treble", vec2(0.0, level));
    assert_near(window.value("treble_ratio"), 1.0, 0.02);
}
