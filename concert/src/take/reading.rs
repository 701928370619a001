//! The thread that fills a take's ring with its bus, at the device's rate.

use super::Signals;
use crate::inspection::Facts;
use crate::programme::Source;
use crate::sound::Sound;
use periphon_delivery::{Sink, part_within, steps::Resampled};
use periphon_dsp::{Result, refuse};
use periphon_plugin::guard::{attempt, lock};
use rtrb::Producer;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::{ops::Range, thread, time::Duration};

/// In frames. It is also more than the resampler hears of a neighbouring piece.
const BLOCK: usize = 4096;
const NAP: Duration = Duration::from_millis(10);

/// At most a block of a file's own channels.
pub(super) struct Frames {
    sample_rate: u32,
    channels: Vec<Vec<f32>>,
}

/// How a take ended, for the one that follows it.
pub(super) struct Tail {
    frames: Frames,
    /// The frames since one that lay exactly on a frame of the device.
    phase: u64,
}

impl Frames {
    fn len(&self) -> usize {
        self.channels[0].len()
    }

    fn joins(&self, other: &Self) -> bool {
        (self.sample_rate, self.channels.len()) == (other.sample_rate, other.channels.len())
    }

    /// Appends, and keeps the last block.
    fn keep(&mut self, buffers: &[Vec<f32>], frames: usize) {
        for (own, buffer) in self.channels.iter_mut().zip(buffers) {
            own.drain(..(own.len() + frames).saturating_sub(BLOCK));
            own.extend_from_slice(&buffer[..frames]);
        }
    }
}

pub(super) struct Reading {
    pub source: Source,
    pub facts: Arc<Facts>,
    pub signals: Arc<Signals>,
    pub previous: Option<Arc<Signals>>,
}

impl Reading {
    pub fn run(self, ring: Producer<f32>) {
        let signals = self.signals.clone();
        signals.outcome.get_or_init(|| attempt(|| self.read(ring)));
    }

    fn read(mut self, ring: Producer<f32>) -> Result<()> {
        let Facts { sample_rate: from, frames, order, .. } = *self.facts;
        let (to, start) =
            (self.signals.sample_rate as u32, (self.signals.start * f64::from(from)).round());
        let start = frames.min(start as u64);
        let mut sound = Sound::open(&self.source, start)?;
        sound.narrow_to(order);
        let left = sound.reader.frames() - sound.reader.position();
        if (sound.reader.sample_rate(), sound.order(), left) != (from, order, frames - start) {
            refuse!("the file has changed");
        }
        let sink = sound.to_bus(to, Box::new(Ring(ring)))?;
        let mut block = vec![vec![0.0; BLOCK]; sound.reader.channels()];
        let mut read = sound.reader.read(&mut block)?;
        let mut latest = Frames { sample_rate: from, channels: vec![Vec::new(); block.len()] };
        let channels = block.iter().map(|channel| channel[..read].to_vec()).collect();
        self.signals.head.get_or_init(|| Frames { channels, ..latest });

        // Resampled on its own, a piece would click where it joins another of its rate, as in a loop.
        // So the resampler also hears its neighbours, and keeps the phase of the one before.
        let lead = if from == to { 0 } else { self.take_lead(&mut latest, to) };
        let converted = |frames: u64| (frames * u64::from(to)).div_ceil(from.into());
        let sink =
            Box::new(Span { span: converted(lead)..converted(lead + left), at: 0, next: sink });
        let mut sink = Resampled::between(from, to, block.len(), sink)?;
        let silence = vec![vec![0.0; lead as usize - latest.len()]; block.len()];
        sink.write(&silence, 0..silence[0].len())?;
        sink.write(&latest.channels, 0..latest.len())?;
        while read > 0 {
            sink.write(&block, 0..read)?;
            latest.keep(&block, read);
            read = sound.reader.read(&mut block)?;
        }
        let tail = self.signals.tail.get_or_init(|| Tail { frames: latest, phase: lead + left });
        if let Some(follower) = (from != to).then(|| self.await_follower()).flatten()
            && let Some(head) = follower.head.get().filter(|head| head.joins(&tail.frames))
        {
            sink.write(&head.channels, 0..head.len())?;
        }
        sink.finish()
    }

    /// Puts the end of the previous take into `latest`, if the two join. Returns how many frames
    /// have to come before this take's first.
    fn take_lead(&mut self, latest: &mut Frames, to: u32) -> u64 {
        let Some(previous) = self.previous.take() else { return 0 };
        while previous.tail.get().is_none()
            && previous.outcome.get().is_none()
            && !self.signals.is_given_up()
        {
            thread::sleep(NAP);
        }
        let Some(tail) = previous.tail.get().filter(|tail| tail.frames.joins(latest)) else {
            return 0;
        };
        latest.keep(&tail.frames.channels, tail.frames.len());
        // After this many frames the two rates meet again.
        let from = u64::from(latest.sample_rate);
        let period =
            (1..=from).find(|frames| (frames * u64::from(to)).is_multiple_of(from)).unwrap_or(from);
        let heard = latest.len() as u64;
        heard + (tail.phase - heard) % period
    }

    /// The follower, once its file is open or there is no more time.
    fn await_follower(&self) -> Option<Arc<Signals>> {
        /// In seconds. The resampler holds back less than this.
        const LAST_CALL: f64 = 0.5;
        loop {
            let signals = &self.signals;
            let follower = lock(&signals.follower).upgrade();
            let is_open = |it: &Arc<Signals>| it.head.get().is_some() || it.outcome.get().is_some();
            let is_late = signals.has_begun() && signals.length - signals.position() < LAST_CALL;
            if !signals.has_follower.load(Relaxed) || signals.is_given_up() {
                return None;
            } else if is_late || follower.as_ref().is_some_and(is_open) {
                return follower;
            }
            thread::sleep(NAP);
        }
    }
}

/// Hands on only a span of the frames.
struct Span {
    span: Range<u64>,
    at: u64,
    next: Box<dyn Sink>,
}

impl Sink for Span {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        let block = self.at..self.at + range.len() as u64;
        self.at = block.end;
        let part = part_within(block, self.span.clone());
        self.next.write(buffers, range.start + part.start..range.start + part.end)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.next.finish()
    }
}

/// Interleaves, and waits for room.
struct Ring(Producer<f32>);

impl Sink for Ring {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        for start in range.clone().step_by(BLOCK / 4) {
            let frames = start..range.end.min(start + BLOCK / 4);
            while !crate::ring::push(&mut self.0, buffers, frames.clone()) && !self.0.is_abandoned()
            {
                thread::sleep(NAP);
            }
            if self.0.is_abandoned() {
                refuse!("it is no longer wanted");
            }
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}
