//! Scene's editor, and the others', on a real link.

use crate::window::{Window, assert_near};
use egui::{Vec2, vec2};
use periphon_dsp::engine::{Setup, Summary};
use periphon_dsp::params::Key as _;
use periphon_dsp::params::Slot;
use periphon_link::{Endpoint, Hub, Interest, Linking, News, Owner, Presence, View, bus::Report};
use periphon_stages as stages;
use periphon_test_support::ById;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};

/// An instance that has only its values.
pub struct Linked {
    pub endpoint: Endpoint,
    setup: Mutex<Setup>,
    summary: Summary,
    open_gestures: AtomicI32,
}

impl Owner for Linked {
    fn endpoint(&self) -> &Endpoint {
        &self.endpoint
    }

    fn setup(&self) -> Setup {
        self.setup.lock().unwrap().clone()
    }

    fn revision(&self) -> u64 {
        self.setup.lock().unwrap().values.changes()
    }

    fn design(&self) -> (u64, Option<Summary>) {
        (1, Some(self.summary.clone()))
    }

    fn begin(&self, _: Slot) {
        self.open_gestures.fetch_add(1, SeqCst);
    }

    fn set(&self, slot: Slot, value: f64) {
        self.setup.lock().unwrap().values.set(slot, value);
    }

    fn end(&self, _: Slot) {
        self.open_gestures.fetch_sub(1, SeqCst);
    }

    fn hear(&self, _: News) {}
}

/// The first track's editor is open.
struct Piece {
    window: Window,
    tracks: Vec<(Arc<Linked>, Presence)>,
    _folder: tempfile::TempDir,
}

