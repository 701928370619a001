use super::header::{Encoding, Format, MOST_CHANNELS};
use super::reader::CHUNK_BYTES;
use super::{Bits, Container, Options, Speaker, amb, caf, riff};
use crate::Result;
use crate::file::{Replacement, describe};
use periphon_dsp::refuse;
use std::io::{Seek, Write};
use std::{ops::Range, path::Path};

/// Streams audio into the [`Container`] that a file's name asks for. The target is untouched until
/// [`Self::finish`]. Errors do not name the file.
pub struct Writer {
    replacement: Replacement,
    encoder: Encoder,
}

impl Writer {
    /// Writes 32-bit float. An .amb file takes ambiX.
    pub fn create(path: &Path, sample_rate: u32, channels: usize) -> Result<Self> {
        Self::create_with(path, sample_rate, channels, Options::default())
    }

    pub fn create_with_comment(
        path: &Path,
        sample_rate: u32,
        channels: usize,
        comment: &str,
    ) -> Result<Self> {
        let options = Options { comment: comment.into(), ..Options::default() };
        Self::create_with(path, sample_rate, channels, options)
    }

    pub fn create_with(
        path: &Path,
        sample_rate: u32,
        channels: usize,
        options: Options,
    ) -> Result<Self> {
        let encoder = Encoder::new(Container::named(path)?, sample_rate, channels, options)?;
        let mut replacement = Replacement::create(path)?;
        replacement.file().write_all(&encoder.header(None)).map_err(describe)?;
        Ok(Self { replacement, encoder })
    }

    /// Appends a range of frames from one buffer per channel.
    pub fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        self.encoder.write(buffers, range, self.replacement.file()).map_err(describe)
    }

    /// See [`Encoder::peak`].
    pub fn peak(&self) -> f32 {
        self.encoder.peak()
    }

    pub fn finish(mut self) -> Result<()> {
        let Encoder { container, format, frames, .. } = self.encoder;
        let header = self.encoder.header(Some(frames));
        let is_odd = container != Container::Caf && frames * format.frame_bytes() as u64 % 2 == 1;
        let file = self.replacement.file();
        file.write_all(&[0][..is_odd.into()]).map_err(describe)?;
        file.rewind().and_then(|()| file.write_all(&header)).map_err(describe)?;
        self.replacement.commit()
    }
}

/// The bytes of an audio file, for a [`Writer`] or a pipe.
pub struct Encoder {
    container: Container,
    format: Format,
    options: Options,
    /// For each channel of the file, the caller's channel and its gain.
    routes: Vec<(usize, f32)>,
    dither: fastrand::Rng,
    frames: u64,
    peak: f32,
    bytes: Vec<u8>,
}

impl Encoder {
    pub fn new(
        container: Container,
        sample_rate: u32,
        channels: usize,
        options: Options,
    ) -> Result<Self> {
        if !(1..=MOST_CHANNELS).contains(&channels) {
            refuse!("an audio file takes 1 to {MOST_CHANNELS} channels, not {channels}");
        }
        let encoding = match options.bits {
            Bits::Integer16 => Encoding::Integer16,
            Bits::Integer24 => Encoding::Integer24,
            Bits::Float32 => Encoding::Float32,
        };
        let (big_endian, is_b_format) = (container == Container::Caf, container == Container::Amb);
        let format = Format { encoding, channels, sample_rate, big_endian, is_b_format };
        let mut routes: Vec<_> = match container {
            Container::Amb => amb::to_fuma(channels, options.convention)?,
            _ => (0..channels).map(|channel| (channel, 1.0)).collect(),
        };
        routes.sort_by_key(|&(channel, _)| options.speakers.get(channel));
        // A fixed seed makes a render repeatable.
        let (dither, bytes) = (fastrand::Rng::with_seed(1), Vec::new());
        Ok(Self { container, format, options, routes, dither, frames: 0, peak: 0.0, bytes })
    }

    /// All that precedes the samples. With no length, readers go on to the end of the file.
    pub fn header(&self, frames: Option<u64>) -> Vec<u8> {
        let Options { comment, speakers, .. } = &self.options;
        let mask = Speaker::mask(speakers);
        match self.container {
            Container::Caf => caf::header(self.format, mask, frames, comment),
            _ => riff::header(self.format, mask, frames, &self.options),
        }
    }

    /// The largest sample so far, in the file's convention and before any clipping.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// Appends a range of frames from one buffer per channel.
    pub fn write(
        &mut self,
        buffers: &[Vec<f32>],
        range: Range<usize>,
        target: &mut impl Write,
    ) -> std::io::Result<()> {
        assert_eq!(buffers.len(), self.format.channels);
        let step = CHUNK_BYTES / self.format.frame_bytes();
        let mut dither = self.dither.fork();
        for start in range.clone().step_by(step) {
            self.bytes.resize(step.min(range.end - start) * self.format.frame_bytes(), 0);
            match self.options.bits {
                Bits::Integer16 => self.sort(buffers, start, |x| rounded::<2>(x, &mut dither)),
                Bits::Integer24 => self.sort(buffers, start, |x| rounded::<3>(x, &mut dither)),
                Bits::Float32 => self.sort(buffers, start, f32::to_le_bytes),
            }
            if self.format.big_endian {
                self.bytes.chunks_exact_mut(self.format.encoding.bytes()).for_each(<[u8]>::reverse);
            }
            target.write_all(&self.bytes)?;
        }
        self.frames += range.len() as u64;
        Ok(())
    }

    fn sort<const N: usize>(
        &mut self,
        buffers: &[Vec<f32>],
        start: usize,
        mut encode: impl FnMut(f32) -> [u8; N],
    ) {
        // Sizes order as their bits do, and whole numbers are quicker to compare.
        let mut peak = self.peak.to_bits();
        for (channel, &(source, gain)) in self.routes.iter().enumerate() {
            let frames = self.bytes.as_chunks_mut().0.chunks_exact_mut(self.format.channels);
            for (frame, sample) in frames.zip(&buffers[source][start..]) {
                peak = peak.max((sample * gain).abs().to_bits());
                frame[channel] = encode(sample * gain);
            }
        }
        self.peak = f32::from_bits(peak);
    }
}

/// With triangular dither of one step each way, which makes the error independent of the signal.
/// Exact silence gets none, so that unused channels stay silent.
fn rounded<const N: usize>(sample: f32, dither: &mut fastrand::Rng) -> [u8; N] {
    let steps = f64::from(1 << (8 * N - 1));
    let noise = if sample == 0.0 { 0.0 } else { dither.f32() - dither.f32() };
    let whole = (f64::from(sample) * steps + f64::from(noise)).round().clamp(-steps, steps - 1.0);
    let bytes = (whole as i32).to_le_bytes();
    std::array::from_fn(|index| bytes[index])
}
