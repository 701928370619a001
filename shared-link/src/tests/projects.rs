//! Telling projects apart: first the rules alone, then with real hubs.

use super::*;
use crate::projects::{Provenance, Saved, YOUTH, place};
use crate::record_file::Stamp;
use crate::song::Song;
use periphon_io::state::Membership;
use std::sync::atomic::Ordering::Relaxed;

const SECOND: Stamp = 1_000_000;

/// The instances of one machine, on a clock of their own.
#[derive(Default)]
struct Machine {
    instances: Vec<Provenance>,
    now: Stamp,
}

impl Machine {
    /// In `kinds`, `S` is a Scene, a digit a source with that number, and `-` any other plugin.
    fn add(&mut self, kinds: &str, saved: Option<Option<u64>>) -> &mut Self {
        for kind in kinds.chars() {
            let (number, member) = (kind.to_digit(10), 1000 + self.instances.len() as u64);
            self.now += 10_000;
            self.instances.push(Provenance {
                member,
                is_scene: kind == 'S',
                number,
                arrived: self.now,
                young_since: self.now,
                saved: saved.map(|project| Saved { project, number }),
                ..Provenance::default()
            });
            self.wait(0);
        }
        self
    }

    fn load(&mut self, kinds: &str, project: Option<u64>) -> &mut Self {
        self.add(kinds, Some(project))
    }

    /// Each letter is an instance's song from now on: `a` and `b` play, `0` and `1` stand, and with `.`
    /// the host no longer plays it.
    fn songs(&mut self, songs: &str) -> &mut Self {
        for (one, kind) in self.instances.iter_mut().zip(songs.chars()) {
            let (seconds, is_playing) = (f64::from(kind as u8) * 10.0, kind.is_alphabetic());
            let (read, steady_since, blocks) = (self.now, self.now, u64::from(kind != '.'));
            one.song = Some(Song { seconds, tempo: 120.0, is_playing, read, steady_since, blocks });
        }
        self
    }

    fn wait(&mut self, seconds: u64) -> &mut Self {
        for second in 0..=seconds {
            let step = second.min(1);
            self.now += step * SECOND;
            for song in self.instances.iter_mut().flat_map(|one| &mut one.song) {
                song.read += song.blocks * step * SECOND;
                song.seconds += if song.is_playing { step as f64 } else { 0.0 };
            }
            let places = place(self.instances.iter().collect(), self.now);
            self.instances.iter_mut().for_each(|one| one.place = places[&one.member]);
        }
        self
    }

    /// A letter for each instance's project, in lower case for a guest.
    #[track_caller]
    fn has(&mut self, wanted: &str) -> &mut Self {
        let mut projects = Vec::new();
        let letter = |one: &Provenance| {
            if !projects.contains(&one.place.project) {
                projects.push(one.place.project);
            }
            let index = projects.iter().position(|&project| project == one.place.project).unwrap();
            char::from(if one.place.is_guest { b'a' } else { b'A' } + index as u8)
        };
        assert_eq!(self.instances.iter().map(letter).collect::<String>(), wanted);
        self
    }
}

#[test]
fn two_projects_are_apart_in_any_order_of_loading_and_with_any_saved_project() {
    // As ac1dddd saved them, as two pieces, and as two versions of one piece.
    for [one, other] in [[None, None], [Some(1), Some(2)], [Some(1), Some(1)], [None, Some(2)]] {
        for kinds in ["S12-", "12-S", "1S-2", "2-1S"] {
            for pause in [0, 2, 100] {
                Machine::default().load(kinds, one).wait(pause).load(kinds, other).has("AAAABBBB");
            }
        }
        let mut machine = Machine::default();
        machine
            .load("S12", one)
            .wait(9)
            .load("-21S", other)
            .songs("aaaaaaa")
            .wait(9)
            .has("AAABBBB");
    }
    Machine::default().load("S1", Some(1)).load("S1", Some(2)).load("2", Some(1)).has("AABBA");
}

#[test]
fn a_project_that_is_slow_to_load_is_one() {
    for project in [None, Some(2)] {
        let mut machine = Machine::default();
        machine.load("S12", Some(1)).wait(9).load("1", project).has("AAAa");
        machine.wait(20).load("2", project).wait(20).load("S-", project).wait(9).has("AAABBBB");
    }
}

#[test]
fn a_new_plugin_and_a_copied_track_join_the_project_that_is_in_use() {
    let mut machine = Machine::default();
    machine.load("S1", Some(1)).wait(9).load("S1", Some(2)).wait(70);
    machine.add("-", None).load("1", Some(1)).wait(9).has("AABBBA");
    machine.add("-", None).songs("0011100").wait(1).has("AABBBAA");
    machine.wait(9).add("-", None).songs("00...000").wait(2).has("AABBBAAA");
}

