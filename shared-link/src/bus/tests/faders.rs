//! Faders and mutes that move.

use super::*;

/// From 1 to 0 and back, each in so many frames, and with this long at each end.
fn mutes(ramp: usize, period: usize) -> Box<dyn Fn(usize) -> Pair> {
    Box::new(move |frame| {
        let share = ((frame % period + 1) as f32 / ramp as f32).min(1.0);
        [if frame / period % 2 == 1 { 1.0 - share } else { share }; 2]
    })
}

#[test]
fn a_mute_acts_within_30_ms_with_no_click_and_moves_no_other_source() {
    const PERIOD: usize = 3001;
    for (tracks, movers, ramp) in
        [(2, 1, 1), (8, 1, 64), (8, 6, 480), (127, 1, 1), (127, 125, 1), (127, 60, 240)]
    {
        let mut mixer = Mixer::new(tracks, 7);
        mixer.show_gains();
        mixer.scatter(500);
        // The second track is quiet and stands still.
        mixer.tracks[1].routes[0].fader = Box::new(|_| [0.02; 2]);
        let moving = (0..tracks).filter(|&index| index != 1).take(movers);
        let first = 8 * PERIOD;
        for index in moving {
            let moves = mutes(ramp, PERIOD);
            mixer.tracks[index].routes[0].fader =
                Box::new(move |frame| if frame < first + PERIOD { [1.0; 2] } else { moves(frame) });
        }
        mixer.start(Start::Sharp);
        mixer.play(first + 30 * PERIOD);

        let (moved, frames) = (mixer.lane(0, 0..mixer.heard.len()), first..mixer.heard.len());
        for edge in frames.clone().step_by(PERIOD) {
            let wanted = mixer.wanted(edge + PERIOD - 1)[0];
            let settled = &moved[edge + ramp + PROMPTLY..edge + PERIOD];
            let is_there = settled.iter().all(|gain| (gain - wanted).abs() < 1e-4);
            assert!(is_there, "{movers} of {tracks} at {edge}: {} for {wanted}", settled[0]);
        }
        assert!(largest_step(&moved[first..]) < 1.01 / 170.0);
        let decibels = mixer.lane(1, frames).into_iter().map(|gain| 20.0 * (gain / 0.02).log10());
        let furthest = decibels.map(f32::abs).fold(0.0, f32::max);
        println!("{movers} of {tracks} move another by {furthest:.4} dB");
        assert!(furthest < 0.2);
        assert!(mixer.report().warnings().is_empty());
    }
}

#[test]
fn a_ride_is_followed_closely_by_every_track() {
    // When a whole crowd moves at once, a tap now and then loses two packets in a row.
    for (tracks, longest) in [(1, PROMPTLY), (16, PROMPTLY), (127, 3 * PROMPTLY / 2)] {
        let mut mixer = Mixer::new(tracks, 8);
        mixer.show_gains();
        mixer.scatter(500);
        // Up to 80 dB a second.
        let decibels =
            |frame: usize| 15.0 * (frame.saturating_sub(15_000) as f64 / 9000.0).cos() - 15.0;
        for track in &mut mixer.tracks {
            track.routes[0].fader =
                Box::new(move |frame| [10f64.powf(decibels(frame) / 20.0) as f32; 2]);
        }
        mixer.start(Start::Sharp);
        mixer.play(80_000);
        for frame in 15_000..80_000 {
            let heard = 20.0 * f64::from(mixer.heard[frame][0]).log10();
            let lately = [0, 512, longest].map(|ago| decibels(frame - ago));
            let is_between = lately.iter().any(|&it| it < heard + 0.02)
                && lately.iter().any(|&it| it > heard - 0.02);
            assert!(is_between, "{tracks} at {frame}: {heard} for {lately:?}");
        }
        assert!(mixer.report().warnings().is_empty());
    }
}

#[test]
fn a_jump_of_the_song_leaves_every_gain_as_it_is() {
    let mut mixer = Mixer::new(20, 9);
    // Some preambles then come together, and others overlap.
    mixer.scatter(30);
    mixer.start(Start::Sharp);
    mixer.play(6000);
    for round in 0..60 {
        mixer.tracks.iter_mut().for_each(|track| track.sender.jump(0));
        mixer.play(100 + 77 * round);
    }
    assert!(mixer.error(6000..mixer.heard.len()) < -100.0);
    assert!(mixer.report().warnings().is_empty());
}
