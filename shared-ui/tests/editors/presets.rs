//! The plugins' presets, and the user's.

use crate::window::Window;
use egui::Key;
use periphon_dsp::engine::{Setup, Transport};
use periphon_io::{assets, presets::Preset, wav};
use periphon_stages::{STAGES, room, walk};

fn save_as(window: &mut Window, name: &str) {
    window.click_each(&["Presets", "Save as…"]);
    window.write(name);
    window.press(Key::Enter);
}

#[test]
fn no_preset_changes_the_reference_but_one_may_offer_its_own() {
    for stage in STAGES.into_iter().filter(|stage| stage.defaults().find("reference").is_ok()) {
        let mut window = Window::open(stage.name, "order=1 reference=6");
        for preset in stage.presets {
            window.click_each(&["Presets", preset.name]);
            assert_eq!(window.value("reference"), 6.0, "{}", preset.name);
            assert_eq!(window.says("Yours stays at 6 m"), preset.settings.contains("reference"));
        }
    }
}

#[test]
fn the_preset_in_use_is_shown_marked_and_undone() {
    let mut window = Window::open("source", "order=1 gain=-3");
    window.click_each(&["Presets", "Talker"]);
    assert!(window.shows("Talker") && !window.shows("* Talker") && window.value("gain") == -3.0);
    window.type_value("Yaw", "30");
    window.reopen();
    assert!(window.shows("* Talker"));
    window.click("Undo");
    assert!(window.shows("Talker") && !window.shows("* Talker"));
    window.click("Undo");
    assert!(!window.shows("Talker") && window.value("pattern") == 0.0);
    window.click_each(&["Presets", "At the ear", "Presets", "Distant horn"]);
    assert_eq!(window.value("gain"), 0.0, "a preset's own gain goes with it");
}

#[test]
fn your_own_preset_brings_back_its_file_and_trims_and_can_be_deleted() {
    let mut window = Window::open("decoder", "layout=quad method=allrad reference=3");
    window.type_value("Azimuth of row 1", "20");
    window.type_value("Trim 2", "-2");
    window.click("Noise 2");
    save_as(&mut window, "../Our hall");
    assert!(window.shows("../Our hall") && !window.shows("* "));
    window.click_each(&["Presets", "Stereo"]);
    window.type_value("Trim 2", "0");
    window.type_value("Reference", "2");
    window.reopen();
    window.click_each(&["Presets", "../Our hall"]);
    assert_eq!(["trim_2", "test_noise", "reference"].map(|id| window.value(id)), [-2.0, 0.0, 2.0]);
    assert!(window.shows("Quad (edited)") && window.shows("20°") && !window.shows("* "));
    assert!(window.says("made for a Reference of 3 m"));
    window.click("Use 3 m");
    assert_eq!(window.value("reference"), 3.0);

    window.click_each(&["Presets", "Delete ../Our hall", "Keep it"]);
    window.click_each(&["Presets", "Delete ../Our hall", "Delete it", "Presets"]);
    assert!(!window.shows("Our hall") && window.value("trim_2") == -2.0);
}

#[test]
fn a_name_that_is_empty_or_taken_is_pointed_out() {
    let mut window = Window::open("walk", "");
    save_as(&mut window, " ");
    assert!(window.shows("A preset needs a name"));
    window.write("defaults");
    window.press(Key::Enter);
    assert!(window.shows("own presets has this name"));
    window.write("Mine");
    window.press(Key::Enter);
    window.click_each(&["Presets", "Save as…"]);
    assert!(window.shows("You have a preset of this name") && window.shows("Replace it"));
}

#[test]
fn a_preset_is_passed_on_as_a_file() {
    let (folder, mut giver) = (tempfile::tempdir().unwrap(), Window::open("walk", "x=0.5"));
    giver.click_each(&["Presets", "Export as a file…"]);
    giver.choose(&folder.path().join("Half a step"));
    let mut taker = Window::open("walk", "y=1");
    taker.click_each(&["Presets", "Import a preset…"]);
    taker.choose(&folder.path().join("Half a step.periphon"));
    assert_eq!((taker.gestures(), taker.value("x")), (vec!["x", "y"], 0.5));
    taker.click("Presets");
    assert!(taker.shows("YOURS") && taker.shows("Half a step"));
}

