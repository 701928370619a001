//! FLAC (RFC 9639). claxon decodes the blocks.

use super::Speaker;
use super::header::{Encoding, Format, Header, Length, field, read_at};
use crate::Result;
use crate::file::describe;
use claxon::frame::{Block, FrameReader};
use periphon_dsp::refuse;
use std::io::{Cursor, Read, Seek, SeekFrom};

/// More than the longest block, of 65,535 frames of 8 channels, takes with no compression.
const LARGEST_BLOCK: usize = 2 << 20;

/// The order of 1 to 8 channels (section 9.1.3), as WAV's masks.
const MASKS: [u32; 8] = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F];
/// The block of comments, and the one in it that states another order (section 8.6.2).
const COMMENTS: u8 = 4;
const MASK_KEY: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0X";

/// The mask among a block's comments. After the vendor's name and a count, each has its length first.
fn stated_mask(block: &[u8]) -> Option<u32> {
    fn text(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        let (length, rest) = bytes.split_first_chunk()?;
        rest.split_at_checked(u32::from_le_bytes(*length) as usize)
    }
    let mut rest = text(block)?.1.get(4..)?;
    loop {
        let (comment, after) = text(rest)?;
        if let Some(digits) = comment.to_ascii_uppercase().strip_prefix(MASK_KEY.as_bytes()) {
            return u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
        }
        rest = after;
    }
}

/// `position` is that of the first block of metadata.
pub(super) fn read(source: &mut (impl Read + Seek), mut position: u64) -> Result<Header> {
    let facts = u64::from_be_bytes(field(&read_at(source, position + 14, 8)?, 0));
    let (channels, bits) = ((facts >> 41 & 7) as usize + 1, (facts >> 36 & 31) as u32 + 1);
    let format = Format::new(Encoding::Integer32, channels, (facts >> 44) as f64)?;
    if bits > 24 {
        refuse!("FLAC is read up to 24 bits, and this has {bits}");
    }
    let mut mask = MASKS[channels - 1];
    loop {
        let &[kind, a, b, c] = &read_at(source, position, 4)?[..] else {
            refuse!("the FLAC file is cut short before its audio");
        };
        let size = u64::from(u32::from_be_bytes([0, a, b, c]));
        if kind & 0x7F == COMMENTS {
            mask = stated_mask(&read_at(source, position + 4, size)?).unwrap_or(mask);
        }
        position += 4 + size;
        if kind & 0x80 != 0 {
            break;
        }
    }
    // The stated length is zero after a pipe and too long after a cut, so the frames are counted.
    source.seek(SeekFrom::Start(position)).map_err(describe)?;
    let (mut counter, mut frames) = (Decoder::new(channels, bits), 0);
    let fault = loop {
        match counter.next_block(source)? {
            Ok(true) => frames += u64::from(counter.block.duration()),
            Ok(false) => break None,
            Err(fault) => break Some(fault),
        }
    };
    let stated = facts & ((1 << 36) - 1);
    // A tag may follow the last block.
    let is_whole = if stated == 0 { fault.is_none() } else { frames >= stated };
    match fault {
        Some(claxon::Error::IoError(_)) | None => {}
        Some(fault) if !is_whole => {
            let seconds = frames as f64 / f64::from(format.sample_rate);
            refuse!("the FLAC file cannot be decoded after {seconds:.2} s ({fault})");
        }
        Some(_) => {}
    }
    let length = if is_whole { Length::AsStated } else { Length::CutShort };
    let header = Header::new(format, position, frames, length);
    Ok(Header {
        flac: Some(Decoder::new(channels, bits)),
        speakers: Speaker::in_mask(mask),
        ..header
    })
}

pub(super) struct Decoder {
    channels: u32,
    bits: u32,
    compressed: Cursor<Vec<u8>>,
    source_has_ended: bool,
    block: Block,
    /// The frames of `block` that have been handed out.
    taken: u32,
}

impl Decoder {
    fn new(channels: usize, bits: u32) -> Self {
        let (channels, compressed) = (channels as u32, Cursor::default());
        Self {
            channels,
            bits,
            compressed,
            source_has_ended: false,
            block: Block::empty(),
            taken: 0,
        }
    }

    /// Fills `bytes` with whole frames of little-endian 32-bit samples.
    pub fn fill(&mut self, source: &mut impl Read, bytes: &mut [u8]) -> Result<()> {
        for frame in bytes.as_chunks_mut::<4>().0.chunks_exact_mut(self.channels as usize) {
            if self.taken == self.block.duration() && self.next_block(source)? != Ok(true) {
                refuse!("the FLAC file has changed while it was read");
            }
            for (channel, sample) in (0..).zip(frame) {
                *sample =
                    (self.block.sample(channel, self.taken) << (32 - self.bits)).to_le_bytes();
            }
            self.taken += 1;
        }
        Ok(())
    }

    /// The outer error is the disk's and the inner one the format's. `false` at the end.
    fn next_block(&mut self, source: &mut impl Read) -> Result<claxon::Result<bool>> {
        let used = self.compressed.position() as usize;
        let bytes = self.compressed.get_mut();
        if !self.source_has_ended && bytes.len() - used < LARGEST_BLOCK {
            bytes.drain(..used);
            let read = source.take(LARGEST_BLOCK as u64).read_to_end(bytes).map_err(describe)?;
            self.source_has_ended = read < LARGEST_BLOCK;
            self.compressed.set_position(0);
        }
        let buffer = std::mem::replace(&mut self.block, Block::empty()).into_buffer();
        self.taken = 0;
        Ok(match FrameReader::new(&mut self.compressed).read_next_or_eof(buffer) {
            Ok(Some(block)) if block.duration() > 0 && block.channels() == self.channels => {
                self.block = block;
                Ok(true)
            }
            Ok(Some(_)) => Err(claxon::Error::FormatError("a block does not fit the header")),
            other => other.map(|_| false),
        })
    }
}
