//! From one WAV file to another a block at a time, so that length costs no memory.

use crate::progress::Progress;
use anyhow::{Context, Result, ensure};
use periphon_dsp::kernels::TICK;
use periphon_io::wav::{Reader, Writer};
use std::path::PathBuf;

pub const BLOCK: usize = 16 * TICK;

/// What a file is played through.
pub trait Filter {
    /// Frames that are dropped from the start of the output.
    fn latency(&self) -> u64;
    /// Frames that are appended to the output.
    fn tail(&self) -> u64;
    /// Plays the block that starts at frame `position` of the input.
    fn process(&mut self, input: &[Vec<f32>], position: u64);
    /// The latest block.
    fn output(&self) -> &[Vec<f32>];
}

#[derive(clap::Args)]
pub struct Files {
    /// A WAV, RF64 or .amb file
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Replaced only once the new file is complete
    #[arg(value_name = "OUT")]
    output: PathBuf,
}

impl Files {
    pub fn input_name(&self) -> String {
        self.input.display().to_string()
    }

    pub fn open(&self) -> Result<Reader> {
        let reader = Reader::open(&self.input).with_context(|| self.input_name())?;
        ensure!(
            self.input.canonicalize().ok() != self.output.canonicalize().ok(),
            "IN and OUT are the same file; choose another name for OUT"
        );
        Ok(reader)
    }

    pub fn play(&self, mut reader: Reader, filter: &mut dyn Filter, with_tail: bool) -> Result<()> {
        let in_output = || self.output.display().to_string();
        let (latency, frames) = (filter.latency(), reader.frames());
        let progress = Progress::new(frames);
        let writer = Writer::create(&self.output, reader.sample_rate(), filter.output().len());
        let mut writer = writer.with_context(in_output)?;
        let mut input = vec![vec![0.0; BLOCK]; reader.channels()];
        let (mut position, mut tail) = (0, 0);
        while position < latency + frames + tail {
            let read = reader.read(&mut input).with_context(|| self.input_name())?;
            input.iter_mut().for_each(|channel| channel[read..].fill(0.0));
            filter.process(&input, position);
            // The tail follows automated parameters, so it is known only when the input has ended.
            if with_tail && read > 0 {
                tail = filter.tail();
            }
            let within = |frame: u64| frame.saturating_sub(position).min(BLOCK as u64) as usize;
            let wanted = within(latency)..within(latency + frames + tail);
            writer.write(filter.output(), wanted).with_context(in_output)?;
            position += BLOCK as u64;
            progress.advance_to(position)?;
        }
        writer.finish().with_context(in_output)
    }
}
