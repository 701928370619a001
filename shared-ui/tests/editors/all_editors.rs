//! What holds for all editors.

use crate::window::Window;
use egui::{Shape, epaint::ClippedShape};
use periphon_stages::STAGES;
use periphon_test_support::ById;
use periphon_ui::MIN_SIZE;

#[test]
fn an_editor_that_is_left_alone_changes_nothing_and_asks_for_no_frames() {
    for stage in STAGES {
        let mut window = Window::open(stage.name, "");
        assert!(window.falls_idle(), "{}", stage.name);
        assert_eq!(window.calls(), [], "{}", stage.name);
    }
}

#[test]
fn every_preset_is_applied_from_the_menu() {
    for stage in STAGES {
        let mut window = Window::open(stage.name, "order=1");
        for preset in stage.presets {
            window.click_each(&["Presets", preset.name]);
            let named = window.plugin().setup.clone().with(preset.settings).unwrap().values;
            if window.shows("made for a Reference") {
                window.click(&format!("Use {} m", named.number("reference")));
            }
            let setup = &window.plugin().setup;
            let unchanged = setup.clone().with(preset.settings).unwrap().values == setup.values;
            assert!(unchanged, "{}: {}", stage.name, preset.name);
        }
    }
}

/// Hosts can set any parameter to either end of its range, whatever the design that is playing.
#[test]
fn the_ends_of_all_ranges_are_drawn_with_finite_shapes() {
    for stage in STAGES {
        let mut window = Window::open(stage.name, "order=1");
        window.harness.set_size(MIN_SIZE);
        let mut random = fastrand::Rng::with_seed(7);
        for _ in 0..12 {
            let values = &mut window.plugin().setup.values;
            for slot in values.slots() {
                let param = values.param(slot);
                values.set(slot, [param.min, param.max, param.default, 0.0][random.usize(..4)]);
            }
            window.harness.step();
            for ClippedShape { shape, .. } in &window.harness.output().shapes {
                let is_finite = match shape {
                    Shape::Text(text) => text.pos.is_finite(),
                    Shape::Path(path) => path.points.iter().all(|point| point.is_finite()),
                    Shape::Mesh(mesh) => mesh.vertices.iter().all(|vertex| vertex.pos.is_finite()),
                    _ => !shape.visual_bounding_rect().any_nan(),
                };
                assert!(is_finite, "{}: {shape:?}", stage.name);
            }
        }
    }
}

#[test]
fn no_text_is_cut_short_in_the_smallest_window() {
    for stage in STAGES {
        let mut window = Window::open(stage.name, "");
        window.harness.set_size(egui::vec2(MIN_SIZE.x, 1600.0));
        window.settle();
        window.click("Expert");
        let tabs = window.tabs().into_iter();
        for clipped in tabs.flat_map(|tab| {
            window.click(&tab);
            window.harness.output().shapes.clone()
        }) {
            let Shape::Text(text) = &clipped.shape else { continue };
            let across = text.visual_bounding_rect().x_range();
            let fits = clipped.clip_rect.x_range().intersection(across) == across
                || text.galley.is_empty();
            assert!(fits && !text.galley.elided, "{}: {}", stage.name, text.galley.text());
        }
    }
}

#[test]
fn nothing_scrolls_at_the_usual_size_and_gain_is_always_in_view() {
    let shaped = "pattern=beam path=spiral path_laps=2";
    for (stage, settings) in STAGES.map(|stage| (stage.name, "")).into_iter().chain([
        ("source", "pattern=beam parts=4 path=drawn"),
        ("source", shaped),
        ("focus", shaped),
        ("focus", "path=drawn output=speakers layout=ring56"),
        ("room", shaped),
        ("room", "path=drawn"),
        ("walk", "path=spiral path_laps=2"),
        ("encoder", "sources=64 path=spiral elevation=20"),
        ("rotator", "path=circle decoder_order=3"),
        ("decoder", "layout=22.2 method=allrad monitor=headphones hall=on test_noise=on"),
        ("strip", "region1_threshold=-20 zoom=0.3"),
    ]) {
        let mut window = Window::open(stage, &format!("order=1 {settings}"));
        for tab in window.tabs() {
            window.click(&tab);
            let lowest = window.lowest_row();
            assert!(
                lowest <= window.area("Resize").top() - 20.0,
                "{stage} {settings}: {tab} ends at {lowest}"
            );
            assert!(stage == "scene" || window.find("Gain").is_some(), "{stage}");
        }
    }
}
