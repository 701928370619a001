//! The rows that every editor has.

use crate::stand_in::Call::{Begin, End, Set};
use crate::window::{Window, assert_near};
use egui::{Event, Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use periphon_test_support::ById;

#[test]
fn a_typed_value_is_one_gesture_and_reads_like_the_command_line() {
    let mut window = Window::open("walk", "");
    window.type_value("X", "-35,5 cm");
    assert_eq!(window.calls(), [Begin("x"), Set("x", -0.355), End("x")]);
    window.type_value("Reference", "FAR");
    assert_eq!(window.value("reference"), 50.0);
}

#[test]
fn bad_text_changes_nothing_and_can_be_corrected() {
    let mut window = Window::open("encoder", "");
    window.type_value("Elevation", "120");
    assert!(window.shows("out of range: it takes -90 to 90°"));
    assert_eq!(window.calls(), []);
    window.write("12");
    window.press(Key::Enter);
    assert_eq!(window.value("elevation"), 12.0);
}

#[test]
fn escape_or_unchanged_text_keeps_the_exact_value() {
    let mut window = Window::open("encoder", "azimuth=12.3456");
    window.click("Type Azimuth");
    window.write("90");
    window.press(Key::Escape);
    window.click("Type Azimuth");
    window.press(Key::Enter);
    assert_eq!(window.calls(), []);
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_ten_times_finer() {
    let mut window = Window::open("encoder", "");
    let quarter = vec2(window.area("Spread").width() / 4.0, 0.0);
    window.drag("Spread", quarter);
    assert_near(window.value("spread"), 45.0, 0.1);
    assert_eq!(window.gestures(), ["spread"]);
    window.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    window.drag("Spread", quarter);
    assert_near(window.value("spread"), 49.5, 0.1);
}

#[test]
fn an_angle_is_dragged_through_the_back() {
    let mut window = Window::open("rotator", "yaw=-150");
    window.drag("Yaw", vec2(window.area("Yaw").width() / 4.0, 0.0));
    assert_near(window.value("yaw"), 120.0, 0.1);
}

#[test]
fn a_double_click_resets_sliders_and_lists() {
    let mut window = Window::open("walk", "y=1 method=exact");
    window.double_click("Y");
    assert_eq!(window.calls(), [Begin("y"), Set("y", 0.0), End("y")]);
    window.double_click("Method");
    assert_eq!(window.plugin().setup.values.choice("method"), "blend");
}

#[test]
fn the_keyboard_alone_nudges_and_types() {
    let mut window = Window::open("rotator", "");
    window.harness.get_by_label("Pitch").focus();
    window.settle();
    window.press(Key::ArrowLeft);
    assert_eq!(window.value("pitch"), -1.0);
    window.press(Key::Enter);
    window.write("30");
    window.press(Key::Enter);
    assert_eq!(window.value("pitch"), 30.0);
    assert_eq!(window.gestures(), ["pitch", "pitch"]);
}

#[test]
fn expert_controls_are_folded_until_asked_for() {
    let mut window = Window::open("encoder", "");
    assert!(!window.shows("Normalization"));
    window.click("Expert");
    window.click("Normalization");
    window.click("N3D");
    assert_eq!(window.plugin().setup.values.choice("normalization"), "n3d");
}

#[test]
fn closing_the_window_during_a_drag_ends_the_gesture() {
    let mut window = Window::open("encoder", "");
    window.start_drag("Source 1", vec2(-60.0, 40.0));
    assert!(!window.calls().contains(&End("azimuth")));
    let (editor, plugin) = window.harness.state_mut();
    editor.close(plugin);
    assert_eq!(window.gestures(), ["azimuth", "elevation"]);
}

#[test]
fn a_control_that_vanishes_during_a_drag_ends_its_gesture() {
    let mut window = Window::open("encoder", "stereo=on");
    window.start_drag("Width", vec2(40.0, 0.0));
    window.plugin().setup.values.set_text("stereo", "off").unwrap();
    window.settle();
    assert_eq!(window.gestures(), ["width"]);
}

#[test]
fn text_left_in_a_control_that_vanished_is_not_entered_later() {
    let mut window = Window::open("encoder", "stereo=on");
    window.click("Type Width");
    window.write("90");
    for stereo in ["off", "on"] {
        window.plugin().setup.values.set_text("stereo", stereo).unwrap();
        window.settle();
    }
    window.click("Input tab");
    assert_eq!(window.calls(), []);
}
