//! The steps from a chain's output to a file of any format.

mod end;

use crate::level::Fader;
use crate::outputs::is_pipe;
use crate::stream::Filter;
use anyhow::{Context, Result, bail, ensure};
use end::End;
use periphon_delivery::level::{Levelled, Metered, Shared, Target, Weights};
use periphon_delivery::steps::{PairAdded, Resampled, Routed, WithPair};
use periphon_delivery::{Sink, Sound, adm, iamf, mov, opus};
use periphon_dsp::engine::Port;
use periphon_dsp::layout::{DrivenRig, Duty, Loudspeaker};
use periphon_dsp::loudness::weight_at;
use periphon_dsp::spatial::{Normalization, Order};
use periphon_io::file;
use periphon_io::wav::{Bits, Container, Options, Reader, Speaker};
use std::path::{Path, PathBuf};
use std::{cell::Cell, rc::Rc};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Plain(Container),
    Adm,
    Opus,
    Iamf,
    Mov,
}

impl Format {
    pub fn named(path: &Path, with_adm: bool) -> Result<Self> {
        let format = match file::extension(path).as_str() {
            "opus" => Self::Opus,
            "iamf" => Self::Iamf,
            "mov" => Self::Mov,
            "adm" | "bw64" => {
                bail!("ADM is metadata in a WAV file; end the name in .wav, and add --adm")
            }
            _ => Self::Plain(
                Container::named(path)
                    .map_err(|error| anyhow::anyhow!("{error}, or in .opus, .iamf or .mov"))?,
            ),
        };
        ensure!(!with_adm || format == Self::Plain(Container::Wav), "--adm goes in a .wav file");
        Ok(if with_adm { Self::Adm } else { format })
    }

    /// `None` for a format that takes any channels as they are.
    fn highest_order(self) -> Option<Order> {
        match self {
            Self::Plain(_) => None,
            Self::Adm | Self::Opus => Some(Order::MAX),
            Self::Iamf => Some(iamf::HIGHEST_ORDER),
            Self::Mov => Some(Order(1)),
        }
    }

    fn sample_rate(self, own: u32) -> u32 {
        match self {
            Self::Opus => opus::SAMPLE_RATE,
            Self::Mov => mov::SAMPLE_RATE,
            Self::Iamf if !iamf::SAMPLE_RATES.contains(&own) => 48_000,
            _ => own,
        }
    }
}

/// What is to be written.
#[derive(Clone)]
pub struct Signal {
    pub port: Port,
    pub sample_rate: u32,
    pub rig: Option<DrivenRig>,
    pub fader: Option<Fader>,
    /// With the input's time stamp.
    pub options: Options,
}

impl Signal {
    pub fn new(reader: &Reader, port: Port) -> Self {
        let (sample_rate, options) = (reader.sample_rate(), Options::stamped_like(reader));
        Self { port, sample_rate, rig: None, fader: None, options }
    }

    pub fn of(reader: &Reader, filter: &dyn Filter) -> Self {
        Self {
            rig: filter.rig().cloned(),
            fader: filter.fader(),
            ..Self::new(reader, filter.port())
        }
    }

