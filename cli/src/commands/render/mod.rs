//! `periphon render`.

mod automation;
mod input;
mod lfe;
mod pipeline;

use crate::stream::{Files, Filter};
use crate::{chain, level};
use anyhow::{Context, Result, ensure};
use periphon_dsp::engine::Transport;
use periphon_dsp::params::common;
use periphon_io::file;
use periphon_stages::scene;
use pipeline::Pipeline;
use std::path::{Path, PathBuf};

/// Plays an audio file through a chain of stages, into another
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
    /// Beats a minute, for path_clock=beats
    #[arg(long, value_name = "BPM", default_value_t = Transport::USUAL_TEMPO)]
    tempo: f64,
    /// Print the loudness of OUT by BS.1770: of W for a bus, and otherwise of all its channels
    #[arg(long)]
    loudness: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let tempo = arguments.tempo;
    ensure!((1.0..=1000.0).contains(&tempo), "--tempo takes 1 to 1000 beats a minute, not {tempo}");
    let first = Path::new(&arguments.chain[0]);
    ensure!(
        arguments.chain[0].contains('=') || !file::is_audio(&file::extension(first)),
        "there are three files before the first stage; to read several as one, write IN OUT --join FILE"
    );
    let mut reader = arguments.files.open()?;
    let (sample_rate, frames) = (f64::from(reader.sample_rate()), reader.frames());
    let mut entries = chain::parse(&arguments.chain, sample_rate)?;
    let loaded = entries.iter().flat_map(|entry| &entry.files);
    arguments.files.check_spares(loaded.chain(&arguments.automation).cloned())?;
    reader.convert_b_format(entries[0].setup.values.get(common::NORMALIZATION))?;
    let note =
        input::follow(&mut reader, &mut entries).with_context(|| arguments.files.input_name())?;
    note.iter().for_each(|note| eprintln!("note: {}: {note}", arguments.files.input_name()));
    let moves = automation::gather(&entries, arguments.automation.as_deref(), frames)?;
    let engines = chain::connect(&mut entries, reader.channels())?;
    for ((entry, engine), moves) in entries.iter().zip(&engines).zip(&moves) {
        if let Some(fixed) = moves.iter().find(|it| engine.summary().built_on.contains(&it.slot)) {
            let id = &entry.setup.values.param(fixed.slot).id;
            anyhow::bail!(
                "with these settings {id} cannot change during a render; give it one value"
            );
        }
    }
    arguments.files.heed_label(&mut reader, engines[0].summary().input)?;
    let mut pipeline = Pipeline::new(&entries, engines, moves)?;
    pipeline.start_song(sample_rate, tempo);
    let mut meter = arguments.loudness.then(|| scene::meter(pipeline.port(), sample_rate));
    arguments.files.play_metered(reader, &mut pipeline, !arguments.no_tail, meter.as_mut())?;
    pipeline.limiter_notes().iter().for_each(|note| eprintln!("note: {note}"));
    if let Some(meter) = meter {
        // Standard output may be carrying the audio.
        eprint!("{}", level::table(meter.tally().read()));
    }
    Ok(())
}
