//! Movement, in both kinds of room.

use super::support::*;
use assert_no_alloc::{assert_no_alloc, violation_count};
use periphon_dsp::engine::{Planar, Setup};
use periphon_dsp::params::Values;
use periphon_test_support::ById;
use std::f64::consts::{PI, TAU};

/// Plays a tone in blocks, and lets `automate` set values at the time of each.
fn play(
    setup: &Setup,
    hertz: f64,
    seconds: f64,
    block: usize,
    automate: impl Fn(&mut Values, f64),
) -> Audio {
    let (mut engine, frames) = (setup.engine().unwrap(), (seconds * RATE) as usize);
    let tone = |frame: usize| {
        let time = frame as f64 / RATE;
        ((0.5 * PI * (time / 0.03).min(1.0)).sin().powi(4) * (TAU * hertz * time).sin()) as f32
    };
    let input = vec![(0..frames).map(tone).collect(); setup.inputs];
    let mut output = vec![vec![0.0; frames]; engine.summary().output.channels()];
    let violations = violation_count();
    for start in (0..frames).step_by(block) {
        automate(engine.values_mut(), start as f64 / RATE);
        let range = start..frames.min(start + block);
        assert_no_alloc(|| {
            engine.process(&mut Planar { input: &input, output: &mut output, range })
        });
    }
    assert_eq!((violation_count(), engine.faults()), (violations, 0));
    output
}

/// The largest fourth difference against the peak, in dB. A step reads as its own height.
fn roughness(audio: &Audio) -> f64 {
    let difference = |x: &[f32]| (x[0] - 4.0 * x[1] + 6.0 * x[2] - 4.0 * x[3] + x[4]).abs() / 3.0;
    let step =
        audio.iter().flat_map(|channel| channel.windows(5)).map(difference).fold(0.0, f32::max);
    let peak = audio.iter().flatten().fold(0.0, |peak: f32, x| peak.max(x.abs()));
    decibels(f64::from(step / peak).powi(2))
}

fn set(values: &mut Values, id: &str, value: f64) {
    values.set(values.slot(id), value);
}

#[test]
fn the_source_can_pass_through_the_listener_and_the_walls() {
    for settings in ["order=7 pattern=beam", "order=3 pattern=cardioid facing=listener doppler=on"]
    {
        for speed in [4.0, 20.0, 1000.0] {
            let output = play(&room(settings), 200.0, 1.0, 256, |values, time| {
                set(values, "source_x", (-1.5 + speed * (time - 0.5)).clamp(-10.0, 10.0));
            });
            println!("{settings} at {speed} m/s: {:.1} dB", roughness(&output));
            assert!(roughness(&output) < -50.0, "{settings} at {speed} m/s");
        }
    }
}

#[test]
fn turning_and_shifting_in_a_matrix_gives_no_click_in_any_block_size() {
    let matrix = capture(2, "order=3 tail=off");
    let ids = ["yaw", "pitch", "source_shift_x", "source_shift_z", "listener_shift_y", "radius"];
    for (pattern, inputs) in [("cardioid", 1), ("input", 9)] {
        let setup = Setup { inputs, ..measured(&matrix, &format!("order=3 pattern={pattern}")) };
        let [whole, cut] = [4800, 15].map(|block| {
            play(&setup, 200.0, 0.7, block, |values, time| {
                let mut random = fastrand::Rng::with_seed((time * 10.0 + 1e-9) as u64);
                for slot in ids.map(|id| values.slot(id)) {
                    values.set(slot, values.param(slot).at_normalized(random.f64()));
                }
            })
        });
        println!("{pattern}: {:.1} dB", roughness(&whole));
        assert!(roughness(&whole) < -50.0, "{pattern}");
        let differences =
            whole.iter().flatten().zip(cut.iter().flatten()).map(|(a, b)| (a - b).abs());
        assert!(differences.fold(0.0, f32::max) < 1e-4, "{pattern}");
    }
}

#[test]
fn a_reflection_changes_pitch_as_its_path_does_and_does_not_flutter() {
    let only_front = "order=0 tail=off direct=off doppler=on damping=0 reflections=6 length=100 \
        absorption_back=1 absorption_left=1 absorption_right=1 absorption_ceiling=1 absorption_floor=1";
    let output = play(&room(only_front), 1000.0, 1.0, 512, |values, time| {
        set(values, "source_x", 10.0 * time)
    });
    let samples = &output[0][24_000..];
    let rising = samples.windows(2).enumerate().filter(|(_, x)| x[0] < 0.0 && x[1] >= 0.0);
    let times: Vec<f64> =
        rising.map(|(frame, x)| frame as f64 + f64::from(x[0] / (x[0] - x[1]))).collect();
    for period in times.windows(2) {
        let hertz = RATE / (period[1] - period[0]);
        assert!((hertz - 1000.0 * (1.0 + 10.0 / 343.0)).abs() < 1.0, "{hertz} Hz");
    }
}
