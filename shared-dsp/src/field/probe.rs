//! A chain's response at one frequency, measured with an impulse.

use crate::Result;
use crate::engine::{Engine, Planar, Port, Setup, Summary};
use crate::filters::fir;
use crate::params::common;
use num_complex::Complex64;
use std::f64::consts::TAU;

const BLOCK: usize = 512;
/// In seconds. Reverberation that lasts longer is cut short.
const LONGEST_TAIL: f64 = 20.0;

/// Each stage's summary, and the response of each of the last one's channels without the latency.
pub(super) fn response(chain: &[Setup], frequency: f64) -> Result<(Vec<Summary>, Vec<Complex64>)> {
    let mut engines = chain.iter().map(engine).collect::<Result<Vec<_>>>()?;
    let summaries: Vec<_> = engines.iter().map(|engine| engine.summary().clone()).collect();
    let buffer = |channels| vec![vec![0.0; BLOCK]; channels];
    let outputs = summaries.iter().map(|summary| buffer(summary.output.channels()));
    let mut buffers: Vec<_> = std::iter::once(buffer(chain[0].inputs)).chain(outputs).collect();
    let driven = if let Port::Bus(..) = summaries[0].input { 1 } else { chain[0].inputs };
    buffers[0].iter_mut().take(driven).for_each(|channel| channel[0] = 1.0);

    let rate = chain[0].sample_rate;
    let latency: usize = summaries.iter().map(|summary| summary.latency).sum();
    let mut response = vec![Complex64::ZERO; buffers[chain.len()].len()];
    let mut start = 0;
    while start <= latency + tail(&engines).min((LONGEST_TAIL * rate) as usize) {
        for (stage, engine) in engines.iter_mut().enumerate() {
            let (before, after) = buffers.split_at_mut(stage + 1);
            let (input, output) = (&before[stage], &mut after[0]);
            engine.process(&mut Planar { input, output, range: 0..BLOCK });
        }
        buffers[0].iter_mut().for_each(|channel| channel[0] = 0.0);
        let delay = Complex64::cis(TAU * frequency / rate * (latency as f64 - start as f64));
        for (sum, block) in response.iter_mut().zip(&buffers[chain.len()]) {
            if block.iter().any(|&sample| sample != 0.0) {
                *sum += delay * fir::response(block, frequency, rate);
            }
        }
        start += BLOCK;
    }
    Ok((summaries, response))
}

fn tail(engines: &[Engine]) -> usize {
    engines.iter().map(Engine::tail).sum()
}

/// A bypassed stage would put its dry input on the bus, and a limiter would flatten the impulse.
fn engine(setup: &Setup) -> Result<Engine> {
    let mut setup = setup.clone();
    setup.values.set(common::BYPASS, 0.0);
    if let Some(limiter) = setup.stage.params().roles.limiter {
        setup.values.choose(limiter.is_on, false);
    }
    let mut engine = setup.engine().map_err(|error| error.within(setup.stage.name))?;
    engine.stop_clock();
    Ok(engine)
}
