//! Walking the chunks of WAV, Wave64, AIFF and CAF, whose sizes cannot all be believed.

use super::header::{Length, field, read_at};
use crate::Result;
use crate::file::describe;
use std::io::{Read, Seek, SeekFrom};
use std::ops::RangeInclusive;

const MOST_CHUNKS: usize = 1000;
/// The most that is read of any chunk but the audio.
const LONGEST_BODY: u64 = 1 << 20;
/// What programs that write to a pipe leave as the size: about 2 GB, 4 GB, or all that fits.
const PLACEHOLDERS: [RangeInclusive<u64>; 4] = [
    0x7EFF_0000..=0x7F00_FFFF,
    0x7FFF_0000..=0x8000_FFFF,
    0xFFFF_0000..=0xFFFF_FFFF,
    1 << 62..=u64::MAX,
];

/// How one container lays out its chunks.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub first: u64,
    pub id_bytes: usize,
    pub size_bytes: usize,
    pub big_endian: bool,
    /// Whether a size counts the chunk's heading too.
    pub counts_heading: bool,
    pub alignment: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Chunk {
    /// The first four bytes of its name.
    pub id: [u8; 4],
    /// The place of its body.
    pub start: u64,
    pub size: u64,
}

pub(super) struct Chunks<'a, R> {
    source: &'a mut R,
    dialect: Dialect,
    file_length: u64,
    position: u64,
    count: usize,
}

impl<'a, R: Read + Seek> Chunks<'a, R> {
    pub fn new(source: &'a mut R, dialect: Dialect) -> Result<Self> {
        let file_length = source.seek(SeekFrom::End(0)).map_err(describe)?;
        Ok(Self { source, dialect, file_length, position: dialect.first, count: 0 })
    }

    pub fn next(&mut self) -> Result<Option<Chunk>> {
        self.count += 1;
        let chunk = self.chunk_at(self.position)?.filter(|_| self.count <= MOST_CHUNKS);
        Ok(chunk.inspect(|&chunk| self.position = self.after(chunk)))
    }

    pub fn body(&mut self, chunk: Chunk) -> Result<Vec<u8>> {
        read_at(self.source, chunk.start, chunk.size.min(LONGEST_BODY))
    }

    /// The chunk of audio with the size that it really has. The walk goes on after that.
    pub fn audio(&mut self, stated: Chunk) -> Result<(Chunk, Length)> {
        let rest = self.file_length - stated.start;
        let is_placeholder = PLACEHOLDERS.iter().any(|range| range.contains(&stated.size));
        let wraps = rest.saturating_sub(stated.size) >> 32;
        let may_wrap = self.dialect.size_bytes == 4 && stated.size >> 32 == 0;
        let unwrapped =
            Chunk { size: stated.size + if may_wrap { wraps << 32 } else { 0 }, ..stated };
        let (size, length) = match unwrapped.size <= rest && self.ends_the_audio(unwrapped)? {
            true if unwrapped.size > stated.size => (unwrapped.size, Length::Wrapped),
            true => (stated.size, Length::AsStated),
            false if is_placeholder || stated.size == 0 => (rest, Length::AsStated),
            false if stated.size > rest => (rest, Length::CutShort),
            false => (rest, Length::Longer),
        };
        let is_open_ended = size == rest && stated.size != rest;
        let trailer = if is_open_ended { self.trailer(stated.start)? } else { None };
        let chunk = Chunk { size: trailer.map_or(size, |place| place - stated.start), ..stated };
        self.position = self.after(chunk);
        Ok((chunk, length))
    }

    /// Where the metadata begins that ends the file, so that it is not played as a burst.
    fn trailer(&mut self, audio_start: u64) -> Result<Option<u64>> {
        const METADATA: &[u8] = b"iXMLLISTaxmlbextid3 ID3 cue chna_PMXsmplcartumidJUNKANNONAME";
        const MOST_TRIES: usize = 64;
        let first = audio_start.max(self.file_length.saturating_sub(LONGEST_BODY));
        let end = read_at(self.source, first, LONGEST_BODY)?;
        let is_known = |(_, id): &(u64, &[u8])| METADATA.chunks(4).any(|known| known == *id);
        for (start, _) in (first..).zip(end.windows(4)).filter(is_known).take(MOST_TRIES) {
            let mut place = start;
            for _ in 0..MOST_TRIES {
                let chunk = self.chunk_at(place)?;
                let Some(chunk) = chunk.filter(|it| it.size <= self.file_length - it.start) else {
                    break;
                };
                place = self.after(chunk);
                if place == self.file_length {
                    return Ok(Some(start));
                }
            }
        }
        Ok(None)
    }

    /// Whether what follows is another chunk, a music player's tag or a little padding.
    fn ends_the_audio(&mut self, audio: Chunk) -> Result<bool> {
        const MOST_PADDING: u64 = 4096;
        /// Samples that happen to spell a name seldom give a size this small as well.
        const LARGEST_STRANGER: u64 = 1 << 24;
        let end = audio.start + audio.size;
        if audio.size > 0 && self.file_length - end <= MOST_PADDING {
            return Ok(true);
        }
        // Some programs leave out the byte that pads an odd size.
        for place in [self.after(audio), end] {
            let Some(Chunk { id, start, size }) = self.chunk_at(place)? else { continue };
            let is_name =
                id.iter().all(|byte| byte.is_ascii_alphanumeric() || b" _".contains(byte));
            let is_known = [b"axml", b"JUNK", b"junk", b"LIST", b"free"].contains(&&id);
            let fits = size <= self.file_length - start && (is_known || size < LARGEST_STRANGER);
            if (is_name && fits) || [b"ID3", b"TAG", b"APE"].iter().any(|tag| id.starts_with(*tag))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn after(&self, chunk: Chunk) -> u64 {
        let size = chunk.size.min(self.file_length).next_multiple_of(self.dialect.alignment);
        (chunk.start + size).min(self.file_length)
    }

    fn chunk_at(&mut self, place: u64) -> Result<Option<Chunk>> {
        let Dialect { id_bytes, size_bytes, big_endian, counts_heading, .. } = self.dialect;
        let length = (id_bytes + size_bytes) as u64;
        let mut heading = read_at(self.source, place, length)?;
        if heading.len() < length as usize {
            return Ok(None);
        }
        if big_endian {
            heading[id_bytes..].reverse();
        }
        let size = u64::from_le_bytes(field(&heading, id_bytes));
        let size = size.saturating_sub(if counts_heading { length } else { 0 });
        Ok(Some(Chunk { id: field(&heading, 0), start: place + length, size }))
    }
}
