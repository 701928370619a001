use super::{Movie, boxes, damaged, find, is_one, is_sound, number};
use crate::{Sink, Sound};
use periphon_dsp::{Result, refuse};
use periphon_io::file::{self, Replacement, describe};
use periphon_io::wav::{Bits, Container, Encoder, Options};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::{ops::Range, path::Path};

/// YouTube takes no other.
pub const SAMPLE_RATE: u32 = 48_000;
const SAMPLE_BYTES: u32 = 3;
const UNMOVED: [u32; 9] = [1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 30];

/// A track of 24-bit samples, by itself or in place of a video's sound.
pub struct Writer {
    file: Replacement,
    encoder: Encoder,
    sound: Sound,
    /// The body of the video's `moov`.
    video: Option<Vec<u8>>,
    /// Of the box that holds the samples.
    place: u64,
    frames: u64,
}

impl Writer {
    pub fn create(path: &Path, sound: Sound, video: Option<&Path>) -> Result<Self> {
        let mut options = Options::default();
        options.bits = Bits::Integer24;
        let encoder = Encoder::new(Container::Wav, SAMPLE_RATE, sound.channels(), options)?;
        let mut file = Replacement::create(path)?;
        let copy = |video: &Path| {
            copy_video(video, file.file()).map_err(|error| error.within(video.display()))
        };
        let video = video.map(copy).transpose()?;
        let start =
            if video.is_some() { Vec::new() } else { boxed(b"ftyp", &[b"qt  \0\0\0\0qt  "]) };
        let place = file.file().seek(SeekFrom::End(0)).map_err(describe)? + start.len() as u64;
        file.file()
            .write_all(&[&start, &b"\0\0\0\x01mdat\0\0\0\0\0\0\0\0"[..]].concat())
            .map_err(describe)?;
        Ok(Self { file, encoder, sound, video, place, frames: 0 })
    }

    fn frame_bytes(&self) -> u32 {
        SAMPLE_BYTES * self.sound.channels() as u32
    }

    fn movie(&self) -> Result<Vec<u8>> {
        let own = || {
            boxed(
                b"mvhd",
                &[
                    &words(&[1 << 24, 0, 0, 0, 0, SAMPLE_RATE, 0, 0, 1 << 16, 1 << 24, 0, 0]),
                    &words(&UNMOVED),
                    &words(&[0, 0, 0, 0, 0, 0, 1]),
                ],
            )
        };
        let body = self.video.clone().unwrap_or_else(own);
        let mut head = find(&body, &[b"mvhd"]).ok_or_else(damaged)?.to_vec();
        let (place, size) = if head.first() == Some(&1) { (20, 8) } else { (12, 4) };
        let length = self.frames * number(&head, place, 4)? / u64::from(SAMPLE_RATE);
        let longest = length.max(number(&head, place + 4, size)?);
        head[place + 4..][..size].copy_from_slice(&longest.to_be_bytes()[8 - size..]);
        let last = head.len() - 4;
        let id = (number(&head, last, 4)? as u32).min(u32::MAX - 1);
        head[last..].copy_from_slice(&(id + 1).to_be_bytes());
        let is_kept = |&(name, body): &(&[u8], &[u8])| {
            name != b"mvhd" && !(name == b"trak" && is_sound(body))
        };
        let kept: Vec<u8> =
            boxes(&body).filter(is_kept).flat_map(|(name, body)| boxed(name, &[body])).collect();
        Ok(boxed(b"moov", &[&boxed(b"mvhd", &[&head]), &kept, &self.track(id, length)]))
    }

    /// `length` is in the movie's own unit of time.
    fn track(&self, id: u32, length: u64) -> Vec<u8> {
        const IS_PLAYED: u32 = 3;
        const ANY_LANGUAGE: u32 = 0x55C4 << 16;
        let head = [
            &words(&[1 << 24 | IS_PLAYED, 0, 0, 0, 0, id, 0])[..],
            &length.to_be_bytes(),
            &words(&[0, 0, 0, 1 << 24]),
            &words(&UNMOVED),
            &[0; 8],
        ];
        let in_this_file = boxed(b"dref", &[&words(&[0, 1]), &boxed(b"url ", &[&words(&[1])])]);
        let media = [
            boxed(
                b"mdhd",
                &[
                    &words(&[1 << 24, 0, 0, 0, 0, SAMPLE_RATE]),
                    &self.frames.to_be_bytes(),
                    &words(&[ANY_LANGUAGE]),
                ],
            ),
            boxed(b"hdlr", &[b"\0\0\0\0mhlrsoun", &[0; 13]]),
            boxed(
                b"minf",
                &[&boxed(b"smhd", &[&[0; 8]]), &boxed(b"dinf", &[&in_this_file]), &self.samples()],
            ),
        ];
        boxed(b"trak", &[&boxed(b"tkhd", &head), &boxed(b"mdia", &[&media.concat()])])
    }

