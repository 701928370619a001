//! Playing a piece's tracks into a bus. Between blocks the gains are faded, as in ITU-R BS.2127.

use super::blocks::{Block, Feed};
use super::read::{Piece, Track};
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Normalization, Order, order_and_degree, spread};
use periphon_dsp::{Result, refuse};
use periphon_io::wav::{Reader, Stream};
use std::io::{Read, Seek};

const BLOCK: usize = 512;
/// In seconds, for a jump that would click.
const SHORTEST_GLIDE: f64 = 0.003;

impl Piece {
    /// What is left of the file, as ambiX of an order.
    pub fn into_bus<R: Read + Seek + Send + 'static>(
        self,
        mut tracks: Reader<R>,
        order: Order,
    ) -> Result<Reader<R>> {
        let (width, sample_rate) = (order.channels(), f64::from(tracks.sample_rate()));
        let (mut start, frames) = (tracks.position(), tracks.frames() - tracks.position());
        let mut notes = tracks.notes();
        notes.extend(
            self.order()
                .is_none()
                .then(|| format!("its ADM is played into a bus of order {order}")),
        );
        notes.extend(self.notes);
        let mut voices: Vec<Voice> =
            self.tracks.into_iter().map(|track| Voice::new(track, order, sample_rate)).collect();
        let (mut input, mut bus) = (vec![vec![0.0; BLOCK]; tracks.channels()], Vec::new());
        let next_piece = move |piece: &mut Vec<u8>| {
            let read @ 1.. = tracks.read(&mut input)? else { refuse!("the file is cut short") };
            bus.clear();
            bus.resize(read * width, 0.0);
            voices
                .iter_mut()
                .for_each(|voice| voice.play(&input[voice.track.channel], start, &mut bus));
            start += read as u64;
            piece.extend(bus.iter().flat_map(|sample: &f32| sample.to_le_bytes()));
            Ok(())
        };
        let (bus, next_piece) = (Some((0..width).collect()), Box::new(next_piece));
        Reader::of_stream(Stream {
            channels: width,
            sample_rate,
            frames,
            bits: 32,
            is_float: true,
            is_big_endian: false,
            bus,
            notes,
            next_piece,
        })
    }
}

struct Voice {
    track: Track,
    order: Order,
    sample_rate: f64,
    /// The block that comes next, and the frame at which something next changes.
    next: usize,
    change: u64,
    /// The gains fade from the first to the second over these frames.
    gains: [Vec<f32>; 2],
    fade: std::ops::Range<u64>,
    /// The bus's channels that either has a gain for.
    used: std::ops::Range<usize>,
}

impl Voice {
    fn new(track: Track, order: Order, sample_rate: f64) -> Self {
        let gains = [(); 2].map(|()| vec![0.0; order.channels()]);
        Self { track, order, sample_rate, next: 0, change: 0, gains, fade: 0..0, used: 0..0 }
    }

    fn frame(&self, seconds: f64) -> u64 {
        (seconds * self.sample_rate).round() as u64
    }

    fn share(&self, frame: u64) -> f32 {
        if frame >= self.fade.end {
            1.0
        } else {
            (frame - self.fade.start) as f32 / (self.fade.end - self.fade.start) as f32
        }
    }

    /// Takes on the block that holds this frame, or silence.
    fn follow(&mut self, frame: u64) {
        let was_silent = self.gains[1].iter().all(|&gain| gain == 0.0) && frame >= self.fade.end;
        let was_in_block =
            self.next > 0 && self.frame(self.track.blocks[self.next - 1].end) >= frame;
        self.next += self.track.blocks[self.next..]
            .partition_point(|block| self.frame(block.start) <= frame);
        let block = self.track.blocks[..self.next]
            .last()
            .filter(|block| self.frame(block.end) > frame)
            .copied();
        let coming =
            self.track.blocks.get(self.next).map_or(u64::MAX, |block| self.frame(block.start));
        self.change = block.map_or(coming, |block| self.frame(block.end).min(coming));
        let glide = match block.filter(|_| was_in_block) {
            None if was_silent => 0.0,
            block => block.map_or(0.0, |block| block.glide).max(SHORTEST_GLIDE),
        };
        let (share, [from, to]) = (self.share(frame), &mut self.gains);
        from.iter_mut().zip(&*to).for_each(|(from, to)| *from += (to - *from) * share);
        *to = block.map_or_else(|| vec![0.0; to.len()], |block| gains(block, self.order));
        let is_used = |channel: &usize| from[*channel] != 0.0 || to[*channel] != 0.0;
        self.used = (0..to.len())
            .find(is_used)
            .zip((0..to.len()).rfind(is_used))
            .map_or(0..0, |(first, last)| first..last + 1);
        self.fade = frame..frame.saturating_add(self.frame(glide));
    }

    fn play(&mut self, samples: &[f32], start: u64, bus: &mut [f32]) {
        for ((frame, &sample), sums) in
            (start..).zip(samples).zip(bus.chunks_exact_mut(self.order.channels()))
        {
            if frame >= self.change {
                self.follow(frame);
            }
            let (share, used) = (self.share(frame), self.used.clone());
            let gains = self.gains[0][used.clone()].iter().zip(&self.gains[1][used.clone()]);
            for (sum, (from, to)) in sums[used].iter_mut().zip(gains).filter(|_| sample != 0.0) {
                *sum += sample * (from * (1.0 - share) + to * share);
            }
        }
    }
}

/// In ambiX.
fn gains(Block { feed, gain, .. }: Block, order: Order) -> Vec<f32> {
    let only = |channel: usize, gain: f64| {
        (0..order.channels()).map(|acn| if acn == channel { gain } else { 0.0 }).collect()
    };
    let in_n3d: Vec<f64> = match feed {
        Feed::Bass => only(0, 1.0),
        Feed::Harmonic(acn, scale) => only(acn, scale.channel(acn).1.recip()),
        Feed::Source(direction, degrees) => {
            let (wave, of_orders) =
                (harmonics(order, direction), spread::order_gains(order, degrees));
            (0..order.channels())
                .map(|acn| wave[acn] * of_orders[order_and_degree(acn).0])
                .collect()
        }
    };
    in_n3d
        .iter()
        .enumerate()
        .map(|(acn, part)| (gain * part * Normalization::Sn3d.channel(acn).1) as f32)
        .collect()
}
