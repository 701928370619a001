//! Apple's Core Audio Format, in which ambiX files are kept.

use super::caf_layout;
use super::chunks::{Chunks, Dialect};
use super::header::{Encoding, Format, Header, field};
use crate::Result;
use periphon_dsp::refuse;
use periphon_dsp::spatial::Order;
use std::io::{Read, Seek};

const CAF: Dialect = Dialect {
    first: 8,
    id_bytes: 4,
    size_bytes: 8,
    big_endian: true,
    counts_heading: false,
    alignment: 1,
};
const IS_FLOAT: u32 = 1;
const IS_LITTLE_ENDIAN: u32 = 2;
/// The audio chunk begins with a count of edits.
const EDIT_COUNT: u64 = 4;
/// What begins the chunk of an extended ambiX file's matrix, now and in older files.
const ADAPTOR_IDS: [&[u8; 16]; 2] =
    [b"\x1a\xd3\x18\xc3\x00\xe5\x55\x76\xbe\x2d\x0d\xca\x24\x60\xbc\x89", b"IEM.AT/AMBIX/XML"];
const COMMENT_KEY: &str = "comments";

pub(super) fn read(source: &mut (impl Read + Seek)) -> Result<Header> {
    let mut chunks = Chunks::new(source, CAF)?;
    let (mut format, mut data, mut comment, mut adaptor) = (None, None, None, None);
    let mut speakers = Vec::new();
    while let Some(chunk) = chunks.next()? {
        match &chunk.id {
            b"desc" if format.is_none() => format = Some(parse_format(&chunks.body(chunk)?)?),
            b"data" if data.is_none() => data = Some(chunks.audio(chunk)?),
            b"info" if comment.is_none() => comment = find_comment(&chunks.body(chunk)?),
            b"chan" => speakers = caf_layout::read(&chunks.body(chunk)?),
            b"uuid" if adaptor.is_none() => {
                let body = chunks.body(chunk)?;
                adaptor = ADAPTOR_IDS.contains(&&field(&body, 0)).then_some(body);
            }
            _ => {}
        }
    }
    let (Some(format), Some((data, length))) = (format, data) else {
        refuse!("the CAF file is damaged: its desc or data chunk is missing");
    };
    let frames = data.size.saturating_sub(EDIT_COUNT) / format.frame_bytes() as u64;
    Ok(Header {
        comment: comment.unwrap_or_default(),
        adaptor: adaptor.map(|body| parse_adaptor(&body, format.channels)).transpose()?,
        speakers,
        ..Header::new(format, data.start + EDIT_COUNT, frames, length)
    })
}

fn parse_format(chunk: &[u8]) -> Result<Format> {
    let word = |offset| u32::from_be_bytes(field(chunk, offset));
    let (kind, flags) = (field::<4>(chunk, 8), word(12));
    if &kind != b"lpcm" {
        let kind = kind.escape_ascii();
        return Err(super::foreign::way_round(format_args!("the CAF file is compressed ({kind})")));
    }
    let [frame_bytes, channels, bits] = [16, 24, 28].map(|offset| word(offset) as usize);
    let encoding = Encoding::new(flags & IS_FLOAT != 0, bits)?;
    let format = Format::new(encoding, channels, f64::from_be_bytes(field(chunk, 0)))?;
    if format.frame_bytes() != frame_bytes {
        refuse!("CAF with {channels} channels of {bits} bits in {frame_bytes} bytes is not read");
    }
    Ok(Format { big_endian: flags & IS_LITTLE_ENDIAN == 0, ..format })
}

/// After a count, keys and values take turns, each ended by a zero.
fn find_comment(info: &[u8]) -> Option<String> {
    let texts: Vec<&[u8]> = info.get(4..)?.split(|&byte| byte == 0).collect();
    let [_, text] = texts.as_chunks().0.iter().find(|[key, _]| *key == COMMENT_KEY.as_bytes())?;
    Some(String::from_utf8_lossy(text).into())
}

/// libambix writes the numbers in the byte order of the samples. The size tells which that is.
fn parse_adaptor(body: &[u8], channels: usize) -> Result<Vec<Vec<f32>>> {
    let words = body.get(16..).unwrap_or_default().as_chunks::<4>().0;
    for number in [u32::from_be_bytes, u32::from_le_bytes] {
        let [rows, columns, entries @ ..] = words else { break };
        let [rows, columns] = [*rows, *columns].map(|word| number(word) as usize);
        let is_bus = Order::with_channels(rows).is_some_and(|order| order <= Order::MAX);
        if is_bus && (1..=channels).contains(&columns) && entries.len() >= rows * columns {
            let row = |row: &[[u8; 4]]| row.iter().map(|&x| f32::from_bits(number(x))).collect();
            return Ok(entries.chunks(columns).take(rows).map(row).collect());
        }
    }
    refuse!("the ambiX file's matrix does not make a bus up to order 10 from its channels")
}

/// All that precedes the samples, which are big-endian. Its length does not depend on `frames`.
pub(super) fn header(format: Format, mask: u32, frames: Option<u64>, comment: &str) -> Vec<u8> {
    let heading = |id: &[u8], size: u64| [id, &size.to_be_bytes()].concat();
    let mut bytes = [b"caff\0\x01\0\0", &heading(b"desc", 32)[..]].concat();
    bytes.extend(f64::from(format.sample_rate).to_be_bytes());
    bytes.extend(b"lpcm");
    bytes.extend(if format.encoding == Encoding::Float32 { IS_FLOAT } else { 0 }.to_be_bytes());
    let sizes = [format.frame_bytes(), 1, format.channels, 8 * format.encoding.bytes()];
    bytes.extend(sizes.map(|size| (size as u32).to_be_bytes()).concat());
    if mask != 0 {
        let layout = caf_layout::write(mask);
        bytes.extend([heading(b"chan", layout.len() as u64), layout].concat());
    }
    if !comment.is_empty() {
        let info = format!("\0\0\0\x01{COMMENT_KEY}\0{comment}\0");
        bytes.extend([&heading(b"info", info.len() as u64), info.as_bytes()].concat());
    }
    let size = frames.map_or(u64::MAX, |frames| EDIT_COUNT + frames * format.frame_bytes() as u64);
    [bytes, heading(b"data", size), vec![0; EDIT_COUNT as usize]].concat()
}
