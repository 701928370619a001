//! Sample rates, latency, tail and bypass.

use crate::cases::{all_cases, main_cases};
use crate::harness::{Audio, Case, RATE, check_each, has_test_noise, require, stages};
use crate::signals::{decibels, energy, in_each_channel, noise, silence};
use periphon_dsp::params::common;
use std::f64::consts::TAU;

/// The response to an input, from its start until a little past the reported tail.
fn with_tail(case: &Case, mut input: Audio) -> (Audio, usize) {
    let mut watched = case.watched();
    let end = input[0].len() + watched.engine.summary().latency + watched.engine.tail();
    input.iter_mut().for_each(|channel| channel.resize(end + 2000, 0.0));
    (watched.play(&input), end)
}

fn silent_modes(mut cases: Vec<Case>) -> Vec<Case> {
    cases.retain(|case| !has_test_noise(&case.setup.values));
    cases
}

#[test]
fn the_output_has_died_away_when_the_reported_tail_ends() {
    check_each(silent_modes(all_cases()), |case| {
        let (output, end) = with_tail(case, noise(case, 500));
        let rest = decibels(energy(&output, end..end + 2000) / (energy(&output, 0..end) + 1e-30));
        require(rest < -60.0, || format!("{rest:.0} dB comes after the tail"))
    });
}

#[test]
fn the_sound_arrives_at_the_reported_latency() {
    check_each(stages().map(Case::new).collect(), |case| {
        let mut impulse = silence(case, 1);
        impulse[0][0] = 1.0;
        let (output, end) = with_tail(case, impulse);
        let latency = case.watched().engine.summary().latency;
        let power = |frame: usize| energy(&output, frame..frame + 1);
        let strongest = (0..end).map(power).fold(0.0, f64::max);
        let onset = (0..end).find(|&frame| power(frame) > 0.1 * strongest).unwrap_or(end);
        // A head's or a room's own travel time is part of the sound, and counts as tail.
        let travel = (end - latency).min(RATE as usize / 50);
        let on_time = onset + 48 >= latency && onset <= latency + travel;
        require(on_time, || format!("it arrives at frame {onset}, and reports {latency}"))
    });
}

#[test]
fn offline_bypass_is_the_input_delayed_by_the_latency() {
    check_each(main_cases(), |case| {
        let mut watched = case.with(common::BYPASS, 1.0).watched();
        watched.engine.set_offline(true);
        let latency = watched.engine.summary().latency;
        let input = noise(case, latency + 1000);
        let output = watched.play(&input);
        output.iter().enumerate().try_for_each(|(index, channel)| {
            let mut expected = vec![0.0; latency];
            expected.extend(input.get(index).map_or(&[0.0; 1000][..], |dry| &dry[..1000]));
            require(*channel == expected, || format!("channel {index} is not the delayed input"))
        })
    });
}

#[test]
fn every_sample_rate_gives_the_same_sound() {
    let level = |case: &Case, sample_rate: f64, frequency: f64| {
        let mut case = case.clone();
        case.setup.sample_rate = sample_rate;
        // Two cycles under a Gaussian: wide enough in frequency to average over a room's modes.
        let burst = |frame: usize| {
            let cycles = frame as f64 * frequency / sample_rate - 4.0;
            (-cycles * cycles).exp() * (TAU * cycles).sin()
        };
        let frames = (8.0 * sample_rate / frequency) as usize;
        let (output, end) =
            with_tail(&case, in_each_channel(&case, (0..frames).map(burst).collect()));
        decibels(energy(&output, 0..end) / sample_rate + 1e-30)
    };
    check_each(silent_modes(main_cases()), |case| {
        [250.0, 4000.0].into_iter().try_for_each(|frequency| {
            let difference = level(case, 192_000.0, frequency) - level(case, 44_100.0, frequency);
            require(difference.abs() < 0.5, || {
                format!("{difference:.2} dB apart at {frequency} Hz")
            })
        })
    });
}
