//! AIFF, and AIFF-C that is not compressed.

use super::chunks::{Chunks, Dialect};
use super::header::{Encoding, Format, Header, Length, field};
use super::riff::RIFF;
use crate::Result;
use periphon_dsp::refuse;
use std::io::{Read, Seek};

pub(super) fn read(source: &mut (impl Read + Seek)) -> Result<Header> {
    let mut chunks = Chunks::new(source, Dialect { big_endian: true, ..RIFF })?;
    let (mut common, mut sound) = (None, None);
    while let Some(chunk) = chunks.next()? {
        match &chunk.id {
            b"COMM" if common.is_none() => common = Some(chunks.body(chunk)?),
            b"SSND" if sound.is_none() => {
                // The samples follow an offset, a block size and that many bytes.
                let lead = 8 + u64::from(u32::from_be_bytes(field(&chunks.body(chunk)?, 0)));
                sound = Some((chunks.audio(chunk)?, lead));
            }
            _ => {}
        }
    }
    let (Some(common), Some(((sound, length), lead))) = (common, sound) else {
        refuse!("the AIFF file is damaged: its COMM or SSND chunk is missing");
    };
    let format = parse_format(&common)?;
    let held = sound.size.saturating_sub(lead) / format.frame_bytes() as u64;
    let stated = u64::from(u32::from_be_bytes(field(&common, 2)));
    // The chunk may be filled up to a whole block.
    let is_padded = length == Length::AsStated && stated > 0 && stated < held;
    Ok(Header::new(format, sound.start + lead, if is_padded { stated } else { held }, length))
}

fn parse_format(common: &[u8]) -> Result<Format> {
    let short = |offset| u16::from_be_bytes(field(common, offset));
    let kind = field::<4>(common, 18).map(|byte| byte.to_ascii_lowercase());
    let encoding = match &kind {
        [0, 0, 0, 0] | b"none" | b"twos" | b"sowt" => Encoding::new(false, short(6).into())?,
        b"in24" => Encoding::Integer24,
        b"in32" => Encoding::Integer32,
        b"fl32" => Encoding::Float32,
        b"fl64" => Encoding::Float64,
        b"raw " => Encoding::Unsigned8,
        other => {
            let cause = format!("the AIFF file is compressed ({})", other.escape_ascii());
            return Err(super::foreign::way_round(cause));
        }
    };
    // The rate is an 80-bit float: a biased exponent, and 64 bits with the point after the first.
    let mantissa = u64::from_be_bytes(field(common, 10)) as f64;
    let sample_rate = mantissa * 2f64.powi((i32::from(short(8)) - 16383 - 63).min(0));
    let format = Format::new(encoding, short(0).into(), sample_rate)?;
    Ok(Format { big_endian: &kind != b"sowt", ..format })
}
