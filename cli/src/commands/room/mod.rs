mod drivers;

use crate::chain::ChainEntry;
use crate::outputs;
use crate::progress::Progress;
use anyhow::{Context, Result, ensure};
use periphon_dsp::responses::ResponseMatrix;
use periphon_dsp::spatial::Order;
use periphon_io::responses;
use periphon_io::wav::Container;
use periphon_stages::room::{self, Capture};
use std::io::Write;
use std::path::PathBuf;

/// Writes the simulated room, or a measured one, as a matrix of impulse responses
///
/// Play it with `room responses=OUT.wav`, where the source can be given any pattern, turned and
/// shifted. `periphon params room` lists the settings.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  periphon room -o hall.wav order=3 length=24\n  periphon room -o \
                        hall.wav --drivers dodecahedron.csv driver*.wav radius=0.2"
)]
pub struct Arguments {
    /// The .wav, .amb or .caf file to write
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// The highest order of the source's pattern; 0 gives an ordinary Ambisonic room response
    #[arg(long, value_name = "N", default_value_t = 1)]
    pattern_order: usize,
    /// The directions of a compact loudspeaker array's drivers. Then give a response for each, and
    /// any of radius, offset, baffle, max_gain, equalization, order and normalization
    #[arg(long, value_name = "TABLE")]
    drivers: Option<PathBuf>,
    /// The sample rate of the simulation
    #[arg(long, value_name = "HZ", default_value_t = 48_000, conflicts_with = "drivers")]
    rate: u32,
    /// The length of each response [default: until it has died away]
    #[arg(long, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// The room, such as order=3 length=20 decay=2, or the drivers' responses
    #[arg(value_name = "id=value")]
    settings: Vec<String>,
}

fn simulate(arguments: &Arguments) -> Result<ResponseMatrix> {
    let mut entry = ChainEntry::new(&room::STAGE, arguments.rate.into());
    for setting in &arguments.settings {
        entry.apply(setting)?;
    }
    ensure!(entry.ramps.is_empty(), "a matrix is made at fixed points, so nothing can be ramped");
    outputs::check_is_no_input(&arguments.output, entry.files.clone())?;

    let mut capture =
        Capture::new(&entry.setup, Order(arguments.pattern_order), arguments.seconds)?;
    let progress = Progress::new(capture.steps() as u64);
    for step in 1..=capture.steps() {
        capture.step();
        progress.advance_to(step as u64)?;
    }
    Ok(capture.finish()?)
}

pub fn run(arguments: Arguments) -> Result<()> {
    let path = arguments.output.display();
    outputs::check_is_file(&arguments.output)?;
    Container::named(&arguments.output).with_context(|| path.to_string())?;
    let matrix = match &arguments.drivers {
        Some(table) => drivers::matrix(table, &arguments)?,
        None => simulate(&arguments)?,
    };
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
