use super::header::{MOST_CHANNELS, float_header};
use super::reader::CHUNK_BYTES;
use crate::Result;
use crate::file::{Replacement, describe};
use periphon_dsp::refuse;
use std::io::{Seek, Write};
use std::{ops::Range, path::Path};

/// Streams 32-bit float WAV, as RF64 past 4 GB. The target is untouched until [`Self::finish`].
/// Errors do not name the file.
pub struct Writer {
    replacement: Replacement,
    sample_rate: u32,
    channels: usize,
    comment: String,
    frames: u64,
    samples: Vec<[u8; 4]>,
}

impl Writer {
    pub fn create(path: &Path, sample_rate: u32, channels: usize) -> Result<Self> {
        Self::create_with_comment(path, sample_rate, channels, "")
    }

    pub fn create_with_comment(
        path: &Path,
        sample_rate: u32,
        channels: usize,
        comment: &str,
    ) -> Result<Self> {
        if !(1..=MOST_CHANNELS).contains(&channels) {
            refuse!("a WAV file takes 1 to {MOST_CHANNELS} channels, not {channels}");
        }
        let mut replacement = Replacement::create(path)?;
        replacement
            .file()
            .write_all(&float_header(sample_rate, channels, 0, comment))
            .map_err(describe)?;
        Ok(Self {
            replacement,
            sample_rate,
            channels,
            comment: comment.into(),
            frames: 0,
            samples: Vec::new(),
        })
    }

    /// Appends a range of frames from one buffer per channel.
    pub fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        assert_eq!(buffers.len(), self.channels);
        let step = CHUNK_BYTES / (4 * self.channels);
        for start in range.clone().step_by(step) {
            self.samples.resize(step.min(range.end - start) * self.channels, [0; 4]);
            for (channel, buffer) in buffers.iter().enumerate() {
                let frames = self.samples.chunks_exact_mut(self.channels);
                for (frame, sample) in frames.zip(&buffer[start..]) {
                    frame[channel] = sample.to_le_bytes();
                }
            }
            self.replacement.file().write_all(self.samples.as_flattened()).map_err(describe)?;
        }
        self.frames += range.len() as u64;
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        let header = float_header(self.sample_rate, self.channels, self.frames, &self.comment);
        let file = self.replacement.file();
        file.rewind().and_then(|()| file.write_all(&header)).map_err(describe)?;
        self.replacement.commit()
    }
}
