//! Helpers for the tests of this folder.

use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Order};
use periphon_dsp::units::gain_to_db;
use std::f64::consts::TAU;

pub const RATE: f64 = 48_000.0;

pub type Audio = Vec<Vec<f32>>;

pub fn plane_wave(order: Order, direction: Direction) -> Vec<Complex64> {
    harmonics(order, direction).iter().map(Complex64::from).collect()
}

pub fn tones(amplitudes: &[Complex64], frequency: f64, rate: f64, frames: usize) -> Audio {
    let turns: Vec<_> =
        (0..frames).map(|frame| Complex64::cis(TAU * frequency * frame as f64 / rate)).collect();
    amplitudes.iter().map(|a| turns.iter().map(|turn| (a * turn).re as f32).collect()).collect()
}

/// What comes out for a steady tone.
pub struct Steady {
    /// Without the latency.
    pub amplitudes: Vec<Complex64>,
    /// The level of everything else in the output, relative to the tone.
    pub residue_db: f64,
}

impl Steady {
    /// Reads the last tenth of a second, so `frequency` is a multiple of 10 Hz.
    pub fn of(output: &Audio, frequency: f64, rate: f64, latency: usize) -> Self {
        let (frames, length) = (output[0].len(), rate as usize / 10);
        let turn = |frame: usize| Complex64::cis(TAU * frequency * (frame - latency) as f64 / rate);
        let turns: Vec<_> = (frames - length..frames).map(turn).collect();
        let (mut residue, mut energy) = (0.0, 0.0);
        let amplitude = |channel: &Vec<f32>| {
            let pairs = || channel[frames - length..].iter().map(|&x| f64::from(x)).zip(&turns);
            let sum: Complex64 = pairs().map(|(x, turn)| x * turn.conj()).sum();
            let amplitude = 2.0 * sum / length as f64;
            residue += pairs().map(|(x, turn)| (x - (amplitude * turn).re).powi(2)).sum::<f64>();
            energy += pairs().map(|(x, _)| x * x).sum::<f64>();
            amplitude
        };
        let amplitudes = output.iter().map(amplitude).collect();
        Self { amplitudes, residue_db: 10.0 * (residue / energy).log10() }
    }

    pub fn through(setup: &Setup, input: &[Complex64], frequency: f64) -> Self {
        let (mut engine, rate) = (setup.engine().unwrap(), setup.sample_rate);
        let latency = engine.summary().latency;
        let frames = latency + engine.tail() + rate as usize / 10;
        Self::of(&engine.render(&tones(input, frequency, rate, frames)), frequency, rate, latency)
    }
}

pub fn norm(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

/// The level of the difference, relative to `expected`.
pub fn error_db(actual: &[Complex64], expected: &[Complex64]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    let difference: Vec<_> = actual.iter().zip(expected).map(|(a, b)| a - b).collect();
    gain_to_db(norm(&difference) / norm(expected))
}

/// The highest of some readings, or NaN if any is.
pub fn highest(readings: impl IntoIterator<Item = f64>) -> f64 {
    readings
        .into_iter()
        .map(|x| if x.is_nan() { f64::NAN } else { x })
        .max_by(f64::total_cmp)
        .unwrap()
}

/// The largest step or corner in dB against the peak: a fourth difference, which a low tone
/// hardly moves.
pub fn click_db(audio: &Audio, start: usize) -> f64 {
    let difference = |x: &[f32]| f64::from(x[0] - 4.0 * (x[1] + x[3]) + 6.0 * x[2] + x[4]).abs();
    let step =
        highest(audio.iter().flat_map(|channel| channel[start..].windows(5)).map(difference));
    gain_to_db(step / 3.0 / highest(audio.iter().flatten().map(|&x| f64::from(x).abs())))
}

/// Plays a 200 Hz tone for half a second, with the settings that `path` gives for times 0 to 1.
pub fn click_along(setup: &Setup, input: &[Complex64], path: impl Fn(f64) -> String) -> f64 {
    const BLOCK: usize = 128;
    const BLOCKS: usize = 200;
    let mut engine = setup.engine().unwrap();
    let input = tones(input, 200.0, RATE, BLOCK * BLOCKS);
    let mut output = vec![vec![0.0; BLOCK * BLOCKS]; engine.summary().output.channels()];
    for block in 0..BLOCKS {
        let now = setup.clone().with(&path(block as f64 / BLOCKS as f64)).unwrap();
        engine.values_mut().copy_from(&now.values);
        let range = block * BLOCK..(block + 1) * BLOCK;
        engine.process(&mut periphon_dsp::engine::Planar {
            input: &input,
            output: &mut output,
            range,
        });
    }
    assert_eq!(engine.faults(), 0);
    click_db(&output, 4000)
}
