//! One ring, played at one delay and one gain. Marks steer it, and between them it plays on.

use super::Frame;
use super::marks::{self, Kind, Mark, PACKET, Pair};
use super::ring::{Ring, WIDEST};
use periphon_dsp::kernels::{Lane, TICK, transfer::Mixer};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// In frames. It is the mean time between packets, so that a fader's ride is a smooth line.
const GLIDE: Frame = 512;
/// 30 ms at 44.1 kHz. A glide is cut down to a third, if it then ends this soon after the gain was
/// last known.
const PROMPTLY: Frame = 1323;
/// In frames, for a tap that ends.
const FADE: Frame = 256;
/// In frames. The sender is told now and then that it is heard.
const NOTE_INTERVAL: u64 = 4096;

/// Another plugin's ring, and what its taps have to tell the receiver's upkeep.
pub struct Peer {
    pub ring: Ring,
    pub is_heard: AtomicBool,
    pub has_dropped_out: AtomicBool,
}

/// The bus that a receiver hears, in the present tick.
pub struct Sum {
    pub lanes: Vec<Lane>,
    /// How many lanes are wanted, and how many may hold sound.
    pub channels: usize,
    used: usize,
    mixer: Mixer,
}

impl Sum {
    pub fn new() -> Self {
        Self { lanes: Lane::silent(WIDEST), channels: 0, used: 0, mixer: Mixer::default() }
    }

    pub fn clear(&mut self) {
        self.lanes[..std::mem::take(&mut self.used)].fill(Lane::SILENT);
    }

    fn targets(&mut self, channels: usize) -> (Mixer, &mut [Lane]) {
        let channels = channels.min(self.channels);
        self.used = self.used.max(channels);
        (self.mixer, &mut self.lanes[..channels])
    }
}

/// A straight line between two gains.
#[derive(Clone, Copy)]
struct Ramp {
    from: f32,
    to: f32,
    end: Frame,
    frames: Frame,
}

impl Ramp {
    fn steady(gain: f32) -> Self {
        Self { from: gain, to: gain, end: 0, frames: 1 }
    }

    fn at(self, frame: Frame) -> f32 {
        let left = (self.end - frame).max(0) as f32 / self.frames as f32;
        self.to + (self.from - self.to) * left
    }

    fn toward(self, to: f32, start: Frame, frames: Frame) -> Self {
        Self { from: self.at(start), to, end: start + frames, frames }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Following,
    Fading,
    /// The ring has run dry at this frame of it. A fade needs something to fade, so the frames before
    /// are played backwards, which leaves no step.
    Mirrored(Frame),
}

/// Samples of a tap's next mark that tell its gain, in the receiver's frames.
#[derive(Clone, Copy)]
pub struct Due {
    pub start: Frame,
    pub end: Frame,
    pub mark: Mark,
}

pub struct Tap {
    pub peer: Arc<Peer>,
    /// The ring's frame, less the receiver's.
    pub offset: Frame,
    /// As they were last read.
    pub gains: Pair,
    pub read_at: Frame,
    gain: Ramp,
    phase: Phase,
    /// The receiver's frame up to which it is in the sum.
    played: Frame,
    next_mark: u64,
    pub due: Option<Due>,
    /// How far the sender is ahead at the end of a block.
    lag: Frame,
    /// Frames of the ring before this are from before a reset.
    first: Frame,
}

impl Tap {
    /// For a mark that began at `start`. It is silent, and plays from `now`.
    pub fn new(peer: Arc<Peer>, mark: Mark, start: Frame, now: Frame) -> Self {
        let mut tap = Self {
            peer,
            offset: mark.frame - start,
            gains: [0.0; 2],
            read_at: now,
            gain: Ramp::steady(0.0),
            phase: Phase::Following,
            played: now,
            next_mark: mark.index + 1,
            due: None,
            lag: 0,
            first: 0,
        };
        tap.look_for_mark();
        tap
    }

    pub fn is_following(&self, peer: &Arc<Peer>) -> bool {
        self.phase == Phase::Following && Arc::ptr_eq(&self.peer, peer)
    }

    pub fn has_heard_since(&self, peer: &Arc<Peer>, mark: Mark) -> bool {
        self.is_following(peer)
            && self.gains != [0.0; 2]
            && self.read_at + self.offset > mark.end() + 1
    }

    pub fn is_muted(&self) -> bool {
        self.gain.to == 0.0 && self.gain.end <= self.played
    }

    pub fn is_over(&self) -> bool {
        self.phase != Phase::Following && self.is_muted()
    }

    /// For a block that ends at this frame of the receiver.
    pub fn begin_block(&mut self, end: Frame, tells_sender: bool) {
        let ring = &self.peer.ring;
        self.lag = ring.written() - (end + self.offset);
        if self.phase == Phase::Following && self.gain.to != 0.0 {
            self.peer.is_heard.store(true, Relaxed);
            if tells_sender && ring.unheard_frames() > NOTE_INTERVAL {
                ring.note_heard();
            }
        }
    }

    /// Goes on after the receiver was reset, with the gain and the lag that it had, so that it plays
    /// even if no mark can be read. Returns false unless the sender was reset too.
    pub fn start_over(&mut self, now: Frame, end: Frame) -> bool {
        let ring = &self.peer.ring;
        let goes_on =
            self.phase == Phase::Following && ring.reset_at() >= self.played + self.offset;
        // The lag may have grown, but nothing can have been played yet.
        self.first = ring.reset_at();
        self.offset = (ring.written() - self.lag.max(0) - end).min(self.first - now);
        let from = self.first.max(now + self.offset);
        let coming = ring.recent_marks().take_while(|mark| mark.frame >= from).last();
        self.next_mark = coming.map_or_else(|| ring.mark_count(), |mark| mark.index);
        (self.gain, self.played, self.due) = (Ramp::steady(self.gain.to), now, None);
        self.read_at = self.read_at.min(self.first - self.offset);
        goes_on
    }

