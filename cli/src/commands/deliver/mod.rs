//! `periphon deliver`.

mod master;
mod sheet;

use super::render::Pipeline;
use crate::chain::{self, ChainEntry};
use crate::input::Input;
use crate::output::{self, Format, Metering, Output, Signal};
use crate::outputs;
use crate::progress::Progress;
use crate::stream::{self, Filter, Route};
use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use master::Master;
use periphon_delivery::{Sink, steps::Routed};
use periphon_dsp::engine::{Port, Stage};
use periphon_dsp::params::common;
use periphon_dsp::spatial::{Normalization, Order};
use periphon_dsp::units::db_to_gain;
use periphon_io::file;
use periphon_io::wav::{Bits, Container, Speaker};
use periphon_stages::{binaural, decoder};
use sheet::Sheet;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Writes everything that a festival, a label or a platform asks for, from a master
///
/// Example: periphon deliver piece.wav delivery layout=hall.csv
#[derive(clap::Args)]
#[command(mut_args(|arg| match arg.get_id() == "input" {
    true => arg.value_name("MASTER").help("The finished bus, or an ADM file"),
    false => arg,
}))]
pub struct Arguments {
    #[command(flatten)]
    master: Input,
    /// Where the files go; it is made if need be
    folder: PathBuf,
    /// The Decoder's settings, or preset=FILE; with a layout, its feeds are written too
    #[arg(value_name = "ID=VALUE")]
    settings: Vec<String>,
    /// Write only these
    #[arg(long, value_delimiter = ',', value_name = "VERSION,...")]
    only: Vec<Version>,
    /// The loudness of the binaural and the stereo version
    #[arg(long, default_value_t = -16.0, allow_negative_numbers = true)]
    lufs: f64,
    /// Their highest true peak
    #[arg(long, value_name = "DB", default_value_t = -1.0, allow_negative_numbers = true)]
    peak: f64,
    /// A stereo file that stays with the head, for all but the master, ADM and the feeds
    #[arg(long, value_name = "FILE")]
    head_locked: Option<PathBuf>,
    /// A MOV or MP4 whose picture the YouTube file gets, with its metadata
    #[arg(long, value_name = "FILE")]
    video: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Version {
    Ambix,
    Adm,
    Binaural,
    Stereo,
    Youtube,
    Opus,
    Feeds,
}

/// Players of Opus stop here.
const OPUS_ORDER: Order = Order(3);
/// In decibels: the highest sample of a bus in whole numbers.
const HIGHEST_SAMPLE: f64 = -1.0;

impl Version {
    fn file(self) -> (&'static str, Format) {
        const WAV: Format = Format::Plain(Container::Wav);
        match self {
            Self::Ambix => (" ambiX.wav", WAV),
            Self::Adm => (" ADM.wav", Format::Adm),
            Self::Binaural => (" binaural.wav", WAV),
            Self::Stereo => (" stereo.wav", WAV),
            Self::Youtube => (" YouTube.mov", Format::Mov),
            Self::Opus => (".opus", Format::Opus),
            Self::Feeds => (" feeds.wav", WAV),
        }
    }

    fn about(self) -> &'static str {
        match self {
            Self::Ambix => "The master, in 32-bit float",
            Self::Adm => "BW64 with ADM, in 24 bits",
            Self::Binaural => "For headphones, in 24 bits",
            Self::Stereo => "For two loudspeakers, in 24 bits",
            Self::Youtube => "For YouTube, in 24 bits",
            Self::Opus => "Ambisonic Opus",
            Self::Feeds => "For the loudspeakers, in 24 bits, and as a mono file for each",
        }
    }

    fn takes_pair(self) -> bool {
        matches!(self, Self::Binaural | Self::Stereo | Self::Youtube | Self::Opus)
    }
}

