//! Samples that something other than a [`Reader`](super::Reader) gets out of a file.

use super::header::{Encoding, Format, Header, Length};
use crate::Result;
use periphon_dsp::spatial::Order;

/// Appends the next interleaved frames, or fails if there are no more.
pub type NextPiece = Box<dyn FnMut(&mut Vec<u8>) -> Result<()> + Send>;

pub struct Stream {
    pub channels: usize,
    pub sample_rate: f64,
    pub frames: u64,
    pub bits: usize,
    pub is_float: bool,
    pub is_big_endian: bool,
    /// The channel of each harmonic, if they are a bus in ambiX. Any others are a head-locked pair.
    pub bus: Option<Vec<usize>>,
    /// What was left out, a line each.
    pub notes: Vec<String>,
    pub next_piece: NextPiece,
}

pub(super) struct Pieces {
    next: NextPiece,
    piece: Vec<u8>,
    taken: usize,
    pub notes: Vec<String>,
}

impl Stream {
    pub(super) fn open(self) -> Result<(Header, Pieces)> {
        let format =
            Format::new(Encoding::new(self.is_float, self.bits)?, self.channels, self.sample_rate)?;
        let format = Format { big_endian: self.is_big_endian, ..format };
        let mut header = Header::new(format, 0, self.frames, Length::AsStated);
        if let Some(bus) = self.bus {
            let is_bus = Order::with_channels(bus.len()).is_some_and(|order| order <= Order::MAX);
            if !is_bus
                || bus.len() > self.channels
                || bus.iter().any(|&channel| channel >= bus.len())
            {
                periphon_dsp::refuse!(
                    "its {} channels are no Ambisonic bus up to order {}",
                    self.channels,
                    Order::MAX
                );
            }
            let row = |&channel: &usize| {
                (0..bus.len()).map(|column| f32::from(column == channel)).collect()
            };
            header.adaptor = Some(bus.iter().map(row).collect());
        }
        Ok((
            header,
            Pieces { next: self.next_piece, piece: Vec::new(), taken: 0, notes: self.notes },
        ))
    }
}

impl Pieces {
    pub fn fill(&mut self, mut bytes: &mut [u8]) -> Result<()> {
        while !bytes.is_empty() {
            if self.taken == self.piece.len() {
                self.piece.clear();
                self.taken = 0;
                (self.next)(&mut self.piece)?;
            }
            let count = bytes.len().min(self.piece.len() - self.taken);
            let (filled, rest) = bytes.split_at_mut(count);
            filled.copy_from_slice(&self.piece[self.taken..][..count]);
            (bytes, self.taken) = (rest, self.taken + count);
        }
        Ok(())
    }
}
