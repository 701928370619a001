//! A burst: the samples between two zeros on a receiver's input. It is one packet, a few that
//! overlap, or other sound.

use super::Frame;
use super::marks::{self, FLOOR, LOUDEST, PACKET, Packet, Pair};
use std::ops::Range;

/// In frames. It is more than a preamble, and packets do not chain up this far.
const LONGEST: usize = 160;
const MOST_PACKETS: usize = 40;
/// What a host's mixer leaves of rounding, as a share of a sample.
const ROUNDING: f64 = 2e-7;
/// A gain is taken only if it is known to this share of itself, which is 0.04 dB.
const PRECISION: f64 = 0.005;
/// The same, where other sound could pass for a packet.
const WARY_PRECISION: f64 = 2e-5;
/// With it, rounding alone makes a gain too uncertain to be taken.
const LEAST_PIVOT: f64 = 1e-11;
/// A change counts only if it is this many times what is uncertain. So a fader that moves does not
/// move a sender whose packet overlaps its own.
const CLEARLY: f64 = 10.0;

/// A packet that one of the taps expects within the burst.
#[derive(Clone, Copy)]
pub struct Expected {
    pub tap: usize,
    pub start: Frame,
    pub samples: [f32; PACKET],
    pub gains: Pair,
}

/// How well the expected packets account for a burst.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Exact,
    /// As overlapping packets do while a fader moves, or there are too many to tell.
    Close,
    /// There is one packet, with other inner samples than it should have.
    Wrong,
    None,
}

pub struct Burst {
    /// The receiver's frame of its first sample.
    pub start: Frame,
    /// It may be more than there are samples.
    frames: usize,
    samples: Vec<Pair>,
    expected: Vec<Expected>,
    /// What the expected packets, at their known gains, do not account for.
    rest: Vec<Pair>,
}

impl Burst {
    pub fn new() -> Self {
        let [samples, rest] = [(); 2].map(|()| Vec::with_capacity(LONGEST));
        Self { start: 0, frames: 0, samples, expected: Vec::with_capacity(LONGEST), rest }
    }

    pub fn is_empty(&self) -> bool {
        self.frames == 0
    }

    pub fn is_too_long(&self) -> bool {
        self.frames > LONGEST
    }

    pub fn clear(&mut self) {
        self.frames = 0;
        self.samples.clear();
        self.expected.clear();
    }

    pub fn push(&mut self, frame: Frame, sample: Pair) {
        self.start = if self.is_empty() { frame } else { self.start };
        self.frames = self.frames.saturating_add(1);
        if !self.is_too_long() {
            self.samples.push(sample);
        }
    }

    /// Whether it has these frames, and they are all zeros.
    pub fn is_zero(&self, frames: Range<Frame>) -> bool {
        let [start, end] = [frames.start, frames.end].map(|frame| (frame - self.start) as usize);
        self.samples.get(start..end).is_some_and(|all| all.iter().copied().all(marks::is_zero))
    }

    /// It is left out unless it lies within the burst.
    pub fn expect(&mut self, packet: Expected) {
        let room = 0..=self.samples.len() as Frame - PACKET as Frame;
        if room.contains(&(packet.start - self.start)) && self.expected.len() < LONGEST {
            self.expected.push(packet);
        }
    }

    pub fn taps(&self) -> impl Iterator<Item = usize> {
        self.expected.iter().map(|packet| packet.tap)
    }

    fn place(&self, packet: &Expected) -> usize {
        (packet.start - self.start) as usize
    }

    /// Takes the expected packets away. Returns whether that leaves nothing, as it does while no fader
    /// moves.
    pub fn subtract_expected(&mut self) -> bool {
        let mut sizes = [0.0; LONGEST];
        self.rest.clone_from(&self.samples);
        for packet in &self.expected {
            let (place, size) = (self.place(packet), marks::gain(packet.gains).abs());
            for (step, sample) in packet.samples.into_iter().enumerate() {
                let [left, right] = self.rest[place + step];
                self.rest[place + step] =
                    [left - sample * packet.gains[0], right - sample * packet.gains[1]];
                sizes[place + step] += size;
            }
        }
        for (rest, size) in self.rest.iter_mut().zip(sizes) {
            if marks::gain(*rest).abs() < FLOOR + (2.0 * CLEARLY * ROUNDING) as f32 * size {
                *rest = [0.0; 2];
            }
        }
        self.rest.iter().all(|&rest| rest == [0.0; 2])
    }

    /// The samples that are left, each with its frame.
    pub fn rest(&self) -> impl Iterator<Item = (Frame, Pair)> {
        (self.start..).zip(self.rest.iter().copied()).filter(|&(_, rest)| rest != [0.0; 2])
    }

