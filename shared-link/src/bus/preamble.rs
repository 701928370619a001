//! Gathers the pulses of preambles that arrive together, until their first sample vouches for them.

use super::Frame;
use super::marks::{self, LOUDEST, Mark, PREAMBLE, Pair, Signature};

/// As a share of the first sample. It allows for faders that move.
const TOLERANCE: f32 = 2e-4;

#[derive(Clone, Copy)]
pub struct Pulse {
    pub address: usize,
    pub gains: Pair,
    /// The preamble that it is taken for.
    pub mark: Option<Mark>,
}

pub struct Preamble {
    /// The receiver's frame of the first sample, if what came since may be a preamble.
    start: Option<Frame>,
    /// What the pulses have to account for, and what they do so far.
    total: f32,
    found: f32,
    pulses: Vec<Pulse>,
    /// How many of them have been looked up, and how many have been passed on.
    named: usize,
    passed: usize,
}

impl Preamble {
    pub fn new() -> Self {
        let pulses = Vec::with_capacity(PREAMBLE);
        Self { start: None, total: 0.0, found: 0.0, pulses, named: 0, passed: 0 }
    }

    pub fn clear(&mut self) {
        self.start = None;
    }

    /// Takes a sample that is not zero.
    pub fn push(&mut self, frame: Frame, sample: Pair) {
        let both = sample[0] + sample[1];
        match self.start.map(|start| (frame - start) as usize) {
            Some(place @ 1..PREAMBLE) if both > 0.0 && marks::gain(sample) <= LOUDEST => {
                self.pulses.push(Pulse { address: place - 1, gains: sample, mark: None });
            }
            _ => {
                self.start = Some(frame).filter(|_| both < 0.0);
                (self.total, self.found, self.named, self.passed) = (-both, 0.0, 0, 0);
                self.pulses.clear();
            }
        }
    }

    /// Call it at a zero, which other sound does not have. `look_up` is given an address and the
    /// preamble's first frame, and says which preamble of that ring it would be. Returns that frame,
    /// and the pulses that have become certain.
    pub fn confirm(
        &mut self,
        look_up: impl Fn(usize, Frame) -> Option<(Signature, Mark)>,
    ) -> Option<(Frame, &[Pulse])> {
        let start = self.start.filter(|_| self.named < self.pulses.len())?;
        for pulse in &mut self.pulses[self.named..] {
            let Some((signature, mark)) = look_up(pulse.address, start) else {
                self.start = None;
                return None;
            };
            self.found += (pulse.gains[0] + pulse.gains[1]) * signature.check(mark.index);
            pulse.mark = Some(mark);
        }
        self.named = self.pulses.len();
        let adds_up = (self.found - self.total).abs() <= TOLERANCE * self.total;
        adds_up.then(|| (start, &self.pulses[std::mem::replace(&mut self.passed, self.named)..]))
    }
}
