//! One sender's latest frames, in shared memory.
//!
//! After a header come two tables, each with an entry for every tick of the ring's depth: the ticks,
//! and the marks. Then come as many *cells*, each with room for one tick of the widest bus. A silent
//! tick takes no cell, and memory beyond a bus's own channels is never touched.
//!
//! Any of it may be damaged. So a sender never reads it, and a receiver checks all that it reads.
#![allow(unsafe_code, reason = "the ring is laid over raw shared memory")]

use super::Frame;
use super::marks::{ADDRESSES, Kind, Mark, Signature};
use super::memory::{Memory, Name};
use crate::record::fresh_id;
use periphon_dsp::kernels::{Lane, TICK};
use serde::{Deserialize, Serialize};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicI64, AtomicU64};
use std::{io, slice};

/// Order 10, rounded up to whole pages.
pub const WIDEST: usize = 128;
const PAGE: usize = 4096;
/// In ticks. The oldest are not read, since the sender may be about to write over them.
const MARGIN: usize = 16;
/// In ticks: 1 GB of addresses, and 43 s at 48 kHz.
const DEEPEST: usize = 1 << 15;
/// 180 years at 192 kHz. Sums of counts below this cannot overflow.
const LAST_FRAME: Frame = 1 << 50;

#[repr(C)]
struct Header {
    id: AtomicU64,
    /// How many frames and marks there have been.
    written: AtomicI64,
    marks: AtomicU64,
    /// The frame at which the sender was last reset.
    reset_at: AtomicI64,
    /// How many lanes of each cell are in use.
    width: AtomicU64,
    /// What `written` was when a receiver last played the ring. Only this is written by receivers.
    heard_at: AtomicI64,
}

/// What a receiver needs to open a ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub memory: Name,
    seed: u64,
    /// In ticks.
    depth: usize,
}

pub struct Ring {
    memory: Memory,
    pub location: Location,
    pub signature: Signature,
}

fn first_cell(depth: usize) -> usize {
    (PAGE + 2 * depth * size_of::<u64>()).next_multiple_of(PAGE)
}

fn length(depth: usize) -> usize {
    first_cell(depth) + depth * WIDEST * size_of::<Lane>()
}

impl Ring {
    /// It keeps at least so many frames for its receivers.
    pub fn create(Signature { seed, address }: Signature, frames: usize) -> io::Result<Self> {
        let (id, depth) = (fresh_id(), (frames.div_ceil(TICK) + MARGIN).min(DEEPEST));
        let (memory, name) = Memory::create(id, length(depth))?;
        let location = Location { memory: name, seed, depth };
        let ring = Self { memory, location, signature: Signature { seed, address } };
        ring.header().id.store(id, Release);
        Ok(ring)
    }

    pub fn open(address: usize, location: Location) -> Option<Self> {
        let Location { memory: name, seed, depth } = location;
        let is_possible = address < ADDRESSES && (MARGIN + 1..=DEEPEST).contains(&depth);
        let memory = is_possible.then(|| Memory::open(name, length(depth)))?.ok()?;
        let ring = Self { memory, location, signature: Signature { seed, address } };
        (ring.header().id.load(Acquire) == name.id).then_some(ring)
    }

    pub fn depth(&self) -> usize {
        self.location.depth
    }

    fn header(&self) -> &Header {
        // SAFETY: the memory starts with a whole page, and any bits are valid atomics.
        unsafe { &*self.memory.start().cast() }
    }

    /// Of the ticks, and of the marks.
    fn entries(&self, index: u64) -> [&AtomicU64; 2] {
        let (depth, place) = (self.depth(), (index % self.depth() as u64) as usize);
        // SAFETY: both tables lie between the first page and the cells.
        [place, depth + place]
            .map(|place| unsafe { &*self.memory.start().add(PAGE).cast::<AtomicU64>().add(place) })
    }

    fn cell(&self, cell: usize, channels: usize) -> Option<*mut Lane> {
        let place = || first_cell(self.depth()) + cell * WIDEST * size_of::<Lane>();
        let is_inside = cell < self.depth() && channels <= WIDEST;
        is_inside.then(|| self.memory.start().wrapping_add(place()).cast())
    }

    /// What the top half of a tick's entry holds, so that a stale or damaged one is known.
    fn seal(&self, tick: u64) -> u64 {
        (tick ^ self.signature.seed) << 32
    }

    pub fn written(&self) -> Frame {
        self.header().written.load(Acquire).clamp(0, LAST_FRAME)
    }

    /// The first frame that can still be read.
    pub fn oldest(&self) -> Frame {
        self.written() - ((self.depth() - MARGIN) * TICK) as Frame
    }

    pub fn reset_at(&self) -> Frame {
        self.header().reset_at.load(Relaxed).clamp(0, LAST_FRAME)
    }

