//! The audio thread's side of a ring: it takes a bus a tick at a time, and gives the marks.
#![allow(unsafe_code, reason = "the bus is rendered straight into shared memory")]

use super::Frame;
use super::marks::{self, Kind, LEVEL, Mark, PACKET, PREAMBLE};
use super::ring::{Ring, WIDEST};
use periphon_dsp::kernels::{Lane, Span, TICK};
use std::{ops::Range, sync::Arc};

/// Frames from one packet to the next. Two of them fit into 30 ms, so one packet may be lost.
const INTERVALS: Range<Frame> = 448..576;
/// A song whose position is unsteady must leave room for packets between its preambles.
const CLOSEST_PREAMBLES: Frame = 2048;
/// Zeros after a preamble, which end it.
const GUARD: Frame = 8;

/// How a sender starts again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// From silence, or where a bounce begins. Its first frame is heard at its full gain.
    Sharp,
    /// In the middle of a sound, which receivers then fade in.
    Soft,
}

pub struct Sender {
    ring: Arc<Ring>,
    /// How far the bus is written ahead of the marks. It is the latency that the link adds.
    lead: Frame,
    /// The frame of the ring that the next sample on the track stands for.
    frame: Frame,
    /// Where this tick goes, how wide it is, and whether it has any sound so far.
    cell: usize,
    channels: usize,
    is_sounding: bool,
    /// The latest mark, which may still be playing.
    mark: Option<Mark>,
    marks: u64,
    next_packet: Frame,
    next_preamble: Option<(Frame, Kind)>,
    last_jump: Frame,
    /// Since the last start, so that a bounce is repeatable.
    packets: u64,
}

impl Sender {
    pub(super) fn new(ring: Arc<Ring>, lead: usize) -> Self {
        Self {
            ring,
            lead: lead as Frame,
            frame: -(lead as Frame),
            cell: 0,
            channels: 0,
            is_sounding: false,
            mark: None,
            marks: 0,
            next_packet: Frame::MAX,
            next_preamble: None,
            last_jump: 0,
            packets: 0,
        }
    }

    /// Starts from silence at the start of a tick. It has to be called before the first frame.
    /// `latency` is that of the plugin's design.
    pub fn reset(&mut self, start: Start, latency: usize) {
        let written = self.frame + self.lead;
        let played = written as usize % TICK;
        if played > 0 {
            self.cell().iter_mut().for_each(|lane| lane[played..].fill(0.0));
            self.end_tick();
        }
        self.frame = (written as usize).next_multiple_of(TICK) as Frame;
        for frame in (self.frame..self.frame + self.lead).step_by(TICK) {
            self.ring.put_tick(frame, 0, 0);
        }
        self.ring.set_reset_at(self.frame);
        self.ring.set_written(self.frame + self.lead);
        self.start(start, latency);
    }

    /// Starts its marks again, as where a bounce begins.
    pub fn start(&mut self, start: Start, latency: usize) {
        let frame = self.place_for_preamble(latency);
        self.next_preamble = Some((frame, Kind::FirstPreamble)).filter(|_| start == Start::Sharp);
        // The first packets come in the order of their addresses, and so do not collide.
        let turn = self.ring.signature.address % PREAMBLE * (PACKET + 1);
        self.next_packet = frame + (PREAMBLE + turn) as Frame + GUARD;
        (self.mark, self.last_jump, self.packets) = (None, self.frame, 0);
    }

    /// The song has jumped or begun to play. A host may now drop what it has rendered ahead.
    pub fn jump(&mut self, latency: usize) {
        if self.frame - self.last_jump < CLOSEST_PREAMBLES {
            return;
        }
        let frame = self.place_for_preamble(latency);
        let end = frame + PREAMBLE as Frame + GUARD;
        if self.next_packet < end {
            self.next_packet += end - self.frame;
        }
        (self.next_preamble, self.last_jump) = (Some((frame, Kind::Preamble)), self.frame);
    }

    /// Once the host has made up for latency, preambles then lie exactly together or wholly apart.
    fn place_for_preamble(&self, latency: usize) -> Frame {
        self.frame + (latency % PREAMBLE) as Frame
    }

    /// Where the bus goes in this span. The number of channels counts at the start of a tick.
    pub fn bus(&mut self, span: Span, channels: usize) -> &mut [Lane] {
        debug_assert_eq!((self.frame + self.lead) as usize % TICK, span.start);
        if span.start == 0 {
            self.channels = channels.min(WIDEST);
        }
        self.cell()
    }

    fn cell(&mut self) -> &mut [Lane] {
        // SAFETY: this is the ring's one sender, and the cell borrows it.
        unsafe { self.ring.cell_mut(self.cell, self.channels) }
    }

    fn end_tick(&mut self) {
        if std::mem::take(&mut self.is_sounding) {
            self.cell = (self.cell + 1) % self.ring.depth();
        }
    }

    /// Sends what was put into [`Self::bus`], and returns what the track plays in this span. That is
    /// `None` for zeros. A bus that is known to be silent is not looked at.
    pub fn send(&mut self, span: Span, is_silent: bool) -> Option<Lane> {
        self.is_sounding = self.is_sounding
            || (!is_silent && !self.cell().iter().all(|lane| lane.is_silent(span)));
        let (start, end) = (self.frame, self.frame + span.frames() as Frame);
        let channels = if self.is_sounding { self.channels } else { 0 };
        self.ring.put_tick(start + self.lead, self.cell, channels);
        self.ring.set_written(end + self.lead);
        if span.ends_tick() {
            self.end_tick();
        }
        self.frame = end;

        let (signature, mut track) = (self.ring.signature, None);
        let mut playing = self.mark;
        loop {
            if let Some(mark) = playing {
                for frame in mark.frame.max(start)..mark.end().min(end) {
                    track.get_or_insert(Lane::SILENT)[span.start + (frame - start) as usize] +=
                        LEVEL * signature.sample(mark, (frame - mark.frame) as usize);
                }
            }
            playing = self.next_mark_before(end);
            if playing.is_none() {
                return track;
            }
        }
    }

    fn next_mark_before(&mut self, end: Frame) -> Option<Mark> {
        let signature = self.ring.signature;
        let preamble = self.next_preamble.take_if(|(frame, _)| *frame < end);
        let (frame, kind) = match preamble.filter(|_| signature.pulse().is_some()) {
            Some(preamble) => preamble,
            None if self.next_packet < end => {
                let share = marks::hash((signature.address as u64) << 32, self.packets);
                let jitter = (share * (INTERVALS.end - INTERVALS.start) as f64) as Frame;
                let frame = self.next_packet;
                self.next_packet += INTERVALS.start + jitter;
                self.packets += 1;
                (frame, Kind::Packet)
            }
            None => return None,
        };
        let mark = Mark { index: self.marks, frame, kind };
        self.marks += 1;
        self.ring.put_mark(mark);
        Some(*self.mark.insert(mark))
    }
}
