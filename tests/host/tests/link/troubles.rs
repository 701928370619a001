//! Senders that fail, other sound on the route, and routes that lead nowhere.

use crate::common::Studio;
use crate::mixer::{Bus, Mixer, Strip};
use crate::{TONE_STEP, Twins, await_log, largest_step, noise, peak, tone};
use periphon_test_host::signals::eventually;
use std::rc::Rc;

const DECODER: &str = "decoder layout=ring8 order=1 equalization=0";

/// Live, and with every sender found.
fn playing(studio: &Studio, strips: &[Strip]) -> Mixer {
    let mut mixer = Mixer::open(studio, strips, Bus::Linked, 1);
    mixer.restart("offline");
    mixer.play(1, &[1]);
    mixer.restart("live");
    mixer.play(3000, &[256]);
    mixer
}

#[test]
fn a_sender_that_is_late_killed_or_removed_fades_out_and_is_named() {
    for fate in ["late", "killed", "removed"] {
        let strips = [
            Strip::new(&["encoder order=1 --track=Violin"], &[(1, 1.0)]).playing(tone),
            Strip::new(&[DECODER], &[]),
        ];
        let studio = Studio::new();
        let mut mixer = playing(&studio, &strips);
        // So that the receiver has read the name, which the sender's worker writes.
        std::thread::sleep(std::time::Duration::from_millis(500));
        let host = mixer.slots[0][0].host.take().unwrap();
        match fate {
            "killed" => {
                mixer.hosts[host].process.kill().unwrap();
                mixer.hosts[host].process.wait().unwrap();
            }
            "removed" => drop(mixer.hosts[host].ask("close 0")),
            _ => {}
        }
        mixer.play(2000, &[256]);
        assert_eq!(peak(&mixer.heard, 4000..5000), 0.0);
        await_log(&mut mixer, 1, "Dropped out: Violin (Encoder)");
        if fate == "late" {
            mixer.slots[0][0].host = Some(host);
            mixer.play(3000, &[256]);
            let end = mixer.heard[0].len();
            assert!(
                (peak(&mixer.heard, end - 500..end) / peak(&mixer.heard, 2000..3000) - 1.0).abs()
                    < 0.01
            );
        }
        // The tone itself jumps where the sender comes back, and has faded in from there.
        assert!(largest_step(&mixer.heard, 0..5000) < 1.1 * TONE_STEP, "{fate}");
    }
}

#[test]
fn other_sound_is_not_played_moves_no_gain_and_is_reported() {
    let strips = [
        Strip::new(&["encoder order=1"], &[(2, 1.0)]).playing(noise(1)).at(0.2),
        Strip::new(&[], &[(2, 1.0)]).playing(|frame| 10.0 * noise(2)(frame)),
        Strip::new(&[DECODER], &[]),
    ];
    let mut twins = Twins::open(&strips, 4);
    twins.wide.strips[1].fader = Rc::new(|_| 0.0);
    twins.linked.strips[1].fader = Rc::new(|frame| f32::from(frame > 1000));
    // The second time it is there from the first frame.
    for _ in 0..2 {
        twins.both(|mixer| mixer.restart("offline"));
        twins.both(|mixer| mixer.play(9000, &[256]));
        assert!(twins.error(0..9000) < -80.0);
        twins.linked.strips[1].fader = Rc::new(|_| 1.0);
    }
    await_log(&mut twins.linked, 2, "Other sound reaches this plugin");
}

#[test]
fn a_sender_that_reaches_no_receiver_says_so_and_is_all_but_silent() {
    // Scene only meters it.
    let strips = [Strip::new(&["encoder order=1", "scene order=1"], &[]).playing(tone)];
    let studio = Studio::new();
    let mut mixer = Mixer::open(&studio, &strips, Bus::Linked, 1);
    // The first plugin is a VST3, which has no log.
    let mut alone =
        Mixer::open(&studio, &[Strip::new(&["source"], &[]).playing(tone)], Bus::Linked, 1);
    await_log(&mut alone, 0, "No plugin hears this one");
    mixer.play(5000, &[256]);
    for heard in [&alone.heard, &mixer.heard] {
        assert!((1e-5..1e-4).contains(&peak(heard, 0..5000)));
    }
}

#[test]
fn no_linked_plugin_passes_on_a_bad_sample() {
    let bad = |frame| [0.0, f32::NAN, f32::INFINITY, 1e30][frame as usize % 4];
    for plugin in ["scene order=1", "rotator order=1", DECODER] {
        let mixer = playing(&Studio::new(), &[Strip::new(&[plugin], &[]).playing(bad)]);
        assert!(mixer.heard.iter().flatten().all(|sample| sample.abs() < 1e-3), "{plugin}");
    }
}

#[test]
fn link_is_turned_on_and_off_with_no_click() {
    let strips = [Strip::new(&["source order=1"], &[]).playing(tone)];
    let studio = Studio::new();
    let mut mixer = playing(&studio, &strips);
    for (setting, sounds) in [("off", true), ("on", false), ("off", true)] {
        mixer.ask(0, 0, &format!("set {{}} link={setting}"));
        eventually("it has switched", || {
            mixer.play(2048, &[256]);
            let end = mixer.heard[0].len();
            (peak(&mixer.heard, end - 1024..end) > 1e-3) == sounds
        });
        mixer.play(2048, &[256]);
    }
    assert!(largest_step(&mixer.heard, 0..mixer.heard[0].len()) < 1.2 * TONE_STEP);
}
