//! The audio thread's side of a take.

use super::{QUICK_FADE, READY, Signals};
use crate::mixer::{BLOCK, glide_by_frames};
use crate::programme::PerPiece;
use periphon_dsp::Result;
use periphon_dsp::engine::{Engine, Planar, Setup};
use periphon_dsp::filters::{Glide, smooth_step};
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;
use periphon_stages::rotator;
use rtrb::Consumer;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::{ops::Range, sync::Arc};

pub struct Take {
    pub order: Order,
    ring: Consumer<f32>,
    signals: Arc<Signals>,
    /// For the turn and the trim. It also stops bad samples.
    rotator: Engine,
    unturned: Vec<Vec<f32>>,
    /// The lengths of the piece's own two fades, in seconds.
    fades: [Glide; 2],
    /// How far it has been faded in for playing, from 0 to 1.
    level: f64,
    /// Its ring is too low to play from.
    is_filling: bool,
}

impl Take {
    pub(super) fn new(ring: Consumer<f32>, order: Order, signals: Arc<Signals>) -> Result<Self> {
        Ok(Self {
            order,
            ring,
            rotator: Setup::new(&rotator::STAGE, signals.sample_rate, order.channels()).engine()?,
            unturned: vec![vec![0.0; BLOCK]; order.channels()],
            fades: [glide_by_frames(signals.sample_rate); 2],
            level: 0.0,
            is_filling: true,
            signals,
        })
    }

    pub fn is_sounding(&self) -> bool {
        self.level > 0.0
    }

    pub fn should_play(&self) -> bool {
        self.signals.should_play.load(Acquire) && !self.signals.is_given_up()
    }

    pub fn is_given_up(&self) -> bool {
        self.signals.is_given_up()
    }

    pub fn seconds_left(&self) -> f64 {
        self.signals.length - self.signals.position()
    }

    /// Whether it has nothing more to play. If so, it says that to the concert.
    pub fn ends(&self) -> bool {
        let has_ended = match self.signals.outcome.get() {
            Some(Ok(())) => self.ring.is_empty() && self.signals.has_begun(),
            Some(Err(_)) => !self.is_sounding() && self.is_filling && self.signals.has_begun(),
            None => false,
        };
        let is_over = has_ended || (self.signals.is_given_up() && !self.is_sounding());
        self.signals.is_over.store(is_over, Release);
        is_over
    }

    /// After a gap in the sound, so that it fades in again.
    pub fn interrupt(&mut self) {
        self.level = 0.0;
    }

    /// Plays as much of the range as it can, and returns how many frames that was. It `follows` if
    /// another take has played up to this very frame.
    pub fn play(&mut self, bus: &mut [Vec<f32>], range: Range<usize>, follows: bool) -> usize {
        let (should_play, signals) = (self.should_play(), &*self.signals);
        let (rate, outcome) = (signals.sample_rate, signals.outcome.get());
        let frames = self.ring.slots() / self.order.channels();
        let is_whole = outcome.is_some_and(Result::is_ok);
        // What is left when the disk fails to keep up is enough for a fade.
        let is_low = !is_whole && (frames as f64) < QUICK_FADE * rate + 2.0 * BLOCK as f64;
        let is_ready = outcome.is_some() || follows || frames as f64 >= READY * rate;
        let starves = should_play && is_low && outcome.is_none() && (follows || !self.is_filling);
        signals.has_starved.fetch_or(starves, Relaxed);
        self.is_filling = is_low || (self.is_filling && !is_ready);
        let sounds = should_play && !self.is_filling;
        let is_first = signals.played.load(Relaxed) == 0;
        signals.has_begun.fetch_or(should_play, Relaxed);
        if !sounds && !self.is_sounding() {
            return 0;
        }

        let value = |setting: PerPiece| signals.values[setting as usize].load(Relaxed);
        let lengths = [PerPiece::FadeIn, PerPiece::FadeOut].map(value);
        let values = self.rotator.values_mut();
        values.set(common::GAIN, value(PerPiece::Trim));
        values.set(rotator::PARAMS.orientation[0], value(PerPiece::Turn));
        if self.level == 0.0 {
            self.rotator.reset();
            self.fades.iter_mut().zip(lengths).for_each(|(fade, length)| fade.jump(length));
            // The very start of a piece is played as it is.
            self.level = f64::from(is_first && signals.start == 0.0);
        }
        let fade = if self.is_filling {
            QUICK_FADE
        } else {
            signals.last_fade.load(Relaxed).max(QUICK_FADE)
        };
        let step = if sounds { 1.0 } else { -1.0 } / (fade * rate);
        let range = range.start..range.start + range.len().min(frames);
        let (mut gains, mut seconds) = ([0.0; BLOCK], signals.position());
        for gain in &mut gains[range.clone()] {
            self.level = (self.level + step).clamp(0.0, 1.0);
            let mut whole = smooth_step(self.level);
            for ((fade, length), from_end) in
                self.fades.iter_mut().zip(lengths).zip([seconds, signals.length - seconds])
            {
                fade.advance(length);
                whole *=
                    if fade.value() > 0.0 { smooth_step(from_end / fade.value()) } else { 1.0 };
            }
            (*gain, seconds) = (whole as f32, seconds + 1.0 / rate);
        }
        crate::ring::pop(&mut self.ring, &mut self.unturned, range.clone());
        crate::mixer::scale(&mut self.unturned, &gains, range.clone());
        let (input, output) = (&self.unturned, &mut bus[..self.order.channels()]);
        self.rotator.process(&mut Planar { input, output, range: range.clone() });
        signals.played.fetch_add(range.len() as u64, Relaxed);
        range.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE: usize = 48_000;

    #[test]
    fn a_disk_may_stall_for_two_seconds_and_a_longer_stall_loses_nothing_and_does_not_click() {
        let (mut ring, consumer) = rtrb::RingBuffer::new(5 * RATE);
        let signals =
            Arc::new(Signals { length: 60.0, sample_rate: RATE as f64, ..Signals::default() });
        let mut take = Take::new(consumer, Order(0), signals.clone()).unwrap();
        let mut read = |seconds: usize| (0..seconds * RATE).for_each(|_| ring.push(0.5).unwrap());
        let mut play = |seconds: usize| {
            let block = |_| {
                let mut bus = [vec![0.0; 250]];
                take.play(&mut bus, 0..250, false);
                bus.concat()
            };
            Vec::from_iter((0..seconds * RATE / 250).flat_map(block))
        };
        signals.set_playing(true);
        read(2);
        assert!(play(1).iter().all(|&sample| sample == 0.0));
        read(1);
        assert!(play(2).iter().all(|&sample| (sample - 0.5).abs() < 1e-6));
        assert!(!signals.take_starvation());

        let mut heard = play(2);
        assert!(signals.take_starvation() && heard[RATE..].iter().all(|&sample| sample == 0.0));
        let place = signals.position();
        assert!((2.98..=3.0).contains(&place));
        read(3);
        heard.extend(play(1));
        assert!((signals.position() - place - 1.0).abs() < 1e-9);
        assert!(heard.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1e-3));
    }
}
