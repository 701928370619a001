//! `periphon render`.

mod automation;
mod pipeline;

use crate::chain;
use crate::progress::Progress;
use anyhow::{Context, Result, ensure};
use periphon_dsp::params::common;
use periphon_io::wav::{Reader, Writer};
use pipeline::{BLOCK, Pipeline};
use std::path::PathBuf;

/// Plays a WAV file through a chain of stages, into a 32-bit float WAV file
///
/// Example: periphon render voice.wav dome.wav encoder azimuth=0..360 decoder layout=dome25
#[derive(clap::Args)]
pub struct Arguments {
    /// A WAV, RF64 or .amb file
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Replaced only when the render has succeeded
    #[arg(value_name = "OUT")]
    output: PathBuf,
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
    let in_input = || arguments.input.display().to_string();
    let in_output = || arguments.output.display().to_string();
    let mut reader = Reader::open(&arguments.input).with_context(in_input)?;
    ensure!(
        arguments.input.canonicalize().ok() != arguments.output.canonicalize().ok(),
        "IN and OUT are the same file; choose another name for OUT"
    );

    let (sample_rate, frames) = (f64::from(reader.sample_rate()), reader.frames());
    let mut links = chain::parse(&arguments.chain, sample_rate)?;
    reader.convert_b_format(common::normalization(&links[0].setup.values))?;
    let moves = automation::gather(&links, arguments.automation.as_deref(), frames)?;
    let engines = chain::connect(&mut links, reader.channels())?;
    let mut pipeline = Pipeline::new(engines, moves);

    let progress = Progress::new(frames);
    let writer = Writer::create(&arguments.output, reader.sample_rate(), pipeline.outputs());
    let mut writer = writer.with_context(in_output)?;
    let mut input = vec![vec![0.0; BLOCK]; reader.channels()];
    let (latency, mut tail) = (pipeline.latency(), 0);
    let mut position = 0;
    while position < latency + frames + tail {
        let read = reader.read(&mut input).with_context(in_input)?;
        input.iter_mut().for_each(|channel| channel[read..].fill(0.0));
        pipeline.process(&input, position);
        // The tail follows automated parameters, so it is known only when the input has ended.
        if !arguments.no_tail && read > 0 {
            tail = pipeline.tail();
        }
        let within_block = |frame: u64| frame.saturating_sub(position).min(BLOCK as u64) as usize;
        let wanted = within_block(latency)..within_block(latency + frames + tail);
        writer.write(pipeline.output(), wanted).with_context(in_output)?;
        position += BLOCK as u64;
        progress.advance_to(position)?;
    }
    writer.finish().with_context(in_output)
}
