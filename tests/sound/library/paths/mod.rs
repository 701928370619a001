mod bounces;
mod figures;
mod near_field;
mod stages;

use periphon_dsp::engine::{Engine, Planar, Setup};
use std::f64::consts::TAU;

const RATE: f64 = 48_000.0;

fn setup(stage: &str, inputs: usize, settings: &str) -> Setup {
    Setup::new(periphon_stages::find(stage).unwrap(), RATE, inputs).with(settings).unwrap()
}

type Audio = Vec<Vec<f32>>;

fn tone(hertz: f64, seconds: f64) -> Vec<f32> {
    let sample = |frame| (TAU * hertz * frame as f64 / RATE).sin() as f32;
    (0..(seconds * RATE) as usize).map(sample).collect()
}

/// A tone as a source, or from the front of a first-order bus.
fn input(stage: &str, hertz: f64, seconds: f64) -> Audio {
    let sound = tone(hertz, seconds);
    let silence = vec![0.0; sound.len()];
    match stage {
        "rotator" | "walk" => vec![sound.clone(), silence.clone(), silence, sound],
        _ => vec![sound],
    }
}

/// Calls `before` with the first frame of each block.
fn play(
    engine: &mut Engine,
    input: &Audio,
    block: usize,
    mut before: impl FnMut(&mut Engine, usize),
) -> Audio {
    let frames = input[0].len();
    let mut output = vec![vec![0.0; frames]; engine.summary().output.channels()];
    for start in (0..frames).step_by(block) {
        before(engine, start);
        let range = start..frames.min(start + block);
        engine.process(&mut Planar { input, output: &mut output, range });
    }
    output
}

fn error_db(one: &Audio, other: &Audio) -> f64 {
    let pairs = || one.iter().flatten().zip(other.iter().flatten());
    let error: f64 = pairs().map(|(a, b)| f64::from(a - b).powi(2)).sum();
    10.0 * (error / pairs().map(|(_, b)| f64::from(*b).powi(2)).sum::<f64>()).log10()
}
