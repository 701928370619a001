//! Load time and memory. Each is measured in a process of its own, where nothing is cached yet.

use crate::jobs::Job;
use crate::players::{Instance, Player, SAMPLE_RATE};
use anyhow::{Context, Result, ensure};
use periphon_test_host::Plugin;
use std::process::Command;
use std::time::Instant;

pub const FLAG: &str = "--footprint";
const FURTHER_INSTANCES: usize = 4;

fn resident_megabytes() -> f64 {
    memory_stats::memory_stats().map_or(f64::NAN, |stats| stats.physical_mem as f64 / 1e6)
}

/// Runs this program with [`FLAG`], and reads the numbers that it prints.
pub fn in_new_process(arguments: &[&str]) -> Result<Vec<f64>> {
    let output = Command::new(std::env::current_exe()?).arg(FLAG).args(arguments).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout)?;
    text.split_whitespace().map(|number| number.parse().context("no number")).collect()
}

/// Prints the milliseconds from opening the library to the first block, and the megabytes that
/// this takes, code included, for default settings and ports.
pub fn print_first_instance(stage: &str) -> Result<()> {
    let (before, start) = (resident_megabytes(), Instant::now());
    let mut plugin = Plugin::open(stage)?;
    let mut audio = plugin.activate(SAMPLE_RATE, 128)?;
    audio.process(128)?;
    let milliseconds = start.elapsed().as_secs_f64() * 1e3;
    (0..400).try_for_each(|_| audio.process(128).map(drop))?;
    println!("{milliseconds} {}", resident_megabytes() - before);
    Ok(())
}

/// Prints the megabytes that each further copy of a job takes, with its host buffers.
pub fn print_further_instances(job: &Job, block: usize) -> Result<()> {
    let played = || {
        let mut instances = instances(job, block)?;
        (0..16).for_each(|index| instances.play(index * block));
        anyhow::Ok(instances)
    };
    let _first = played()?;
    let before = resident_megabytes();
    let _further = (0..FURTHER_INSTANCES).map(|_| played()).collect::<Result<Vec<_>>>()?;
    println!("{}", (resident_megabytes() - before) / FURTHER_INSTANCES as f64);
    Ok(())
}

pub fn instances(job: &Job, block: usize) -> Result<Vec<Instance>> {
    let parts = job.parts.iter().flat_map(|part| std::iter::repeat_n(part, part.instances));
    parts.map(|part| Instance::new(part, block)).collect()
}
