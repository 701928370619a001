//! Times the convolver beside zita-convolver, and shows how evenly it spreads a long filter's work:
//!
//! `cargo run --release -p periphon-tools --bin convolver`

mod zita;

use anyhow::{Context, Result};
use cpu_time::ThreadTime;
use periphon_dsp::kernels::convolver::{Convolver, FilterMatrix, Filters};
use periphon_dsp::kernels::{Lane, Span, TICK};
use std::{fmt, hint::black_box, path::Path};
use zita::Zita;

const SAMPLE_RATE: usize = 48_000;
const BLOCK: usize = 128;
const FRAMES_PER_ROUND: usize = 4096;
const ROUNDS: usize = 30;
/// zita-convolver gets the best of these largest partitions.
const PARTITIONS: [usize; 4] = [128, 256, 512, 1024];
const LONG_RUN_SECONDS: usize = 40;
/// The convolver's schedule repeats within this many blocks.
const CYCLE: usize = 256;

#[derive(Clone, Copy)]
struct Shape {
    inputs: usize,
    outputs: usize,
    taps: usize,
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}×{}×{} taps", self.inputs, self.outputs, self.taps)
    }
}

struct Player {
    convolver: Convolver,
    input: Vec<Lane>,
    output: Vec<Lane>,
}

impl Player {
    fn new(Shape { inputs, outputs, taps }: Shape) -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let mut noise = || random.f32() - 0.5;
        let matrix =
            FilterMatrix::from_fn(outputs, inputs, |_, _| (0..taps).map(|_| noise()).collect());
        let input = (0..inputs).map(|_| Lane(std::array::from_fn(|_| noise()))).collect();
        Self {
            convolver: Convolver::new(Filters::new(&matrix)),
            input,
            output: Lane::silent(outputs),
        }
    }

    /// The thread's CPU time in nanoseconds.
    fn play(&mut self, frames: usize) -> f64 {
        let start = ThreadTime::now();
        for _ in 0..frames / TICK {
            self.convolver.process(
                black_box(&self.input),
                black_box(&mut self.output),
                Span::WHOLE,
            );
        }
        start.elapsed().as_nanos() as f64
    }
}

fn main() -> Result<()> {
    println!("{SAMPLE_RATE} Hz, block {BLOCK}; the least CPU time of {ROUNDS} interleaved rounds");
    let driver = zita::build(std::env::current_exe()?.parent().context("no folder")?)?;
    compare(&driver, Shape { inputs: 16, outputs: 64, taps: 2048 })?;
    compare(&driver, Shape { inputs: 64, outputs: 2, taps: 512 })?;
    spread(Shape { inputs: 1, outputs: 64, taps: 4 * SAMPLE_RATE });
    Ok(())
}

fn compare(driver: &Path, shape: Shape) -> Result<()> {
    let mut player = Player::new(shape);
    let peers = PARTITIONS.iter().map(|&largest| Zita::start(driver, shape, largest));
    let mut peers = peers.collect::<Result<Vec<Zita>>>()?;
    let (mut ours, mut theirs) = (f64::MAX, f64::MAX);
    for _ in 0..ROUNDS {
        ours = ours.min(player.play(FRAMES_PER_ROUND) / FRAMES_PER_ROUND as f64);
        for peer in &mut peers {
            theirs = theirs.min(peer.round()?);
        }
    }
    let ratio = theirs / ours;
    println!(
        "{shape}: Periphon {ours:.0} ns per frame, zita-convolver {theirs:.0}: {ratio:.1} times as fast"
    );
    Ok(())
}

fn spread(shape: Shape) {
    let mut player = Player::new(shape);
    player.play(shape.taps);
    let mut costs: Vec<f64> =
        (0..LONG_RUN_SECONDS * SAMPLE_RATE / BLOCK).map(|_| player.play(BLOCK) / 1e3).collect();
    let median_at = |place: usize| {
        let mut repeats: Vec<f64> = costs[place..].iter().step_by(CYCLE).copied().collect();
        repeats.sort_by(f64::total_cmp);
        repeats[repeats.len() / 2]
    };
    let medians: Vec<f64> = (0..CYCLE).map(median_at).collect();
    let heaviest =
        medians.iter().copied().fold(0.0, f64::max) * CYCLE as f64 / medians.iter().sum::<f64>();
    costs.sort_by(f64::total_cmp);
    let mean = costs.iter().sum::<f64>() / costs.len() as f64;
    let percentile = costs[costs.len() * 999 / 1000];
    println!(
        "{shape}: of {} blocks the mean takes {mean:.0} µs and the 99.9th percentile {percentile:.0}: {:.2} times the mean",
        costs.len(),
        percentile / mean
    );
    println!("  by the median of its repeats, the heaviest block is {heaviest:.2} times the mean");
}
