use super::{B_FORMAT_GUID, EXTENSIBLE, FLOAT, PCM, PLAIN_GUID, UNSTATED};
use crate::wav::header::{Encoding, Format};
use crate::wav::{Adm, Options};

/// All that precedes the samples. Its length does not depend on `frames`, which a pipe does not
/// know: a JUNK chunk keeps the room that ds64 takes past 4 GB.
pub(in crate::wav) fn header(
    format: Format,
    mask: u32,
    frames: Option<u64>,
    Options { comment, broadcast, adm, .. }: &Options,
) -> Vec<u8> {
    let chunks = |adm: &Adm| [chunk(b"chna", &adm.tracks), chunk(b"axml", &adm.xml)].concat();
    let adm = adm.as_ref().map(chunks).unwrap_or_default();
    let (description, comment) =
        (chunk(b"fmt ", &description(format, mask)), comment_chunk(comment));
    let broadcast = if broadcast.is_empty() { Vec::new() } else { chunk(b"bext", broadcast) };
    let (is_known, frames) = (frames.is_some(), frames.unwrap_or(0));
    let data_size = frames * format.frame_bytes() as u64;
    let others = 4
        + (8 + 28)
        + description.len()
        + (8 + 4)
        + broadcast.len()
        + comment.len()
        + adm.len()
        + 8;
    let riff_size = others as u64 + data_size.next_multiple_of(2);
    let large = riff_size >= u64::from(UNSTATED);
    let size = |size: u64| if large || !is_known { UNSTATED } else { size as u32 }.to_le_bytes();
    let long_sizes = if large { [riff_size, data_size, frames, 0] } else { [0; 4] };
    let parts: [&[u8]; _] = [
        if !large {
            b"RIFF"
        } else if adm.is_empty() {
            b"RF64"
        } else {
            b"BW64"
        },
        &size(riff_size),
        b"WAVE",
        &chunk(
            if large { b"ds64" } else { b"JUNK" },
            &long_sizes.map(u64::to_le_bytes).concat()[..28],
        ),
        &description,
        &chunk(b"fact", &size(frames)),
        &broadcast,
        &comment,
        &adm,
        b"data",
        &size(data_size),
    ];
    parts.concat()
}

fn chunk(id: &[u8], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

fn description(format: Format, mask: u32) -> Vec<u8> {
    let words =
        |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let Format { encoding, channels, sample_rate, is_b_format, .. } = format;
    let tag = if encoding == Encoding::Float32 { FLOAT } else { PCM };
    let (frame_bytes, bits) = (format.frame_bytes() as u16, 8 * encoding.bytes() as u16);
    let is_extensible = channels > 2 || is_b_format;
    let mut bytes = words(&[if is_extensible { EXTENSIBLE } else { tag }, channels as u16]);
    bytes.extend(sample_rate.to_le_bytes());
    bytes.extend(sample_rate.saturating_mul(frame_bytes.into()).to_le_bytes());
    bytes.extend(words(&[frame_bytes, bits]));
    if is_extensible {
        // 22 more bytes: the valid bits, the loudspeaker mask and the GUID.
        bytes.extend(words(&[22, bits, mask as u16, (mask >> 16) as u16, tag]));
        bytes.extend(if is_b_format { B_FORMAT_GUID } else { PLAIN_GUID });
    } else if tag == FLOAT {
        bytes.extend([0, 0]);
    }
    bytes
}

fn comment_chunk(comment: &str) -> Vec<u8> {
    if comment.is_empty() {
        return Vec::new();
    }
    let mut text = comment.as_bytes().to_vec();
    text.resize((text.len() + 1).next_multiple_of(2), 0);
    chunk(b"LIST", &[&b"INFO"[..], &chunk(b"ICMT", &text)].concat())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wav::header::{Length, read};
    use std::io::{self, Read, Seek, SeekFrom};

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
            let header = order_7(Some(frames));
            assert!(header.starts_with(signature));
            assert_eq!(header.len(), order_7(None).len());
            assert_eq!(found(header, frames), (frames, Length::AsStated));
        }
    }

    #[test]
    fn sizes_that_have_wrapped_or_are_unknown_give_the_whole_length() {
        for frames in [351 * 48_000, 1 << 24, 3600 * 48_000] {
            assert_eq!(found(order_7(Some(frames % (1 << 24))), frames).0, frames);
            assert_eq!(found(order_7(None), frames), (frames, Length::AsStated));
        }
        assert_eq!(found(order_7(Some(100)), (1 << 24) + 100).1, Length::Wrapped);
    }

    fn order_7(frames: Option<u64>) -> Vec<u8> {
        header(Format::new(Encoding::Float32, 64, 48e3).unwrap(), 0, frames, &Options::default())
    }

    fn found(header: Vec<u8>, frames: u64) -> (u64, Length) {
        let length = header.len() as u64 + frames * 256;
        let header = read(&mut Padded { header, length, position: 0 }).unwrap();
        (header.frames, header.length)
    }
}
