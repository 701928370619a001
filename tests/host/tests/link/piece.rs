//! A piece over the link sounds as it does on a wide bus.

use crate::mixer::{LATENCY, LONGEST_BLOCK, Song, Strip};
use crate::{TONE_STEP, Twins, largest_step, noise, peak, tone};
use std::rc::Rc;

/// 30 ms.
const PROMPTLY: usize = 1440;

/// Five sources, of which one goes nowhere. There is a group with a chain, and a send.
fn piece() -> Vec<Strip> {
    let (group, effect, master) = (5, 6, 7);
    let strips = [
        Strip::new(&["encoder azimuth=70 path=circle path_period=0.5"], &[(group, 1.0)]).at(0.5),
        Strip::new(&["source azimuth=-40 distance=1.5"], &[(group, 1.0), (effect, 0.3)]),
        Strip::new(&["focus azimuth=150 distance=1"], &[(master, 1.0), (effect, 0.1)]).at(0.05),
        Strip::new(&["encoder azimuth=-120", "rotator yaw=10"], &[(master, 1.0)]).at(1.8),
        Strip::new(&["encoder"], &[]),
        Strip::new(&["rotator yaw=45", "scene gain=-2", "rotator roll=20"], &[(master, 1.0)])
            .at(0.7),
        Strip::new(&["walk x=0.2"], &[(master, 1.0)]),
        Strip::new(&["decoder layout=ring8"], &[]),
    ];
    let mut strips = strips.map(|strip| {
        let plugins = strip.plugins.iter().map(|line| format!("{line} order=2")).collect();
        Strip { plugins, ..strip }
    });
    for (seed, strip) in (0..).zip(&mut strips[..group]) {
        strip.sound = Some(Rc::new(noise(seed)));
    }
    strips.into()
}

#[test]
fn a_bounce_is_the_wide_buss_from_its_first_frame() {
    let mut twins = Twins::open(&piece(), 9);
    let added = twins.linked.slots.iter().flatten().zip(twins.wide.slots.iter().flatten());
    let added: Vec<_> = added.map(|(linked, wide)| linked.latency - wide.latency).collect();
    assert_eq!(added, [LATENCY, LATENCY, LATENCY, LATENCY, 0, LATENCY, 0, 0, 0, 0, 0]);

    // No plugin has played yet. Later bounces start with other faders than the last one ended with.
    for (round, blocks) in [[512], [100], [LONGEST_BLOCK]].iter().enumerate() {
        twins.both(|mixer| {
            mixer.strips[0].fader = Rc::new(move |_| [0.5, 0.0, 1.5][round]);
            mixer.strips[5].fader = Rc::new(move |_| [0.7, 0.01, 1.0][round]);
            mixer.restart("offline");
            mixer.play(9000, blocks);
        });
        let error = twins.error(0..9000);
        println!("in blocks of {blocks:?}: {error:.0} dB");
        assert!(error < -80.0);
    }
}

#[test]
fn a_bounce_that_follows_playing_with_no_reset_has_its_own_faders_at_once() {
    let strips = [
        Strip::new(&["encoder azimuth=90 order=1"], &[(2, 1.0)]).playing(|_| 0.0).at(0.0),
        Strip::new(&["encoder order=1"], &[(2, 1.0)]).playing(|_| 0.0),
        Strip::new(&["binaural order=1"], &[]),
    ];
    let mut twins = Twins::open(&strips, 4);
    twins.both(|mixer| {
        mixer.play(5001, &[256]);
        mixer.tell_all("mode {} offline");
        mixer.rewind();
        mixer.strips[0] = strips[0].clone().playing(|frame| f32::from(frame == 0)).at(0.25);
        mixer.strips[1] = strips[1].clone().playing(noise(1)).at(0.0);
        mixer.play(2000, &[256]);
    });
    assert!(twins.error(0..2000) < -80.0);
}

#[test]
fn it_holds_live_with_any_transport_blocks_latency_and_rendering_ahead() {
    let mut twins = Twins::open(&piece(), 9);
    // A bounce finds every sender before it starts, which a live receiver does within a moment.
    twins.linked.restart("offline");
    twins.linked.play(1, &[1]);

    let looping = (0..6).map(|lap| (2500 * lap, Song::Playing(-300)));
    let wandering = [Song::Stopped(0), Song::Playing(0), Song::Playing(480_000), Song::Stopped(7)];
    let timelines = [
        vec![(0, Song::None)],
        vec![(0, Song::Stopped(96_000))],
        looping.collect(),
        (0..).step_by(3333).zip(wandering).collect(),
    ];
    let blocks: [&[usize]; 4] = [&[1, 700, 1, 1, 63], &[LONGEST_BLOCK], &[24, 1000], &[480]];
    for (round, timeline) in timelines.iter().enumerate() {
        for is_ahead in [false, true] {
            let blocks = blocks[(round + usize::from(is_ahead)) % blocks.len()];
            twins.both(|mixer| {
                mixer.strips[0].latency = [0, 1000];
                mixer.strips[1].latency = [333, 0];
                mixer.strips[5].latency = [0, 77 * round];
                mixer.strips[1].ahead = if is_ahead { 9600 } else { 0 };
                mixer.strips[3].ahead = if is_ahead { 20_000 } else { 0 };
                mixer.timeline = timeline.clone();
                mixer.restart("live");
                mixer.play(14_000, blocks);
            });
            let error = twins.error(0..14_000);
            println!("{:?}, blocks of {blocks:?}, ahead {is_ahead}: {error:.0} dB", timeline[0].1);
            assert!(error < -80.0);
        }
    }
}

