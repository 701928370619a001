//! The built bundles, as hosts load them.

mod buffers;
mod channels;
mod defaults;
mod events;
mod groups;
mod hosts;
mod osc;
mod pinned;
mod promises;
mod releases;
mod stereo;
mod templates;
mod vst3;

use periphon_dsp::engine::{Role, Setup, Stage};
use periphon_stages as stages;

const RATE: f64 = 48_000.0;
const BLOCK: usize = 128;

/// What a plugin on these channels should design.
fn setup(stage: &str, inputs: usize, outputs: usize, settings: &str) -> Setup {
    let setup = Setup::new(stages::find(stage).unwrap(), RATE, inputs);
    Setup { outputs: Some(outputs), ..setup }.with(settings).unwrap()
}

/// The library's rendering of the same.
fn expected(setup: &Setup, signal: &[Vec<f32>]) -> Vec<Vec<f32>> {
    setup.engine().unwrap().render(signal)
}

/// Channels that suit a stage and are quick to play: order 3, where there is a bus.
fn modest_channels(stage: &Stage) -> (usize, usize) {
    let width = |role| match role {
        Role::Sources | Role::Headphones => 2,
        Role::Bus => 16,
        Role::Microphones | Role::Loudspeakers => 32,
    };
    (width(stage.input), width(stage.output))
}

/// Where a first-order ambiX bus points, as azimuth and elevation.
fn direction(bus: &[Vec<f32>]) -> [f64; 2] {
    let [y, z, x] =
        [1, 2, 3].map(|channel| f64::from(bus[channel].last().unwrap() / bus[0].last().unwrap()));
    [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees()]
}
