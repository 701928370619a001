//! What it costs a bounce to automate a parameter that needs a design.

use anyhow::Result;
use periphon_dsp::params::Param;
use periphon_stages::STAGES;
use periphon_test_host::{ParamId, Plugin};
use std::time::Instant;

pub const NAME: &str = "bounces";
const RATE: f64 = 48e3;
const BLOCK: usize = 512;
const SECONDS: f64 = 3.0;

/// Seconds for each second of a bounce, in which a parameter sweeps its range once a second.
fn cost(stage: &str, swept: Option<&Param>) -> Result<f64> {
    let mut plugin = Plugin::open(stage)?;
    plugin.set_offline(true)?;
    let mut audio = plugin.activate(RATE, BLOCK)?;
    let (start, input) = (Instant::now(), [vec![0.1; BLOCK]]);
    for frame in (0..(SECONDS * RATE) as usize).step_by(BLOCK) {
        if let Some(param) = swept {
            let value = param.at_normalized((frame as f64 / RATE).fract());
            audio.set(0, ParamId::of(&param.id), value);
        }
        audio.buffers().load(&input, 0..BLOCK);
        audio.process(BLOCK)?;
    }
    Ok(start.elapsed().as_secs_f64() / SECONDS)
}

pub fn print_table() -> Result<()> {
    println!("| Plugin | Slowest parameter | Seconds added to each second |\n|---|---|--:|");
    for stage in STAGES {
        let (still, mut slowest) = (cost(stage.name, None)?, ("", 0.0));
        for param in stage.params().iter().filter(|param| param.structural) {
            let added = cost(stage.name, Some(param))? - still;
            if added > slowest.1 {
                slowest = (&param.id, added);
            }
        }
        println!("| {} | `{}` | {:.2} |", stage.title, slowest.0, slowest.1);
    }
    Ok(())
}