#[test]
fn a_seek_that_drops_what_was_rendered_ahead_is_followed() {
    let strips = [
        Strip {
            ahead: 9600,
            ..Strip::new(&["encoder azimuth=60 order=1"], &[(2, 1.0)]).playing(noise(1))
        },
        Strip::new(&["encoder azimuth=-60 order=1"], &[(2, 1.0)]).playing(noise(2)),
        Strip::new(&["decoder layout=ring8 order=1 equalization=0"], &[]),
    ];
    let mut twins = Twins::open(&strips, 4);
    twins.both(|mixer| mixer.restart("offline"));
    for (seek, song) in [0, 96_000, 500, 48_000].into_iter().enumerate() {
        twins.both(|mixer| {
            mixer.seek(Song::Playing(song));
            mixer.play(4000, &[250]);
        });
        // What was dropped takes 256 frames to fade.
        let start = 4000 * seek + twins.linked.latency_at_output(2) + 256;
        assert!(twins.error(start..4000 * (seek + 1)) < -80.0, "seek {seek}");
    }
}

#[test]
fn a_fader_or_a_mute_acts_within_30_ms_with_no_click_and_moves_no_other_source() {
    let strips = [
        Strip::new(&["encoder azimuth=60 order=1"], &[(2, 1.0)]).playing(tone),
        Strip::new(&["encoder azimuth=-60 order=1"], &[(3, 1.0)]).playing(|_| 0.0).at(0.03),
        Strip::new(&["rotator order=1"], &[(3, 1.0)]),
        Strip::new(&["decoder layout=ring8 order=1 equalization=0"], &[]),
    ];
    let mut twins = Twins::open(&strips, 4);
    const PERIOD: usize = 3000;
    let steps = |frame: usize| [1.0, 0.0, 1.0, 0.1, 2.0, 0.0, 0.5][frame / PERIOD];
    // The track's own fader, and then the group's.
    for mover in [0, 2] {
        twins.both(|mixer| {
            mixer.strips = strips.to_vec();
            mixer.strips[mover].fader = Rc::new(steps);
            mixer.restart("offline");
            mixer.play(7 * PERIOD, &[256]);
        });
        let (linked, wide) = (&twins.linked.heard, &twins.wide.heard);
        for edge in (0..7 * PERIOD).step_by(PERIOD) {
            // The Decoder's limiter delays both.
            let frames = edge + 128 + PROMPTLY..edge + PERIOD;
            match peak(wide, frames.clone()) {
                0.0 => assert_eq!(peak(linked, frames), 0.0),
                _ => assert!(twins.error(frames) < -80.0),
            }
        }
        assert!(largest_step(linked, 0..7 * PERIOD) < 1.05 * TONE_STEP);

        twins.both(|mixer| {
            mixer.strips[0].sound = Some(Rc::new(|_| 0.0));
            mixer.strips[1].sound = Some(Rc::new(|frame| 10.0 * tone(frame)));
            mixer.restart("offline");
            mixer.play(7 * PERIOD, &[256]);
        });
        assert!(twins.error(0..7 * PERIOD) < -80.0);
    }
}

#[test]
fn the_order_is_7_unless_it_is_set_up_to_10() {
    for (order, width) in [("auto", 64), ("10", 121)] {
        let lines = ["source azimuth=33 elevation=20", "rotator yaw=20", "binaural"];
        let [source, rotator, binaural] = lines.map(|line| format!("{line} order={order}"));
        let strips = [
            Strip::new(&[&source], &[(1, 1.0)]).playing(noise(1)),
            Strip::new(&[&rotator, &binaural], &[]),
        ];
        let mut twins = Twins::open(&strips, width);
        twins.both(|mixer| mixer.restart("offline"));
        twins.both(|mixer| mixer.play(1500, &[256]));
        assert!(twins.error(0..1500) < -80.0);

        // The old design and the new one overlap for a moment.
        for order in ["2", order] {
            twins.both(|mixer| {
                mixer.ask(0, 0, &format!("set {{}} order={order}"));
                mixer.play(2048, &[256]);
            });
        }
        assert!(twins.error(0..5596) < -80.0);
    }
}

#[test]
fn a_receiver_hears_127_senders() {
    let sender = |index: usize| {
        let line = format!("encoder order=1 azimuth={}", 17 * index % 180);
        Strip::new(&[&line], &[(127, 1.0)])
            .playing(noise(index as u64))
            .at(0.1 + index as f32 / 200.0)
    };
    let strips: Vec<_> =
        (0..127).map(sender).chain([Strip::new(&["binaural order=1"], &[])]).collect();
    // Wine takes too long to start so many processes.
    let mut twins = Twins::in_processes_of(if cfg!(windows) { 32 } else { 1 }, &strips, 4);
    twins.both(|mixer| {
        mixer.restart("offline");
        mixer.play(3000, &[1000]);
    });
    let error = twins.error(0..3000);
    println!("{error:.0} dB");
    assert!(error < -80.0);
}
