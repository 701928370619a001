//! Dragging things in the pictures.

use crate::window::{Window, assert_near};
use egui::vec2;
use periphon_dsp::params::Asset;
use periphon_dsp::responses::{ResponseMatrix, Responses};
use periphon_dsp::{Error, spatial::Order};
use periphon_test_support::ById;
use periphon_ui::Backend;
use std::sync::Arc;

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
        window.type_value("Spread 2", "30");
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

#[test]
fn a_source_is_dragged_in_either_kind_of_coordinates() {
    let mut window = Window::open("source", "order=1 azimuth=90 distance=1");
    let left = window.area("Source from above").center();
    window.click_each(&["Coordinates", "X, Y, Z"]);
    assert_eq!(["x", "y", "z"].map(|id| window.value(id)), [0.0, 1.0, 0.0]);
    window.type_value("Y", "-1");
    window.type_value("X", "1");
    window.click_each(&["Coordinates", "Angles and distance"]);
    assert_eq!(["azimuth", "distance"].map(|id| window.value(id)), [-45.0, 1.41]);
    window.drag("Source from above", left - window.area("Source from above").center());
    assert_near(window.value("azimuth"), 90.0, 0.3);
    assert_near(window.value("distance"), 1.0, 0.01);
}

#[test]
fn turning_a_source_by_hand_takes_over_from_facing_the_listener() {
    let mut window = Window::open("source", "order=1 facing=listener pattern=cardioid");
    let aim_at = |window: &mut Window, view: &str, offset| {
        let [aim, source] = ["Aim", "Source"].map(|part| format!("{part} {view}"));
        window.drag(&aim, window.area(&source).center() + offset - window.area(&aim).center());
    };
    aim_at(&mut window, "from above", vec2(-50.0, -50.0));
    assert_eq!(window.plugin().setup.values.choice("facing"), "manual");
    assert_near(window.value("yaw"), 45.0, 0.2);
    aim_at(&mut window, "from the side", vec2(40.0, 40.0));
    assert_near(window.value("pitch"), 45.0, 0.2);
    assert_near(window.value("yaw"), 45.0, 0.2);
}

#[test]
fn the_boost_limit_is_marked_only_while_it_acts() {
    let mut window = Window::open("source", "order=3");
    assert!(!window.shows("held back"));
    // At 0.8 m the bass of order n rises by 8n dB, so 12 dB holds orders 2 and 3.
    window.type_value("Distance", "0.8");
    assert!(window.shows("near bass is held back"));
}

#[test]
fn the_focus_is_dragged_on_its_field_and_stays_inside() {
    let mut window = Window::open("focus", "order=3 outside=off");
    // kr = 3 at 350 Hz.
    assert!(window.comes_to_show("Order 3 is exact inside the dashes, to 0.47 m"));
    window.drag("Source from above", vec2(0.0, -170.0));
    assert_eq!(window.gestures(), ["azimuth", "distance", "elevation"]);
    assert_near(window.value("distance"), 2.0, 0.02);
    assert!(!window.shows("Held at the edge"));
    window.type_value("Distance", "3");
    assert!(window.shows("Held at the edge"));
}

#[test]
fn driving_loudspeakers_directly_keeps_any_rig_that_can_be_driven() {
    for (before, after) in [("dome25", "dome25"), ("ring8", "ring8"), ("stereo", "ring56")] {
        let mut window = Window::open("focus", &format!("layout={before}"));
        window.click_each(&["Output", "Loudspeakers"]);
        assert_eq!(window.plugin().setup.values.choice("layout"), after);
        assert_eq!(window.plugin().status.error, None);
        assert_eq!(window.shows("Line sources"), after != "dome25");
    }
}

#[test]
fn with_outside_on_the_focus_is_dragged_past_the_loudspeakers() {
    let mut window = Window::open("focus", "order=1 outside=on distance=1.9");
    window.drag("Source from above", vec2(0.0, -50.0));
    assert!(window.value("distance") > 2.2);
    assert!(window.shows("Outside: an ordinary source") && !window.shows("Held at the edge"));
}

#[test]
fn the_rooms_source_and_listener_are_dragged_up_to_the_walls() {
    let mut window = Window::open("room", "order=1 length=10 width=8");
    window.drag("Source from above", vec2(160.0, 0.0));
    window.drag("Listener from the side", vec2(-140.0, 0.0));
    assert_eq!(["source_y", "listener_x"].map(|id| window.value(id)), [-3.9, -4.9]);
    assert_eq!(window.gestures(), ["listener_x", "listener_z", "source_x", "source_y"]);
}

