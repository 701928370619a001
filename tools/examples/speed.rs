//! Times one engine with no host round it, for profiling:
//!
//! `cargo run --release -p periphon-tools --example speed -- source inputs=1 azimuth=-90..90`
//!
//! `id=A..B` swings between the two values once a second. `block` and `rounds` can be set too.

use periphon_dsp::engine::{Planar, Setup};
use periphon_stages as stages;
use std::error::Error;
use std::f64::consts::TAU;
use std::time::{Duration, Instant};

const SAMPLE_RATE: usize = 48_000;
const FRAMES_PER_ROUND: usize = 4096;

fn main() -> Result<(), Box<dyn Error>> {
    let mut words = std::env::args().skip(1);
    let stage = stages::find(&words.next().unwrap_or_default())?;
    let mut setup = Setup::new(stage, SAMPLE_RATE as f64, 64);
    let (mut block, mut rounds, mut swings) = (128, 100, Vec::new());
    for word in words {
        let (id, text) = word.split_once('=').ok_or("settings are id=value")?;
        match (id, text.split_once("..")) {
            ("inputs", _) => setup.inputs = text.parse()?,
            ("block", _) => block = text.parse()?,
            ("rounds", _) => rounds = text.parse()?,
            (_, Some((a, b))) => {
                swings.push((setup.values.find(id)?, a.parse::<f64>()?, b.parse::<f64>()?))
            }
            (_, None) => setup.values.set_text(id, text)?,
        }
    }

    let start = Instant::now();
    let mut engine = setup.engine()?;
    println!("design: {:.1?}", start.elapsed());

    let mut random = fastrand::Rng::with_seed(1);
    let mut noise = || (0..block).map(|_| random.f32() - 0.5).collect();
    let input: Vec<Vec<f32>> = (0..setup.inputs).map(|_| noise()).collect();
    let mut output = vec![vec![0.0; block]; engine.summary().output.channels()];
    let blocks = FRAMES_PER_ROUND.div_ceil(block);
    // For each block of a round, its least time.
    let mut least = vec![Duration::MAX; blocks];
    for round in 0..rounds {
        for (index, least) in (round * blocks..).zip(&mut least) {
            let start = Instant::now();
            let share = 0.5 - 0.5 * (TAU * (index * block) as f64 / SAMPLE_RATE as f64).cos();
            for &(slot, from, to) in &swings {
                engine.values_mut().set(slot, from + (to - from) * share);
            }
            engine.process(&mut Planar { input: &input, output: &mut output, range: 0..block });
            *least = start.elapsed().min(*least);
        }
    }
    let nanoseconds = least.iter().sum::<Duration>().as_nanos() as f64;
    println!("{:.1} ns per frame", nanoseconds / (blocks * block) as f64);
    println!("each block, in µs: {:?}", Vec::from_iter(least.iter().map(Duration::as_micros)));
    Ok(())
}
