use super::amb;
use super::header::{self, Encoding, Format, Header};
use crate::Result;
use crate::file::{self, describe};
use periphon_dsp::spatial::Normalization;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

/// Interleaved bytes handled at once, few enough to stay in the cache while they are sorted.
pub(super) const CHUNK_BYTES: usize = 1 << 17;

/// Streams a WAV file's frames. Errors do not name the file.
pub struct Reader<R = File> {
    source: R,
    format: Format,
    comment: String,
    frames: u64,
    frames_left: u64,
    /// For each channel handed out, the file's channel and its gain.
    routes: Vec<Option<(usize, f32)>>,
    bytes: Vec<u8>,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let mut reader = Self::new(file::open(path)?)?;
        // Some programs write .amb files with a plain header.
        reader.format.is_b_format |=
            path.extension().is_some_and(|x| x.eq_ignore_ascii_case("amb"));
        reader.convert_b_format(Normalization::Sn3d)?;
        Ok(reader)
    }
}

impl<R: Read + Seek> Reader<R> {
    pub fn new(mut source: R) -> Result<Self> {
        let Header { format, frames, comment } = header::read(&mut source)?;
        let routes = (0..format.channels).map(|channel| Some((channel, 1.0))).collect();
        let mut reader = Self {
            source,
            format,
            comment,
            frames,
            frames_left: frames,
            routes,
            bytes: Vec::new(),
        };
        reader.convert_b_format(Normalization::Sn3d)?;
        Ok(reader)
    }

    /// Chooses the convention in which an .amb file is handed out, ambiX at first. Channels that
    /// its order lacks are silent. Other files are not affected.
    pub fn convert_b_format(&mut self, convention: Normalization) -> Result<()> {
        if self.format.is_b_format {
            self.routes = amb::routes(self.format.channels, convention)?;
        }
        Ok(())
    }

    /// The file's INFO comment, or nothing.
    pub fn comment(&self) -> &str {
        &self.comment
    }

    pub fn sample_rate(&self) -> u32 {
        self.format.sample_rate
    }

    pub fn channels(&self) -> usize {
        self.routes.len()
    }

    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// Fills one equally long buffer per channel, and returns the frames read: fewer at the end.
    pub fn read(&mut self, buffers: &mut [Vec<f32>]) -> Result<usize> {
        let wanted = (buffers.first().map_or(0, Vec::len) as u64).min(self.frames_left) as usize;
        let step = CHUNK_BYTES / self.format.frame_bytes;
        for start in (0..wanted).step_by(step) {
            self.bytes.resize(step.min(wanted - start) * self.format.frame_bytes, 0);
            self.source.read_exact(&mut self.bytes).map_err(describe)?;
            let full_scale = |value: i32| value as f32 / 2_147_483_648.0;
            match self.format.encoding {
                Encoding::Unsigned8 => self.sort(buffers, start, |[a]| f32::from(a) / 128.0 - 1.0),
                Encoding::Integer16 => {
                    self.sort(buffers, start, |[a, b]| full_scale(i32::from_le_bytes([0, 0, a, b])))
                }
                Encoding::Integer24 => self
                    .sort(buffers, start, |[a, b, c]| full_scale(i32::from_le_bytes([0, a, b, c]))),
                Encoding::Integer32 => {
                    self.sort(buffers, start, |bytes| full_scale(i32::from_le_bytes(bytes)))
                }
                Encoding::Float32 => self.sort(buffers, start, f32::from_le_bytes),
                Encoding::Float64 => self.sort(buffers, start, |x| f64::from_le_bytes(x) as f32),
            }
        }
        self.frames_left -= wanted as u64;
        Ok(wanted)
    }

    fn sort<const N: usize>(
        &self,
        buffers: &mut [Vec<f32>],
        start: usize,
        decode: impl Fn([u8; N]) -> f32,
    ) {
        for (buffer, route) in buffers.iter_mut().zip(&self.routes) {
            let frames = self.bytes.as_chunks().0.chunks_exact(self.format.channels);
            for (sample, frame) in buffer[start..].iter_mut().zip(frames) {
                *sample = route.map_or(0.0, |(channel, gain)| decode(frame[channel]) * gain);
            }
        }
    }
}
