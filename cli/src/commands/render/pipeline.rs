//! Engines in a row, with their automation.

use super::automation::Move;
use crate::stream::{BLOCK, Filter};
use periphon_dsp::engine::{Engine, Planar};
use periphon_dsp::kernels::TICK;

pub struct Pipeline(Vec<Step>);

struct Step {
    engine: Engine,
    moves: Vec<Move>,
    output: Vec<Vec<f32>>,
}

impl Pipeline {
    pub fn new(engines: Vec<Engine>, moves: Vec<Vec<Move>>) -> Self {
        let step = |(engine, moves): (Engine, _)| {
            let output = vec![vec![0.0; BLOCK]; engine.summary().output.channels()];
            Step { engine, moves, output }
        };
        Self(engines.into_iter().zip(moves).map(step).collect())
    }
}

impl Filter for Pipeline {
    fn latency(&self) -> u64 {
        self.0.iter().map(|step| step.engine.summary().latency as u64).sum()
    }

    fn tail(&self) -> u64 {
        self.0.iter().map(|step| step.engine.tail() as u64).sum()
    }

    fn output(&self) -> &[Vec<f32>] {
        self.0.last().map_or(&[], |step| &step.output)
    }

    fn process(&mut self, input: &[Vec<f32>], position: u64) {
        let (mut input, mut delay) = (input, 0);
        for Step { engine, moves, output } in &mut self.0 {
            for start in (0..BLOCK).step_by(TICK) {
                // As in a DAW, automation waits for audio that earlier stages have delayed.
                let frame = (position + start as u64).saturating_sub(delay);
                moves.iter().for_each(|each| each.apply(engine.values_mut(), frame));
                engine.process(&mut Planar { input, output, range: start..start + TICK });
            }
            delay += engine.summary().latency as u64;
            input = output;
        }
    }
}
