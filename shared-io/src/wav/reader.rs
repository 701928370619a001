use super::broadcast::{self, Label};
use super::chunks::Chunk;
use super::header::{self, Encoding, Format, Header, Length};
use super::stream::Pieces;
use super::{Adm, Container, Speaker, Stream, amb};
use crate::Result;
use crate::file::{self, describe};
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Normalization, Order};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// Interleaved bytes handled at once, few enough to stay in the cache while they are sorted.
pub(super) const CHUNK_BYTES: usize = 1 << 17;

/// The channels that add up to another one, each with its gain.
pub(super) type Route = Vec<(usize, f32)>;

/// Streams an audio file's frames. Errors do not name the file.
pub struct Reader<R = File> {
    source: Source<R>,
    header: Header,
    frames_left: u64,
    /// For each channel handed out.
    routes: Vec<Route>,
    bytes: Vec<u8>,
    /// The file whose channels follow these.
    next: Option<Box<Self>>,
}

enum Source<R> {
    File(R),
    Stream(Pieces),
}

impl Reader {
    pub fn open(path: &Path) -> Result<Self> {
        let mut reader = Self::new(file::open(path)?)?;
        // Some programs write .amb files with a plain header.
        if Container::named(path) == Ok(Container::Amb) {
            reader.treat_as_fuma(Normalization::Sn3d)?;
        }
        Ok(reader)
    }

    /// For those who cannot pass on [`Self::notes`].
    pub(crate) fn open_whole(path: &Path) -> Result<Self> {
        let reader = Self::open(path)?;
        if reader.header.length == Length::CutShort {
            refuse!("the file is cut short: it ends after {:.2} s", reader.seconds());
        }
        Ok(reader)
    }
}

impl<R: Read + Seek> Reader<R> {
    pub fn new(mut source: R) -> Result<Self> {
        let header = header::read(&mut source)?;
        Self::of(header, Source::File(source))
    }

    pub fn of_stream(stream: Stream) -> Result<Self> {
        let (header, pieces) = stream.open()?;
        Self::of(header, Source::Stream(pieces))
    }

    fn of(header: Header, source: Source<R>) -> Result<Self> {
        let routes = (0..header.format.channels).map(|channel| vec![(channel, 1.0)]).collect();
        let frames_left = header.frames;
        let mut reader =
            Self { source, header, frames_left, routes, bytes: Vec::new(), next: None };
        reader.convert_b_format(Normalization::Sn3d)?;
        Ok(reader)
    }

    /// Puts another file's channels after these, for a recording that was split.
    pub fn join(&mut self, other: Self) -> Result<()> {
        if self.states_convention() || other.states_convention() {
            refuse!("a file that is marked as a whole Ambisonic bus cannot be joined to another");
        }
        let [own, others] = [&*self, &other].map(|it| (it.frames(), it.sample_rate()));
        if own != others {
            refuse!(
                "it has {} frames at {} Hz, and the first file {} at {} Hz; are they one take?",
                others.0,
                others.1,
                own.0,
                own.1
            );
        }
        // What a recorder wrote about one part says nothing of the whole.
        self.header.speakers.clear();
        match &mut self.next {
            Some(next) => next.join(other)?,
            None => self.next = Some(Box::new(other)),
        }
        Ok(())
    }

    /// Chooses the convention in which an .amb or extended ambiX file is handed out, ambiX at
    /// first. Channels that its order lacks are silent. Other files are not affected.
    pub fn convert_b_format(&mut self, convention: Normalization) -> Result<()> {
        if let Some(rows) = &self.header.adaptor {
            self.routes = amb::adapted(rows, convention)?;
        } else if self.header.format.is_b_format {
            self.routes = amb::routes(self.header.format.channels, convention)?;
        }
        Ok(())
    }

    /// Reads the file as an .amb file, whatever its header says.
    pub fn treat_as_fuma(&mut self, convention: Normalization) -> Result<()> {
        self.header.format.is_b_format = true;
        self.convert_b_format(convention)
    }

    /// Whether the file says that it is a bus, and in which convention.
    pub fn states_convention(&self) -> bool {
        self.header.format.is_b_format || self.header.adaptor.is_some()
    }