pub fn run(arguments: Arguments) -> Result<()> {
    let target = output::target(arguments.lufs, arguments.peak)?;
    ensure!(
        !outputs::is_pipe(&arguments.master.input),
        "the master is read twice, so it cannot be a pipe"
    );
    let sample_rate = arguments.master.open()?.sample_rate();
    let settings = arguments.entry(&decoder::STAGE, sample_rate)?;
    let versions = arguments.versions(settings.is_given(decoder::PARAMS.layout.choice))?;
    let convention = settings.setup.values.get(common::NORMALIZATION);
    let master = Master::survey(&arguments.master, convention, arguments.head_locked.as_deref())?;
    let reader = master.trimmed()?;
    let title = arguments.master.input.file_stem().unwrap_or_default().to_string_lossy();
    let sheet = Sheet {
        title: &title,
        order: master.order,
        sample_rate,
        frames: reader.frames(),
        reference: chain::reference(std::slice::from_ref(&settings)),
        headroom: (db_to_gain(HIGHEST_SAMPLE) / f64::from(master.peak)).min(1.0),
        has_pair: arguments.head_locked.is_some(),
    };
    let pipeline = |&version: &Version| arguments.pipeline(version, master.port(), sample_rate);
    let mut pipelines = versions.iter().map(pipeline).collect::<Result<Vec<_>>>()?;

    let progress = Progress::new(reader.frames());
    let staging = staging_folder(&arguments.folder)
        .with_context(|| arguments.folder.display().to_string())?;
    let (mut routes, mut all_written, mut channel_list) = (Vec::new(), Vec::new(), String::new());
    for (&version, pipeline) in versions.iter().zip(&mut pipelines) {
        let name = format!("{title}{}", version.file().0);
        let output = Output {
            bits: matches!(version, Version::Binaural | Version::Stereo | Version::Feeds)
                .then_some(Bits::Integer24),
            target: matches!(version, Version::Binaural | Version::Stereo).then_some(target),
            metering: Metering::Loudness,
            pair: arguments.head_locked.clone().filter(|_| version.takes_pair()),
            video: arguments.video.clone().filter(|_| version == Version::Youtube),
            order: (version == Version::Opus).then_some(OPUS_ORDER),
            gain: if pipeline.is_some() { 1.0 } else { sheet.headroom },
            reference: sheet.reference,
            ..Output::new(staging.path().join(&name), version.file().1)
        };
        let signal = match pipeline {
            Some(pipeline) => Signal::of(&reader, pipeline),
            None if version == Version::Ambix => {
                Signal::new(&reader, Port::Bus(master.order, Normalization::Sn3d))
            }
            None => Signal::new(&reader, master.port()),
        };
        let (mut sink, written) = output.open(&signal).with_context(|| name.clone())?;
        if version == Version::Ambix {
            sink = Box::new(Routed::to_ambix(convention, master.order, 1.0, sink));
        } else if let Some(rig) = signal.rig.as_ref().filter(|_| version == Version::Feeds) {
            let speakers = Speaker::of_built_in(rig.choice).unwrap_or_default();
            channel_list = sheet::channels(&rig.layout, &speakers);
            sink = with_mono_files(sink, &signal, &speakers, staging.path(), &title)?;
        }
        routes.push(Route {
            name: name.clone(),
            filter: pipeline.as_mut().map(|it| it as &mut dyn Filter),
            sink,
        });
        all_written.push((version, name, written));
    }
    let spared = arguments
        .master
        .paths()
        .chain(settings.files)
        .chain(arguments.head_locked.clone())
        .chain(arguments.video.clone());
    let places =
        Places { staging: staging.path(), folder: &arguments.folder, spared: spared.collect() };
    places.check(all_written.iter().map(|(_, name, _)| name.into()))?;
    stream::play(reader, &arguments.master.name(), routes, true, progress)?;

    pipelines
        .iter()
        .flatten()
        .flat_map(Pipeline::limiter_notes)
        .for_each(|note| eprintln!("note: {note}"));
    let entries =
        all_written.iter().map(|(version, name, written)| sheet.entry(*version, name, written));
    let text = sheet.head() + &String::from_iter(entries) + &channel_list;
    file::write(&staging.path().join(format!("{title}.txt")), text.as_bytes())?;
    places.move_all()?;
    Ok(write!(std::io::stdout(), "{text}")?)
}

impl Arguments {
    fn versions(&self, has_layout: bool) -> Result<Vec<Version>> {
        ensure!(
            has_layout || !self.only.contains(&Version::Feeds),
            "the feeds need a layout, as in layout=hall.csv"
        );
        let is_wanted = |version: &Version| match self.only.is_empty() {
            true => has_layout || *version != Version::Feeds,
            false => self.only.contains(version),
        };
        Ok(Version::value_variants().iter().copied().filter(is_wanted).collect())
    }

