//! PCM in QuickTime and MP4 files, with the `SA3D` box of Google's spatial audio metadata.

mod read;
mod write;

pub(crate) use read::read;
pub use write::{SAMPLE_RATE, Writer};

use periphon_dsp::{Error, Result, refuse};
use periphon_io::file::describe;
use std::io::{Read, Seek, SeekFrom};

/// In bytes, of the box that describes a file's tracks.
const LARGEST_MOVIE: u64 = 64 << 20;
const MOST_BOXES: usize = 10_000;

pub(crate) fn is_one(start: &[u8]) -> bool {
    start
        .get(4..8)
        .is_some_and(|name| [b"ftyp", b"moov", b"mdat", b"wide"].iter().any(|known| name == *known))
}

fn damaged() -> Error {
    Error::new("the movie file is damaged or cut short")
}

/// The big-endian number of so many bytes at a place.
fn number(bytes: &[u8], place: usize, size: usize) -> Result<u64> {
    let bytes = bytes.get(place..place + size).ok_or_else(damaged)?;
    Ok(bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

/// The lengths of a box's heading and of all of it, if it starts `rest` bytes before the end.
fn lengths(heading: &[u8], rest: u64) -> Result<(usize, u64)> {
    let (heading, whole) = match number(heading, 0, 4)? {
        0 => (8, rest),
        1 => (16, number(heading, 8, 8)?),
        size => (8, size),
    };
    (heading as u64..=rest).contains(&whole).then_some((heading, whole)).ok_or_else(damaged)
}

/// The name and the body of each box, up to the first that is damaged.
fn boxes(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let (heading, whole) = lengths(bytes, bytes.len() as u64).ok()?;
        let own = bytes.split_off(..whole as usize)?;
        Some((&own[4..8], &own[heading..]))
    })
}

/// The body of a box within boxes.
fn find<'a>(bytes: &'a [u8], names: &[&[u8; 4]]) -> Option<&'a [u8]> {
    names.iter().try_fold(bytes, |bytes, name| Some(boxes(bytes).find(|own| own.0 == *name)?.1))
}

fn is_sound(track: &[u8]) -> bool {
    find(track, &[b"mdia", b"hdlr"]).and_then(|handler| handler.get(8..12)) == Some(b"soun")
}

/// The `moov` box of a file.
struct Movie {
    place: u64,
    body: Vec<u8>,
    file_length: u64,
    /// The place of a last box that has no size, and runs to the end of the file.
    open_ended: Option<u64>,
}

impl Movie {
    fn read(source: &mut (impl Read + Seek)) -> Result<Self> {
        let file_length = source.seek(SeekFrom::End(0)).map_err(describe)?;
        let mut read_at = |place: u64, length: u64| {
            let mut bytes = Vec::new();
            source
                .seek(SeekFrom::Start(place))
                .and_then(|_| source.by_ref().take(length).read_to_end(&mut bytes))
                .map_err(describe)?;
            Ok::<_, Error>(bytes)
        };
        let (mut place, mut found, mut open_ended) = (0, None, None);
        for _ in 0..MOST_BOXES {
            let start = read_at(place, 16)?;
            let Ok((heading, whole)) = lengths(&start, file_length - place) else { break };
            open_ended = (number(&start, 0, 4)? == 0).then_some(place);
            if start[4..8] == *b"moov" && found.is_none() {
                if whole > LARGEST_MOVIE {
                    refuse!(
                        "its list of tracks is larger than the limit of {} MB",
                        LARGEST_MOVIE >> 20
                    );
                }
                found = Some((place, read_at(place + heading as u64, whole - heading as u64)?));
            }
            place += whole;
        }
        let (place, body) = found.ok_or_else(damaged)?;
        if find(&body, &[b"mvex"]).is_some() {
            refuse!("this is a fragmented movie; rewrite it first: ffmpeg -i FILE -c copy OUT.mov");
        }
        Ok(Self { place, body, file_length, open_ended })
    }
}