#[test]
fn a_damaged_or_foreign_preset_says_why_and_changes_nothing() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::open("encoder", "azimuth=5"));
    let path = folder.path().join("step.periphon");
    Preset::new("Step", &Setup::new(&walk::STAGE, 48e3, 4)).unwrap().write(&path).unwrap();
    window.drop_file(&path);
    assert!(window.shows("step.periphon: the preset belongs to 'walk'"));

    save_as(&mut window, "Mine");
    let saved = window.plugin().folder.path().join("Encoder").read_dir().unwrap().next().unwrap();
    let saved = saved.unwrap().path();
    let bytes = std::fs::read(&saved).unwrap();
    std::fs::write(&saved, [&bytes[..16], b"0000", &bytes[20..]].concat()).unwrap();
    window.plugin().setup.values.set_text("azimuth", "50").unwrap();
    window.click_each(&["Presets", "Mine"]);
    assert!(window.shows("the preset is damaged") && window.calls().is_empty());
}

#[test]
fn the_files_of_the_preset_in_use_are_not_read_to_show_its_name() {
    let (folder, mut window) = (tempfile::tempdir().unwrap(), Window::open("room", "order=1"));
    let (mut setup, path) = (Setup::new(&room::STAGE, 48e3, 1), folder.path().join("hall.wav"));
    let channels = vec![vec![0.5, 0.1]; 4];
    wav::write(&path, &wav::Audio { sample_rate: 48_000, channels }).unwrap();
    assets::assign(&mut setup, "responses", path.to_str().unwrap()).unwrap();
    let (preset, path) =
        (Preset::new("Our hall", &setup).unwrap(), path.with_extension("periphon"));
    preset.write(&path).unwrap();
    window.drop_file(&path);
    assert!(window.comes_to_show("Our hall"), "it is read on another thread");

    // With its responses cut off, only its first line can be read.
    let kept = periphon_ui::Backend::user_folder(window.plugin())
        .unwrap()
        .join("Room")
        .join(preset.file_name());
    let bytes = std::fs::read(&kept).unwrap();
    std::fs::write(kept, &bytes[..bytes.len() - 10]).unwrap();
    window.reopen();
    assert!(window.shows("Our hall") && !window.shows("* Our hall"));
}

#[test]
fn a_preset_changes_only_what_it_is_about() {
    let heard = |window: &mut Window| {
        let setup = &window.plugin().setup;
        (setup.stage.objects)(setup, None).anchor(&setup.values, 0)
    };
    let mut window =
        Window::open("room", "order=1 pattern=voice path=circle source_x=-1 source_y=1.2 gain=-4");
    let before = heard(&mut window);
    for (room, decay_is_set) in [("Stone church", true), ("Concert hall", false), ("Studio", false)]
    {
        window.click_each(&["Presets", room]);
        assert!((heard(&mut window) - before).norm() < 1e-9 && !window.shows("* "), "{room}");
        assert_eq!(window.value("decay") == 5.0, decay_is_set, "{room}");
        assert_eq!(["pattern", "path", "gain"].map(|id| window.value(id)), [5.0, 1.0, -4.0]);
    }

    let mut window = Window::open("rotator", "order=1");
    window.click_each(&["Presets", "FuMa to ambiX", "Presets", "Mix a low order into order 7"]);
    assert_eq!(["normalization", "decoder_order"].map(|id| window.value(id)), [2.0, 7.0]);
}

#[test]
fn the_fly_by_passes_once_from_the_play_cursor() {
    let mut window = Window::open("source", "order=1");
    window.plugin().song = Some(Transport::playing(25.0, 120.0));
    window.click_each(&["Presets", "Fly-by"]);
    assert!(window.value("path_start") == 25.0 && !window.shows("* "));
    let setup = &mut window.plugin().setup;
    let lefts = [-3.0, 0.5, 7.0].map(|laps| {
        setup.values.set_laps(laps);
        (setup.stage.objects)(setup, None).on_path(&setup.values).unwrap()[0].0.y.round()
    });
    assert_eq!(lefts, [-25.0, 0.0, 25.0]);
}

#[test]
fn the_name_has_the_keys_each_time_that_a_dialog_opens() {
    let mut window = Window::open("walk", "");
    for command in ["Save as…", "Export as a file…", "Save as…", "Export as a file…"] {
        window.click_each(&["Presets", command]);
        assert!(window.harness.ctx.text_edit_focused(), "{command}");
        window.click("Cancel");
    }
}
