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
const LONGEST_LIST: u64 = 1 << 16;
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

pub(super) struct Header {
    pub format: Format,
    pub frames: u64,
    pub comment: String,
}

fn field<const N: usize>(chunk: &[u8], offset: usize) -> [u8; N] {
    std::array::from_fn(|index| chunk.get(offset + index).copied().unwrap_or(0))
}

fn read_up_to(source: &mut impl Read, bytes: u64) -> Result<Vec<u8>> {
    let mut buffer = Vec::new();
    source.take(bytes).read_to_end(&mut buffer).map_err(describe)?;
    Ok(buffer)
}

/// Leaves `source` at the first sample.
pub(super) fn read(source: &mut (impl Read + Seek)) -> Result<Header> {
    let length = source.seek(SeekFrom::End(0)).map_err(describe)?;
    source.rewind().map_err(describe)?;
    check_signature(&read_up_to(source, 12)?)?;

    let (mut format, mut data, mut long_size, mut position) = (None, None, None, 12u64);
    let mut comment = None;
    for _ in 0..MOST_CHUNKS {
        let heading = read_up_to(source, 8)?;
        if heading.len() < 8 {
            break;
        }
        position += 8;
        let stated = u32::from_le_bytes(field(&heading, 4));
        let mut size = u64::from(stated);
        match &field(&heading, 0) {
            b"LIST" if comment.is_none() => {
                comment = find_comment(&read_up_to(source, size.min(LONGEST_LIST))?)
            }
            b"fmt " if format.is_none() => {
                format = Some(parse_format(&read_up_to(source, size.min(40))?)?)
            }
            b"ds64" => long_size = Some(u64::from_le_bytes(field(&read_up_to(source, 16)?, 8))),
            b"data" if data.is_none() => {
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
        position = (position + size + size % 2).min(length);
        source.seek(SeekFrom::Start(position)).map_err(describe)?;
    }
    let Some(format) = format else { refuse!("the WAV file is damaged: it has no format chunk") };
    let Some((start, size)) = data else {
        refuse!("the WAV file is damaged: it has no data chunk")
    };
    source.seek(SeekFrom::Start(start)).map_err(describe)?;
    Ok(Header {
        format,
        frames: size / format.frame_bytes as u64,
        comment: comment.unwrap_or_default(),
    })
}

fn find_comment(list: &[u8]) -> Option<String> {
    let mut entries = list.strip_prefix(b"INFO")?;
    loop {
        let size = u32::from_le_bytes(field(entries, 4)) as usize;
        let text = entries.get(8..)?.get(..size)?;
        if entries.starts_with(b"ICMT") {
            return Some(String::from_utf8_lossy(text).trim_end_matches('\0').into());
        }
        entries = entries.get(8 + size + size % 2..)?;
    }
}

fn comment_chunk(comment: &str) -> Vec<u8> {
    if comment.is_empty() {
        return Vec::new();
    }
    let mut text = comment.as_bytes().to_vec();
    text.resize((text.len() + 1).next_multiple_of(2), 0);
    let size = |extra: usize| ((text.len() + extra) as u32).to_le_bytes();
    [&b"LIST"[..], &size(12), b"INFOICMT", &size(0), &text].concat()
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
pub(super) fn float_header(
    sample_rate: u32,
    channels: usize,
    frames: u64,
    comment: &str,
) -> Vec<u8> {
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

    let comment = comment_chunk(comment);
    let data_size = frames * u64::from(frame_bytes);
    let riff_size =
        4 + (8 + 28) + (8 + format.len() as u64) + (8 + 4) + comment.len() as u64 + 8 + data_size;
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
        &comment,
        b"data",
        &size(data_size),
    ];
    parts.concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io;

    /// A header followed by any amount of silence, which takes no memory or disk.
    struct Padded {
        header: Vec<u8>,
        length: u64,
        position: u64,
    }

    impl Read for Padded {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let Some(byte) = buffer.first_mut().filter(|_| self.position < self.length) else {
                return Ok(0);
            };
            *byte = self.header.get(self.position as usize).copied().unwrap_or(0);
            self.position += 1;
            Ok(1)
        }
    }

    impl Seek for Padded {
        fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
            self.position =
                if let SeekFrom::Start(position) = target { position } else { self.length };
            Ok(self.position)
        }
    }

    #[test]
    fn past_4_gb_the_header_turns_to_rf64_and_keeps_its_length() {
        for (frames, signature) in
            [((1 << 24) - 1, b"RIFF"), (1 << 24, b"RF64"), (1 << 34, b"RF64")]
        {
            let header = float_header(48_000, 64, frames, "");
            assert!(header.starts_with(signature));
            assert_eq!(header.len(), float_header(48_000, 64, 0, "").len());
            let length = header.len() as u64 + frames * 256;
            assert_eq!(read(&mut Padded { header, length, position: 0 }).unwrap().frames, frames);
        }
    }
}
