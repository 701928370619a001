//! The chunks in front of a WAV file's samples (RIFF, and RF64 as in EBU Tech 3306).

use crate::Result;
use crate::file::describe;
use periphon_dsp::refuse;
use std::io::{Read, Seek, SeekFrom};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xFFFE;
/// What follows the format tag in an extensible header's GUID.
const PLAIN_GUID: [u8; 14] = *b"\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
const B_FORMAT_GUID: [u8; 14] = *b"\0\0\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\0\0\0";
/// A size that stands in the ds64 chunk, or that a streaming recorder never filled in.
const UNSTATED: u32 = u32::MAX;
const MOST_CHUNKS: usize = 1000;
pub(super) const MOST_CHANNELS: usize = 8192;

#[derive(Clone, Copy, Debug)]
pub(super) enum Encoding {
    Unsigned8,
    Integer16,
    Integer24,
    Integer32,
    Float32,
    Float64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Format {
    pub encoding: Encoding,
    pub channels: usize,
    pub sample_rate: u32,
    pub frame_bytes: usize,
    pub is_b_format: bool,
}

fn field<const N: usize>(chunk: &[u8], offset: usize) -> [u8; N] {
    std::array::from_fn(|index| chunk.get(offset + index).copied().unwrap_or(0))
}

fn read_up_to(source: &mut impl Read, bytes: u64) -> Result<Vec<u8>> {
    let mut buffer = Vec::new();
    source.take(bytes).read_to_end(&mut buffer).map_err(describe)?;
    Ok(buffer)
}

/// The format and the number of frames. Leaves `source` at the first sample.
pub(super) fn read(source: &mut (impl Read + Seek)) -> Result<(Format, u64)> {
    let length = source.seek(SeekFrom::End(0)).map_err(describe)?;
    source.rewind().map_err(describe)?;
    check_signature(&read_up_to(source, 12)?)?;

    let (mut format, mut data, mut long_size, mut position) = (None, None, None, 12u64);
    for _ in 0..MOST_CHUNKS {
        let heading = read_up_to(source, 8)?;
        if heading.len() < 8 {
            break;
        }
        position += 8;
        let stated = u32::from_le_bytes(field(&heading, 4));
        let mut size = u64::from(stated);
        match &field(&heading, 0) {
            b"fmt " => format = Some(parse_format(&read_up_to(source, size.min(40))?)?),
            b"ds64" => long_size = Some(u64::from_le_bytes(field(&read_up_to(source, 16)?, 8))),
            b"data" => {
                let rest = length - position;
                if stated == UNSTATED {
                    size = long_size.unwrap_or(rest);
                }
                // Programs that write to a pipe leave a size of zero, or of just under 2 GB.
                let placeholder = (0x7FFF_0000..=0x7FFF_FFFF).contains(&size) && size > rest;
                if placeholder || (size == 0 && !starts_a_chunk(&read_up_to(source, 8)?, rest)) {
                    size = rest;
                }
                if size > rest {
                    refuse!("the file is cut short: it has {rest} of its {size} bytes of audio");
                }
                data = Some((position, size));
            }
            _ => {}
        }
        if let (Some(format), Some((start, size))) = (format, data) {
            source.seek(SeekFrom::Start(start)).map_err(describe)?;
            return Ok((format, size / format.frame_bytes as u64));
        }
        position = (position + size + size % 2).min(length);
        source.seek(SeekFrom::Start(position)).map_err(describe)?;
    }
    refuse!(
        "the WAV file is damaged: it has no {} chunk",
        if format.is_none() { "format" } else { "data" }
    )
}

fn starts_a_chunk(heading: &[u8], rest: u64) -> bool {
    let fits = u64::from(u32::from_le_bytes(field(heading, 4))) < rest;
    fits && field::<4>(heading, 0).iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b' ')
}

