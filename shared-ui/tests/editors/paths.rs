//! Paths in the editors.

use crate::window::{Window, assert_near};
use egui::{Pos2, Shape, Vec2, vec2};
use periphon_dsp::engine::Transport;
use periphon_dsp::path::Drawing;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_test_support::{ById, FilesById};
use std::sync::Arc;

/// Each stage, the handle that places its path, and what ends the names of its handles.
const STAGES: [(&str, &str, &str); 5] = [
    ("encoder", "Source 1", ""),
    ("source", "Source", " from above"),
    ("focus", "Source", " from above"),
    ("room", "Source", " from above"),
    ("walk", "Listener", " from above"),
];

fn open(stage: &str, settings: &str) -> Window {
    let mut window = Window::open(stage, &format!("order=1 {settings}"));
    window.harness.set_size(vec2(1100.0, 1500.0));
    window.settle();
    window
}

fn drawing(window: &mut Window) -> Arc<Drawing> {
    window.plugin().setup.loaded("path_points").data().unwrap()
}

/// The middles of all that is round.
fn dots(window: &Window) -> Vec<Pos2> {
    let centre =
        |shape: &Shape| if let Shape::Circle(one) = shape { Some(one.center) } else { None };
    window.harness.output().shapes.iter().filter_map(|clipped| centre(&clipped.shape)).collect()
}

#[test]
fn the_source_is_drawn_where_the_song_has_it_and_its_handle_places_the_path() {
    for (stage, handle, view, there) in [
        ("encoder", "Source 1", "", "azimuth=90"),
        ("source", "Source", " from above", "azimuth=90"),
        ("focus", "Source", " from above", "azimuth=90"),
        ("room", "Source", " from above", "source_x=-1.5 source_y=2.7"),
        ("walk", "Listener", " from above", "x=1"),
    ] {
        let handle = &format!("{handle}{view}");
        let wanted = open(stage, there).area(handle).center();
        let mut window = open(stage, "path=circle");
        let is_there = |window: &Window| dots(window).iter().any(|dot| dot.distance(wanted) < 0.5);
        assert!(!is_there(&window), "{stage}");
        window.plugin().setup.values.set_laps(15.25);
        window.settle();
        assert!(is_there(&window), "{stage}");
        window.drag(handle, vec2(-30.0, 0.0));
        let gestures = window.gestures();
        assert!(
            !gestures.is_empty() && !gestures.iter().any(|id| id.starts_with("path")),
            "{stage}"
        );
    }
}

#[test]
fn points_are_dragged_added_and_removed_in_every_editor() {
    for (stage, _, view) in STAGES {
        let mut window = open(stage, "path=drawn path_yaw=20 path_size=0.8");
        let named = |name: &str| format!("{name}{view}");
        let (start, by) = (window.area(&named("Point 2")).center(), vec2(14.0, 18.0));
        let end = window.start_drag(&named("Point 2"), by);
        assert!(window.plugin().setup.assets.is_empty(), "a drag makes one design, at its end");
        window.button(end, false);
        window.settle();
        assert!(window.area(&named("Point 2")).center().distance(start + by) < 1.0, "{stage}");

        let (before, gap) = (drawing(&mut window), window.area(&named("Gap 3")).center());
        window.drag(&named("Gap 3"), Vec2::splat(12.0));
        assert!(window.area(&named("Point 4")).center().distance(gap + Vec2::splat(12.0)) < 1.0);
        assert_eq!(drawing(&mut window).points().len(), 6, "{stage}");
        window.double_click(&named("Point 4"));
        assert_eq!(drawing(&mut window), before, "{stage}");
        window.click(&named("Gap 5"));
        assert_eq!(drawing(&mut window).points().len(), 6, "{stage}");
        assert!(window.gestures().is_empty(), "{stage}");
        assert!(window.falls_idle(), "{stage}");
    }
}

#[test]
fn a_point_is_raised_from_the_side_or_typed_and_the_path_is_opened() {
    let mut window = open("source", "path=drawn");
    window.drag("Point 3 from the side", vec2(0.0, -20.0));
    let point = drawing(&mut window).points()[2];
    assert!(point.z > 1.3 && [point.x, point.y] == [-1.0, 1.0], "{point}");
    window.type_value("Point Y", "-2.5");
    assert_near(drawing(&mut window).points()[2].y, -2.5, 0.0);
    window.click("Time tab");
    assert!(!window.shows("At the end"));
    window.click_each(&["Closed", "Time tab"]);
    assert!(!drawing(&mut window).is_closed() && window.shows("At the end"));
    (0..5).for_each(|_| window.click("Remove"));
    assert_eq!(drawing(&mut window).points().len(), 2);
}

#[test]
fn a_table_is_saved_and_loaded_and_a_faulty_one_names_its_row() {
    let folder = tempfile::tempdir().unwrap();
    let [saved, faulty] = ["mine.csv", "faulty.csv"].map(|name| folder.path().join(name));
    std::fs::write(&faulty, "x,y\n1,0\n0,l\n").unwrap();
    let mut window = open("encoder", "path=drawn");
    window.click_each(&["Gap 1", "Save…"]);
    window.choose(&saved);
    let drawn = drawing(&mut window);
    window.click_each(&["Remove", "Load…"]);
    assert_ne!(drawing(&mut window), drawn);
    window.choose(&saved);
    assert_eq!(drawing(&mut window), drawn);
    window.click("Load…");
    window.choose(&faulty);
    assert!(window.shows("row 3") && drawing(&mut window) == drawn);
}

