//! The window, as a musician uses it.

use super::*;
use crate::concert::Phase;
use crate::programme::Overall;
use crate::window;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::{Harness, kittest::Queryable};
use periphon_ui::{Backend, Editor};

struct NoEditor;

impl Editor for NoEditor {
    fn show(&mut self, _: &mut egui::Ui, _: &mut dyn Backend) {}
}

fn open() -> (Hall, Harness<'static>) {
    let mut hall = Hall::new("");
    for name in ["first.wav", "second.wav"] {
        hall.write(name, RATE, &bus(1, 0.0, noise(96_000, 1)));
        hall.add(name, false);
    }
    hall.connect(RATE);
    let mut editor = window::open(Box::new(NoEditor), hall.shared.clone(), Arc::default());
    let mut backend = hall.decoder.backend();
    let show = move |ui: &mut egui::Ui| editor.show(ui, &mut backend);
    let mut harness =
        Harness::builder().with_size(vec2(1040.0, 680.0)).with_step_dt(0.02).build_ui(show);
    harness.run_steps(3);
    (hall, harness)
}

fn drag(harness: &mut Harness, from: Pos2, to: Pos2) {
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    for event in
        [Event::PointerMoved(from), button(from, true), Event::PointerMoved(to), button(to, false)]
    {
        harness.event(event);
        harness.run_steps(2);
    }
}

fn click(harness: &mut Harness, label: &str) {
    let place = harness.get_by_label(label).rect().center();
    drag(harness, place, place);
}

fn press(harness: &mut Harness, key: Key) {
    harness.key_press(key);
    harness.run_steps(2);
}

#[test]
fn the_lock_leaves_the_mouse_only_go_and_the_fader() {
    let (hall, mut harness) = open();
    click(&mut harness, "Lock");
    for label in ["second", "Remove", "Position", "Live input", "Go", "Pause", "Stop", "Master"] {
        click(&mut harness, label);
    }
    let concert = hall.concert();
    assert_eq!(
        (concert.phase(), concert.current().unwrap().title(), concert.position()),
        (Phase::Playing, "first".into(), 0.0)
    );
    assert!(concert.programme().pieces.len() == 2 && !concert.is_live);
    assert_eq!(concert.programme().get(Overall::Master), 0.0);
    drop(concert);
    let fader = harness.get_by_label("Master").rect();
    drag(&mut harness, fader.center_top() + vec2(0.0, 5.0), fader.center_bottom());
    assert_eq!(hall.concert().programme().get(Overall::Master), -60.0);
}

#[test]
fn the_keys_run_a_concert_and_escape_in_a_menu_only_closes_that() {
    let (hall, mut harness) = open();
    [Key::ArrowDown, Key::Minus, Key::Space].into_iter().for_each(|key| press(&mut harness, key));
    assert_eq!(hall.concert().current().unwrap().title(), "second");
    assert_eq!(hall.concert().programme().get(Overall::Master), -1.0);
    for opener in ["Programme", "Add…"] {
        click(&mut harness, opener);
        press(&mut harness, Key::Escape);
        assert_eq!(hall.concert().phase(), Phase::Playing);
    }
    for (key, phase) in
        [(Key::P, Phase::Paused), (Key::Space, Phase::Playing), (Key::Escape, Phase::Ready)]
    {
        press(&mut harness, key);
        assert_eq!(hall.concert().phase(), phase);
    }
}

#[test]
fn a_piece_that_was_removed_comes_back_with_undo() {
    let (hall, mut harness) = open();
    let titles = || Vec::from_iter(hall.concert().programme().pieces.iter().map(Piece::title));
    for (label, wanted) in [
        ("Later", &["second", "first"][..]),
        ("Remove", &["second"]),
        ("Undo", &["second", "first"]),
        ("Undo", &["first", "second"]),
    ] {
        click(&mut harness, label);
        assert_eq!(titles(), wanted);
    }
}
