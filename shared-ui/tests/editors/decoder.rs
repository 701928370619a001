//! Loading, editing and exporting layouts.

use crate::window::{Window, assert_near};
use periphon_dsp::stages::decoder::{Decoding, layout::Layout};

const TRIANGLE: &str = "channel,azimuth,elevation,distance\n1,10,0,2\n2,130,0,2.5\n5,-110,0,3\n";

fn ring() -> Window {
    Window::open("decoder", "layout=quad method=allrad")
}

fn playing(window: &mut Window) -> Layout {
    window.plugin().status.summary.as_ref().unwrap().report::<Decoding>().unwrap().layout.clone()
}

fn channels(window: &mut Window) -> Vec<usize> {
    playing(window).real().map(|loudspeaker| loudspeaker.channel).collect()
}

fn import(window: &mut Window, text: &str) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("studio.csv");
    std::fs::write(&path, text).unwrap();
    window.click("Import…");
    window.choose(&path);
}

#[test]
fn a_layout_is_loaded_through_the_dialog_and_that_can_be_undone() {
    let mut window = ring();
    import(&mut window, TRIANGLE);
    assert_eq!(channels(&mut window), [1, 2, 5]);
    assert!(window.shows("studio.csv") && window.shows("-110°") && window.shows("2.5 m"));
    window.click("Undo");
    assert_eq!(window.plugin().setup.values.choice("layout"), "quad");
    window.click("Redo");
    assert_eq!(channels(&mut window), [1, 2, 5]);
}

#[test]
fn a_broken_file_is_explained_and_the_previous_layout_plays_on() {
    let mut window = ring();
    import(&mut window, &TRIANGLE.replace("130", "wide"));
    assert!(window.shows("studio.csv") && window.shows("wide"));
    assert_eq!(channels(&mut window), [1, 2, 3, 4]);
}

#[test]
fn two_channels_are_swapped_by_way_of_a_clash() {
    let mut window = ring();
    window.type_value("Channel of row 1", "2");
    assert!(window.shows("row 2: channel 2 is already used by row 1"));
    assert_eq!(channels(&mut window), [1, 2, 3, 4]);
    window.type_value("Channel of row 2", "1");
    assert!(!window.shows("already used"));
    assert_eq!(channels(&mut window), [2, 1, 3, 4]);
    window.click_each(&["Undo", "Undo"]);
    assert_eq!(channels(&mut window), [1, 2, 3, 4]);
}

#[test]
fn rows_are_added_changed_and_removed() {
    let mut window = ring();
    window.click_each(&["Add", "Kind of row 5", "subwoofer", "Remove row 2"]);
    assert_eq!(channels(&mut window), [1, 3, 4, 5]);
    assert_eq!(playing(&mut window).mains().count(), 3);
}

#[test]
fn editing_a_clockwise_table_does_not_turn_it_again() {
    let mut window = Window::open("decoder", "layout=quad method=allrad clockwise=on");
    import(&mut window, TRIANGLE);
    window.type_value("Distance of row 1", "2.2");
    let first = &playing(&mut window).loudspeakers[0];
    assert_eq!((first.azimuth, first.distance), (-10.0, 2.2));
}

#[test]
fn a_rows_buttons_act_on_its_channel_and_outlast_a_preset() {
    let mut window = ring();
    import(&mut window, TRIANGLE);
    window.type_value("Trim 5", "-2.5");
    window.click_each(&["Mute 2", "Solo 5", "Noise 5"]);
    let ids = ["trim_5", "mute_2", "solo_5", "test_noise", "test_channel"];
    assert_eq!(ids.map(|id| window.value(id)), [-2.5, 1.0, 1.0, 1.0, 5.0]);
    window.click_each(&["Hear all", "Presets", "Defaults"]);
    assert_eq!(ids.map(|id| window.value(id)), [-2.5, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(channels(&mut window), [1, 2, 5]);
}

#[test]
fn an_export_asks_before_it_replaces_a_file_and_loads_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("quad.json");
    std::fs::write(&path, "precious").unwrap();
    let mut window = ring();
    for answer in ["Keep it", "Replace it"] {
        assert_eq!(std::fs::read(&path).unwrap(), b"precious");
        window.click("Export…");
        window.choose(&path);
        window.click(answer);
    }
    let exported = periphon_io::layout::parse(&std::fs::read(&path).unwrap()).unwrap();
    assert_eq!(exported.matrix.as_ref().unwrap().channels, [1, 2, 3, 4]);
    assert_near(exported.loudspeakers[0].azimuth, 45.0, 1e-6);
}

#[test]
fn the_map_of_a_regular_ring_shows_even_loudness() {
    let mut window = Window::open("decoder", "layout=ring8 method=sampling");
    window.click("Loudness");
    assert!(window.falls_idle());
    assert!(window.shows("Spread: 0.0 dB"));
}
