use crate::chain::Link;
use crate::progress::Progress;
use anyhow::{Result, ensure};
use periphon_dsp::spatial::Order;
use periphon_dsp::stages::room::{self, Capture};
use periphon_io::responses;
use std::io::Write;
use std::path::PathBuf;

/// Writes the simulated room as a matrix of impulse responses
///
/// Play it with `room responses=OUT.wav`, where the source can be given any pattern, turned and
/// shifted. `periphon params room` lists the settings.
#[derive(clap::Args)]
pub struct Arguments {
    /// The WAV file to write
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// The highest order of the source's pattern; 0 gives an ordinary Ambisonic room response
    #[arg(long, value_name = "N", default_value_t = 1)]
    pattern_order: usize,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    rate: u32,
    /// The length of each response [default: until it has died away]
    #[arg(long, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// The room, such as order=3 length=20 decay=2
    #[arg(value_name = "id=value")]
    settings: Vec<String>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let mut link = Link::new(&room::STAGE, arguments.rate.into());
    for setting in &arguments.settings {
        link.apply(setting)?;
    }
    ensure!(link.ramps.is_empty(), "a matrix is made at fixed points, so nothing can be ramped");

    let mut capture = Capture::new(&link.setup, Order(arguments.pattern_order), arguments.seconds)?;
    let progress = Progress::new(capture.steps() as u64);
    for step in 1..=capture.steps() {
        capture.step();
        progress.advance_to(step as u64)?;
    }
    drop(progress);
    let (matrix, path) = (capture.finish()?, arguments.output.display());
    responses::write(&arguments.output, &matrix).map_err(|error| error.within(&path))?;
    writeln!(
        std::io::stdout(),
        "{path}: pattern order {} to bus order {}, {:.2} s at {} Hz",
        matrix.pattern_order(),
        matrix.bus_order(),
        matrix.seconds(),
        matrix.sample_rate()
    )?;
    Ok(())
}