    /// The tick that holds a frame. It has no lanes if it is silent, and is `None` if it is lost.
    pub fn tick(&self, frame: Frame) -> Option<&[Lane]> {
        let tick = u64::try_from(frame).ok()? / TICK as u64;
        let entry = self.entries(tick)[0].load(Acquire) ^ self.seal(tick);
        let (cell, channels) = ((entry >> 8) as usize, (entry & 0xff) as usize);
        // SAFETY: the lanes lie within the memory, and any bits are valid samples. The sender is done
        // with the frames between `oldest` and `written`, and no others are used.
        self.cell(cell, channels).map(|lanes| unsafe { slice::from_raw_parts(lanes, channels) })
    }

    pub fn mark_count(&self) -> u64 {
        self.header().marks.load(Acquire)
    }

    /// `None` if it is yet to come or is lost.
    pub fn mark(&self, index: u64) -> Option<Mark> {
        let age = self.mark_count().checked_sub(index)?;
        let entry = self.entries(index)[1].load(Relaxed);
        let kind = *[Kind::Packet, Kind::Preamble, Kind::FirstPreamble].get(entry as usize & 3)?;
        let mark = Mark { index, frame: (entry >> 2) as Frame, kind };
        ((1..self.depth() as u64).contains(&age) && mark.frame < self.written()).then_some(mark)
    }

    /// The marks whose frames can still be read, the newest first.
    pub fn recent_marks(&self) -> impl Iterator<Item = Mark> {
        let (indices, oldest) = ((0..self.mark_count()).rev(), self.oldest());
        indices.map_while(move |index| self.mark(index).filter(|mark| mark.frame >= oldest))
    }

    /// For how many frames no receiver has played it.
    pub fn unheard_frames(&self) -> u64 {
        self.written().abs_diff(self.header().heard_at.load(Relaxed))
    }

    pub fn note_heard(&self) {
        self.header().heard_at.store(self.written(), Relaxed);
    }

    pub fn width(&self) -> usize {
        self.header().width.load(Relaxed).min(WIDEST as u64) as usize
    }

    /// Reads from each page that is in use, which spares the audio thread its page faults.
    pub fn touch(&self, width: usize) {
        let cells = (0..self.depth()).filter_map(|cell| self.cell(cell, width));
        let in_use = cells.map(|lanes| (lanes.cast::<u8>(), width * size_of::<Lane>()));
        for (start, length) in in_use.chain([(self.memory.start(), first_cell(self.depth()))]) {
            for place in (0..length).step_by(PAGE) {
                // SAFETY: the byte lies within the memory, and its value is not used.
                unsafe { start.add(place).read_volatile() };
            }
        }
    }

    #[cfg(test)]
    pub fn scribble(&self, random: &mut fastrand::Rng, with_samples: bool) {
        let length = if with_samples { length(self.depth()) } else { first_cell(self.depth()) };
        // SAFETY: it is this memory, and the tests have one thread.
        let words = unsafe { slice::from_raw_parts_mut(self.memory.start().cast(), length / 8) };
        for (place, word) in words.iter_mut().enumerate() {
            if random.u8(..) < 128 && !(8..PAGE / 8).contains(&place) {
                *word = random.u64(..) >> random.u32(..64);
            }
        }
    }
}

/// The sender's side.
impl Ring {
    pub fn set_width(&self, channels: usize) {
        self.header().width.store(channels as u64, Relaxed);
    }

    /// # Safety
    /// Only the ring's one sender may call it, and it holds one cell at a time.
    #[expect(clippy::mut_from_ref, reason = "the sender's upkeep shares the ring")]
    pub unsafe fn cell_mut(&self, cell: usize, channels: usize) -> &mut [Lane] {
        let lanes = self.cell(cell, channels).expect("a cell of the ring");
        // SAFETY: the lanes lie within the memory, and the caller's promise keeps them to itself.
        unsafe { slice::from_raw_parts_mut(lanes, channels) }
    }

    /// A silent tick has no channels.
    pub fn put_tick(&self, frame: Frame, cell: usize, channels: usize) {
        let tick = frame as u64 / TICK as u64;
        self.entries(tick)[0].store(self.seal(tick) | (cell << 8 | channels) as u64, Release);
    }

    pub fn set_written(&self, frames: Frame) {
        self.header().written.store(frames, Release);
    }

    /// Its first frame has to be written.
    pub fn put_mark(&self, mark: Mark) {
        self.entries(mark.index)[1].store((mark.frame as u64) << 2 | mark.kind as u64, Relaxed);
        self.header().marks.store(mark.index + 1, Release);
    }

    pub fn set_reset_at(&self, frame: Frame) {
        self.header().reset_at.store(frame, Relaxed);
    }
}
