//! A room as impulse responses from pattern channels to bus channels (Menzies eq. 23).

mod convention;
mod params;
mod playback;
mod set;

pub use params::{Chosen, Harmonics, ResponseParams};
pub use playback::{Envelope, Playback};

use crate::spatial::Order;
use crate::{Error, Result, pattern, refuse};
use std::path::PathBuf;

/// What a file of a room holds.
#[derive(Debug)]
pub struct Responses {
    /// One for each place at which the room was measured, or why the file that a project names
    /// cannot be played.
    pub matrices: Result<Vec<ResponseMatrix>>,
    pub convention: Convention,
    /// What was assumed while the file was read.
    pub notes: Vec<String>,
    pub origin: Option<Origin>,
}

/// What a file said about its channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// Nothing, so they may be FuMa or N3D.
    Unstated,
    Ambix,
    /// With whether the bus, and the pattern, came as harmonics. Those were read as N3D,
    /// whichever kind a label or the direct sound shows the bus's to be.
    Sofa([bool; 2], Option<Harmonics>),
}

impl Responses {
    pub const MOST_MEASUREMENTS: usize = 16_384;

    pub fn new(matrices: Vec<ResponseMatrix>, convention: Convention) -> Result<Self> {
        Self::check_count(matrices.len())?;
        Ok(Self { matrices: Ok(matrices), convention, notes: Vec::new(), origin: None })
    }

    pub fn missing(why: Error, origin: Option<Origin>) -> Self {
        Self { matrices: Err(why), convention: Convention::Unstated, notes: Vec::new(), origin }
    }

    pub fn check_count(count: usize) -> Result<()> {
        let most = Self::MOST_MEASUREMENTS;
        if !(1..=most).contains(&count) {
            refuse!("it has {count} measurements, and a room takes 1 to {most}");
        }
        Ok(())
    }

    pub fn samples(&self) -> usize {
        self.matrices.iter().flatten().flat_map(ResponseMatrix::channels).map(Vec::len).sum()
    }
}

/// The file that a matrix came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub path: PathBuf,
    /// Of the sound, so that a new tag or header does not count as a change.
    pub checksum: u32,
}

/// Equally long responses, in ambiX on both sides.
#[derive(Clone, Debug, PartialEq)]
pub struct ResponseMatrix {
    sample_rate: u32,
    pattern_order: Order,
    channels: Vec<Vec<f32>>,
}

impl ResponseMatrix {
    pub const HIGHEST_PATTERN_ORDER: Order = pattern::HIGHEST_ORDER;
    /// Over all responses. Their spectra take 512 MB.
    pub const MOST_SAMPLES: usize = 1 << 26;
    pub const LONGEST_SECONDS: f64 = 60.0;
    /// 60 dB above full scale. Anything larger is damage, and a danger to loudspeakers.
    const LARGEST_SAMPLE: f32 = 1000.0;

    /// Each of `channels` is a bus channel, and holds the response to each pattern channel in turn.
    pub fn new(sample_rate: u32, pattern_order: Order, channels: Vec<Vec<f32>>) -> Result<Self> {
        let length = channels.first().map_or(0, Vec::len);
        Self::check_shape(sample_rate, pattern_order, channels.len(), length as u64)?;
        for (index, channel) in channels.iter().enumerate() {
            if channel.len() != length {
                refuse!("the channels differ in length");
            }
            let is_bad = |sample: &f32| sample.is_nan() || sample.abs() > Self::LARGEST_SAMPLE;
            if let Some(frame) = channel.iter().position(is_bad) {
                refuse!("channel {} holds {:e} at frame {frame}", index + 1, channel[frame]);
            }
        }
        Ok(Self { sample_rate, pattern_order, channels })
    }

    /// Says whether `channels` of `length` frames can be a matrix, before memory is spent on them.
    pub fn check_shape(
        sample_rate: u32,
        pattern_order: Order,
        channels: usize,
        length: u64,
    ) -> Result<()> {
        Self::check_format(sample_rate, pattern_order, channels)?;
        let inputs = pattern_order.channels() as u64;
        if length == 0 {
            refuse!("the responses are empty");
        }
        if !length.is_multiple_of(inputs) {
            refuse!(
                "{length} frames do not divide into the {inputs} responses of pattern order \
                 {pattern_order}"
            );
        }
        Self::check_size(sample_rate.into(), inputs as usize, channels, length / inputs)
    }

    pub fn check_format(sample_rate: u32, pattern_order: Order, channels: usize) -> Result<()> {
        if !(8_000..=768_000).contains(&sample_rate) {
            refuse!("a sample rate of {sample_rate} Hz is outside 8 to 768 kHz");
        }
        if Order::with_channels(channels).is_none_or(|order| order > Order::MAX) {
            refuse!("{channels} channels are no Ambisonic order (1, 4, 9, 16, ... 121)");
        }
        if pattern_order > Self::HIGHEST_PATTERN_ORDER {
            let highest = Self::HIGHEST_PATTERN_ORDER;
            refuse!("pattern order {pattern_order} is past the limit of {highest}");
        }
        Ok(())
    }

    /// `frames` are those of one response.
    pub fn check_size(sample_rate: f64, inputs: usize, outputs: usize, frames: u64) -> Result<()> {
        let fitting = (Self::MOST_SAMPLES / (inputs * outputs)) as f64 / sample_rate;
        let (seconds, longest) = (frames as f64 / sample_rate, fitting.min(Self::LONGEST_SECONDS));
        if seconds > longest {
            refuse!(
                "{inputs} x {outputs} responses of {:.2} s are past the size limit, which at \
                 {sample_rate} Hz is {:.2} s",
                (100.0 * seconds).ceil() / 100.0,
                (100.0 * longest).floor() / 100.0
            );
        }
        Ok(())
    }

    pub fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    pub fn pattern_order(&self) -> Order {
        self.pattern_order
    }

    pub fn bus_order(&self) -> Order {
        Order::fitting(self.channels.len())
    }

    /// Of one response.
    pub fn frames(&self) -> usize {
        self.channels[0].len() / self.pattern_order.channels()
    }

    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.sample_rate)
    }

    /// As given to [`Self::new`].
    pub fn channels(&self) -> &[Vec<f32>] {
        &self.channels
    }

    pub fn response(&self, bus_channel: usize, pattern_channel: usize) -> &[f32] {
        &self.channels[bus_channel][pattern_channel * self.frames()..][..self.frames()]
    }
}
