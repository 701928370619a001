//! The formats that a finished piece is delivered in. No plugin links them.
//!
//! Sound is written to a [`Sink`], which may be a file or a step on the way to one.

pub mod adm;
pub mod iamf;
pub mod level;
pub mod mov;
pub mod opus;
pub mod steps;

use periphon_dsp::Result;
use periphon_io::file::{self, describe};
use periphon_io::wav::{Container, Reader, Writer};
use std::io::{Read, Seek};
use std::{ops::Range, path::Path};

pub trait Sink {
    /// Appends a range of frames from one buffer per channel.
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()>;
    /// A file is only in its place after this.
    fn finish(self: Box<Self>) -> Result<()>;
}

impl Sink for Writer {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        Writer::write(self, buffers, range)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Writer::finish(*self)
    }
}

/// The frames of a block that lie within a span. Both count from the start of the sound, and the
/// result from the start of the block.
pub fn part_within(block: Range<u64>, span: Range<u64>) -> Range<usize> {
    let place = |frame: u64| (frame.clamp(block.start, block.end) - block.start) as usize;
    place(span.start)..place(span.end)
}

/// A bus in ambiX, and after it any pair that stays with the head.
#[derive(Clone, Copy, Debug)]
pub struct Sound {
    pub order: periphon_dsp::spatial::Order,
    pub has_pair: bool,
}

impl Sound {
    pub fn channels(self) -> usize {
        self.order.channels() + 2 * usize::from(self.has_pair)
    }
}

/// A file in any format that can be read. Errors do not name it.
pub fn open_path(path: &Path) -> Result<Reader> {
    match Container::named(path) {
        Ok(Container::Amb) => Reader::open(path),
        _ => open(file::open(path)?),
    }
}

/// Any audio file that can be read, by its content.
pub fn open<R: Read + Seek + Send + 'static>(mut source: R) -> Result<Reader<R>> {
    let mut start = Vec::new();
    source
        .rewind()
        .and_then(|()| source.by_ref().take(64).read_to_end(&mut start))
        .map_err(describe)?;
    if opus::is_one(&start) {
        Reader::of_stream(opus::read(source)?)
    } else if mov::is_one(&start) {
        Reader::of_stream(mov::read(source)?)
    } else {
        Reader::new(source)
    }
}
