//! The limiter, against the same Decoder without it.

use super::support::{RATE, decoder};
use periphon_dsp::engine::{Destination, Engine, GainReduction, Planar, Setup, Voice};
use periphon_dsp::units::db_to_gain;
use std::f64::consts::TAU;

type Audio = Vec<Vec<f32>>;

/// Bursts, lone spikes and steps from -60 dB up to the largest sample that counts as audio.
fn rough_input(random: &mut fastrand::Rng, frames: usize) -> Audio {
    let mut input = vec![Vec::new(); 4];
    while input[0].len() < frames {
        let (length, kind) = (1 << random.usize(..11), random.usize(..3));
        let level = 10f32.powf(-3.0 + 12.0 * random.f32().powi(3));
        for channel in &mut input {
            let steady = random.f32() * 2.0 - 1.0;
            let sample = |_| level * [0.0, steady, random.f32() * 2.0 - 1.0][kind];
            channel.extend((0..length).map(sample));
        }
    }
    input.iter_mut().for_each(|channel| channel.truncate(frames));
    input
}

/// In blocks of any length, with a call before each.
fn play(
    engine: &mut Engine,
    input: &Audio,
    random: &mut fastrand::Rng,
    mut before: impl FnMut(&mut Engine, &mut fastrand::Rng),
) -> Audio {
    let (frames, mut start) = (input[0].len(), 0);
    let mut output = vec![vec![0.0; frames]; 12];
    while start < frames {
        let end = frames.min(start + random.usize(1..400));
        before(engine, random);
        engine.process(&mut Planar { input, output: &mut output, range: start..end });
        start = end;
    }
    output
}

fn peak(audio: &[Vec<f32>]) -> f64 {
    audio.iter().flatten().fold(0.0, |peak, &sample| peak.max(f64::from(sample).abs()))
}

fn surround(sample_rate: f64, settings: &str) -> Setup {
    let setup = decoder(1, "layout=7.1.4 method=allrad").with(settings).unwrap();
    Setup { sample_rate, outputs: Some(12), ..setup }
}

#[test]
fn no_sample_passes_the_ceiling_whatever_is_played_moved_or_redesigned() {
    let mut random = fastrand::Rng::with_seed(1);
    for (rate, ceiling) in [(44.1e3, -1.0), (48e3, -17.3), (96e3, 0.0), (192e3, -40.0)] {
        let settings = format!("limiter=on ceiling={ceiling} test_noise=on test_level=-12");
        let others = ["layout=ring8", "bands=2 subwoofers=off", "method=field_matching", ""];
        let voice = |other: &&str| {
            let setup = surround(rate, &settings).with(other).unwrap();
            Voice::new(setup.design().unwrap(), &setup)
        };
        let mut voices: Vec<_> = others.iter().map(voice).collect();
        let mut engine = surround(rate, &settings).engine().unwrap();
        let input = rough_input(&mut random, rate as usize);
        let output = play(&mut engine, &input, &mut random, |engine, random| {
            let id = ["gain", "trim_1", "subwoofer_gain"][random.usize(..3)];
            engine.values_mut().set_text(id, ["-60", "0", "24"][random.usize(..3)]).unwrap();
            while engine.take_retired().is_some() {}
            if random.usize(..25) == 0 && engine.has_room() {
                voices.pop().into_iter().for_each(|voice| assert!(engine.offer(voice).is_ok()));
            }
        });
        assert!(voices.is_empty() && engine.faults() == 0);
        let reached = peak(&output) / db_to_gain(ceiling);
        assert!(reached <= 1.0 && reached > 0.99, "{reached} at {rate} Hz");
    }
}

#[test]
fn below_the_ceiling_it_is_a_pure_delay_and_becomes_one_again() {
    let mut random = fastrand::Rng::with_seed(2);
    for rate in [44.1e3, 48e3, 96e3, 192e3] {
        let frames = (1.2 * rate) as usize;
        let mut noise = |_| (0..frames).map(|_| 0.2 * (random.f32() - 0.5)).collect();
        let mut input: Audio = (0..4).map(&mut noise).collect();
        let (spike, recovered) = (frames / 12, frames * 11 / 12);
        input[0][spike] = 100.0;
        let plain = surround(rate, "gain=3").engine().unwrap().render(&input);
        let mut engine = surround(rate, "gain=3 limiter=on").engine().unwrap();
        let latency = engine.summary().latency;
        assert!((0.0026..0.003).contains(&(latency as f64 / rate)));
        let limited = play(&mut engine, &input, &mut random, |_, _| {});
        for (plain, limited) in plain.iter().zip(&limited) {
            assert!(limited[latency..spike] == plain[..spike - latency]);
            assert!(limited[recovered..] == plain[recovered - latency..frames - latency]);
        }
    }
}

#[test]
fn the_mains_share_one_gain_which_the_meter_shows_and_a_deep_tone_stays_clean() {
    let tone = |level: f64| {
        (0..24_000).map(move |at| (level * (TAU * 40.0 * f64::from(at) / RATE).sin()) as f32)
    };
    let input: Audio = [16.0, 6.0, 2.0, 18.0].map(|level| tone(level).collect()).into();
    let settings = "subwoofers=added subwoofer_gain=-40";
    let plain = surround(RATE, settings).engine().unwrap().render(&input);
    let mut engine = surround(RATE, settings).with("limiter=on").unwrap().engine().unwrap();
    let (limited, latency) = (engine.render(&input), engine.summary().latency);
    let meter = engine.summary().report::<GainReduction>().unwrap();
    assert!(meter.now(Destination::Mains) > 12.0 && meter.now(Destination::Subwoofers) == 0.0);
    for (channel, (plain, limited)) in (1..).zip(plain.iter().zip(&limited)) {
        let gain =
            if channel == 4 { 1.0 } else { db_to_gain(-meter.now(Destination::Mains)) as f32 };
        let errors = (20_000..24_000).map(|at| (limited[at] - gain * plain[at - latency]).abs());
        assert!(errors.fold(0.0, f32::max) < 1e-3, "channel {channel}");
    }
}
