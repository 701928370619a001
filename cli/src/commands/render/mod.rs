//! `periphon render`.

mod automation;
mod input;
mod lfe;
mod pipeline;

use crate::files::Files;
use crate::output::{self, Metering, Output};
use crate::{chain, level};
use anyhow::{Context, Result, ensure};
use periphon_dsp::engine::{Role, Transport};
use periphon_dsp::params::common;
use periphon_io::file;
pub use pipeline::Pipeline;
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
    /// Print the loudness of OUT by BS.1770: of W for a bus, and otherwise of its channels
    #[arg(long)]
    loudness: bool,
    /// Bring OUT to this integrated loudness, such as -16
    #[arg(long, allow_negative_numbers = true)]
    lufs: Option<f64>,
    /// With --lufs, the highest true peak
    #[arg(long, value_name = "DB", default_value_t = -1.0, allow_negative_numbers = true, requires = "lufs")]
    peak: f64,
    /// Describe OUT's bus or loudspeakers in ADM, with 24-bit samples
    #[arg(long)]
    adm: bool,
    /// A stereo file that stays with the head, for .opus, .iamf and .mov
    #[arg(long, value_name = "FILE")]
    head_locked: Option<PathBuf>,
    /// A MOV or MP4 whose picture a .mov output gets, with its metadata
    #[arg(long, value_name = "FILE")]
    video: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let tempo = arguments.tempo;
    ensure!((1.0..=1000.0).contains(&tempo), "--tempo takes 1 to 1000 beats a minute, not {tempo}");
    let first = Path::new(&arguments.chain[0]);
    ensure!(
        arguments.chain[0].contains('=') || !file::is_audio(&file::extension(first)),
        "there are three files before the first stage; to read several as one, write IN OUT --join FILE"
    );
    let target = arguments.lufs.map(|lufs| output::target(lufs, arguments.peak)).transpose()?;
    let (mut reader, output) = arguments.files.open(arguments.adm)?;
    let (sample_rate, frames) = (f64::from(reader.sample_rate()), reader.frames());
    let mut entries = chain::parse(&arguments.chain, sample_rate)?;
    let loaded = entries.iter().flat_map(|entry| &entry.files);
    let named = [&arguments.automation, &arguments.head_locked, &arguments.video];
    arguments.files.check_spares(loaded.chain(named.into_iter().flatten()).cloned())?;
    let first = &entries[0].setup;
    if first.stage.input == Role::Bus || first.stage.is_scene() {
        reader = arguments.files.input.heed_adm(reader, first.values.get(common::ORDER))?;
    }
    reader.convert_b_format(entries[0].setup.values.get(common::NORMALIZATION))?;
    let note =
        input::follow(&mut reader, &mut entries).with_context(|| arguments.files.input.name())?;
    note.iter().for_each(|note| eprintln!("note: {}: {note}", arguments.files.input.name()));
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
    arguments.files.input.heed_label(&mut reader, engines[0].summary().input)?;
    let mut pipeline = Pipeline::new(&entries, engines, moves)?;
    pipeline.start_song(sample_rate, tempo);
    let output = Output {
        target,
        metering: if arguments.loudness { Metering::Whole } else { Metering::Off },
        pair: arguments.head_locked.clone(),
        video: arguments.video.clone(),
        reference: chain::reference(&entries),
        ..output
    };
    let written = arguments.files.play(reader, &mut pipeline, &output, !arguments.no_tail)?;
    pipeline.limiter_notes().iter().for_each(|note| eprintln!("note: {note}"));
    let levels = written.levels.take();
    target.inspect(|it| eprintln!("note: for {} LUFS {}", it.loudness, level::levelling(&levels)));
    // Standard output may be carrying the audio.
    levels.reading.inspect(|&reading| eprint!("{}", level::table(reading)));
    Ok(())
}
