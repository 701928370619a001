//! The file dialog, and dropped files.

use crate::window::Window;
use egui::Key;
use periphon_io::wav;
use periphon_test_support::ById;
use std::fs;

const TRIANGLE: &str = "azimuth,elevation\n10,0\n130,0\n-110,0\n";

#[test]
fn the_dialog_fills_the_window_is_browsed_and_has_places_and_recent_files() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("rigs")).unwrap();
    fs::write(folder.path().join("rigs/hall.csv"), TRIANGLE).unwrap();
    let mut window = Window::open("decoder", "layout=quad method=allrad");
    window.click("Import…");
    let size = window.harness.ctx.content_rect().size();
    assert!(
        window.area("Open").right() > size.x - 40.0 && window.area("Open").bottom() > size.y - 40.0
    );
    assert!(window.area("Home").left() < 40.0 && !window.shows("RECENT FILES"));
    window.choose(&folder.path().join("nowhere.csv"));
    assert!(window.shows("There is no"));
    window.choose(folder.path());
    window.click_each(&["rigs/", "Up", "rigs/"]);
    window.double_click("hall.csv");
    assert_eq!(window.plugin().setup.values.choice("layout"), "file");

    window.click("Undo");
    window.reopen();
    window.click("Import…");
    window.press(Key::Escape);
    window.press(Key::Escape);
    assert!(!window.shows("RECENT FILES"));
    window.click_each(&["Import…", "Home", "hall.csv"]);
    assert_eq!(window.plugin().setup.values.choice("layout"), "file");
}

#[test]
fn a_dropped_file_loads_and_the_user_says_as_what_if_that_is_open() {
    let folder = tempfile::tempdir().unwrap();
    let (table, sound) = (folder.path().join("hall.CSV"), folder.path().join("hall.wav"));
    fs::write(&table, TRIANGLE).unwrap();
    let channels = vec![vec![0.1, 0.05, 0.0, 0.01]; 4];
    wav::write(&sound, &wav::Audio { sample_rate: 48_000, channels }).unwrap();

    let mut decoder = Window::open("decoder", "layout=quad method=allrad");
    decoder.drop_file(&table);
    assert!(decoder.shows("hall.CSV") && decoder.shows("-110°"));

    let mut room = Window::open("room", "order=1");
    room.drop_file(&sound);
    assert!(room.shows("Load hall.wav as what?") && room.plugin().setup.assets.is_empty());
    room.click("Responses");
    assert_eq!(
        ["responses", "pattern"].map(|id| room.plugin().setup.values.choice(id)),
        ["file", "omni"]
    );

    let mut binaural = Window::open("binaural", "");
    binaural.drop_file(&table);
    assert!(binaural.shows("hall.CSV") && binaural.plugin().setup.assets.is_empty());
}

#[test]
fn the_dialog_lists_the_kinds_that_fit() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::open("binaural", "order=1"));
    for name in ["head.SOFA", "photo.png", "take.wav"] {
        std::fs::write(folder.path().join(name), "").unwrap();
    }
    window.click_each(&["HRTF", "Load a file…"]);
    window.choose(folder.path());
    let listed =
        |window: &Window| ["head.SOFA", "photo.png", "take.wav"].map(|name| window.shows(name));
    assert_eq!(listed(&window), [true, false, false]);
    window.click("All files");
    assert_eq!(listed(&window), [true; 3]);
}
