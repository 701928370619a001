//! Controls that belong to one stage's editor.

use crate::window::{Window, assert_near};
use egui::vec2;

#[test]
fn the_rooms_decay_row_is_in_seconds_and_moves_all_three_bands() {
    let mut window = Window::open("room", "order=1 length=4 width=3 height=2.5");
    assert!(window.shows("0.454 s") && window.shows("follows the size"));
    window.type_value("Decay", "5 s");
    assert_eq!((window.value("decay"), window.gestures()), (5.0, vec!["decay"]));
    window.click("Let the decay follow the size and the walls");
    assert!(window.shows("0.454 s"));

    // As in a project of version 1.
    let mut window = Window::open("room", "order=1 decay=2 decay_low=1.4 decay_high=0.8");
    window.type_value("Decay", "5 s");
    assert_eq!((window.value("decay_scale"), window.gestures()), (2.5, vec!["decay_scale"]));
    assert!(window.shows("5 s"));
}

#[test]
fn auto_heads_a_list_and_choosing_the_default_is_a_choice() {
    let mut window = Window::open("walk", "order=1");
    window.click_each(&["Method", "Blend"]);
    assert_eq!(["method", "method_auto"].map(|id| window.value(id)), [0.0, 0.0]);
    window.click_each(&["Method", "Exact", "Method", "Auto"]);
    assert_eq!(["method", "method_auto"].map(|id| window.value(id)), [0.0, 1.0]);
}

#[test]
fn an_edit_of_a_position_that_a_host_has_mixed_moves_only_its_own_axis() {
    let mut window = Window::open("source", "order=1 azimuth=90 distance=5 z=1");
    window.type_value("Y", "0");
    assert_eq!(["x", "y", "z", "coordinates"].map(|id| window.value(id)), [0.0, 0.0, 1.0, 2.0]);
}

#[test]
fn a_microphone_is_chosen_by_name_and_its_noise_is_shown() {
    let mut window = Window::open("array", "radius=0.2");
    window.click_each(&["More microphones", "Zoom H3-VR"]);
    assert!(window.shows("4 capsules at 0.012 m") && window.shows("Capsule noise changes by +"));
}

#[test]
fn a_bed_is_turned_by_its_one_handle() {
    let mut window = Window::open("encoder", "order=1 layout=7.1.4");
    assert!(window.shows("LFE gain") && window.shows("12") && !window.shows("Sources"));
    window.drag("Bed", vec2(-60.0, 20.0));
    assert_near(window.value("azimuth"), 25.0, 15.0);
    assert_eq!(window.gestures(), ["azimuth", "elevation"]);
}
