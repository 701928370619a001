//! The marks that a sender plays on its track, with exact zeros between them.
//!
//! A *packet* is the four samples −1, a, b, −1. The outer two give the gain, even while a fader
//! moves. `a` holds the ring's address and the packet's number, and `b` is a hash that only that
//! packet of that ring has. Packets come at random times, so two senders do not collide for long.
//!
//! That takes too long where a bounce starts or the song jumps. There a *preamble* gives every gain
//! within 128 frames. Its first sample is a negative hash, and a pulse of 1 follows at a frame that
//! is the sender's alone. A host that compensates latency brings preambles together, and the sum of
//! their first samples then checks all the pulses.

use super::Frame;
use periphon_dsp::engine::Linkage;

/// What 1 stands for on a track: −84 dBFS. Marks that reach a loudspeaker are not heard. It is no
/// power of two, which sound of 16 or 24 bits could cancel exactly.
pub const LEVEL: f32 = 6.3e-5;
/// Less than this counts as zero. Some hosts add a trace of offset against denormals.
pub const FLOOR: f32 = 2e-6;
/// +24 dB. A mark that is louder is not believed.
pub const LOUDEST: f32 = 16.0;

pub const PACKET: usize = 4;
/// It goes before the first sound.
pub const PREAMBLE: usize = Linkage::Sends.latency();
/// How many senders one user can have at once.
pub const ADDRESSES: usize = 512;
/// Packets are numbered round and round, up to this.
const NUMBERS: u64 = 64;
const CODES: f64 = (ADDRESSES as u64 * NUMBERS) as f64;
/// Covers the rounding in a host's mixer, and the bend of a fader's curve.
const TOLERANCE: f64 = 3e-6;

/// A sample of the left and the right channel, or the gain of each.
pub type Pair = [f32; 2];

pub fn is_zero(sample: Pair) -> bool {
    sample.iter().all(|side| side.abs() < FLOOR)
}

/// One gain for the whole bus. It goes by power, so that a track's pan does not raise it.
pub fn gain([left, right]: Pair) -> f32 {
    let (left, right) = (f64::from(left), f64::from(right));
    (0.5 * (left * left + right * right)).sqrt().copysign(left + right) as f32
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Packet,
    /// Where the song jumps.
    Preamble,
    /// Where a bounce or a reset begins, so that a gain may jump.
    FirstPreamble,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    /// Its place among all the marks of its ring.
    pub index: u64,
    /// The frame of the ring that is due at its first sample.
    pub frame: Frame,
    pub kind: Kind,
}

/// From 0 up to 1. It is SplitMix64 (Steele, Lea and Flood, 2014).
pub fn hash(seed: u64, index: u64) -> f64 {
    let mut bits = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    ((bits ^ bits >> 31) >> 11) as f64 / (1u64 << 53) as f64
}

/// Whose marks they are.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    /// It is another for each ring.
    pub seed: u64,
    /// Its place in the directory.
    pub address: usize,
}

impl Signature {
    /// `a` and `b` are between 0.5 and 1 in size. Their signs are random, so that packets which
    /// arrive on the same frame are unlike.
    pub fn packet(self, index: u64) -> [f32; PACKET] {
        let code = self.address as u64 * NUMBERS + index % NUMBERS;
        let [a, b] = [(code as f64 + 0.5) / CODES, hash(self.seed, index)];
        let signs = (4.0 * hash(!self.seed, index)) as u8;
        let inner =
            |share: f64, bit: u8| (0.5 + 0.5 * share) * if signs & bit == 0 { 1.0 } else { -1.0 };
        [-1.0, inner(a, 1) as f32, inner(b, 2) as f32, -1.0]
    }

    /// Where its pulse is in a preamble. There is none for an address that does not fit.
    pub fn pulse(self) -> Option<usize> {
        Some(self.address + 1).filter(|&place| place < PREAMBLE)
    }

    /// How far a preamble's first sample is below zero. It is small, as many of them add up.
    pub fn check(self, index: u64) -> f32 {
        ((1.0 + 7.0 * hash(self.seed, index)) / 64.0) as f32
    }

    /// The sample of a mark at this place in it.
    pub fn sample(self, mark: Mark, place: usize) -> f32 {
        match mark.kind {
            Kind::Packet => self.packet(mark.index)[place],
            _ if place == 0 => -self.check(mark.index),
            _ => f32::from(self.pulse() == Some(place)),
        }
    }
}

impl Mark {
    pub fn end(self) -> Frame {
        self.frame + if self.kind == Kind::Packet { PACKET } else { PREAMBLE } as Frame
    }
}

/// Four samples that have the form of a packet.
pub struct Packet {
    pub address: usize,
    pub gains: Pair,
    inner: [f64; 2],
}

impl Packet {
    pub fn read(samples: [Pair; PACKET]) -> Option<Self> {
        let louder = usize::from(samples[0][1].abs() > samples[0][0].abs());
        let [first, a, b, last] = samples.map(|pair| f64::from(pair[louder]));
        let inner = [-3.0 * a / (2.0 * first + last), -3.0 * b / (first + 2.0 * last)];
        let gains = [0, 1].map(|side| -0.5 * (samples[0][side] + samples[PACKET - 1][side]));
        let is_packet = (last / first - 1.0).abs() < 0.05
            && inner.iter().all(|value| (0.49..1.01).contains(&value.abs()))
            && gain(gains).abs() <= LOUDEST;
        let address = ((2.0 * inner[0].abs() - 1.0) * ADDRESSES as f64) as usize;
        is_packet.then_some(Self { address, gains, inner })
    }

    pub fn is(&self, [_, a, b, _]: [f32; PACKET]) -> bool {
        [a, b].into_iter().zip(self.inner).all(|(it, own)| (f64::from(it) - own).abs() < TOLERANCE)
    }
}
