//! Dragging things in the pictures.

use crate::window::{Window, assert_near};
use egui::vec2;

#[test]
fn a_source_lands_on_the_direction_where_it_is_dropped() {
    for projection in ["From above", "Panorama"] {
        let settings = "sources=3 azimuth=20 azimuth_2=-60 azimuth_3=115 elevation_3=-35";
        let mut window = Window::open("encoder", settings);
        window.click(projection);
        window
            .drag("Source 2", window.area("Source 3").center() - window.area("Source 2").center());
        assert_near(window.value("azimuth_2"), 115.0, 0.2);
        assert_near(window.value("elevation_2"), -35.0, 0.2);
        assert_eq!(window.gestures(), ["azimuth_2", "elevation_2"]);
        window.type_value("Spread", "30");
        assert_eq!(window.value("spread_2"), 30.0, "the dragged source is the selected one");
    }
}

#[test]
fn left_on_the_screen_is_left_in_the_room_and_inwards_is_up() {
    let mut window = Window::open("encoder", "");
    window.drag("Source 1", vec2(-40.0, 70.0));
    assert!(window.value("azimuth") > 10.0 && window.value("elevation") > 10.0);
    window.double_click("Source 1");
    assert_eq!((window.value("azimuth"), window.value("elevation")), (0.0, 0.0));
}

#[test]
fn an_end_of_the_stereo_pair_sets_the_width() {
    let mut window = Window::open("encoder", "stereo=on azimuth=50 elevation=30 width=70");
    window.drag("Left", window.area("Right").center() - window.area("Left").center());
    assert_near(window.value("width"), -70.0, 0.3);
    assert_eq!(window.gestures(), ["width"]);
}

#[test]
fn sixty_four_sources_are_arranged_in_a_ring() {
    let mut window = Window::open("encoder", "sources=64");
    window.click_each(&["Arrange all", "In a ring, clockwise"]);
    assert_eq!((window.value("azimuth_17"), window.value("azimuth_49")), (-90.0, 90.0));
}

#[test]
fn the_gimbal_follows_the_hand_also_when_inverted() {
    for (settings, sign) in [("", 1.0), ("invert=on", -1.0)] {
        let mut window = Window::open("rotator", settings);
        window.drag("Orientation", vec2(-50.0, 0.0));
        assert_near(window.value("yaw"), sign * 30.0, 0.1);
    }
}

#[test]
fn the_walker_moves_in_one_plane_at_a_time_and_stays_inside() {
    let mut window = Window::open("walk", "");
    window.drag("Listener from above", vec2(-40.0, -40.0));
    assert_eq!(window.gestures(), ["x", "y"]);
    assert!(window.value("x") > 0.1);
    assert_near(window.value("y"), window.value("x"), 0.01);
    window.drag("Listener from the side", vec2(0.0, -120.0));
    let position = ["x", "y", "z"].map(|id| window.value(id));
    assert_near(position[0].hypot(position[1]).hypot(position[2]), 1.8, 0.01);
    assert!(!window.shows("Held at the edge"));
    window.type_value("X", "5");
    assert!(window.shows("Held at the edge"));
}