    /// What each channel is for, if the file names a loudspeaker of its own for every one.
    pub fn speakers(&self) -> Option<&[Speaker]> {
        let speakers = &self.header.speakers[..];
        let counts = [speakers.len(), Speaker::mask(speakers).count_ones() as usize];
        (counts == [self.channels(); 2] && !self.states_convention()).then_some(speakers)
    }

    /// The highest order of a bus that is not exactly silent. Call it before reading.
    pub fn sounding_order(&mut self) -> Result<Order> {
        let whole = Order::fitting(self.channels());
        let reads_once =
            |part: &Self| part.header.flac.is_some() || matches!(part.source, Source::Stream(_));
        if self.parts().any(reads_once) {
            return Ok(whole);
        }
        let (mut block, mut highest) = (vec![vec![0.0; 4096]; self.channels()], Order(0));
        while highest < whole && self.frames_left > 0 {
            let frames = self.read(&mut block)?;
            let sounds = |channel: &Vec<f32>| channel[..frames].iter().any(|&sample| sample != 0.0);
            highest = highest.max(Order(block.iter().rposition(sounds).unwrap_or(0).isqrt()));
        }
        self.rewind().map(|()| highest)
    }

    fn parts(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |part| part.next.as_deref())
    }

    fn rewind(&mut self) -> Result<()> {
        if let Source::File(file) = &mut self.source {
            file.seek(SeekFrom::Start(self.header.start)).map_err(describe)?;
        }
        self.frames_left = self.header.frames;
        self.next.iter_mut().try_for_each(|next| next.rewind())
    }

    /// Passes over frames, up to the end. Compressed sound has to be decoded on the way.
    pub fn skip(&mut self, frames: u64) -> Result<()> {
        let (frames, format) = (frames.min(self.frames_left), self.header.format);
        if let (Source::File(file), None) = (&mut self.source, &self.header.flac) {
            file.seek_relative((frames * format.frame_bytes() as u64) as i64).map_err(describe)?;
        } else {
            let step = CHUNK_BYTES / format.frame_bytes();
            for start in (0..frames).step_by(step) {
                self.fetch((frames - start).min(step as u64) as usize)?;
            }
        }
        self.frames_left -= frames;
        self.next.iter_mut().try_for_each(|next| next.skip(frames))
    }

    /// The frames that have been read or skipped.
    pub fn position(&self) -> u64 {
        self.header.frames - self.frames_left
    }

    /// Its ADM, with XML of at most so many bytes. Call it before reading.
    pub fn adm(&mut self, most_bytes: u64) -> Result<Option<Adm>> {
        let (Source::File(file), [Some(tracks), xml]) = (&mut self.source, self.header.adm) else {
            return Ok(None);
        };
        let mut body = |chunk: Chunk| match chunk.size > most_bytes {
            true => refuse!("its ADM is larger than the limit of {} MB", most_bytes >> 20),
            false => header::read_at(file, chunk.start, chunk.size),
        };
        let adm =
            Adm { tracks: body(tracks)?, xml: xml.map(body).transpose()?.unwrap_or_default() };
        self.rewind().map(|()| Some(adm))
    }

    /// Hands out the channels after a stated bus too, after the last change of convention.
    pub fn keep_further_channels(&mut self) {
        let used = self.header.adaptor.take().and_then(|rows| Some(rows.first()?.len()));
        let further = used.into_iter().flat_map(|used| used..self.header.format.channels);
        self.routes.extend(further.map(|channel| vec![(channel, 1.0)]));
    }

    /// Hands out only the first channels from now on.
    pub fn keep_channels(&mut self, count: usize) {
        self.routes.truncate(count);
        self.next.iter_mut().for_each(|next| next.keep_channels(count - self.routes.len()));
    }

    /// The file's comment, or nothing.
    pub fn comment(&self) -> &str {
        &self.header.comment
    }

    /// What a recorder wrote about a plain file of four channels. Nothing is converted for it.
    pub fn label(&self) -> Option<Label> {
        let Format { channels, is_b_format, .. } = self.header.format;
        let is_plain = channels == 4 && !is_b_format && self.next.is_none();
        broadcast::label(&self.header.broadcast).filter(|_| is_plain)
    }

    /// A broadcast file's place in time, in frames since midnight.
    pub fn time_stamp(&self) -> Option<u64> {
        broadcast::time_stamp(&self.header.broadcast)
    }

    pub(super) fn broadcast(&self) -> &[u8] {
        &self.header.broadcast
    }

    /// What was repaired or left out, a line each.
    pub fn notes(&self) -> Vec<String> {
        let fault = match self.header.length {
            Length::AsStated => None,
            Length::CutShort => Some("the file is cut short"),
            Length::Wrapped => Some("the file is past 4 GiB, and its sizes have wrapped"),
            Length::Longer => Some("the file goes on past the size that its header states"),
        };
        let length = fault
            .map(|fault| format!("{fault}; the {:.2} s that it holds are read", self.seconds()));
        let used = self.header.adaptor.as_ref().and_then(|rows| Some(rows.first()?.len()));
        let extra = used.filter(|&used| used < self.header.format.channels).map(|used| {
            format!("the channels after the first {used} are not Ambisonic, and are left out")
        });
        let own = if let Source::Stream(pieces) = &self.source { &pieces.notes[..] } else { &[] };
        length.into_iter().chain(extra).chain(own.to_vec()).collect()
    }

    pub fn sample_rate(&self) -> u32 {
        self.header.format.sample_rate
    }

    pub fn channels(&self) -> usize {
        self.parts().map(|part| part.routes.len()).sum()
    }

    pub fn frames(&self) -> u64 {
        self.header.frames
    }

    fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.sample_rate())
    }

    /// Fills one equally long buffer per channel, and returns the frames read: fewer at the end.
    pub fn read(&mut self, buffers: &mut [Vec<f32>]) -> Result<usize> {
        let wanted = (buffers.first().map_or(0, Vec::len) as u64).min(self.frames_left) as usize;
        let format = self.header.format;
        let step = CHUNK_BYTES / format.frame_bytes();
        for start in (0..wanted).step_by(step) {
            self.fetch(step.min(wanted - start))?;
            if format.big_endian {
                self.bytes.chunks_exact_mut(format.encoding.bytes()).for_each(<[u8]>::reverse);
            }
            let full_scale = |bytes| i32::from_le_bytes(bytes) as f32 / 2_147_483_648.0;
            match format.encoding {
                Encoding::Unsigned8 => self.sort(buffers, start, |[a]| f32::from(a) / 128.0 - 1.0),
                Encoding::Integer8 => self.sort(buffers, start, |[a]| full_scale([0, 0, 0, a])),
                Encoding::Integer16 => self.sort(buffers, start, |[a, b]| full_scale([0, 0, a, b])),
                Encoding::Integer24 => {
                    self.sort(buffers, start, |[a, b, c]| full_scale([0, a, b, c]))
                }
                Encoding::Integer32 => self.sort(buffers, start, full_scale),
                Encoding::Float32 => self.sort(buffers, start, f32::from_le_bytes),
                Encoding::Float64 => self.sort(buffers, start, |x| f64::from_le_bytes(x) as f32),
            }
        }
        self.frames_left -= wanted as u64;
        if let Some((next, rest)) = self.next.as_mut().zip(buffers.get_mut(self.routes.len()..)) {
            next.read(rest)?;
        }
        Ok(wanted)
    }

    fn fetch(&mut self, frames: usize) -> Result<()> {
        self.bytes.resize(frames * self.header.format.frame_bytes(), 0);
        match (&mut self.source, &mut self.header.flac) {
            (Source::File(file), Some(decoder)) => decoder.fill(file, &mut self.bytes),
            (Source::File(file), None) => file.read_exact(&mut self.bytes).map_err(describe),
            (Source::Stream(pieces), _) => pieces.fill(&mut self.bytes),
        }
    }

    fn sort<const N: usize>(
        &self,
        buffers: &mut [Vec<f32>],
        start: usize,
        decode: impl Fn([u8; N]) -> f32,
    ) {
        let frames = || self.bytes.as_chunks().0.chunks_exact(self.header.format.channels);
        for (buffer, route) in buffers.iter_mut().zip(&self.routes) {
            let samples = buffer[start..].iter_mut().zip(frames());
            if let [(channel, gain)] = route[..] {
                samples.for_each(|(sample, frame)| *sample = decode(frame[channel]) * gain);
                continue;
            }
            for (sample, frame) in samples {
                let add =
                    |sum, &(channel, gain): &(usize, f32)| sum + decode(frame[channel]) * gain;
                *sample = route.iter().fold(0.0, add);
            }
        }
    }
}
