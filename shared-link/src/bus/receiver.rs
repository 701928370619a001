//! The audio thread's side of a receiver: it reads the marks on its track, and sums the rings that
//! they name. While it cannot read them, every gain stays as it is.

use super::Frame;
use super::burst::{Burst, Expected, Fit};
use super::marks::{self, ADDRESSES, Kind, LEVEL, Mark, PREAMBLE, Pair};
use super::preamble::Preamble;
use super::tap::{Peer, Sum, Tap};
use periphon_dsp::kernels::{Lane, Span, TICK, is_silent};
use rtrb::Consumer;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Bursts that make no sense are other sound if there are so many in each of so many windows, each
/// of so many frames. A few come with any jump or mute.
const PUZZLES: [Frame; 3] = [4, 4, 8192];

/// After such a burst, only the surest readings count for this long.
const WARY_FRAMES: Frame = 2048;

/// An address, and the ring that is there now. The upkeep keeps each ring until nothing else does, so
/// that it is never freed here.
pub(super) type Arrival = (usize, Option<Arc<Peer>>);

pub struct Receiver {
    arrivals: Consumer<Arrival>,
    has_other_sound: Arc<AtomicBool>,
    /// It does more than meter the bus, so its senders count as heard.
    plays: bool,
    taps: Taps,
    /// The frame that comes next. Ticks begin at its multiples of 64.
    frame: Frame,
    is_reset: bool,
    burst: Burst,
    preamble: Preamble,
    /// In the present window, and how many windows in a row had too many.
    puzzles: Frame,
    puzzling_windows: Frame,
    wary_until: Frame,
}

/// What is being played.
struct Taps {
    /// By address.
    peers: Vec<Option<Arc<Peer>>>,
    /// Those that are over go at the end of a span, so that the others keep their places.
    list: Vec<Tap>,
    sum: Sum,
}

impl Receiver {
    pub(super) fn new(
        arrivals: Consumer<Arrival>,
        has_other_sound: Arc<AtomicBool>,
        plays: bool,
    ) -> Self {
        let (peers, list) = (vec![None; ADDRESSES], Vec::with_capacity(ADDRESSES));
        Self {
            arrivals,
            has_other_sound,
            plays,
            taps: Taps { peers, list, sum: Sum::new() },
            frame: 0,
            is_reset: false,
            burst: Burst::new(),
            preamble: Preamble::new(),
            puzzles: 0,
            puzzling_windows: 0,
            wary_until: 0,
        }
    }

    /// The next frame starts a tick, and follows nothing.
    pub fn reset(&mut self) {
        self.frame = (self.frame as usize).next_multiple_of(TICK) as Frame;
        self.is_reset = true;
        self.burst.clear();
        self.preamble.clear();
    }

    /// Call it before the first span of each of the host's blocks.
    pub fn begin_block(&mut self, frames: usize) {
        while let Ok((address, peer)) = self.arrivals.pop() {
            self.taps.peers[address] = peer;
        }
        let (now, end) = (self.frame, self.frame + frames as Frame);
        if std::mem::take(&mut self.is_reset) {
            self.taps.list.retain_mut(|tap| tap.start_over(now, end));
        }
        self.taps.list.iter_mut().for_each(|tap| tap.begin_block(end, self.plays));
    }