    /// The packets that stand alone in what is left, each with its first frame.
    pub fn unexpected(&self) -> impl Iterator<Item = (Frame, Packet)> {
        let mut start = self.start;
        self.rest.split(|&rest| rest == [0.0; 2]).filter_map(move |samples| {
            let next = start + samples.len() as Frame + 1;
            Some((std::mem::replace(&mut start, next), Packet::read(samples.try_into().ok()?)?))
        })
    }

    /// Finds the expected packets' gains by least squares. `read` is given each tap whose gain is then
    /// known, with that gain if it has clearly changed. A `wary` fit allows for no fader's slope.
    pub fn fit(&self, is_wary: bool, mut read: impl FnMut(usize, Option<Pair>)) -> Fit {
        let count = self.expected.len();
        if count == 0 {
            return Fit::None;
        }
        if count > MOST_PACKETS || self.samples.len() <= count {
            return Fit::Close;
        }
        let (inverse, mut gains) = (self.inverse_of_overlaps(), [[0.0; 2]; MOST_PACKETS]);
        for (column, packet) in self.expected.iter().enumerate() {
            let samples = || self.samples[self.place(packet)..].iter().zip(packet.samples);
            let product = |side: usize| {
                samples().map(move |(sample, own)| f64::from(sample[side]) * f64::from(own))
            };
            let along: [f64; 2] = [0, 1].map(|side| product(side).sum());
            for (gains, row) in gains.iter_mut().zip(&inverse).take(count) {
                *gains = [0, 1].map(|side| gains[side] + row[column] * along[side]);
            }
        }
        let (whole, left_over) = (self.size_without(&[]), self.size_without(&gains));
        let fit = match (&self.expected[..], self.samples[..].try_into()) {
            _ if left_over > 0.1 * whole => Fit::None,
            ([only], Ok(samples)) => match Packet::read(samples) {
                Some(packet) if packet.is(only.samples) => Fit::Exact,
                _ => return Fit::Wrong,
            },
            _ => Fit::Close,
        };
        let precision = if is_wary && fit != Fit::Exact { WARY_PRECISION } else { PRECISION };
        for (row, (packet, gains)) in self.expected.iter().zip(gains).enumerate() {
            let error = left_over.max(ROUNDING * whole) * inverse[row][row].sqrt();
            let known = packet.gains.map(f64::from);
            if error <= precision * size(gains).max(size(known)) && size(gains) <= LOUDEST.into() {
                let has_changed =
                    size([gains[0] - known[0], gains[1] - known[1]]) > CLEARLY * error;
                let is_muted = size(gains) < (CLEARLY * error).max(FLOOR.into());
                let gains = if is_muted { [0.0; 2] } else { gains.map(|gain| gain as f32) };
                read(packet.tap, has_changed.then_some(gains));
            }
        }
        fit
    }

    /// The root of its energy, less the expected packets at these gains.
    fn size_without(&self, gains: &[[f64; 2]]) -> f64 {
        let rest = |(place, sample): (usize, &Pair)| {
            let take_away = |rest: [f64; 2], (packet, gains): (&Expected, &[f64; 2])| {
                let own = packet.samples.get(place.wrapping_sub(self.place(packet)));
                own.map_or(rest, |&own| {
                    [0, 1].map(|side| rest[side] - f64::from(own) * gains[side])
                })
            };
            size(self.expected.iter().zip(gains).fold(sample.map(f64::from), take_away)).powi(2)
        };
        self.samples.iter().enumerate().map(rest).sum::<f64>().sqrt()
    }

    /// The inverse of the normal equations' matrix, by Gauss and Jordan. Packets that cannot be told
    /// apart get a huge entry on its diagonal.
    fn inverse_of_overlaps(&self) -> [[f64; MOST_PACKETS]; MOST_PACKETS] {
        let (count, mut matrix) = (self.expected.len(), [[0.0; MOST_PACKETS]; MOST_PACKETS]);
        for (row, one) in matrix.iter_mut().zip(&self.expected) {
            for (overlap, other) in row.iter_mut().zip(&self.expected) {
                let [first, second] =
                    if one.start < other.start { [one, other] } else { [other, one] };
                let shared = first.samples.iter().skip((second.start - first.start) as usize);
                *overlap =
                    shared.zip(second.samples).map(|(&a, b)| f64::from(a) * f64::from(b)).sum();
            }
        }
        for step in 0..count {
            let pivot = std::mem::replace(&mut matrix[step][step], 1.0).max(LEAST_PIVOT);
            let scaled = matrix[step].map(|value| value / pivot);
            for row in &mut matrix[..count] {
                let factor = std::mem::take(&mut row[step]);
                row.iter_mut().zip(scaled).take(count).for_each(|(it, own)| *it -= factor * own);
            }
            matrix[step] = scaled;
        }
        matrix
    }
}

fn size([left, right]: [f64; 2]) -> f64 {
    (0.5 * (left * left + right * right)).sqrt()
}
