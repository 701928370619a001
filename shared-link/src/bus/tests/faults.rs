//! Other sound on the route, and senders that fail.

use super::*;
use std::fs;

/// Noise, a hum, clicks, dither, and marks that were recorded on a frozen track.
fn other_sounds(level: f32) -> [Box<dyn Fn(usize) -> f32>; 5] {
    let mut frozen = Mixer::new(2, 0);
    frozen.start(Start::Sharp);
    frozen.play(3000);
    let recorded = frozen.tracks.remove(1).marks;
    [
        Box::new(move |frame| level * noise(99, frame)),
        Box::new(move |frame| level * (frame as f32 / 150.0).sin()),
        Box::new(move |frame| level * noise(98, frame) * f32::from(noise(97, frame) > 0.9)),
        Box::new(move |frame| level * (1.2 * noise(96, frame)).round()),
        Box::new(move |frame| 4.0 * recorded[frame % recorded.len()]),
    ]
}

#[test]
fn other_sound_never_raises_a_gain_and_is_reported() {
    for level in [1.0, 1e-2, 2e-4, 3e-5, 1e-6] {
        for (kind, sound) in other_sounds(level).into_iter().enumerate() {
            let mut mixer = Mixer::new(3, 10);
            mixer.show_gains();
            mixer.tracks[1].routes = vec![still(0, 0.01)];
            mixer.tracks[2].routes.clear();
            mixer.start(Start::Sharp);
            mixer.play(1000);
            mixer.other_sound = sound;
            // A bounce with that sound on its first frame has the gains that were heard before.
            for _ in 0..2 {
                mixer.play(45_000);
                for (lane, wanted) in [1.0, 0.01, 0.0].into_iter().enumerate() {
                    let gains = mixer.lane(lane, LATENCY..mixer.heard.len());
                    let is_held = gains.iter().all(|gain| (gain - wanted).abs() <= 0.01 * wanted);
                    assert!(is_held, "sound {kind} at {level} moves track {lane}");
                }
                mixer.start(Start::Sharp);
            }
            assert!(mixer.report().has_other_sound, "sound {kind} at {level}");
        }
    }
}

#[test]
fn a_sender_that_is_late_or_gone_fades_out_and_is_named() {
    for delay in [0, 777] {
        let mut mixer = Mixer::new(2, 11);
        mixer.show_gains();
        mixer.tracks[0].sound = Box::new(|frame| [(frame as f32 / 20.0).sin(), 0.0, 0.0, 0.0]);
        mixer.tracks[0].routes[0].delay = delay;
        mixer.start(Start::Sharp);
        mixer.play(64 * 50);
        mixer.tracks[0].is_running = false;
        mixer.play(64 * 40);
        assert_eq!(mixer.report().warnings(), ["Dropped out: Track 0"]);
        assert_eq!(mixer.heard.last(), Some(&[0.0, 1.0, 0.0, 0.0]));

        mixer.tracks[0].is_running = true;
        mixer.play(4000);
        assert!(mixer.error(8500..mixer.heard.len()) < -100.0);

        mixer.tracks.remove(0);
        mixer.report();
        mixer.play(3000);
        assert_eq!(mixer.heard.last(), Some(&[0.0, 1.0, 0.0, 0.0]));
        let frames = 1000..mixer.heard.len();
        assert!(largest_step(&mixer.lane(0, frames.clone())) < 1.1 / 20.0);
        assert!(mixer.lane(1, frames).iter().all(|&gain| gain == 1.0));
    }
}

#[test]
fn a_damaged_ring_harms_no_other_and_plays_again() {
    for seed in 0..30 {
        let (mut mixer, with_samples) = (Mixer::new(2, seed), seed == 0);
        mixer.show_gains();
        mixer.tracks[0].routes[0].delay = 300 * seed as usize;
        mixer.start(Start::Sharp);
        for _ in 0..if with_samples { 1 } else { 8 } {
            mixer.play(1500);
            mixer.tracks[0].upkeep.ring().scribble(&mut mixer.random, with_samples);
            // The receiver meets the damage before the sender writes over any of it.
            mixer.tracks[0].is_running = false;
            mixer.play(TICK - mixer.heard.len() % TICK + TICK);
            mixer.report();
            mixer.tracks[0].is_running = true;
            mixer.tracks[0].sender.reset(Start::Soft, 0);
        }
        mixer.play(14_000);
        let end = mixer.heard.len();
        assert!(mixer.error(end - 1000..end) < -100.0);
        assert!(
            with_samples
                || mixer.lane(1, LATENCY..end).iter().all(|gain| (gain - 1.0).abs() < 1e-5)
        );
    }
}

#[test]
fn the_sound_goes_on_whatever_becomes_of_the_files() {
    let mut mixer = Mixer::new(2, 12);
    let folder = mixer.folder.path().join("link").join(super::super::directory::FOLDER);
    mixer.start(Start::Sharp);
    let elsewhere =
        r#"{"location":{"memory":{"id":1,"segment":0},"seed":0,"depth":30000},"name":""}"#;
    for contents in ["", "{\"loc", elsewhere] {
        mixer.play(1000);
        fs::write(folder.join("0"), contents).unwrap();
        mixer.report();
    }
    // Windows keeps a folder with open files.
    let _ = fs::remove_dir_all(&folder);
    mixer.report();
    mixer.play(2000);
    assert!(mixer.error(0..5000) < -100.0);

    mixer.tracks.iter_mut().for_each(|track| drop(track.upkeep.attend("", Instant::now())));
    let (upkeep, ends) = open(&mixer.folder, Linkage::Receives, 0);
    (mixer.upkeep, mixer.receiver) = (upkeep, ends.receiver.unwrap());
    mixer.start(Start::Sharp);
    mixer.play(1000);
    assert!(mixer.error(0..1000) < -100.0);
}

#[test]
fn an_address_is_free_again_once_its_sender_has_gone() {
    let mut mixer = Mixer::new(3, 13);
    mixer.tracks.remove(1);
    assert_eq!(open(&mixer.folder, Linkage::Relays, 0).0.ring().signature.address, 1);
}

#[test]
#[cfg(target_os = "linux")]
fn only_its_owner_can_open_a_ring_and_it_goes_with_its_last_user() {
    let mixer = Mixer::new(1, 14);
    let segment = mixer.tracks[0].upkeep.ring().location.memory.segment.to_string();
    let mode = || {
        let listed = fs::read_to_string("/proc/sysvipc/shm").unwrap();
        let mut rows = listed.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
        rows.find(|row| row[1] == segment)
            .map(|row| u32::from_str_radix(row[2], 8).unwrap() & 0o777)
    };
    assert_eq!(mode(), Some(0o600));
    drop(mixer);
    assert_eq!(mode(), None);
}