    /// From the track's two channels in this span, so many channels of the bus.
    pub fn receive(&mut self, track: [&[f32]; 2], span: Span, channels: usize) -> &[Lane] {
        debug_assert_eq!(self.frame as usize % TICK, span.start);
        let (start, end) = (self.frame, self.frame + span.frames() as Frame);
        if span.start == 0 {
            self.taps.sum.clear();
        }
        self.taps.sum.channels = channels.min(self.taps.sum.lanes.len());
        self.taps.list.iter_mut().for_each(Tap::look_for_mark);
        let mut due = self.taps.next_due();
        if due < end || !self.burst.is_empty() || !track.into_iter().all(is_silent) {
            for (frame, (left, right)) in (start..end).zip(track[0].iter().zip(track[1])) {
                let sample = [left / LEVEL, right / LEVEL];
                // Packets that overlap may cancel in a sample.
                if !marks::is_zero(sample) || (due <= frame && self.taps.expects_packet(frame)) {
                    self.burst.push(frame, sample);
                } else if due <= frame || !self.burst.is_empty() {
                    self.read_up_to_zero(frame);
                    due = self.taps.next_due();
                }
            }
        }
        if self.burst.is_too_long() {
            self.has_other_sound.store(true, Relaxed);
            self.taps.list.iter_mut().for_each(|tap| while tap.take_due(end - 1).is_some() {});
        }
        let Taps { list, sum, .. } = &mut self.taps;
        list.iter_mut().for_each(|tap| tap.play(end, sum));
        list.retain(|tap| !tap.is_over());
        self.frame = end;
        self.count_puzzles();
        &self.taps.sum.lanes[..self.taps.sum.channels]
    }

    /// The track is zero at `now`. That ends any burst, and mutes each tap whose mark is missing.
    fn read_up_to_zero(&mut self, now: Frame) {
        let Self { taps, burst, preamble, .. } = self;
        let mut has_pulse = false;
        for (index, tap) in taps.list.iter_mut().enumerate() {
            while let Some(due) = tap.take_due(now) {
                has_pulse |= due.mark.kind != Kind::Packet;
                if due.end > now || burst.is_zero(due.start..due.end) {
                    let may_jump = due.mark.kind == Kind::FirstPreamble;
                    tap.set_gains([0.0; 2], may_jump, now, &mut taps.sum);
                } else if due.mark.kind == Kind::Packet {
                    let samples = tap.peer.ring.signature.packet(due.mark.index);
                    burst.expect(Expected {
                        tap: index,
                        start: due.start,
                        samples,
                        gains: tap.gains,
                    });
                }
            }
        }
        let fit = if burst.is_too_long() {
            preamble.clear();
            Fit::None
        } else if burst.subtract_expected() {
            burst.taps().for_each(|tap| taps.list[tap].read_at = now);
            Fit::Exact
        } else if taps.read_preamble(burst, preamble, now) || taps.find_senders(burst, now) {
            Fit::Exact
        } else {
            burst.fit(now < self.wary_until, |tap, gains| match gains {
                Some(gains) => taps.list[tap].set_gains(gains, false, now, &mut taps.sum),
                None => taps.list[tap].read_at = now,
            })
        };
        // Preambles that overlap cannot be read, and are no fault.
        if matches!(fit, Fit::Wrong | Fit::None) && !has_pulse && !taps.expects_pulse(now) {
            self.puzzles += Frame::from(fit == Fit::None);
            self.wary_until = now + WARY_FRAMES;
        }
        if burst.is_too_long() {
            self.has_other_sound.store(true, Relaxed);
        }
        burst.clear();
    }

    fn count_puzzles(&mut self) {
        let [puzzles, windows, frames] = PUZZLES;
        if self.frame % frames == 0 {
            let is_puzzling = std::mem::take(&mut self.puzzles) >= puzzles;
            self.puzzling_windows = if is_puzzling { self.puzzling_windows + 1 } else { 0 };
            if self.puzzling_windows >= windows {
                self.has_other_sound.store(true, Relaxed);
            }
        }
    }
}

impl Taps {
    fn next_due(&self) -> Frame {
        self.list.iter().filter_map(|tap| Some(tap.due?.start)).min().unwrap_or(Frame::MAX)
    }

    /// The tap that already expects a mark of this ring to begin at `start`.
    fn expecting(&self, peer: &Arc<Peer>, mark: Mark, start: Frame) -> Option<usize> {
        self.list.iter().position(|tap| tap.is_following(peer) && tap.offset == mark.frame - start)
    }

