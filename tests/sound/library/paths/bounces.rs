//! A path sounds the same however the song is cut into blocks.

use super::{Audio, RATE, error_db, input, play, setup, tone};
use periphon_dsp::engine::Transport;
use periphon_dsp::kernels::TICK;
use periphon_test_support::ById;

/// Between bounces from 61 s in small and in large blocks, in decibels.
fn bounce_error(stage: &str, settings: &str, seconds: f64) -> f64 {
    let mut input = input(stage, 4e3, seconds);
    if stage == "encoder" {
        input.extend([1e3, 2e3, 3e3, 5e3, 6e3].map(|hertz| tone(hertz, seconds)));
    }
    let bounce = |block| {
        let mut engine =
            setup(stage, input.len(), &format!("order=1 {settings}")).engine().unwrap();
        play(&mut engine, &input, block, |engine, frame| {
            // As CLAP rounds it.
            let seconds = ((61.0 + frame as f64 / RATE) * 2f64.powi(31)).round() / 2f64.powi(31);
            engine.set_transport(Some(Transport::playing(seconds, 120.0)));
        })
    };
    let error = error_db(&bounce(37), &bounce(4096));
    println!("{stage} {settings}: {error:.1} dB");
    error
}

#[test]
fn bounces_in_any_blocks_agree_in_every_stage() {
    for (stage, settings) in [
        ("encoder", "path=spiral"),
        ("source", "path=figure_eight doppler=on pattern=cardioid path_facing=on"),
        ("focus", "path=ellipse"),
        ("room", "path=drawn doppler=on near_field=on reflections=6"),
        ("walk", "path=wander"),
        ("rotator", "path=circle path_clock=beats"),
    ] {
        let error = bounce_error(stage, &format!("path_period=1 {settings}"), 0.3);
        assert!(error < -130.0, "{stage} {settings}: {error:.1} dB");
    }
}

/// With round numbers, a path reaches its end or the listener just as a tick starts.
#[test]
fn bounces_agree_where_a_path_leaps_or_turns_back() {
    for (stage, settings) in [
        ("encoder", "path=line path_ends=restart"),
        ("encoder", "path=spiral path_ends=restart path_reverse=on"),
        ("encoder", "path=line path_around=listener azimuth=33 stereo=on"),
        ("source", "path=line path_ends=restart"),
        ("source", "path=line pattern=cardioid path_facing=on"),
        ("focus", "path=line path_around=listener azimuth=33"),
    ] {
        let error = bounce_error(stage, &format!("path_period=0.2 {settings}"), 1.3);
        assert!(error < -130.0, "{stage} {settings}: {error:.1} dB");
    }
}

#[test]
fn bounces_agree_for_any_round_settings() {
    const CHOICES: [(&str, &[&str]); 15] = [
        ("path", &["circle", "ellipse", "spiral", "line", "figure_eight", "wander", "drawn"]),
        ("path_period", &["0.2", "0.4", "0.5", "1"]),
        ("path_around", &["auto", "listener"]),
        ("path_ends", &["return", "restart"]),
        ("path_reverse", &["off", "on"]),
        ("path_width", &["0", "0.5", "1"]),
        ("path_yaw", &["0", "13", "90"]),
        ("path_pitch", &["0", "0", "20", "90"]),
        ("path_tilt", &["0", "30", "90"]),
        ("path_facing", &["off", "on"]),
        ("azimuth", &["0", "33", "90", "180", "-135"]),
        ("elevation", &["0", "0", "45", "90"]),
        ("stereo", &["off", "on"]),
        ("doppler", &["off", "on"]),
        ("pattern", &["omni", "cardioid"]),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for stage in ["encoder", "source", "focus", "walk"].into_iter().cycle().take(120) {
        let values = setup(stage, 1, "").values;
        let known = CHOICES.iter().filter(|(id, _)| values.find(id).is_ok());
        let settings: Vec<String> = known
            .map(|(id, texts)| format!("{id}={}", texts[random.usize(..texts.len())]))
            .collect();
        let error = bounce_error(stage, &settings.join(" "), 1.1);
        assert!(error < -110.0, "{stage} {settings:?}: {error:.1} dB");
    }
}

#[test]
fn an_encoder_that_looks_ahead_plays_what_one_that_never_can_plays() {
    let mut random = fastrand::Rng::with_seed(1);
    let feeds = ["", "stereo=on", "sources=3", "sources=4 path_each=on", "layout=5.1"];
    for (seed, feed) in feeds.into_iter().cycle().take(15).enumerate() {
        let noise = |_| (0..24_000).map(|_| random.f32() - 0.5).collect();
        let input: Audio = (0..6).map(noise).collect();
        let bounce = |is_disturbed: bool| {
            let settings = format!("order=2 path=ellipse path_period=1 path_tilt=30 {feed}");
            let mut engine = setup("encoder", 6, &settings).engine().unwrap();
            let mut random = fastrand::Rng::with_seed(seed as u64);
            play(&mut engine, &input, TICK, |engine, _| {
                let values = engine.values_mut();
                let mut set = |id, value| values.set(values.slot(id), value);
                if is_disturbed {
                    set("path_laps", 2.0);
                    set("path_laps", 1.0);
                }
                match (random.u8(..160), random.f64()) {
                    (0 | 1, share) => set("path", 7.0 * share),
                    (2, share) => set("path_spread", share),
                    (3, share) => set("path_phase", share),
                    (4, share) => set("path_clock", 2.0 * share),
                    (5, _) => engine.set_transport(None),
                    (6..=8, share) => {
                        let song = Transport::from_host(
                            Some(share),
                            None,
                            Some(300.0 * share),
                            share < 0.8,
                        );
                        engine.set_transport(song);
                    }
                    (9..=19, share) => set("azimuth", 180.0 * share),
                    (20..=22, share) => {
                        set("elevation", 90.0 * share);
                        set("path_width", share);
                    }
                    _ => {}
                }
            })
        };
        let error = error_db(&bounce(false), &bounce(true));
        assert!(error < -130.0, "{feed}, seed {seed}: {error:.1} dB");
    }
}
