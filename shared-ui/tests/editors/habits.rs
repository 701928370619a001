//! The wheel, the right-click menu, undo and A/B.

use crate::stand_in::Call::{self, Begin, End, Set};
use crate::window::{Window, assert_near};
use egui::{Key, Modifiers, OutputCommand, vec2};
use periphon_ui::MIN_SIZE;

#[test]
fn a_turn_of_the_wheel_is_one_gesture_and_one_step_to_undo() {
    let mut window = Window::open("encoder", "");
    window.turn_wheel("Elevation", &[1.0, 1.0, 1.0, -1.0], Modifiers::NONE);
    assert_eq!((window.value("elevation"), window.gestures()), (2.0, vec!["elevation"]));
    window.turn_wheel("Type Gain", &[-0.4; 5], Modifiers::NONE);
    window.turn_wheel("Type Gain", &[-1.0], Modifiers::SHIFT);
    assert_eq!(window.value("gain"), -1.1);
    window.click_each(&["Undo"; 3]);
    assert_eq!([window.value("elevation"), window.value("gain")], [0.0; 2]);
}

#[test]
fn in_a_long_panel_the_wheel_scrolls_unless_it_starts_on_a_number() {
    let mut window = Window::open("source", "order=1");
    window.harness.set_size(MIN_SIZE);
    window.settle();
    let top = window.reveal("Coordinates").top();
    window.turn_wheel("Type Z", &[-1.0], Modifiers::NONE);
    assert!(window.value("elevation") < 0.0 && window.area("Coordinates").top() == top);

    window.plugin().calls.clear();
    let number = window.area("Type Z").center();
    window.turn_wheel_at(
        &[(window.area("Z").center(), -1.0), (number, -1.0), (number, -1.0)],
        Modifiers::NONE,
    );
    assert!(window.calls().is_empty() && window.area("Coordinates").top() < top - 50.0);
}

#[test]
fn a_right_click_resets_types_and_copies() {
    let mut window = Window::open("walk", "x=0.75 method=exact");
    window.right_click("X");
    let copied = window.commands_of_click("Copy the value");
    assert_eq!(copied, [OutputCommand::CopyText("0.75 m".into())]);
    window.right_click("Type X");
    window.click("Reset to 0 m");
    assert_eq!(window.calls(), [Begin("x"), Set("x", 0.0), End("x")]);
    window.right_click("Y");
    window.click("Type a value");
    window.write("40 cm");
    window.press(Key::Enter);
    window.right_click("Method");
    assert!(!window.shows("Host's menu"));
    window.click("Reset to Blend");
    assert_eq!([window.value("y"), window.value("method")], [0.4, 0.0]);
}

#[test]
fn the_hosts_menu_is_asked_for_and_shown_if_the_host_only_lists_it() {
    let mut window = Window::open("rotator", "");
    window.plugin().menu = Some(vec![]);
    window.right_click("Invert");
    window.click("Host's menu…");
    window.plugin().menu = Some(vec![("Off".into(), false), ("Learn MIDI".into(), true)]);
    window.settle();
    window.click("Learn MIDI");
    assert_eq!(window.calls(), [Call::OpenMenu("invert"), Call::CloseMenu(Some(1))]);
    assert!(!window.shows("Learn MIDI"));
}

#[test]
fn undo_takes_back_the_users_drag_and_not_the_hosts_automation() {
    let mut window = Window::open("encoder", "azimuth=10");
    window.drag("Source 1", vec2(-60.0, 40.0));
    let dragged = window.value("azimuth");
    window.plugin().setup.values.set_text("spread", "33").unwrap();
    window.plugin().calls.clear();
    window.click("Undo");
    assert_eq!(["azimuth", "elevation", "spread"].map(|id| window.value(id)), [10.0, 0.0, 33.0]);
    assert_eq!(window.gestures(), ["azimuth", "elevation"]);
    window.reopen();
    window.click("Redo");
    assert_eq!(window.value("azimuth"), dragged);
    window.click("Undo");
    window.type_value("Spread", "5");
    window.click("Redo");
    assert_eq!(window.value("azimuth"), 10.0, "a new edit ends what could be redone");
}

#[test]
fn a_and_b_keep_their_own_settings_and_steps_while_the_window_is_closed() {
    let mut window = Window::open("walk", "");
    window.type_value("X", "1");
    window.click("B");
    assert_eq!(window.gestures(), ["x"], "B starts as a copy");
    window.type_value("Y", "-1");
    window.click_each(&["Bypass", "A"]);
    assert_eq!(["x", "y", "bypass"].map(|id| window.value(id)), [1.0, 0.0, 1.0]);
    window.click("Undo");
    window.reopen();
    window.click("B");
    assert_eq!(["x", "y"].map(|id| window.value(id)), [1.0, -1.0]);
    window.right_click("B");
    window.click_each(&["Copy B to A", "A"]);
    assert_eq!(["x", "y"].map(|id| window.value(id)), [1.0, -1.0]);
}

#[test]
fn a_row_goes_the_way_that_the_source_does() {
    let mut window = Window::open("source", "order=1");
    let quarter = vec2(-window.area("Azimuth").width() / 4.0, 0.0);
    let before = window.area("Source from above").center();
    window.drag("Azimuth", quarter);
    assert_near(window.value("azimuth"), 90.0, 0.1);
    assert!(window.area("Source from above").center().x < before.x - 50.0);
    let bar = window.bar_of("Azimuth");
    assert_near(bar.right().into(), window.area("Azimuth").center().x.into(), 2.0);
    assert_near(bar.width().into(), (-quarter.x).into(), 3.0);
}

#[test]
fn both_kinds_of_rows_show_the_source_and_move_it() {
    let mut window = Window::open("source", "order=1 azimuth=90 distance=1.25");
    window.click("Place tab");
    assert_eq!(["X", "Y"].map(|row| window.shown_value(row)), [0.0, 1.25]);
    window.type_value("X", "1.25");
    assert_eq!(["azimuth", "distance", "x"].map(|id| window.value(id)), [45.0, 1.77, 2.0]);

    let mut window = Window::open("source", "order=1 x=0 y=-3");
    assert_eq!(["Azimuth", "Distance"].map(|row| window.shown_value(row)), [-90.0, 3.0]);
    window.type_value("Distance", "1");
    assert_eq!(["y", "distance"].map(|id| window.value(id)), [-1.0, 2.0]);
}