fn check_signature(start: &[u8]) -> Result<()> {
    let other = match (&field(start, 0), &field(start, 8)) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => return Ok(()),
        _ if start.is_empty() => refuse!("the file is empty"),
        (b"fLaC", _) => "FLAC",
        (b"OggS", _) => "Ogg",
        (b"FORM", _) => "AIFF",
        (b"caff", _) => "CAF",
        (b"riff", _) => "Wave64",
        (b"RIFX", _) => "big-endian WAV",
        ([b'I', b'D', b'3', _], _) => "MP3",
        _ => refuse!("this is not a WAV file"),
    };
    refuse!("this is {other}; convert it to an ordinary WAV file first")
}

fn parse_format(chunk: &[u8]) -> Result<Format> {
    let short = |offset| u16::from_le_bytes(field(chunk, offset));
    if chunk.len() < if short(0) == EXTENSIBLE { 40 } else { 16 } {
        refuse!("the WAV file is damaged: its format chunk is cut short");
    }
    let tag = if short(0) == EXTENSIBLE { short(24) } else { short(0) };
    let (channels, frame_bytes, bits) = (usize::from(short(2)), usize::from(short(12)), short(14));
    let sample_rate = u32::from_le_bytes(field(chunk, 4));
    if !(1..=MOST_CHANNELS).contains(&channels) || sample_rate == 0 {
        refuse!("the WAV file is damaged: it claims {channels} channels at {sample_rate} Hz");
    }
    if tag != PCM && tag != FLOAT {
        refuse!("the WAV file is compressed (format {tag:#x}); only PCM and float are read");
    }
    let encoding = match (tag, bits.div_ceil(8)) {
        (_, bytes) if usize::from(bytes) * channels != frame_bytes => refuse!(
            "the WAV file is damaged: {channels} channels of {bits} bits are not {frame_bytes} bytes"
        ),
        (PCM, 1) => Encoding::Unsigned8,
        (PCM, 2) => Encoding::Integer16,
        (PCM, 3) => Encoding::Integer24,
        (PCM, 4) => Encoding::Integer32,
        (FLOAT, 4) => Encoding::Float32,
        (FLOAT, 8) => Encoding::Float64,
        _ => refuse!("WAV files with {bits}-bit samples of this kind are not read"),
    };
    let is_b_format = short(0) == EXTENSIBLE && field(chunk, 26) == B_FORMAT_GUID;
    Ok(Format { encoding, channels, sample_rate, frame_bytes, is_b_format })
}

/// The header of a 32-bit float file. Its length does not depend on `frames`: a JUNK chunk keeps
/// the room that ds64 takes past 4 GB.
pub(super) fn float_header(sample_rate: u32, channels: usize, frames: u64) -> Vec<u8> {
    let frame_bytes = 4 * channels as u16;
    let mut format = [if channels > 2 { EXTENSIBLE } else { FLOAT }, channels as u16]
        .map(u16::to_le_bytes)
        .concat();
    format.extend(sample_rate.to_le_bytes());
    format.extend(sample_rate.saturating_mul(frame_bytes.into()).to_le_bytes());
    format.extend([frame_bytes, 32].map(u16::to_le_bytes).concat());
    if channels > 2 {
        // 22 more bytes: 32 valid bits, an empty loudspeaker mask and the float GUID.
        format.extend([22, 32, 0, 0, FLOAT].map(u16::to_le_bytes).concat());
        format.extend(PLAIN_GUID);
    } else {
        format.extend([0, 0]);
    }

    let data_size = frames * u64::from(frame_bytes);
    let riff_size = 4 + (8 + 28) + (8 + format.len() as u64) + (8 + 4) + 8 + data_size;
    let large = riff_size >= u64::from(UNSTATED);
    let size = |size: u64| if large { UNSTATED } else { size as u32 }.to_le_bytes();
    let long_sizes = if large { [riff_size, data_size, frames] } else { [0; 3] };
    let parts: [&[u8]; _] = [
        if large { b"RF64" } else { b"RIFF" },
        &size(riff_size),
        b"WAVE",
        if large { b"ds64" } else { b"JUNK" },
        &28u32.to_le_bytes(),
        &long_sizes.map(u64::to_le_bytes).concat(),
        &[0; 4],
        b"fmt ",
        &(format.len() as u32).to_le_bytes(),
        &format,
        b"fact",
        &4u32.to_le_bytes(),
        &size(frames),
        b"data",
        &size(data_size),
    ];
    parts.concat()
}
