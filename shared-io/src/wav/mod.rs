//! Audio files: WAV, RF64, .amb, Wave64, CAF, AIFF and FLAC in; WAV, .amb and CAF out.
//!
//! The crates that read the containers either lack RF64 or cannot stream it.

mod aiff;
mod amb;
mod broadcast;
mod caf;
mod caf_layout;
mod chunks;
mod flac;
mod foreign;
mod header;
mod options;
mod reader;
mod riff;
mod speakers;
mod stream;
mod writer;

pub use broadcast::Label;
pub use foreign::way_round;
pub use options::{Adm, Bits, Container, Options};
pub use reader::Reader;
pub use speakers::Speaker;
pub use stream::Stream;
pub use writer::{Encoder, Writer};

use crate::Result;
use periphon_dsp::refuse;
use std::path::Path;

/// A whole file in memory, a vector per channel.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    pub sample_rate: u32,
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }
}

/// Reads a file of at most `most_samples` over all channels. An .amb file comes as ambiX.
/// Errors do not name the file.
pub fn read(path: &Path, most_samples: usize) -> Result<Audio> {
    let mut reader = Reader::open_whole(path)?;
    let (frames, count) = (reader.frames(), reader.channels());
    if frames.saturating_mul(count as u64) > most_samples as u64 {
        refuse!("{count} channels of {frames} frames are past the limit of {most_samples} samples");
    }
    let mut channels = vec![vec![0.0; frames as usize]; count];
    reader.read(&mut channels)?;
    Ok(Audio { sample_rate: reader.sample_rate(), channels })
}

/// Replaces a file, or leaves it as it was. An .amb file takes ambiX. Errors do not name the file.
pub fn write(path: &Path, audio: &Audio) -> Result<()> {
    let mut writer = Writer::create(path, audio.sample_rate, audio.channels.len())?;
    writer.write(&audio.channels, 0..audio.frames())?;
    writer.finish()
}
