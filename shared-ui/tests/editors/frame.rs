//! The header, the notices and the footer.

use crate::stand_in::Call;
use crate::window::Window;
use egui::vec2;
use periphon_io::state::{Osc, Tracker};
use periphon_test_support::ById;
use periphon_ui::MIN_SIZE;
use periphon_ui::theme;

#[test]
fn a_preset_keeps_the_routing_and_what_it_is_not_about() {
    let mut window = Window::open("encoder", "azimuth=70 order=3 gain=-6 normalization=n3d");
    window.click("Presets");
    window.click("Left and right");
    assert_eq!(window.gestures(), ["stereo", "width"]);
    assert_eq!((window.value("azimuth"), window.value("width")), (70.0, 180.0));
    window.click_each(&["Presets", "Defaults"]);
    assert_eq!(["azimuth", "stereo", "gain"].map(|id| window.value(id)), [0.0, 0.0, -6.0]);
}

#[test]
fn osc_is_set_up_and_the_tracker_recentred() {
    let mut window = Window::open("rotator", "");
    window.click("OSC");
    window.type_value("Port", "7120");
    window.click_each(&["Listen", "Open to the network", "SPARTA", "Recentre"]);
    let tracker = Tracker::Sparta;
    let wanted = Osc { enabled: true, port: 7120, open_to_network: true, tracker };
    assert_eq!(window.plugin().status.osc, wanted);
    assert_eq!(window.calls(), [Call::Recentre]);
}

#[test]
fn the_order_the_channels_and_every_kind_of_trouble_are_shown() {
    let mut window = Window::open("rotator", "order=5 lift=off");
    let status = &mut window.plugin().status;
    (status.osc.enabled, status.plays_binaurally) = (true, true);
    status.osc_error = Some("port 9000 is busy".into());
    status.error = Some(periphon_dsp::Error::new("dome.csv: row 3 has no azimuth"));
    window.settle();
    let texts = ["In: order 3", "16 of 64 channels", "needs 36", "binaurally", "busy", "row 3"];
    texts.into_iter().for_each(|text| assert!(window.says(text), "{text}"));
}

#[test]
fn zoom_and_size_are_asked_of_the_plugin() {
    let mut window = Window::open("encoder", "");
    window.click_each(&["100%", "200%"]);
    assert_eq!(window.plugin().status.zoom, Some(2.0));
    window.drag("Resize", vec2(-400.0, -400.0));
    assert_eq!(window.calls().last(), Some(&Call::Resize(MIN_SIZE)));
}

#[test]
fn the_energy_map_comes_with_a_signal_and_the_editor_rests_after_it() {
    let mut window = Window::open("rotator", "");
    assert!(window.shows("No signal"));
    window.plugin().play(vec![vec![0.1; 256]; 16]);
    assert!(window.comes_to_show("loudest"));
    window.plugin().play(vec![vec![0.0; 256]; 16]);
    assert!(window.falls_idle() && window.shows("No signal"));
}

#[test]
fn a_bus_whose_upper_channels_stay_silent_is_offered_its_order_and_never_switched() {
    let bus = |sounding| (0..16).map(|n| vec![if n < sounding { 0.1 } else { 1e-6 }; 64]).collect();
    for stage in ["rotator", "walk", "decoder", "binaural"] {
        let mut window = Window::open(stage, "");
        for sounding in [0, 16, 10] {
            window.plugin().play(bus(sounding));
            window.harness.run_steps(80);
            assert!(!window.shows("arrives"), "{stage} with {sounding} channels");
        }
        let mut lifted: Vec<Vec<f32>> = bus(4);
        lifted[4..15].fill(vec![0.0; 64]);
        window.plugin().play(lifted);
        window.harness.run_steps(80);
        assert!(!window.shows("arrives"), "{stage}: lifted material is meant for the whole bus");
        window.plugin().play(bus(4));
        window.harness.run_steps(20);
        assert!(!window.shows("arrives"), "{stage}: a moment is not enough");
        window.harness.run_steps(60);
        assert!(window.shows("Only order 1 arrives") && window.calls().is_empty(), "{stage}");
        window.click(if stage == "rotator" { "Lift order 1" } else { "Use order 1" });
        assert!(stage != "rotator" || window.value("decoder_order") == 3.0);
        assert_eq!(window.plugin().setup.values.choice("order"), "1");
        assert!(!window.shows("arrives"), "{stage}");
    }
}

#[test]
fn a_warning_carries_its_remedy_and_moves_nothing() {
    let mut window = Window::open("encoder", "");
    let places =
        |window: &Window| ["Source 1", "Gain", "Input tab"].map(|label| window.area(label));
    let before = places(&window);
    window.plugin().setup.outputs = Some(16);
    window.click_each(&["Order", "5"]);
    assert!(window.shows("needs 36 output channels") && places(&window) == before);
    window.click("Order: 3");
    assert!(!window.shows("needs 36") && places(&window) == before);
}

#[test]
#[ignore = "needs a Chinese or Japanese font"]
fn letters_that_our_fonts_lack_come_from_the_system() {
    let window = Window::open("walk", "");
    for font in [theme::body(), theme::strong(14.0)] {
        assert!(window.harness.ctx.fonts_mut(|fonts| fonts.has_glyphs(&font, "森の録音")));
    }
}