    /// Of those that have not been heard past: one that is expected, or else the sender's first, or
    /// else its newest. A track that is rendered ahead may have played several.
    fn likeliest_preamble(&self, peer: &Arc<Peer>, start: Frame) -> Option<Mark> {
        let is_new = |mark: &Mark| !self.list.iter().any(|tap| tap.has_heard_since(peer, *mark));
        let all = || peer.ring.recent_marks().filter(|mark| mark.kind != Kind::Packet);
        let expected = all().find(|&mark| self.expecting(peer, mark, start).is_some());
        let first = all().find(|mark| mark.kind == Kind::FirstPreamble);
        [expected, first, all().next()].into_iter().flatten().find(is_new)
    }

    /// Whether a tap that is not muted has a packet on this frame.
    fn expects_packet(&self, frame: Frame) -> bool {
        let mut dues =
            self.list.iter().filter(|tap| tap.gains != [0.0; 2]).filter_map(|tap| tap.due);
        dues.any(|due| due.mark.kind == Kind::Packet && (due.start..due.end).contains(&frame))
    }

    fn expects_pulse(&self, now: Frame) -> bool {
        let mut dues = self.list.iter().filter_map(|tap| tap.due);
        dues.any(|due| due.mark.kind != Kind::Packet && due.start < now + PREAMBLE as Frame)
    }

    /// Returns whether the burst has completed one.
    fn read_preamble(&mut self, burst: &Burst, preamble: &mut Preamble, now: Frame) -> bool {
        burst.rest().for_each(|(frame, sample)| preamble.push(frame, sample));
        let confirmed = preamble.confirm(|address, start| {
            let peer = self.peers[address].as_ref()?;
            Some((peer.ring.signature, self.likeliest_preamble(peer, start)?))
        });
        let Some((start, pulses)) = confirmed else { return false };
        for pulse in pulses {
            pulse.mark.inspect(|&mark| self.follow(pulse.address, mark, start, pulse.gains, now));
        }
        true
    }

    /// Returns whether the burst had a packet that no tap expected.
    fn find_senders(&mut self, burst: &Burst, now: Frame) -> bool {
        let mut has_found = false;
        for (start, packet) in burst.unexpected() {
            let Some(Some(peer)) = self.peers.get(packet.address) else { continue };
            let is_it = |mark: &Mark| {
                mark.kind == Kind::Packet && packet.is(peer.ring.signature.packet(mark.index))
            };
            let mark = peer.ring.recent_marks().find(is_it);
            if let Some(mark) = mark.filter(|&mark| self.expecting(peer, mark, start).is_none()) {
                self.follow(packet.address, mark, start, packet.gains, now);
                has_found = true;
            }
        }
        has_found
    }

    /// Plays a ring from `now` on, as a mark that began at `start` says.
    ///
    /// A packet leaves the ring's other taps to their own marks, since the host may bring a track by
    /// two ways. A preamble ends them, since the host may have dropped what they would play.
    fn follow(&mut self, address: usize, mark: Mark, start: Frame, gains: Pair, now: Frame) {
        let Some(peer) = &self.peers[address] else { return };
        let (known, is_first) =
            (self.expecting(peer, mark, start), mark.kind == Kind::FirstPreamble);
        let is_preamble = mark.kind != Kind::Packet;
        for (index, tap) in self.list.iter_mut().enumerate() {
            if tap.is_following(peer) && Some(index) != known && (is_preamble || tap.is_muted()) {
                tap.end(is_first, now, &mut self.sum);
            }
        }
        match known {
            Some(index) => self.list[index].set_gains(gains, is_first, now, &mut self.sum),
            None if self.list.len() < self.list.capacity() => {
                let mut tap = Tap::new(peer.clone(), mark, start, now);
                tap.set_gains(gains, is_preamble, now, &mut self.sum);
                self.list.push(tap);
            }
            None => {}
        }
    }
}
