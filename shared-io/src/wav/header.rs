//! What any container says about its samples.

use super::chunks::Chunk;
use super::{Speaker, aiff, caf, flac, foreign, riff};
use crate::Result;
use crate::file::describe;
use periphon_dsp::refuse;
use std::io::{Read, Seek, SeekFrom};

pub(super) const MOST_CHANNELS: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Unsigned8,
    Integer8,
    Integer16,
    Integer24,
    Integer32,
    Float32,
    Float64,
}

impl Encoding {
    pub fn new(is_float: bool, bits: usize) -> Result<Self> {
        Ok(match (is_float, bits.div_ceil(8)) {
            (false, 1) => Self::Integer8,
            (false, 2) => Self::Integer16,
            (false, 3) => Self::Integer24,
            (false, 4) => Self::Integer32,
            (true, 4) => Self::Float32,
            (true, 8) => Self::Float64,
            _ => refuse!("{bits}-bit samples of this kind are not read"),
        })
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Unsigned8 | Self::Integer8 => 1,
            Self::Integer16 => 2,
            Self::Integer24 => 3,
            Self::Integer32 | Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Format {
    pub encoding: Encoding,
    pub channels: usize,
    pub sample_rate: u32,
    pub big_endian: bool,
    pub is_b_format: bool,
}

impl Format {
    /// Little-endian, and not marked as B-format.
    pub fn new(encoding: Encoding, channels: usize, sample_rate: f64) -> Result<Self> {
        if !(1..=MOST_CHANNELS).contains(&channels) || !(1.0..5e9).contains(&sample_rate) {
            refuse!("the file is damaged: it claims {channels} channels at {sample_rate:.0} Hz");
        }
        let sample_rate = sample_rate.round() as u32;
        Ok(Self { encoding, channels, sample_rate, big_endian: false, is_b_format: false })
    }

    pub fn frame_bytes(self) -> usize {
        self.channels * self.encoding.bytes()
    }
}

/// How the audio that a file holds compares with what its header states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Length {
    AsStated,
    CutShort,
    /// The sizes have 32 bits, and started again from zero at 4 GiB.
    Wrapped,
    Longer,
}

pub(super) struct Header {
    pub format: Format,
    /// The place of the first sample.
    pub start: u64,
    pub frames: u64,
    pub length: Length,
    pub comment: String,
    /// A broadcast file's `bext` chunk, or nothing.
    pub broadcast: Vec<u8>,
    /// The rows of the matrix that makes an extended ambiX file's bus.
    pub adaptor: Option<Vec<Vec<f32>>>,
    /// What the file says that its channels are for. It may name too few, or too many.
    pub speakers: Vec<Speaker>,
    /// ADM's `chna` and `axml`.
    pub adm: [Option<Chunk>; 2],
    pub flac: Option<flac::Decoder>,
}

impl Header {
    pub fn new(format: Format, start: u64, frames: u64, length: Length) -> Self {
        let (comment, broadcast, speakers) = Default::default();
        Self {
            format,
            start,
            frames,
            length,
            comment,
            broadcast,
            adaptor: None,
            speakers,
            adm: [None; 2],
            flac: None,
        }
    }
}

/// `N` bytes of a chunk, with zeros for those past its end.
pub(super) fn field<const N: usize>(chunk: &[u8], offset: usize) -> [u8; N] {
    std::array::from_fn(|index| chunk.get(offset + index).copied().unwrap_or(0))
}

/// Fewer bytes at the end of the file.
pub(super) fn read_at(source: &mut (impl Read + Seek), place: u64, bytes: u64) -> Result<Vec<u8>> {
    let mut buffer = Vec::new();
    source.seek(SeekFrom::Start(place)).map_err(describe)?;
    source.take(bytes).read_to_end(&mut buffer).map_err(describe)?;
    Ok(buffer)
}

/// Tells the container by its content, and leaves `source` at the first sample.
pub(super) fn read(source: &mut (impl Read + Seek)) -> Result<Header> {
    let start = read_at(source, 0, 12)?;
    let tagged = id3_length(&start);
    let header = match (&field(&start, 0), &field(&start, 8)) {
        _ if start.is_empty() => refuse!("the file is empty"),
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => riff::read(source, riff::RIFF)?,
        (b"riff", _) => riff::read(source, riff::WAVE64)?,
        (b"FORM", b"AIFF" | b"AIFC") => aiff::read(source)?,
        (b"caff", _) => caf::read(source)?,
        _ if read_at(source, tagged, 4)? == b"fLaC" => flac::read(source, tagged + 4)?,
        _ => return Err(foreign::refusal(&start)),
    };
    // libsndfile cannot go back in a pipe to fill in the sizes, and writes the header again.
    if read_at(source, header.start, 8)? == start[..8.min(start.len())] {
        refuse!("its header comes again among the samples, as after a pipe; pipe WAV instead");
    }
    source.seek(SeekFrom::Start(header.start)).map_err(describe)?;
    Ok(header)
}

/// Of an ID3 tag at the start of a file. Its size has seven bits in each byte.
fn id3_length(start: &[u8]) -> u64 {
    let size = field::<4>(start, 6).iter().fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7F));
    if start.starts_with(b"ID3") { 10 + size } else { 0 }
}
