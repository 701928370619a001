//! Reverb, measured as a room is.

mod measured;
mod space;
mod tail;

use crate::support::bus::encoded;
use crate::support::listening::{Audio, RATE};
use periphon_dsp::engine::Setup;
use periphon_dsp::spatial::Direction;
use periphon_stages::reverb::STAGE;

const EVEN: &str = "bass_ratio=1 treble_ratio=1";

/// Only the reverberation, on an N3D bus.
fn reverb(order: usize, settings: &str) -> Setup {
    let setup = Setup::new(&STAGE, RATE, (order + 1) * (order + 1));
    setup.with("normalization=n3d mix=1").unwrap().with(settings).unwrap()
}

/// To an impulse from a direction, until the end of the tail or for so many seconds.
fn response(setup: &Setup, direction: Direction, seconds: Option<f64>) -> Audio {
    let mut engine = setup.engine().unwrap();
    engine.reset();
    let mut impulse =
        vec![0.0; seconds.map_or(engine.tail(), |seconds| (seconds * setup.sample_rate) as usize)];
    impulse[0] = 1.0;
    engine.render(&encoded(&impulse, setup.inputs.isqrt() - 1, direction))
}

fn energy(audio: &[Vec<f32>]) -> f64 {
    audio.iter().flatten().map(|&x| f64::from(x).powi(2)).sum()
}

fn decibels(energy_ratio: f64) -> f64 {
    10.0 * energy_ratio.log10()
}