#[test]
fn a_dead_capsule_is_named_and_a_clicked_one_is_trimmed() {
    let mut window = Window::open("array", "order=1");
    let mut input = vec![vec![0.1; 64]; 16];
    input[6].fill(0.0);
    window.plugin().play(input);
    window.settle();
    assert!(window.shows("No signal on capsule 7"));
    window.click("Capsule 5");
    window.type_value("Trim 5", "1.5 dB");
    assert_eq!(window.value("trim_5"), 1.5);
}

#[test]
fn a_room_whose_responses_are_missing_offers_to_find_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hall.wav");
    let matrix = ResponseMatrix::new(48_000, Order(0), vec![vec![0.5; 480]; 4]).unwrap();
    periphon_io::responses::write(&path, &matrix).unwrap();
    let mut window = Window::open("room", "order=1");
    let missing = Responses::missing(Error::new("hall.wav is gone"), None);
    let slot = window.plugin().setup.values.slot("responses");
    window.plugin().set_asset(slot, Asset::new("hall.wav", Arc::new(missing)));
    window.settle();
    assert!(window.shows("all.wav is gone"));
    window.click("Find…");
    window.choose(&path);
    assert!(window.shows("From pattern order 0 to bus order 1"));
}

#[test]
fn every_plan_zooms_round_the_pointer_pans_and_fits_again() {
    for (stage, handle) in
        [("source", "Source"), ("focus", "Source"), ("room", "Source"), ("walk", "Listener")]
    {
        let mut window = Window::open(stage, "order=1");
        let place = |window: &Window| window.area(&format!("{handle} from above")).center();
        let (fitted, by) = (place(&window), vec2(25.0, 20.0));
        window.turn_wheel_at(&[(fitted + by, 1.0)], egui::Modifiers::NONE);
        let zoomed = place(&window);
        let away = zoomed - (fitted + by);
        assert!(
            away.length() > 1.1 * by.length() && away.normalized().dot(-by.normalized()) > 0.999,
            "{stage}"
        );
        let ground = window.area("Plan from above").left_top() + by;
        window.stroke(&[ground, ground + by / 2.0, ground + by]);
        assert!(place(&window).distance(zoomed + by) < 1.0, "{stage}");
        window.click("Fit from above");
        assert!(place(&window) == fitted && window.calls().is_empty(), "{stage}");
    }
}

#[test]
fn a_picture_is_enlarged_to_the_room_of_all() {
    let mut window = Window::open("decoder", "layout=quad method=allrad order=1");
    window.click("Seats");
    assert!(window.comes_to_show("Inner seats"));
    let small = window.area("Plan from above").height();
    window.click("Enlarge Map");
    assert!(window.area("Plan from above").height() > 2.0 * small);
    window.click("Shrink Map");
    assert_eq!(window.area("Plan from above").height(), small);
}

#[test]
fn a_close_walk_fills_a_good_part_of_the_plan_of_any_room() {
    for room in ["Defaults", "Stone church"] {
        let mut window = Window::open("room", "order=1");
        window.click_each(&["Presets", room, "Presets", "Close walking voice"]);
        let [ring, listener] =
            ["Source from above", "Listener from above"].map(|it| window.area(it).center());
        assert!(ring.distance(listener) > 70.0, "{room}: {}", ring.distance(listener));
    }
}

#[test]
fn an_omnidirectional_source_shows_no_pattern_and_no_orientation() {
    for stage in ["source", "room"] {
        let mut window = Window::open(stage, "order=1");
        window.reveal("Pattern");
        let is_shown =
            |window: &Window| ["Yaw", "Aim from above"].map(|label| window.find(label).is_some());
        assert!(is_shown(&window) == [false; 2] && !window.shows("PATTERN"), "{stage}");
        window.click_each(&["Pattern", "Cardioid"]);
        assert_eq!(is_shown(&window), [true; 2], "{stage}");
    }
}

#[test]
fn sources_that_are_added_to_an_encoder_are_spread_out() {
    let mut window = Window::open("encoder", "azimuth=30");
    let azimuths = |window: &Window, count: usize| {
        Vec::from_iter((2..=count).map(|number| window.value(&format!("azimuth_{number}"))))
    };
    window.type_value("Sources", "3");
    window.type_value("Sources", "2");
    window.type_value("Sources", "4");
    assert_eq!(azimuths(&window, 4), [-60.0, -150.0, 120.0]);
    window.click("Select source 2");
    window.type_value("Azimuth 2", "0");
    window.type_value("Sources", "5");
    assert_eq!(azimuths(&window, 5), [0.0, -150.0, 120.0, -75.0], "placed sources stay");
}
