//! Latency, tail, and what the audio thread may do.

use super::*;
use crate::instance::SETTLING_TIME;
use assert_no_alloc::{assert_no_alloc, violation_count};
use periphon_test_host::signals::{difference, noise};
use periphon_test_host::{ParamId, ProcessStatus};
use periphon_test_support::ById;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Instant;

#[test]
fn the_audio_does_not_wait_for_a_slow_design() {
    let (mut plugin, core) = in_clap();
    let (mut audio, input) = (plugin.activate(RATE, BLOCK).unwrap(), vec![vec![1.0; BLOCK]]);
    let gate = faulty::GATE.lock();
    plugin.send(&mut audio, "design=slow level=2").unwrap();
    audio.process(BLOCK).unwrap();
    eventually("the design starts", || status(&core).busy);
    assert_eq!(difference(&audio.render(&input).unwrap(), &input), 0.0);
    assert!(plugin.save_state().is_ok(), "nor does saving");
    drop(gate);

    let mut heard = vec![1.0];
    eventually("the new design plays", || {
        heard.extend(&audio.render(&input).unwrap()[0]);
        heard.last() == Some(&2.0)
    });
    assert!(heard.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.002), "it fades in");
}

#[test]
fn changing_designs_and_metering_neither_allocate_nor_free() {
    let (mut plugin, core) = in_clap();
    let mut audio = plugin.activate(RATE, BLOCK).unwrap();
    let mut backend = InstanceBackend::new(core.clone());
    core.set_editor_open(true);
    let azimuth = backend.setup().values.slot("azimuth");
    for level in [2.0, 3.0, 4.0, 5.0] {
        eventually("the design is heard", || {
            backend.update();
            backend.set(azimuth, level);
            audio.buffers().input(0).fill(1.0);
            assert_no_alloc(|| {
                audio.set(7, ParamId::of("level"), level);
                audio.process(BLOCK).unwrap();
            });
            f64::from(audio.buffers().output(0)[0]) == level
        });
    }
    assert_no_alloc(|| audio.reset());

    let (mut plugin, _) = in_vst3();
    plugin.activate(RATE, false).unwrap();
    eventually("the design is heard", || {
        plugin.buffers.input(0).fill(1.0);
        plugin.add_point("level", 100, 1.0);
        plugin.add_point("azimuth", 200, 0.1);
        plugin.process_within(256, |call| assert_no_alloc(call)).unwrap();
        plugin.buffers.output(0)[0] == 9.0
    });
    assert_eq!(violation_count(), 0);
}

#[test]
fn a_new_latency_reaches_a_clap_host_through_a_restart() {
    let (mut plugin, _) = in_clap();
    let mut audio = plugin.activate(RATE, BLOCK).unwrap();
    plugin.send(&mut audio, "latency=300").unwrap();
    audio.process(BLOCK).unwrap();
    eventually("it asks for a restart", || {
        plugin.idle();
        plugin.requests().restart.load(SeqCst)
    });
    assert_eq!(plugin.latency().unwrap(), 0, "it may not change while active");
    plugin.deactivate(audio);
    let mut audio = plugin.activate(RATE, BLOCK).unwrap();
    assert_eq!(plugin.requests().latency_changes.load(SeqCst), 1);
    assert_eq!((plugin.latency().unwrap(), audio.tail()), (300, Some(300 + faulty::TAIL)));
    plugin.idle();
    assert!(!plugin.requests().restart.load(SeqCst));
}