    /// The Decoder has the user's settings.
    fn entry(&self, stage: &'static Stage, sample_rate: u32) -> Result<ChainEntry> {
        let mut entry = ChainEntry::new(stage, sample_rate.into());
        let mut settings = self.settings.iter().filter(|_| stage == &decoder::STAGE);
        settings.try_for_each(|setting| entry.apply(setting))?;
        ensure!(entry.ramps.is_empty(), "a ramp means nothing here: give one value");
        Ok(entry)
    }

    /// `None` for the versions that are a bus.
    fn pipeline(&self, version: Version, bus: Port, sample_rate: u32) -> Result<Option<Pipeline>> {
        let stage = match version {
            Version::Binaural => &binaural::STAGE,
            Version::Stereo | Version::Feeds => &decoder::STAGE,
            _ => return Ok(None),
        };
        let mut entries = [self.entry(stage, sample_rate)?];
        let (values, params) = (&mut entries[0].setup.values, &*decoder::PARAMS);
        if let Port::Bus(_, convention) = bus {
            values.choose(common::NORMALIZATION, convention);
        }
        // A preset's order may be that of a wider track.
        values.choose(common::ORDER, None);
        if version == Version::Feeds {
            values.choose(params.stereo, decoder::Stereo::Off);
            values.choose(params.monitor, decoder::Monitor::Off);
        } else if let Some(limiter) = values.table().roles.limiter {
            // These are limited once, at their final loudness.
            values.choose(limiter.is_on, false);
        }
        if version == Version::Stereo && values.get(params.stereo) == decoder::Stereo::Off {
            values.choose(params.stereo, decoder::Stereo::Panned);
        }
        let engines = chain::connect(&mut entries, bus.channels())?;
        Ok(Some(Pipeline::new(&entries, engines, vec![Vec::new()])?))
    }
}

/// Adds a file for each loudspeaker, numbered as in the file of them all.
fn with_mono_files(
    all: Box<dyn Sink>,
    signal: &Signal,
    speakers: &[Speaker],
    folder: &Path,
    title: &str,
) -> Result<Box<dyn Sink>> {
    let (mut sinks, mut channels) = (vec![all], Vec::from_iter(0..signal.port.channels()));
    channels.sort_by_key(|&channel| speakers.get(channel));
    let digits = channels.len().to_string().len().max(2);
    let mono = Signal { port: Port::Plain(1), rig: None, ..signal.clone() };
    let is_used = |channel: usize| {
        let layout = signal.rig.as_ref().map(|rig| &rig.layout);
        layout
            .is_none_or(|it| it.matrix.is_some() || it.real().any(|one| one.channel == channel + 1))
    };
    for (number, channel) in (1..).zip(channels).filter(|&(_, channel)| is_used(channel)) {
        let path = folder.join(format!("{title} feed {number:0digits$}.wav"));
        let output = Output {
            bits: Some(Bits::Integer24),
            ..Output::new(path, Format::Plain(Container::Wav))
        };
        sinks.push(Box::new(Routed::new(vec![(channel, 1.0)], output.open(&mono)?.0)));
    }
    Ok(Box::new(sinks))
}

/// It lies within the folder, so that its files take their places at once, and goes with any error.
fn staging_folder(folder: &Path) -> Result<tempfile::TempDir> {
    ensure!(!folder.is_file(), "it is a file, and the delivery needs a folder");
    std::fs::create_dir_all(folder).map_err(file::describe)?;
    Ok(tempfile::Builder::new().prefix(".periphon-").tempdir_in(folder).map_err(file::describe)?)
}

struct Places<'a> {
    staging: &'a Path,
    folder: &'a Path,
    spared: Vec<PathBuf>,
}

impl Places<'_> {
    /// That files of these names can be replaced.
    fn check(&self, mut names: impl Iterator<Item = std::ffi::OsString>) -> Result<()> {
        names.try_for_each(|name| {
            let path = self.folder.join(name);
            outputs::check_is_no_input(&path, self.spared.clone())?;
            file::Replacement::create(&path).map(drop).with_context(|| path.display().to_string())
        })
    }

    fn move_all(&self) -> Result<()> {
        let names = self
            .staging
            .read_dir()?
            .map(|entry| Ok(entry?.file_name()))
            .collect::<Result<Vec<_>>>()?;
        self.check(names.iter().cloned())?;
        file::check_not_interrupted()?;
        names.iter().try_for_each(|name| {
            let path = self.folder.join(name);
            std::fs::rename(self.staging.join(name), &path)
                .with_context(|| path.display().to_string())
        })
    }
}