    /// A bus is measured by its W. An LFE does not count, but a subwoofer has the mains' bass.
    fn weights(&self, port: Port) -> Weights {
        let weight = |rig: &DrivenRig, one: &Loudspeaker| match one.duty {
            Duty::Main => weight_at(one.azimuth, one.elevation),
            _ => f64::from(!rig.choice.is_for_delivery()),
        };
        match (port, &self.rig) {
            (Port::Bus(..), _) => vec![(0, port.channel(0).1.powi(-2))],
            (_, Some(rig)) if rig.layout.mains().next().is_some() => {
                rig.layout.real().map(|one| (one.channel - 1, weight(rig, one))).collect()
            }
            _ => (0..port.channels()).map(|channel| (channel, 1.0)).collect(),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub enum Metering {
    #[default]
    Off,
    /// Only the channels that count for the loudness, which is quicker for a bus.
    Loudness,
    Whole,
}

/// How it is to be written.
#[derive(Clone)]
pub struct Output {
    pub path: PathBuf,
    pub format: Format,
    /// Only WAV, .amb and CAF have a choice.
    pub bits: Option<Bits>,
    pub target: Option<Target>,
    pub metering: Metering,
    /// A stereo file that stays with the head.
    pub pair: Option<PathBuf>,
    pub video: Option<PathBuf>,
    /// For a bus in a format that holds ambiX: a lower order, a factor, and its radius in metres.
    pub order: Option<Order>,
    pub gain: f64,
    pub reference: Option<f64>,
}

/// What is known of a file, of which the levels only hold once it is finished.
pub struct Written {
    pub port: Port,
    pub sample_rate: u32,
    pub levels: Shared,
    pub peak: Rc<Cell<f32>>,
}

impl Output {
    pub fn new(path: PathBuf, format: Format) -> Self {
        let (bits, target, metering, pair, video, order, reference) = Default::default();
        Self { path, format, bits, target, metering, pair, video, order, gain: 1.0, reference }
    }

    pub fn name(&self) -> String {
        if is_pipe(&self.path) { "standard output".into() } else { self.path.display().to_string() }
    }

    /// The steps are made from the last to the first.
    pub fn open(&self, signal: &Signal) -> Result<(Box<dyn Sink>, Written)> {
        let as_ambix = self.format.highest_order().zip(signal.port.order());
        let order = as_ambix.map(|(highest, own)| own.min(highest).min(self.order.unwrap_or(own)));
        let port = order.map_or(signal.port, |order| Port::Bus(order, Normalization::Sn3d));
        let keeps_pair = self.pair.is_some() && port.order().is_some();
        let channels = port.channels() + 2 * usize::from(keeps_pair);
        let (own_rate, sample_rate) =
            (signal.sample_rate, self.format.sample_rate(signal.sample_rate));

        let mut end = self.end(signal, port, sample_rate)?;
        end.fader = signal.fader.filter(|_| self.target.is_none());
        let written =
            Written { port, sample_rate, levels: Shared::default(), peak: end.peak.clone() };
        let mut sink = Resampled::between(own_rate, sample_rate, channels, Box::new(end))?;
        let mut weights = signal.weights(port);
        weights.extend((port.channels()..channels).map(|channel| (channel, 1.0)));
        let counted = weights.len();
        let is_counted = |channel: &usize| weights.iter().any(|(own, _)| own == channel);
        let others = Vec::from_iter((0..channels).filter(|channel| !is_counted(channel)));
        weights.extend(others.into_iter().map(|channel| (channel, 0.0)));
        let metered = match self.metering {
            Metering::Off => &[],
            Metering::Loudness => &weights[..counted],
            Metering::Whole => &weights[..],
        };
        if !metered.is_empty() {
            sink = Box::new(Metered::new(own_rate, metered, written.levels.clone(), sink));
        }
        if let Some(target) = self.target {
            let beside =
                self.path.parent().filter(|_| !is_pipe(&self.path)).map(|folder| folder.join("."));
            let (folder, levels) =
                (beside.unwrap_or_else(std::env::temp_dir), written.levels.clone());
            sink = Box::new(Levelled::new(
                target,
                (channels, own_rate),
                weights,
                &folder,
                levels,
                sink,
            )?);
        }
        if let Some(path) = &self.pair {
            ensure!(
                keeps_pair || channels == 2,
                "a head-locked pair goes with a bus or with two channels"
            );
            let pair = open_pair(path, own_rate).with_context(|| path.display().to_string())?;
            let next = if keeps_pair { sink } else { Box::new(PairAdded(sink)) };
            sink = Box::new(WithPair::new(port.channels(), pair, self.gain as f32, next));
        }
        if let (Some(order), Port::Bus(_, convention)) = (order, signal.port) {
            sink = Box::new(Routed::to_ambix(convention, order, self.gain, sink));
        }
        Ok((sink, written))
    }

    fn end(&self, signal: &Signal, port: Port, sample_rate: u32) -> Result<End> {
        let (path, mut options) = (&self.path, signal.options.clone());
        let sound = port.order().map(|order| Sound { order, has_pair: self.pair.is_some() });
        let bus = || sound.context("this format holds a bus, which this output is not; write .wav");
        let is_plain = matches!(self.format, Format::Plain(_) | Format::Adm);
        ensure!(is_plain || self.bits.is_none(), "--bits only applies to .wav, .amb and .caf");
        ensure!(
            !is_plain || sound.is_none_or(|it| !it.has_pair),
            "--head-locked only goes in .opus, .iamf and .mov"
        );
        ensure!(
            self.video.is_none() || self.format == Format::Mov,
            "--video only goes in a .mov file"
        );
        match (self.format, port) {
            (Format::Opus, _) => {
                let channels = sound.map_or(port.channels(), Sound::channels);
                return Ok(End::of(opus::Writer::create(path, channels, sound.is_some())?));
            }
            (Format::Iamf, _) => {
                return Ok(End::of(iamf::Writer::create(path, bus()?, sample_rate)?));
            }
            (Format::Mov, _) => {
                return Ok(End::of(mov::Writer::create(path, bus()?, self.video.as_deref())?));
            }
            (Format::Adm, _) => {
                ensure!(self.bits != Some(Bits::Float32), "ADM takes --bits 24 or 16");
                let title = path.file_stem().unwrap_or_default().to_string_lossy();
                options.bits = self.bits.unwrap_or(Bits::Integer24);
                options.adm = Some(match (port, &signal.rig) {
                    (Port::Bus(order, _), _) => adm::of_bus(&title, order, self.reference),
                    (_, Some(rig)) if rig.layout.mains().next().is_some() => {
                        adm::of_loudspeakers(&title, &rig.layout)
                    }
                    _ => bail!("--adm takes a bus, or the feeds for a layout"),
                });
            }
            (Format::Plain(Container::Amb), Port::Plain(_)) => {
                bail!("an .amb file holds a bus, which this output is not; write .wav or .caf")
            }
            (Format::Plain(container), _) => {
                options.bits = self.bits.unwrap_or_default();
                options.speakers = signal
                    .rig
                    .as_ref()
                    .and_then(|rig| Speaker::of_built_in(rig.choice))
                    .unwrap_or_default();
                if let Port::Bus(_, convention) = port {
                    options.convention = convention;
                }
                if container == Container::Caf && options.convention != Normalization::Sn3d {
                    eprintln!(
                        "note: {}: the bus is {}, and others take CAF for ambiX",
                        self.name(),
                        options.convention.name()
                    );
                }
            }
        }
        Ok(End::plain(path, sample_rate, port.channels(), options)?)
    }
}

pub fn open_pair(path: &Path, sample_rate: u32) -> Result<Reader> {
    let pair = periphon_delivery::open_path(path)?;
    let (channels, own_rate) = (pair.channels(), pair.sample_rate());
    ensure!(channels == 2, "a head-locked pair has 2 channels, and this has {channels}");
    ensure!(own_rate == sample_rate, "it is at {own_rate} Hz, and the bus at {sample_rate} Hz");
    Ok(pair)
}

/// From `--lufs` and `--peak`.
pub fn target(loudness: f64, peak: f64) -> Result<Target> {
    ensure!((-60.0..=-5.0).contains(&loudness), "--lufs takes -60 to -5, not {loudness}");
    ensure!((-40.0..=0.0).contains(&peak), "--peak takes -40 to 0 dB, not {peak}");
    Ok(Target { loudness, peak })
}
