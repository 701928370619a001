//! `periphon measure sweep`.

use super::in_unit;
use crate::commands::layout;
use crate::outputs;
use crate::progress::Progress;
use anyhow::{Context, Result, ensure};
use periphon_dsp::measure::Sweeps;
use periphon_dsp::params::Unit;
use periphon_dsp::units::db_to_gain;
use periphon_io::wav::{Bits, Options, Writer};
use std::io::Write;
use std::path::{Path, PathBuf};

const BLOCK: usize = 4096;
/// In gigabytes. 256 channels take 9 with the usual options.
const LARGEST_FILE: f64 = 10.0;

/// Writes a file with a sweep for one loudspeaker after another
#[derive(clap::Args)]
pub struct Arguments {
    /// A layout's file or built-in name, or the number of channels
    #[arg(value_name = "LAYOUT|COUNT")]
    rig: String,
    /// The .wav file to write
    #[arg(short, long, value_name = "SWEEP.wav")]
    output: PathBuf,
    /// The peak level, from -50 to -6 dBFS
    #[arg(long, value_name = "DB", default_value = "-26", allow_hyphen_values = true)]
    #[arg(value_parser = in_unit(Unit::Decibels))]
    level: f64,
    /// The length of each sweep, from 0.5 to 10; twice as long is 3 dB less noise
    #[arg(long, default_value = "1", value_parser = in_unit(Unit::Seconds))]
    seconds: f64,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    rate: u32,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let Arguments { rig, output, level, seconds, rate } = arguments;
    ensure!((-50.0..=-6.0).contains(&level), "a level of {level} dB is outside -50 to -6 dBFS");
    ensure!((44_100..=192_000).contains(&rate), "a rate of {rate} Hz is outside 44.1 to 192 kHz");
    let sweeps = match rig.parse() {
        Ok(count) => Sweeps::on_channels(count, seconds)?,
        Err(_) => {
            let entry = layout::decoder_on(&rig, &[])?;
            outputs::check_is_no_input(&output, entry.files.clone())?;
            Sweeps::on_layout(&layout::read(&entry.setup)?, seconds)?
        }
    };
    outputs::check_name(&output, "wav")?;
    let width = sweeps.channels().last().copied().unwrap_or(1);
    let gigabytes = sweeps.seconds_in_all() * f64::from(rate) * (2 * width) as f64 / 1e9;
    ensure!(
        gigabytes <= LARGEST_FILE,
        "the file would take {gigabytes:.0} GB, and the limit is {LARGEST_FILE}; lower --seconds or --rate"
    );
    write(&sweeps, &output, width, rate, db_to_gain(level))
        .with_context(|| output.display().to_string())?;
    writeln!(
        std::io::stdout(),
        "{}: {:.0} s on {width} channels in {:.0} MB, with peaks of {level} dBFS\n\
         Play it straight to the outputs, with no Decoder, and record all of it at the centre.",
        output.display(),
        sweeps.seconds_in_all(),
        1000.0 * gigabytes,
    )?;
    Ok(())
}

fn write(sweeps: &Sweeps, path: &Path, width: usize, sample_rate: u32, gain: f64) -> Result<()> {
    let mut options = Options::default();
    // The dither is far below a hall's noise, and 64 channels make a large file even so.
    (options.bits, options.comment) = (Bits::Integer16, sweeps.description());
    let mut writer = Writer::create_with(path, sample_rate, width, options)?;
    let rate = f64::from(sample_rate);
    let frames = (sweeps.seconds_in_all() * rate) as usize;
    let (progress, mut written) = (Progress::new(frames as u64), 0);
    let mut block = vec![vec![0.0; BLOCK]; width];
    let mut append = |channel: usize, samples: &[f64]| {
        for chunk in samples.chunks(BLOCK) {
            block[channel - 1].iter_mut().zip(chunk).for_each(|(x, y)| *x = (gain * y) as f32);
            writer.write(&block, 0..chunk.len())?;
        }
        block[channel - 1].fill(0.0);
        anyhow::Ok(samples.len())
    };
    for (channel, start) in sweeps.turns() {
        let first = (start * rate).ceil();
        written += append(channel, &vec![0.0; first as usize - written])?;
        written += append(channel, &sweeps.signal(rate, first / rate - start))?;
        progress.advance_to(written as u64)?;
    }
    append(1, &vec![0.0; frames - written])?;
    Ok(writer.finish()?)
}
