//! `periphon measure read`.

use super::{in_unit, picture, recording};
use crate::commands::layout;
use crate::outputs;
use anyhow::{Context, Result, ensure};
use periphon_dsp::layout::Layout;
use periphon_dsp::measure::{Front, Known, Report, Sweeps};
use periphon_dsp::params::Unit;
use periphon_io::{file, wav::Reader};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Turns a recording of the sweeps into a layout, and says what is wrong with the rig
#[derive(clap::Args)]
pub struct Arguments {
    /// The file that `measure sweep` wrote
    #[arg(value_name = "SWEEP.wav")]
    sweep: PathBuf,
    /// What a microphone at the centre heard: first order, or one omnidirectional channel
    #[arg(value_name = "RECORDING.wav")]
    recording: PathBuf,
    /// How to read the table of --layout: axes=y_front, clockwise=on, ear_height=1.2
    #[arg(value_name = "ID=VALUE", requires = "layout")]
    settings: Vec<String>,
    /// Where to save the layout, as .csv or .json
    #[arg(short, long, value_name = "HALL.csv")]
    output: Option<PathBuf>,
    /// Where to save the picture of the report [default: HALL-report.png]
    #[arg(long, value_name = "OUT.png")]
    picture: Option<PathBuf>,
    /// The rig as it should be, to check against; one microphone takes its directions from it
    #[arg(long, value_name = "FILE|NAME")]
    layout: Option<String>,
    /// omni, ambix or fuma; for A-format tetrahedral, ambeo, h3vr or a table of capsules
    /// [default: omni for one or two channels, and ambix for four unless the recorder labels them]
    #[arg(long, visible_alias = "mic", value_name = "NAME|FILE")]
    microphone: Option<String>,
    /// Loudspeaker 1's true distance from the microphone, which fixes the unknown latency
    #[arg(long, value_name = "M", allow_negative_numbers = true, value_parser = in_unit(Unit::Metres))]
    distance: Option<f64>,
    /// Corrects a turned microphone, by loudspeaker 1's true azimuth. With no value, the turn is
    /// fitted to --layout, or else loudspeaker 1 is straight ahead
    #[arg(long, value_name = "AZIMUTH", allow_negative_numbers = true)]
    #[arg(value_parser = in_unit(Unit::Degrees))]
    front: Option<Option<f64>>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let mut inputs = vec![arguments.sweep.clone(), arguments.recording.clone()];
    inputs.extend(arguments.microphone.iter().map(PathBuf::from));
    let known = known(&arguments, &mut inputs)?;
    let picture = arguments.picture.clone().or(arguments.output.as_deref().map(picture_beside));
    for (path, extensions) in [(&arguments.output, &["csv", "json"][..]), (&picture, &["png"])] {
        let Some(path) = path else { continue };
        outputs::check_is_file(path)?;
        outputs::check_is_no_input(path, inputs.clone())?;
        file::check_name(path, extensions).with_context(|| path.display().to_string())?;
    }
    ensure!(
        picture.is_none() || picture != arguments.output,
        "-o and --picture name the same file"
    );

    let sweeps =
        read_sweeps(&arguments.sweep).with_context(|| arguments.sweep.display().to_string())?;
    let mut report =
        recording::listen(&arguments.recording, arguments.microphone.as_deref(), &sweeps, &known)
            .and_then(|hearing| Ok(Report::new(&hearing, &known)?))
            .with_context(|| arguments.recording.display().to_string())?;
    let mut files = Vec::new();
    if let Some(path) = &arguments.output {
        report.layout.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        let is_json = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("json"));
        let write =
            if is_json { periphon_io::layout::to_json } else { periphon_io::layout::to_csv };
        files.push((path.as_path(), write(&report.layout).into_bytes()));
    }
    if let Some(path) = &picture {
        let canvas = picture::draw(&report, known.layout.as_ref());
        files.push((path, canvas.to_png()?));
    }
    file::write_all(&files)?;
    let saved: Vec<&PathBuf> = arguments.output.iter().chain(&picture).collect();
    Ok(tell(&mut io::stdout().lock(), &report, &saved)?)
}

fn picture_beside(output: &Path) -> PathBuf {
    let mut name = output.file_stem().unwrap_or_default().to_owned();
    name.push("-report.png");
    output.with_file_name(name)
}

fn known(arguments: &Arguments, inputs: &mut Vec<PathBuf>) -> Result<Known> {
    let mut known = Known::default();
    if let Some(metres) = arguments.distance {
        ensure!(
            (0.1..=100.0).contains(&metres),
            "a --distance of {metres} m is outside 0.1 to 100 m"
        );
    }
    known.distance = arguments.distance;
    known.front = arguments.front.map(|azimuth| azimuth.map_or(Front::Fitted, Front::FirstAt));
    if let Some(source) = &arguments.layout {
        let entry = layout::decoder_on(source, &arguments.settings)?;
        let mut listed: Layout = layout::read(&entry.setup)?;
        ensure!(listed.mains().count() > 0, "{source} has a matrix and no positions");
        if entry.files.is_empty() {
            // A built-in layout says nothing of this hall's distances.
            listed.loudspeakers.iter_mut().for_each(|one| one.distance = 1.0);
        }
        listed.notes.drain(..).for_each(|note| eprintln!("note: {source}: {note}"));
        inputs.extend(entry.files);
        known.layout = Some(listed);
    }
    Ok(known)
}

/// The file's comment says all about it, so its samples are not read.
fn read_sweeps(path: &Path) -> Result<Sweeps> {
    let sweeps = Sweeps::parse(Reader::open(path)?.comment());
    sweeps.context("the first file has to be the very one that 'periphon measure sweep' wrote")
}

fn tell(out: &mut impl Write, report: &Report, saved: &[&PathBuf]) -> io::Result<()> {
    writeln!(out, "Measured: {}", layout::summary(&report.layout))?;
    if let Some(drift) = report.drift {
        writeln!(
            out,
            "The recorder's clock drifts by {:+.1} ppm",
            (10.0 * drift).round() / 10.0 + 0.0
        )?;
    }
    layout::write_table(out, &report.layout)?;
    writeln!(out)?;
    let (faults, notes): (Vec<_>, Vec<_>) = report.findings.iter().partition(|one| one.is_fault());
    notes.iter().try_for_each(|note| writeln!(out, "note: {}", note.text))?;
    faults.iter().try_for_each(|fault| writeln!(out, "fault: {}", fault.text))?;
    if faults.is_empty() {
        writeln!(out, "No fault was found.")?;
    }
    saved.iter().try_for_each(|path| writeln!(out, "Saved {}", path.display()))
}
