//! Levels and a glimpse of the input for an editor. They cost nothing while none is open.

use crate::ports::{Ports, Side};
use crossbeam::queue::ArrayQueue;
use periphon_dsp::engine::Channels;
use periphon_dsp::kernels::transfer::peak;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

pub struct Meters {
    watched: AtomicBool,
    /// For each side and channel, the bits of the largest magnitude since it was last read.
    peaks: [Vec<AtomicU32>; 2],
    /// Excerpts go to the audio thread empty and come back full, so it allocates none.
    empty: ArrayQueue<Excerpt>,
    full: ArrayQueue<Excerpt>,
}

/// Consecutive frames of each input channel.
#[derive(Default)]
pub struct Excerpt(pub Vec<Vec<f32>>);

impl Excerpt {
    const FRAMES: usize = 512;

    fn new(channels: usize) -> Self {
        Self((0..channels).map(|_| Vec::with_capacity(Self::FRAMES)).collect())
    }

    fn room(&self) -> usize {
        self.0.first().map_or(0, |channel| Self::FRAMES - channel.len())
    }

    fn record(&mut self, block: &dyn Channels) {
        let frames = self.room().min(block.frames());
        for (channel, kept) in self.0.iter_mut().enumerate() {
            if channel < block.inputs() {
                let finite = |&sample: &f32| if sample.is_finite() { sample } else { 0.0 };
                kept.extend(block.input(channel)[..frames].iter().map(finite));
            } else {
                kept.resize(kept.len() + frames, 0.0);
            }
        }
    }
}

impl Meters {
    pub(super) fn new() -> Self {
        let side = || (0..Ports::MOST_CHANNELS).map(|_| AtomicU32::new(0)).collect();
        Self {
            watched: AtomicBool::new(false),
            peaks: [side(), side()],
            empty: ArrayQueue::new(1),
            full: ArrayQueue::new(1),
        }
    }

    pub(super) fn set_watched(&self, watched: bool) {
        self.watched.store(watched, Relaxed);
        self.peaks.iter().flatten().for_each(|peak| peak.store(0, Relaxed));
        self.full.pop();
    }

    pub(super) fn is_watched(&self) -> bool {
        self.watched.load(Relaxed)
    }

    pub fn take_peaks(&self, side: Side, channels: usize) -> Vec<f32> {
        let peaks = self.peaks[side as usize].iter().take(channels);
        peaks.map(|peak| f32::from_bits(peak.swap(0, Relaxed))).collect()
    }

    /// A new excerpt if one is ready. It also orders the next.
    pub fn take_excerpt(&self, channels: usize) -> Option<Excerpt> {
        let excerpt = self.full.pop();
        if self.empty.is_empty() {
            let _ = self.empty.push(Excerpt::new(channels));
        }
        excerpt
    }

    /// Returns whether there was any sound.
    pub(super) fn measure_input(
        &self,
        block: &dyn Channels,
        filling: &mut Option<Excerpt>,
    ) -> bool {
        if filling.is_none() && self.full.is_empty() {
            *filling = self.empty.pop();
        }
        if let Some(mut excerpt) = filling.take() {
            excerpt.record(block);
            *filling =
                if excerpt.room() > 0 { Some(excerpt) } else { self.full.push(excerpt).err() };
        }
        self.raise(Side::Input, (0..block.inputs()).map(|channel| peak(block.input(channel))))
    }

    pub(super) fn measure_output(&self, block: &mut dyn Channels) -> bool {
        self.raise(Side::Output, (0..block.outputs()).map(|channel| peak(block.output(channel))))
    }

    fn raise(&self, side: Side, peaks: impl Iterator<Item = f32>) -> bool {
        /// -120 dB. A tail below it does not keep the editor drawing.
        const QUIETEST: f32 = 1e-6;
        let mut sounding = false;
        for (kept, peak) in self.peaks[side as usize].iter().zip(peaks) {
            sounding |= peak > QUIETEST;
            if peak.to_bits() > kept.load(Relaxed) {
                kept.store(peak.min(f32::MAX).to_bits(), Relaxed);
            }
        }
        sounding
    }
}
