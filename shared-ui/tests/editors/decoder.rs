//! Loading, editing and exporting layouts.

use crate::window::{Window, assert_near};
use periphon_dsp::layout::{Band, BandShape, Layout, Tuning};
use periphon_stages::decoder::Decoding;
use periphon_test_support::{ById, FilesById};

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
fn a_direct_output_is_made_a_subwoofer_by_its_channel_or_in_the_table() {
    let mut window = ring();
    window.harness.set_size(egui::vec2(1200.0, 1400.0));
    window.settle();
    import(&mut window, "azimuth,type\n0\n120\n-120\n10,direct\n20,direct\n30,direct\n");
    assert!(channels(&mut window) == [1, 2, 3] && window.says("stay silent: 4, 5, 6"));
    window.type_value("Subwoofer channel", "4");
    assert_eq!(channels(&mut window), [1, 2, 3, 4]);
    window.click_each(&["Kind of row 6", "subwoofer"]);
    assert_eq!(
        (channels(&mut window), window.value("subwoofer_channel")),
        (vec![1, 2, 3, 4, 6], 0.0)
    );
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
fn a_row_s_noise_reaches_a_channel_past_128() {
    let mut window = ring();
    window.type_value("Channel of row 1", "200");
    window.click("Noise 200");
    assert_eq!(["test_channel", "test_offset"].map(|id| window.value(id)), [72.0, 128.0]);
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

#[test]
fn typing_in_a_cell_replaces_its_text() {
    let mut window = ring();
    for name in ["Left", "Stage left"] {
        window.click("Name of row 1");
        window.write(name);
        window.press(egui::Key::Enter);
        assert_eq!(playing(&mut window).loudspeakers[0].name, name);
    }
}

#[test]
fn an_edit_that_cannot_play_is_discarded() {
    let mut window = ring();
    window.type_value("Channel of row 1", "2");
    window.click("Discard");
    assert!(!window.shows("already used") && window.calls().is_empty());
}

#[test]
fn subwoofers_are_counted_apart_and_notes_are_in_words() {
    let mut window =
        Window::open("decoder", "layout=22.2 method=allrad order=1 subwoofers=crossover");
    assert!(window.shows("22 loudspeakers and 2 subwoofers") && window.shows("see “Subwoofers”"));
    window.click("Method tab");
    assert!(window.shows("AllRAD, Max rE"));
}

#[test]
fn a_delay_a_polarity_and_bands_are_edited_played_exported_and_undone() {
    let mut window = ring();
    window.type_value("Delay of row 3", "2.5");
    window.click_each(&[
        "Polarity of row 3",
        "EQ of row 3",
        "Add band",
        "Add band",
        "Remove band 1",
    ]);
    window.type_value("Frequency of band 1", "250");
    window.type_value("Gain of band 1", "-4");
    window.click_each(&["Shape of band 1", "Low shelf", "Done", "Remove row 1"]);
    let tuning = Tuning::new(2.5, vec![Band::new(BandShape::LowShelf, 250.0, -4.0, 1.0)]);
    let played = |window: &mut Window| {
        let summary = window.plugin().status.summary.clone().unwrap();
        summary.report::<Decoding>().unwrap().layout.tuning_of(3).clone()
    };
    assert_eq!(played(&mut window), tuning);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tuned.json");
    window.click("Export…");
    window.choose(&path);
    let exported = periphon_io::layout::read(&path).unwrap();
    assert_eq!((exported.tuning_of(3), exported.loudspeakers[1].gain), (&tuning, -1.0));
    window.click_each(&["Undo", "Undo"]);
    assert_eq!(played(&mut window).bands[0].shape, BandShape::Peak);
}

#[test]
fn the_monitor_says_that_the_loudspeakers_are_silent_and_one_click_brings_them_back() {
    let mut window = Window::open("decoder", "layout=quad method=allrad monitor=headphones");
    window.click_each(&["Presets", "Ring of eight"]);
    assert!(window.shows("the loudspeakers are silent"));
    window.click("Monitor: Off");
    assert_eq!(window.value("monitor"), 0.0);
    assert!(!window.shows("the loudspeakers are silent"));
}

#[test]
fn the_seat_is_dragged_in_the_dome_and_on_the_floor_and_stays_inside() {
    let mut window = Window::open("decoder", "layout=ring8 method=allrad monitor=headphones");
    let start = window.area("Seat").center();
    window.drag("Seat", egui::vec2(-30.0, 12.0));
    assert!((window.area("Seat").center() - start - egui::vec2(-30.0, 12.0)).length() < 1.0);
    assert!(window.value("seat_y") > 0.2 && window.value("seat_x") < 0.0);
    assert_eq!((window.gestures(), window.value("seat_z")), (vec!["seat_x", "seat_y"], 0.0));

    window.click("Seats");
    assert!(window.comes_to_show("Inner seats"));
    window.drag("Listener from above", egui::vec2(0.0, 300.0));
    assert_near(window.value("seat_x").hypot(window.value("seat_y")), 1.7, 0.01);
    assert!(!window.shows("The seat is held"));
    window.type_value("Seat X", "-9");
    assert!(window.shows("The seat is held"));
}

#[test]
fn a_filter_that_cannot_be_read_is_named_and_the_last_one_stays() {
    let folder = tempfile::tempdir().unwrap();
    let [good, bad] = ["good.txt", "bad.txt"].map(|name| folder.path().join(name));
    std::fs::write(&good, "Preamp: -3 dB").unwrap();
    std::fs::write(&bad, "Preamp: -3 dB\nFilter: ON PK Fc 90 Hz").unwrap();
    let mut window = Window::open("binaural", "");
    window.drop_file(&good);
    window.drop_file(&bad);
    assert!(window.shows("line 2"));
    assert_eq!(window.plugin().setup.loaded("headphones").name, "good.txt");
}

#[test]
fn the_dome_presets_limit_and_leave_the_ceiling_alone() {
    let mut window =
        Window::open("decoder", "layout=quad method=allrad order=1 limiter=off ceiling=-9");
    window.click("Limiter tab");
    assert!(!window.shows("Reduction"));
    window.click_each(&["Presets", "Dome, large audience"]);
    assert_eq!(["limiter", "ceiling"].map(|id| window.value(id)), [1.0, -9.0]);
    assert!(window.shows("Reduction") && window.shows("Ceiling"));
}

#[test]
fn weights_are_dragged_out_of_the_region_that_is_in_phase() {
    let mut window =
        Window::open("decoder", "layout=ring8 method=sampling weights=in_phase order=2");
    window.click_each(&["Method tab", "Beam"]);
    assert!(window.shows("The beam is in phase"));
    window.drag("Weights of orders 1 and 2", egui::vec2(40.0, 0.0));
    assert!(window.value("own_weights") == 1.0 && window.value("first_weight") > 0.75);
    assert_near(window.value("second_weight"), 1.0 / 6.0, 0.005);
    assert!(window.shows("Opposite phase at") && window.shows("own weights"));
}

#[test]
fn distances_that_the_layout_does_not_give_are_shown_as_assumed() {
    let mut window = Window::open("decoder", "layout=quad method=allrad order=1 reference=3");
    assert!(window.shows("3 m is assumed"));
    import(&mut window, "azimuth,distance\n0,4\n120,4\n-120,4\n");
    assert!(!window.shows("is assumed"));
    window.click("Reference: 4 m");
    assert_eq!(window.value("reference"), 4.0);
}