#[test]
fn automating_the_latency_asks_for_a_restart_only_once_it_has_settled() {
    let (mut plugin, core) = in_clap();
    let mut audio = plugin.activate(RATE, BLOCK).unwrap();
    let mut previous_step = Instant::now();
    for latency in 1..=20 {
        let this_step = Instant::now();
        plugin.send(&mut audio, &format!("latency={latency}")).unwrap();
        audio.process(BLOCK).unwrap();
        eventually("it designs", || status(&core).summary.unwrap().latency == latency);
        std::thread::sleep(SETTLING_TIME / 10);
        plugin.idle();
        // On a busy machine the test itself may have paused for long enough.
        let has_paused = std::mem::replace(&mut previous_step, this_step).elapsed() > SETTLING_TIME;
        assert!(!plugin.requests().restart.swap(false, SeqCst) || has_paused, "at {latency}");
    }
    plugin.send(&mut audio, "latency=21").unwrap();
    audio.process(BLOCK).unwrap();
    eventually("it asks for a restart", || {
        plugin.idle();
        plugin.requests().restart.load(SeqCst)
    });
}

#[test]
fn asking_about_buses_and_latency_neither_allocates_nor_waits_for_a_lock() {
    for buses in [&[u64::MAX][..], &[3; 32]] {
        let (mut plugin, core) = in_vst3();
        plugin.arrange(buses, buses).unwrap();
        plugin.activate(RATE, false).unwrap();
        let _held = (core.session(), core.routing.hold());
        assert_no_alloc(|| plugin.ask_about_buses());
    }
    assert_eq!(violation_count(), 0);
}

#[test]
fn a_host_may_suspend_it_only_when_nothing_glides_or_sounds_by_itself() {
    let (mut plugin, _) = in_clap();
    let mut audio = plugin.activate(RATE, 30_000).unwrap();
    assert_eq!(audio.process(1).unwrap(), ProcessStatus::Tail);
    plugin.send(&mut audio, "azimuth=10").unwrap();
    assert_eq!(audio.process(1).unwrap(), ProcessStatus::Continue);
    assert_eq!(audio.process(30_000).unwrap(), ProcessStatus::Tail);

    plugin.send(&mut audio, "generate=on").unwrap();
    audio.render(&noise(1, 30_001)).unwrap();
    assert_eq!((audio.process(30_000).unwrap(), audio.tail()), (ProcessStatus::Continue, None));
    assert_eq!(plugin.requests().tail_changes.load(SeqCst), 1);
}

#[test]
fn a_design_that_is_no_longer_wanted_is_given_up() {
    let (mut plugin, core) = in_clap();
    let mut audio = plugin.activate(RATE, BLOCK).unwrap();
    for next in ["design=good level=2", ""] {
        plugin.send(&mut audio, "design=endless").unwrap();
        audio.process(BLOCK).unwrap();
        eventually("the design starts", || status(&core).busy);
        // With none to follow, it is given up when the plugin is removed.
        plugin.send(&mut audio, next).unwrap();
        eventually("level 2 plays", || audio.render(&[vec![1.0; BLOCK]]).unwrap()[0][0] == 2.0);
    }
}

#[test]
fn a_bounce_paces_its_designs_and_is_the_same_in_any_blocks() {
    let bounce = |block: usize| {
        let (mut plugin, core) = in_clap();
        plugin.set_offline(true).unwrap();
        let (mut audio, frames) = (plugin.activate(RATE, block).unwrap(), 3 * RATE as usize);
        // A step for every 100 frames, and then half a second of rest.
        let steps = |audio: &mut periphon_test_host::Audio, start: usize| {
            for frame in (start..start + block).filter(|at| at % 100 == 0 && *at <= 120_000) {
                audio.set(frame - start, ParamId::of("level"), (1 + frame / 100 % 7) as f64);
            }
            block
        };
        let heard = audio.render_with(&[vec![1.0; frames]], steps).unwrap().remove(0);
        (heard, status(&core).generation)
    };
    let (heard, designs) = bounce(4096);
    // Each counts as 10 ms, and a bounce spends a fifth of its length on them.
    assert!((40..=63).contains(&designs), "{designs} designs");
    assert_eq!(heard.last(), Some(&4.0), "the last value is played");
    assert!(bounce(37) == (heard, designs));
}