impl Piece {
    /// Each is a track's name, a stage and its settings.
    fn new(tracks: &[(&str, &str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let hub = Hub::start(Ok(folder.path().join("link")));
        let admit = |&(name, stage, settings): &(&str, &str, &str)| {
            let setup = Setup::new(stages::find(stage).unwrap(), 48e3, 16).with(settings).unwrap();
            let setup = Setup { outputs: Some(if stage == "decoder" { 64 } else { 16 }), ..setup };
            let (summary, (endpoint, open_gestures)) =
                (setup.design().unwrap().summary, Default::default());
            let linked =
                Arc::new(Linked { endpoint, setup: Mutex::new(setup), summary, open_gestures });
            linked.endpoint.set_track(name, None);
            (linked.clone(), hub.admit(linked))
        };
        let mut window = Window::open(tracks[0].1, tracks[0].2);
        let has_scene = tracks[0] == SCENE;
        let tracks: Vec<_> = tracks.iter().map(admit).collect();
        window.plugin().linked = Some(tracks[0].0.clone());
        tracks[0].0.endpoint.set_interest(Interest::Editor, true);
        let (count, mut piece) = (tracks.len(), Self { window, tracks, _folder: folder });
        piece.until(|_, view| view.members.len() == count && !view.objects.is_empty());
        if has_scene {
            // Its list is sorted again when the numbers come, which would move a row from under a click.
            piece.until(|_, view| view.objects.iter().all(|object| object.number.is_some()));
        }
        piece
    }

    #[track_caller]
    fn until(&mut self, is_so: impl Fn(&Self, &View) -> bool) {
        let comes_about = (0..6000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            self.window.harness.step();
            is_so(self, &self.tracks[0].0.endpoint.view())
        });
        assert!(comes_about, "{:#?}", self.tracks[0].0.endpoint.view().objects);
        self.window.settle();
    }

    fn value(&self, track: usize, id: &str) -> f64 {
        self.tracks[track].0.setup().values.number(id)
    }

    /// Waits until a track has these values, every gesture has ended, and Scene has seen that.
    #[track_caller]
    fn comes_to(&mut self, track: usize, values: &[(&str, f64)]) {
        self.until(|piece, _| {
            values.iter().all(|&(id, wanted)| (piece.value(track, id) - wanted).abs() < 0.02)
                && piece.tracks.iter().all(|track| track.0.open_gestures.load(SeqCst) == 0)
        });
        // A change that comes after them shows that the view has caught up.
        let (marked, gain) = (self.tracks[1].0.clone(), self.value(1, "gain") - 1.0);
        marked.set(periphon_dsp::params::common::GAIN.slot(), gain);
        self.until(|_, view| view.objects.iter().any(|object| object.pose.gain == gain));
    }

    fn between(&self, from: &str, to: &str) -> Vec2 {
        self.window.area(to).center() - self.window.area(from).center()
    }
}

const SCENE: (&str, &str, &str) = ("Master", "scene", "");
const ROOM: &str = "The room from above";

#[test]
fn a_source_of_any_kind_lands_where_it_is_dropped_and_can_be_undone() {
    let mut piece = Piece::new(&[
        SCENE,
        ("Mark", "source", "x=0.6 y=0.8"),
        ("Hall", "room", "source_x=-2.5 source_y=0.7"),
        ("Bell", "focus", "azimuth=-90"),
        ("Bird", "encoder", ""),
    ]);
    let mut drop_on_mark = |name: &str, track, values: &[_], before: &[_]| {
        piece.window.drag(name, piece.between(name, "Mark from above"));
        piece.comes_to(track, values);
        piece.window.click("Undo");
        piece.comes_to(track, before);
    };
    drop_on_mark(
        "Hall from above",
        2,
        &[("source_x", -0.9), ("source_y", 1.5)],
        &[("source_x", -2.5)],
    );
    drop_on_mark(
        "Bell from above",
        3,
        &[("azimuth", 53.13), ("distance", 1.0)],
        &[("azimuth", -90.0)],
    );
    drop_on_mark(
        "Bird from above",
        4,
        &[("azimuth", 53.13), ("elevation", 60.0)],
        &[("elevation", 0.0)],
    );

    let metre = piece.between("The room from the side", "Mark from the side").x / 0.6;
    piece.window.drag("Mark from the side", vec2(0.0, -metre));
    piece.comes_to(1, &[("x", 0.6), ("y", 0.8), ("z", 1.0)]);
    piece.window.drag("Bell in 3D", vec2(-30.0, 0.0));
    piece.until(|piece, _| piece.value(3, "distance") < 0.9 && piece.value(3, "elevation") == 0.0);
}

#[test]
fn a_group_is_turned_and_scaled_and_one_source_is_aimed() {
    let mut piece = Piece::new(&[
        SCENE,
        ("Voice", "source", "distance=1 facing=listener pattern=cardioid"),
        ("Horn", "source", "azimuth=90 distance=1 facing=manual yaw=20"),
        ("Far", "source", "azimuth=180"),
    ]);
    let metre = piece.between(ROOM, "Voice from above").length();
    piece.window.click("Voice");
    piece.window.harness.event(egui::Event::ModifiersChanged(egui::Modifiers::COMMAND));
    piece.window.click("Horn");
    piece.window.harness.event(egui::Event::ModifiersChanged(egui::Modifiers::NONE));

    let arm = piece.between(ROOM, "Turn the group");
    piece.window.drag("Turn the group", vec2(-arm.y, arm.x) - arm);
    piece.comes_to(2, &[("azimuth", 0.0), ("yaw", -70.0), ("distance", 1.0)]);
    piece.comes_to(1, &[("azimuth", -90.0), ("yaw", 0.0), ("facing", 0.0)]);
    piece.window.drag("Scale the group", piece.between(ROOM, "Scale the group") * -0.5);
    piece.comes_to(1, &[("distance", 0.5)]);
    piece.window.click("Its middle");
    piece.window.drag("Horn from above", vec2(0.0, -metre));
    piece.comes_to(1, &[("distance", 1.25f64.sqrt())]);
    assert_near(piece.value(2, "distance"), 1.5, 0.02);
    assert_eq!([piece.value(3, "azimuth"), piece.value(3, "distance")], [180.0, 2.0]);

    piece.window.click("Voice");
    piece.window.drag(
        "Aim from above",
        piece.between("Aim from above", "Voice from above") + vec2(-40.0, -40.0),
    );
    piece.comes_to(1, &[("yaw", 45.0), ("facing", 1.0)]);
}

#[test]
fn a_mismatch_is_listed_and_one_click_sets_it_everywhere() {
    let tracks = [
        SCENE,
        ("Voice", "source", "object=3"),
        ("Bell", "focus", "object=3"),
        ("Dome", "decoder", "reference=6"),
    ];
    let mut piece = Piece::new(&tracks);
    assert!(
        piece.window.shows("Reference differs: 2 m in ")
            && piece.window.shows("6 m in Dome (Decoder)")
    );
    piece.window.click("All 6 m");
    piece.until(|_, view| view.mismatches.is_empty());
    assert!(piece.window.shows("have the same number, 3"));
    piece.window.click("Renumber");
    piece.until(|_, view| view.clashes.is_empty());
    piece.window.type_value("Reference", "4.5");
    (1..4).for_each(|track| piece.comes_to(track, &[("reference", 4.5)]));
    assert!(piece.window.shows("normalization match"));
    piece.window.click_each(&["Undo", "Undo", "Undo"]);
    piece.until(|piece, view| {
        view.clashes.len() == 1
            && [1, 2, 3].map(|it| piece.value(it, "reference")) == [2.0, 2.0, 6.0]
    });
    piece.window.click("Redo");
    piece.comes_to(1, &[("reference", 6.0)]);
}

#[test]
fn a_solo_silences_the_others_and_a_new_name_takes_everyone_along() {
    let mut piece = Piece::new(&[SCENE, ("Voice", "source", ""), ("Bell", "focus", "")]);
    let silenced = |piece: &Piece| [1, 2].map(|track| piece.tracks[track].0.endpoint.is_silenced());
    piece.window.click("Solo Bell");
    piece.until(|piece, view| {
        silenced(piece) == [true, false] && view.objects.iter().any(|each| each.is_soloed)
    });
    piece.window.click("Hear all");
    piece.until(|piece, _| silenced(piece) == [false; 2]);
    piece.window.click("Scene name");
    piece.window.write("Étude");
    piece.window.press(egui::Key::Enter);
    piece.until(|piece, _| piece.tracks.iter().all(|track| track.0.endpoint.scene() == "Étude"));
}

#[test]
fn another_editor_warns_of_a_mismatch_and_shows_the_other_sources_faintly() {
    for stage in ["encoder", "source", "focus", "room", "walk"] {
        let mut piece =
            Piece::new(&[("Own", stage, ""), ("Other", "source", "azimuth=70 normalization=n3d")]);
        piece.until(|_, view| view.objects.iter().any(|object| object.name == "Other"));
        assert!(piece.window.shows("N3D in Other (Source)"), "{stage}");
        let faint = periphon_ui::theme::series(0).gamma_multiply(0.4);
        let shapes = piece.window.harness.output().shapes.iter();
        let dots = shapes.filter(
            |clipped| matches!(&clipped.shape, egui::Shape::Circle(dot) if dot.fill == faint),
        );
        assert_eq!(dots.count(), if stage == "encoder" { 1 } else { 2 }, "{stage}");
    }
}

#[test]
fn a_linked_receiver_links_the_others_with_one_click_and_shows_what_is_wrong() {
    let tracks = [("Dome", "decoder", "link=on"), ("Flute", "source", ""), ("Wide", "encoder", "")];
    let mut piece = Piece::new(&tracks);
    piece.tracks[0].0.endpoint.set_linking(Linking::Listening);
    piece.tracks[1].0.endpoint.set_linking(Linking::Off);
    let report = Report { dropped_out: vec!["Oboe (Source)".into()], ..Report::default() };
    piece.window.plugin().status.link = Some(Ok(report));
    piece.until(|piece, _| piece.window.shows("Link is off in Flute (Source)"));
    assert!(piece.window.says("Dropped out: Oboe (Source)"));
    piece.window.click("Link them");
    piece.comes_to(1, &[("link", 1.0)]);
    assert_eq!(piece.value(2, "link"), 0.0);
}

#[test]
fn the_chosen_source_is_edited_beside_the_picture_and_each_edit_is_undone() {
    let tracks = [
        SCENE,
        ("Voice", "source", "x=0 y=2 pattern=voice"),
        ("Hall", "room", ""),
        ("Forest", "rotator", ""),
    ];
    let mut piece = Piece::new(&tracks);
    piece.window.click("Voice");
    piece.window.type_value("Distance", "4");
    piece.comes_to(1, &[("x", 0.0), ("y", 4.0)]);
    piece.window.type_value("Yaw", "30");
    piece.window.click_each(&["Path", "Circle"]);
    piece.until(|piece, _| piece.window.find("Path radius").is_some());
    piece.window.type_value("Path radius", "0.7 m");
    piece.comes_to(1, &[("yaw", 30.0), ("path", 1.0), ("path_size", 0.175)]);

    piece
        .window
        .drag("Voice's ring from above", piece.between("Voice's ring from above", ROOM) / 2.0);
    piece.comes_to(1, &[("y", 2.0)]);
    piece.window.click("Forest (Rotator)");
    piece.window.type_value("Gain", "-6");
    piece.window.type_value("Yaw", "90");
    piece.comes_to(3, &[("gain", -6.0), ("yaw", 90.0)]);

    piece.window.click_each(&["Undo"; 6]);
    piece.comes_to(3, &[("gain", 0.0), ("yaw", 0.0)]);
    piece.comes_to(1, &[("y", 4.0), ("yaw", 0.0), ("path", 0.0), ("path_size", 1.0)]);
}

#[test]
fn what_is_really_played_is_checked_and_set() {
    let tracks = [
        SCENE,
        ("Voice", "source", "reference=6"),
        ("Bird", "encoder", ""),
        ("Ears", "binaural", "order=2"),
    ];
    let mut piece = Piece::new(&tracks);
    assert!(!piece.window.shows("match") && piece.window.shows("2 m in Ears (Binaural)"));
    piece.window.click("All 6 m");
    piece.until(|_, view| view.mismatches.is_empty());
    assert!(piece.value(3, "reference") == 6.0 && !piece.window.shows("match"));
    piece.window.click("All order 2");
    // The list of orders starts with `auto`.
    (1..3).for_each(|track| piece.comes_to(track, &[("order", 3.0)]));
}

#[test]
fn any_source_of_a_swarm_drags_the_path_that_they_share() {
    let mut piece = Piece::new(&[
        SCENE,
        ("Mark", "source", "azimuth=90"),
        ("Bees", "encoder", "sources=3 path=circle"),
    ]);
    piece.window.click("Bees 2");
    let ring = "Bees 2's ring from above";
    piece.window.drag(ring, piece.between(ring, "Mark from above"));
    piece.comes_to(2, &[("azimuth", 90.0), ("azimuth_2", 0.0)]);
}
