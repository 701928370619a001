//! Helpers for the tests of this folder.

pub use crate::support::coefficients::*;

use periphon_dsp::Complex64;
use periphon_dsp::engine::{Planar, Setup};
use periphon_dsp::filters::fir;
use periphon_dsp::params::Values;
use periphon_stages::source::{Report, STAGE};
use periphon_test_support::ById;
use std::f64::consts::TAU;

pub type Audio = Vec<Vec<f32>>;

pub const RATE: f64 = 48e3;

/// Source, in N3D and along the room's axes.
pub fn source(sample_rate: f64, inputs: usize, settings: &str) -> Setup {
    Setup::new(&STAGE, sample_rate, inputs)
        .with("normalization=n3d facing=manual")
        .unwrap()
        .with(settings)
        .unwrap()
}

pub fn report(setup: &Setup) -> Report {
    setup.design().unwrap().summary.report::<Report>().unwrap().clone()
}

/// The output for an impulse with these gains on the inputs, until the reported tail has ended.
pub fn impulse_response(setup: &Setup, gains: &[f64]) -> Audio {
    let mut engine = setup.engine().unwrap();
    let mut input = vec![vec![0.0; 2 * engine.tail() + 100]; gains.len()];
    input.iter_mut().zip(gains).for_each(|(channel, &gain)| channel[0] = gain as f32);
    engine.render(&input)
}

pub fn spectra(responses: &[Vec<f32>], frequency: f64, sample_rate: f64) -> Vec<Complex64> {
    responses.iter().map(|taps| fir::response(taps, frequency, sample_rate)).collect()
}

/// Frequencies at even ratios, both ends included.
pub fn sweep(from: f64, to: f64, count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |index| from * (to / from).powf(index as f64 / (count - 1) as f64))
}

pub fn tone(frequency: f64, seconds: f64, sample_rate: f64) -> Vec<f32> {
    let sample = |frame: usize| (TAU * frequency * frame as f64 / sample_rate).cos() as f32;
    (0..(seconds * sample_rate) as usize).map(sample).collect()
}

/// Plays one input as a host does, with `automate(values, seconds)` before each block.
pub fn play(
    setup: &Setup,
    input: Vec<f32>,
    block: usize,
    automate: impl Fn(&mut Values, f64),
) -> Audio {
    let (mut engine, frames) = (setup.engine().unwrap(), input.len());
    let mut output = vec![vec![0.0; frames]; engine.summary().output.channels()];
    let input = vec![input; setup.inputs];
    for start in (0..frames).step_by(block) {
        automate(engine.values_mut(), start as f64 / setup.sample_rate);
        let range = start..frames.min(start + block);
        engine.process(&mut Planar { input: &input, output: &mut output, range });
    }
    assert_eq!(engine.faults(), 0);
    output
}

pub fn set(values: &mut Values, id: &str, value: f64) {
    values.set(values.slot(id), value);
}
