//! Who is heard, and when.

use super::*;

#[test]
fn any_senders_at_any_delays_and_gains_are_their_sum() {
    for (seed, (tracks, delay)) in
        [(1, 24_000), (3, 10), (8, 5000), (40, 700), (200, 3000)].into_iter().enumerate()
    {
        let mut mixer = Mixer::new(tracks, seed as u64);
        mixer.scatter(delay);
        mixer.start(Start::Soft);
        // With no preamble, a crowd is found bit by bit.
        let found = delay + 4000 + 100 * tracks;
        mixer.play(found + 3000);
        let error = mixer.error(found..found + 3000);
        println!("{tracks} senders: {error:.0} dB");
        assert!(error < -100.0);
        assert_eq!((mixer.report().heard.len(), mixer.report().warnings()), (tracks, Vec::new()));
    }
}

#[test]
fn the_first_frame_of_a_crowd_is_heard_whatever_their_latencies() {
    for (tracks, latencies) in
        [(1, [0; 3]), (127, [0; 3]), (127, [0, 3, 64]), (30, [0, 560, 1201]), (100, [0, 560, 1201])]
    {
        let mut mixer = Mixer::new(tracks, 1);
        // Twice, since the second start finds the gains of the first.
        for _ in 0..2 {
            mixer.scatter(0);
            for (track, &latency) in mixer.tracks.iter_mut().zip(latencies.iter().cycle()) {
                (track.latency, track.routes[0].delay) = (latency, latencies[2] - latency);
            }
            mixer.start(Start::Sharp);
            mixer.play(3000);
            let error = mixer.error(0..3000);
            assert!(error < -100.0, "{tracks} senders with {latencies:?}: {error} dB");
        }
    }
}

#[test]
fn a_track_that_is_muted_or_not_routed_is_not_heard_at_a_start_or_later() {
    let mut mixer = Mixer::new(6, 2);
    mixer.tracks[2].routes.clear();
    mixer.start(Start::Sharp);
    mixer.play(80_000);
    assert!(mixer.error(0..80_000) < -100.0);
    let unheard = mixer.tracks.iter_mut().map(|it| it.upkeep.attend("", Instant::now()).is_unheard);
    assert!(unheard.eq([false, false, true, false, false, false]));

    // As between the stems of an export.
    for solo in [0, 5, 1] {
        for (index, track) in mixer.tracks.iter_mut().enumerate() {
            track.routes = vec![still(0, f32::from(index == solo))];
        }
        mixer.start(Start::Sharp);
        mixer.play(2000);
        assert!(mixer.error(0..2000) < -100.0);
    }
}

#[test]
fn a_track_that_comes_by_two_ways_is_heard_by_both() {
    for delay in [0, 1000] {
        let mut mixer = Mixer::new(2, 3);
        mixer.tracks[0].routes.push(still(delay, 0.3));
        mixer.start(Start::Sharp);
        mixer.play(9000);
        assert!(mixer.error(5000..9000) < -100.0);
    }
}

#[test]
fn a_new_delay_is_followed() {
    let mut mixer = Mixer::new(5, 4);
    mixer.start(Start::Sharp);
    for _ in 0..6 {
        mixer.scatter(1500);
        mixer.play(6000);
        let end = mixer.heard.len();
        assert!(mixer.error(end - 2000..end) < -100.0);
    }
}

#[test]
fn pan_never_raises_a_gain_and_polarity_is_followed() {
    let half = 0.5f32.sqrt();
    for (gains, wanted) in [([1.0, 0.0], half), ([0.0, 2.0 * half], 1.0), ([-0.5; 2], -0.5)] {
        let mut mixer = Mixer::new(1, 5);
        mixer.show_gains();
        mixer.tracks[0].routes[0].fader = Box::new(move |_| gains);
        mixer.start(Start::Sharp);
        mixer.play(2000);
        assert!((mixer.heard[1999][0] - wanted).abs() < 1e-5, "{gains:?}");
    }
}

#[test]
fn silence_is_passed_over_and_the_sound_after_it_is_whole() {
    let mut mixer = Mixer::new(1, 6);
    let sounds = |frame: usize| frame % 9001 < 77 || frame % 1000 == 999;
    mixer.tracks[0].sound = Box::new(move |at| [f32::from(sounds(at)) * noise(1, at); CHANNELS]);
    mixer.tracks[0].routes = vec![still(20_001, 0.5)];
    mixer.start(Start::Sharp);
    mixer.play(100_000);
    assert!(mixer.error(0..100_000) < -100.0);
}
