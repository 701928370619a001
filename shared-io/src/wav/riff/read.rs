use super::{B_FORMAT_GUID, EXTENSIBLE, FLOAT, PCM, UNSTATED};
use crate::Result;
use crate::wav::Speaker;
use crate::wav::chunks::{Chunk, Chunks, Dialect};
use crate::wav::foreign::way_round;
use crate::wav::header::{Encoding, Format, Header, field};
use periphon_dsp::refuse;
use std::io::{Read, Seek};

pub(in crate::wav) const RIFF: Dialect = Dialect {
    first: 12,
    id_bytes: 4,
    size_bytes: 4,
    big_endian: false,
    counts_heading: false,
    alignment: 2,
};
/// Its names are GUIDs that begin with those of WAV.
pub(in crate::wav) const WAVE64: Dialect =
    Dialect { first: 40, id_bytes: 16, size_bytes: 8, counts_heading: true, alignment: 8, ..RIFF };

pub(in crate::wav) fn read(source: &mut (impl Read + Seek), dialect: Dialect) -> Result<Header> {
    let mut chunks = Chunks::new(source, dialect)?;
    let (mut format, mut data, mut long_size) = (None, None, None);
    let (mut comment, mut broadcast, mut speakers) = (None, Vec::new(), Vec::new());
    let mut adm = [None; 2];
    while let Some(chunk) = chunks.next()? {
        match &chunk.id {
            b"LIST" if comment.is_none() => comment = find_comment(&chunks.body(chunk)?),
            b"fmt " if format.is_none() => {
                let body = chunks.body(chunk)?;
                format = Some(parse_format(&body)?);
                if u16::from_le_bytes(field(&body, 0)) == EXTENSIBLE {
                    speakers = Speaker::in_mask(u32::from_le_bytes(field(&body, 20)));
                }
            }
            b"chna" => adm[0] = Some(chunk),
            b"axml" => adm[1] = Some(chunk),
            b"bext" => broadcast = chunks.body(chunk)?,
            b"ds64" => long_size = Some(u64::from_le_bytes(field(&chunks.body(chunk)?, 8))),
            b"data" if data.is_none() => {
                // `ds64` decides (EBU Tech 3306), unless a recorder never came to fill it in.
                let short_size = Some(chunk.size).filter(|&size| size != u64::from(UNSTATED));
                let long_size = long_size.filter(|size| (1..1 << 62).contains(size));
                let size = long_size.or(short_size).unwrap_or(u64::MAX);
                data = Some(chunks.audio(Chunk { size, ..chunk })?);
            }
            _ => {}
        }
    }
    let Some(format) = format else { refuse!("the WAV file is damaged: it has no format chunk") };
    let Some((data, length)) = data else {
        refuse!("the WAV file is damaged: it has no data chunk")
    };
    let header = Header::new(format, data.start, data.size / format.frame_bytes() as u64, length);
    Ok(Header { comment: comment.unwrap_or_default(), broadcast, speakers, adm, ..header })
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

fn parse_format(chunk: &[u8]) -> Result<Format> {
    let short = |offset| u16::from_le_bytes(field(chunk, offset));
    if chunk.len() < if short(0) == EXTENSIBLE { 40 } else { 16 } {
        refuse!("the WAV file is damaged: its format chunk is cut short");
    }
    let tag = if short(0) == EXTENSIBLE { short(24) } else { short(0) };
    if tag != PCM && tag != FLOAT {
        return Err(way_round(format_args!("the WAV file is compressed (format {tag:#x})")));
    }
    let [channels, frame_bytes, bits] = [2, 12, 14].map(|offset| usize::from(short(offset)));
    let encoding = match Encoding::new(tag == FLOAT, bits)? {
        Encoding::Integer8 => Encoding::Unsigned8,
        other => other,
    };
    let format = Format::new(encoding, channels, u32::from_le_bytes(field(chunk, 4)).into())?;
    if format.frame_bytes() != frame_bytes {
        refuse!(
            "the WAV file is damaged: {channels} channels of {bits} bits are not {frame_bytes} bytes"
        );
    }
    Ok(Format {
        is_b_format: short(0) == EXTENSIBLE && field(chunk, 26) == B_FORMAT_GUID,
        ..format
    })
}
