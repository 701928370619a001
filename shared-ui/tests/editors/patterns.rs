//! The rows that choose a source's pattern.

use crate::window::Window;
use periphon_io::assets;

fn with_file(stage: &str, id: &str, name: &str) -> Window {
    let mut window = Window::open(stage, "order=1");
    assert!(!window.shows("Measurement") && !window.shows("Keep colour"));
    let path =
        format!("{}/../shared-io/tests/sofa/fixtures/{name}.sofa", env!("CARGO_MANIFEST_DIR"));
    assets::assign(&mut window.plugin().setup, id, &path).unwrap();
    window.settle();
    window
}

#[test]
fn a_sofa_pattern_offers_its_own_measurements() {
    for stage in ["source", "focus", "room"] {
        let mut window = with_file(stage, "pattern", "instrument-spectra");
        window.reveal("Keep colour");
        assert!(window.shows("The mean of 2") && window.shows("Keep colour"), "{stage}");
        window.drag("Measurement", egui::vec2(900.0, 0.0));
        assert_eq!(window.value("pattern_measurement"), 2.0);
        assert!(window.shows("2 of 2: A#4"));
        window.click_each(&["Presets", "Defaults"]);
        assert_eq!(window.value("pattern_measurement"), 2.0, "it belongs to the file");
    }
}

#[test]
fn a_sofa_room_offers_its_positions_and_its_harmonics() {
    let mut window = with_file("room", "responses", "room-harmonics");
    assert!(window.shows("File harmonics") && !window.shows("File convention"));
    assert!(!window.shows("not loaded"));
    window.drag("Position in file", egui::vec2(900.0, 0.0));
    assert_eq!(window.value("response_measurement"), 2.0);
}