#[test]
fn a_new_project_is_apart_from_one_in_the_background_or_with_another_song() {
    for songs in ["...000", "111000", "aaa000", "aaabbb"] {
        let mut machine = Machine::default();
        machine.load("S12", None).wait(9).add("-S-", None).songs(songs).wait(9).has("AAABBB");
        machine.songs("000000").wait(9).has("AAABBB");
    }
}

#[test]
fn the_song_mends_a_wrong_guess_either_way() {
    let mut machine = Machine::default();
    machine.add("S12--S", None).songs("000000").wait(9).has("AAAAAA");
    machine.songs("000aaa").wait(3).has("AAABBB");

    // Tracks that were pasted from a project that is closed keep their numbers until they play along.
    let mut machine = Machine::default();
    machine.load("S12", Some(1)).wait(9).load("12", Some(2)).wait(70).load("1", Some(3));
    machine.songs("000000").wait(9).has("AAABBb").songs("aaaaaa").wait(3).has("AAAAAA");
}

#[test]
fn tracks_that_sleep_or_are_rendered_ahead_stay_in_their_project() {
    let mut machine = Machine::default();
    machine.load("S123", Some(1)).wait(9).songs("..aa").wait(9).has("AAAA").songs("aaaa");
    for ahead in [0.2, 4.0, -60.0] {
        let song = machine.instances[3].song.as_mut().unwrap();
        (song.seconds, song.steady_since) = (song.seconds + ahead, machine.now);
        machine.wait(4).has("AAAA");
    }
}

#[test]
fn another_project_changes_no_number_and_mutes_nothing() {
    let studio = Studio::new();
    let project = || {
        [("source", Some(2)), ("source", Some(1)), ("scene", None)].map(|(stage, number)| {
            let (owner, mut saved) = (StandIn::new(setup(stage)), Membership::default());
            saved.number = number;
            owner.endpoint.restore(&saved);
            owner.endpoint.set_interest(Interest::Editor, true);
            studio.admit(owner)
        })
    };
    let projects = [project(), project()];
    for [second, first, scene] in &projects {
        let own = [first, second].map(|source| source.0.endpoint.id());
        let view = scene.0.sees("it has its own sources", |view| {
            view.objects.iter().map(|object| object.key.member).eq(own)
        });
        assert_eq!((view.objects[0].number, view.objects[1].number), (Some(1), Some(2)));
    }
    let [[second, first, scene], others] = &projects;
    scene.0.endpoint.with_remote(|remote| remote.solo(crate::Key::of(first.0.endpoint.id()), true));
    eventually("its own is muted", || second.0.endpoint.is_silenced());
    assert!(others.iter().all(|other| other.0.endpoint.signals.muted.load(Relaxed) == 0));
    let saved =
        projects.each_ref().map(|project| project.each_ref().map(|one| one.0.endpoint.save()));
    for [second, first, scene] in &saved {
        assert_eq!((first.number, second.number), (Some(1), Some(2)));
        assert!(first.project.is_some() && [second.project, scene.project] == [first.project; 2]);
    }
    assert_ne!(saved[0][0].project, saved[1][0].project);
}

/// Opens a Scene and a source, and waits until they are one project. What it returns saves them,
/// and keeps them open.
fn open_piece(studio: &Studio) -> impl Fn() -> [Membership; 2] {
    let piece = [studio.scene(), studio.open("source")];
    let saved = move || piece.each_ref().map(|one| one.0.endpoint.save());
    eventually("it is saved", || {
        saved().iter().all(|it| it.project.is_some()) && saved()[1].number == Some(1)
    });
    saved
}

#[test]
fn a_second_version_whose_scene_is_slow_to_load_gets_its_numbers_back() {
    let studio = Studio::new();
    let saved = open_piece(&studio);
    let load = |stage: &str, saved: &Membership| {
        let owner = StandIn::new(setup(stage));
        owner.endpoint.restore(saved);
        studio.admit(owner)
    };
    let source = load("source", &saved()[1]);
    eventually("it is taken for a copied track", || source.0.endpoint.save().number == Some(2));
    std::thread::sleep(YOUTH);
    let _scene = load("scene", &saved()[0]);
    eventually("it has its number back", || source.0.endpoint.save().number == Some(1));
    assert_ne!(source.0.endpoint.save().project, saved()[1].project);
    assert_eq!(saved()[1].number, Some(1));
}

#[test]
fn a_first_state_is_no_undo_even_if_the_plugin_was_placed_before_it() {
    let studio = Studio::new();
    let saved = open_piece(&studio);
    let second = [studio.scene(), studio.open("source")];
    let projects = || second.each_ref().map(|one| Some(crate::lock(&one.0.endpoint.card).project));
    eventually("they are taken for new plugins", || projects() == [saved()[0].project; 2]);
    second.iter().zip(saved()).for_each(|(one, state)| one.0.endpoint.restore(&state));
    eventually("they are a project of their own", || {
        let [scene, source] = projects();
        let has_its_number = second[1].0.endpoint.save().number == Some(1);
        scene == source && scene != saved()[0].project && has_its_number
    });
}
