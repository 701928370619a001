//! `periphon render`.

mod automation;
mod pipeline;

use crate::chain;
use crate::stream::Files;
use anyhow::Result;
use periphon_dsp::params::common;
use pipeline::Pipeline;
use std::path::PathBuf;

/// Plays a WAV file through a chain of stages, into a 32-bit float WAV file
///
/// Example: periphon render voice.wav dome.wav encoder azimuth=0..360 decoder layout=dome25
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    files: Files,
    /// Stages, each followed by its id=value or id=FROM..TO settings (see 'periphon params')
    #[arg(value_name = "STAGE [id=value ...]", required = true)]
    chain: Vec<String>,
    /// Breakpoints: a table with a time column in seconds, and a column per parameter
    #[arg(long, value_name = "FILE.csv")]
    automation: Option<PathBuf>,
    /// End with the input, and leave out what would ring on
    #[arg(long)]
    no_tail: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let mut reader = arguments.files.open()?;
    let (sample_rate, frames) = (f64::from(reader.sample_rate()), reader.frames());
    let mut links = chain::parse(&arguments.chain, sample_rate)?;
    reader.convert_b_format(common::normalization(&links[0].setup.values))?;
    let moves = automation::gather(&links, arguments.automation.as_deref(), frames)?;
    let engines = chain::connect(&mut links, reader.channels())?;
    arguments.files.play(reader, &mut Pipeline::new(engines, moves), !arguments.no_tail)
}