#[test]
fn a_table_with_times_sets_the_lap_once_and_keeps_them_through_an_edit() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("timed.csv");
    std::fs::write(&file, "time,x,y\n0,2,0\n3,0,2\n12.5,-2,0\n").unwrap();
    let mut window = open("source", "path=drawn path_clock=beats");
    window.click("Load…");
    window.choose(&file);
    assert_near(window.value("path_period"), 12.5, 1e-4);
    assert!(
        window.plugin().setup.values.choice("path_clock") == "seconds"
            && window.says("span 12.5 s")
    );
    window.type_value("Lap", "5");
    window.reopen();
    window.click("Gap 1 from above");
    assert_near(window.value("path_period"), 5.0, 1e-4);
    assert_eq!(drawing(&mut window).times().unwrap(), [0.0, 1.5, 3.0, 12.5]);
}

#[test]
fn every_shape_is_drawn_at_the_ends_of_its_ranges_and_no_spare_place_is_offered() {
    let mut random = fastrand::Rng::with_seed(18);
    for (stage, ..) in STAGES {
        let mut window = open(stage, "");
        for round in 0..21 {
            let values = &mut window.plugin().setup.values;
            for slot in values.slots() {
                let param = values.param(slot);
                if param.id.starts_with("path_") && !param.structural {
                    values.set(slot, [param.min, param.max, param.default][random.usize(..3)]);
                }
            }
            values.set(values.slot("path"), f64::from(1 + round % 7));
            window.harness.step();
            let mut shapes = window.harness.output().shapes.iter();
            assert!(shapes.all(|one| !one.shape.visual_bounding_rect().any_nan()), "{stage}");
        }
    }
    let mut window = open("source", "");
    window.click("Path");
    assert!(window.shows("ander") && !window.shows("pare"));
}

/// The points of the path, as the stage itself plays it.
fn outline(window: &mut Window) -> Vec<Vector> {
    let setup = &window.plugin().setup;
    (setup.stage.objects)(setup, None).outlines(&setup.values).remove(0)
}

#[test]
fn a_size_is_typed_in_metres_or_degrees() {
    for (stage, settings, middle) in [
        ("source", "distance=3 elevation=30", Vector::z() * 1.5),
        ("source", "distance=3 path_around=position", Vector::x() * 3.0),
        ("focus", "", Vector::zeros()),
        ("room", "", Vector::zeros()),
        ("walk", "y=0.2", Vector::y() * 0.2),
    ] {
        let mut window = open(stage, &format!("path=circle {settings}"));
        window.type_value("Path radius", "0.7 m");
        outline(&mut window)
            .iter()
            .for_each(|place| assert_near((place - middle).norm(), 0.7, 1e-9));
    }
    let mut window = open("source", "path=line");
    window.type_value("Length", "30");
    let line = outline(&mut window);
    assert_near((line[0] - line[line.len() - 1]).norm(), 30.0, 1e-9);

    for (settings, middle) in [("path_around=position", Vector::x()), ("elevation=40", Vector::z())]
    {
        let mut window = open("encoder", &format!("path=circle {settings}"));
        window.type_value("Path radius", "25°");
        for place in outline(&mut window) {
            assert_near(
                Direction::of(place).unwrap().angle_to(Direction::of(middle).unwrap()),
                25.0,
                1e-6,
            );
        }
    }
}

#[test]
fn a_path_starts_at_the_play_cursor_in_the_unit_of_its_clock() {
    for (clock, start) in [("seconds", 30.0), ("beats", 45.0), ("minutes", 0.5)] {
        let mut window = open("source", &format!("path=line path_clock={clock}"));
        window.plugin().song = Some(Transport::playing(30.0, 90.0));
        window.click("Start at the play cursor");
        assert_eq!(window.value("path_start"), start);
    }
    let mut window = open("rotator", "path=circle");
    window.type_value("Start", "1:25");
    assert_eq!(window.value("path_start"), 85.0);
}

#[test]
fn a_stroke_becomes_a_path_of_a_few_points_along_it() {
    for (stage, sheet) in
        [("source", "from above"), ("room", "from above"), ("encoder", "on the sphere")]
    {
        let mut window = open(stage, "");
        window.click("Draw freehand");
        let middle = window.area(&format!("Draw {sheet}")).center();
        let mut random = fastrand::Rng::with_seed(3);
        let mut on_loop = |step: u8| {
            middle
                + Vec2::angled(0.1 * f32::from(step)) * vec2(120.0, 70.0)
                + vec2(random.f32(), random.f32()) * 2.0
        };
        let stroke = Vec::from_iter((0..62).map(&mut on_loop));
        window.stroke(&stroke);
        let drawing = drawing(&mut window);
        assert!(
            drawing.is_closed() && (4..=12).contains(&drawing.points().len()),
            "{stage}: {drawing:?}"
        );
        // It may have been scaled to fit.
        let first = format!("Point 1{}", if stage == "encoder" { "" } else { " from above" });
        let way = window.area(&first).center() - middle;
        assert!(way.x > 0.0 && way.y.abs() < 0.2 * way.x, "{stage}: {way}");
    }
}