    /// Fills in [`Self::due`], if the sender has played another mark.
    pub fn look_for_mark(&mut self) {
        let ring = &self.peer.ring;
        let is_wanted = self.due.is_none() && self.phase == Phase::Following;
        if !is_wanted || ring.mark_count() == self.next_mark {
            return;
        }
        // Without its marks it could never be turned down.
        let Some(mark) = ring.mark(self.next_mark) else { return self.drop_out(Phase::Fading) };
        let (place, length) = match mark.kind {
            Kind::Packet => (0, PACKET),
            _ => (ring.signature.pulse().unwrap_or(0), 1),
        };
        let start = mark.frame + place as Frame - self.offset;
        self.due = Some(Due { start, end: start + length as Frame, mark });
        self.next_mark += 1;
    }

    /// Takes the next mark if it has begun by this frame.
    pub fn take_due(&mut self, frame: Frame) -> Option<Due> {
        let due = self.due.take_if(|due| due.start <= frame)?;
        self.look_for_mark();
        Some(due)
    }

    /// From `now` on. The gain glides, unless it `may_jump` or there is no sound to click.
    pub fn set_gains(&mut self, gains: Pair, may_jump: bool, now: Frame, sum: &mut Sum) {
        self.play(now, sum);
        let (gain, frame) = (marks::gain(gains), now + self.offset);
        let is_silent = frame < self.first || self.peer.ring.tick(frame) == Some(&[]);
        match self.phase {
            Phase::Following if may_jump || is_silent => self.gain = Ramp::steady(gain),
            Phase::Following if gain != self.gain.to => {
                let frames = (self.read_at + PROMPTLY - now).clamp(GLIDE / 3, GLIDE);
                self.gain = self.gain.toward(gain, now, frames);
            }
            _ => {}
        }
        (self.gains, self.read_at) = (gains, now);
    }

    /// Ends it from `now` on, at once if it `may_jump`.
    pub fn end(&mut self, may_jump: bool, now: Frame, sum: &mut Sum) {
        self.set_gains([0.0; 2], may_jump, now, sum);
        if self.phase == Phase::Following {
            self.fade_out(Phase::Fading);
        }
    }

    fn fade_out(&mut self, phase: Phase) {
        (self.phase, self.due) = (phase, None);
        if !self.is_muted() {
            self.gain = self.gain.toward(0.0, self.played, FADE);
        }
    }

    fn drop_out(&mut self, phase: Phase) {
        // It is no fault of the sender's if the host has left the receiver out for a while.
        let has_kept_up = self.played + self.offset >= self.peer.ring.oldest();
        if self.phase == Phase::Following && self.gain.to != 0.0 && has_kept_up {
            self.peer.has_dropped_out.store(true, Relaxed);
        }
        self.fade_out(phase);
    }

    /// Adds its frames to the sum, up to a frame of the receiver's present tick.
    pub fn play(&mut self, until: Frame, sum: &mut Sum) {
        while self.played < until {
            let (frame, written) = (self.played + self.offset, self.peer.ring.written());
            self.played += match self.phase {
                Phase::Mirrored(edge) => self.play_backwards(2 * edge - 1 - frame, until, sum),
                _ if frame < self.first => (self.first - frame).min(until - self.played),
                _ => {
                    let played = self.play_forwards(frame, written, until, sum);
                    played.unwrap_or_else(|| {
                        self.drop_out(Phase::Mirrored(frame));
                        0
                    })
                }
            };
        }
    }

    /// Returns how many frames it played, or `None` if the ring does not have this one.
    fn play_forwards(
        &self,
        frame: Frame,
        written: Frame,
        until: Frame,
        sum: &mut Sum,
    ) -> Option<Frame> {
        let ring = &self.peer.ring;
        let lanes = ring.tick(frame).filter(|_| (ring.oldest()..written).contains(&frame))?;
        let (from, to) = (frame as usize % TICK, self.played as usize % TICK);
        let frames = (until - self.played).min(written - frame).min((TICK - from) as Frame);
        if !lanes.is_empty() && !self.is_muted() {
            let gains = match self.gain.end <= self.played {
                true => [self.gain.to; TICK],
                false => std::array::from_fn(|step| self.gain.at(self.played + step as Frame)),
            };
            let (mixer, targets) = sum.targets(lanes.len());
            mixer.add(lanes, from, &gains[..frames as usize], targets, to);
        }
        Some(frames)
    }

    /// Returns how many frames it played.
    #[cold]
    fn play_backwards(&self, frame: Frame, until: Frame, sum: &mut Sum) -> Frame {
        let (ring, left) = (&self.peer.ring, until - self.played);
        let is_there = (self.first.max(ring.oldest())..ring.written()).contains(&frame);
        let Some(lanes) = ring.tick(frame).filter(|_| is_there) else { return left };
        let (from, to) = (frame as usize % TICK, self.played as usize % TICK);
        let frames = (left as usize).min(from + 1);
        for (target, lane) in sum.targets(lanes.len()).1.iter_mut().zip(lanes) {
            for step in 0..frames {
                target[to + step] += lane[from - step] * self.gain.at(self.played + step as Frame);
            }
        }
        frames as Frame
    }
}