    /// In chunks of a second.
    fn samples(&self) -> Vec<u8> {
        const SIGNED_AND_PACKED: u32 = 4 | 8;
        let (frames, channels) = (self.frames as u32, self.sound.channels() as u32);
        let spatial = [
            &[0, u8::from(self.sound.has_pair) << 7][..],
            &words(&[self.sound.order.0 as u32]),
            &[0, 0],
            &words(&[channels]),
            &words(&Vec::from_iter(0..channels)),
        ];
        // The second version of QuickTime's description starts with fixed numbers.
        let description = [
            &words(&[0, 1, 2 << 16, 0, 3 << 16 | 16, 0xFFFE << 16, 1 << 16, 72])[..],
            &f64::from(SAMPLE_RATE).to_be_bytes(),
            &words(&[
                channels,
                0x7F << 24,
                8 * SAMPLE_BYTES,
                SIGNED_AND_PACKED,
                self.frame_bytes(),
                1,
            ]),
            &boxed(b"SA3D", &spatial),
        ];
        let (whole, rest) = (frames / SAMPLE_RATE, frames % SAMPLE_RATE);
        let runs = [
            (whole > 0).then_some([1, SAMPLE_RATE, 1]),
            (rest > 0).then_some([whole + 1, rest, 1]),
        ];
        let runs: Vec<u32> = runs.into_iter().flatten().flatten().collect();
        let count = frames.div_ceil(SAMPLE_RATE);
        let place = |chunk: u32| {
            (self.place + 16 + u64::from(chunk) * u64::from(SAMPLE_RATE * self.frame_bytes()))
                .to_be_bytes()
        };
        let tables = [
            boxed(b"stsd", &[&words(&[0, 1]), &boxed(b"lpcm", &description)]),
            boxed(b"stts", &[&words(&[0, 1, frames, 1])]),
            boxed(b"stsc", &[&words(&[0, runs.len() as u32 / 3]), &words(&runs)]),
            boxed(b"stsz", &[&words(&[0, self.frame_bytes(), frames])]),
            boxed(b"co64", &[&words(&[0, count]), &Vec::from_iter((0..count).flat_map(place))]),
        ];
        boxed(b"stbl", &[&tables.concat()])
    }
}

impl Sink for Writer {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        self.frames += range.len() as u64;
        if self.frames > u32::MAX.into() {
            refuse!("a movie's sound is at most 24 hours long");
        }
        self.encoder.write(buffers, range, self.file.file()).map_err(describe)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let (movie, size) = (self.movie()?, 16 + self.frames * u64::from(self.frame_bytes()));
        self.file.file().write_all(&movie).map_err(describe)?;
        write_at(self.file.file(), self.place + 8, &size.to_be_bytes())?;
        self.file.commit()
    }
}

/// Copies it whole, so that its picture and its metadata stay where its tracks say. Its own list of
/// tracks is marked as unused, and returned.
fn copy_video(path: &Path, target: &mut File) -> Result<Vec<u8>> {
    let (mut video, mut start) = (file::open(path)?, [0; 8]);
    if video.read_exact(&mut start).is_err() || !is_one(&start) {
        refuse!("a video has to be MOV or MP4");
    }
    let Movie { place, body, file_length, open_ended } = Movie::read(&mut video)?;
    video.rewind().and_then(|()| io::copy(&mut video, target)).map_err(describe)?;
    write_at(target, place + 4, b"free")?;
    if start[4..] == *b"ftyp" {
        write_at(target, 8, b"qt  ")?;
    }
    if let Some(place) = open_ended {
        let Ok(size) = u32::try_from(file_length - place) else {
            refuse!("it was never closed; rewrite it first: ffmpeg -i FILE -c copy OUT.mov");
        };
        write_at(target, place, &size.to_be_bytes())?;
    }
    Ok(body)
}

fn write_at(file: &mut File, place: u64, bytes: &[u8]) -> Result<()> {
    file.seek(SeekFrom::Start(place)).and_then(|_| file.write_all(bytes)).map_err(describe)
}

fn boxed(name: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(8 + body.len() as u32).to_be_bytes(), name, &body].concat()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}
