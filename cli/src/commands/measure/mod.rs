//! `periphon measure`.

mod picture;
mod read;
mod recording;
mod sweep;

use anyhow::{Result, anyhow};
use periphon_dsp::params::Unit;

/// Measures a rig with sweeps, checks its wiring, and writes its layout
///
/// Write the sweeps with `measure sweep`, play them straight to the loudspeakers, record them at the
/// centre, and give the recording to `measure read`.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    step: Step,
}

#[derive(clap::Subcommand)]
enum Step {
    Sweep(sweep::Arguments),
    Read(read::Arguments),
}

pub fn run(arguments: Arguments) -> Result<()> {
    match arguments.step {
        Step::Sweep(arguments) => sweep::run(arguments),
        Step::Read(arguments) => read::run(arguments),
    }
}

/// Reads an option's number as parameters are read: with any unit of its kind, or a decimal comma.
fn in_unit(unit: Unit) -> impl Fn(&str) -> Result<f64> + Clone {
    move |text| unit.read(text).ok_or_else(|| anyhow!("it takes a number in {}", unit.symbol()))
}
