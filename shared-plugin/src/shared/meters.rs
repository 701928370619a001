//! Levels, a path's laps and a glimpse of the input for an editor. They cost nothing while none is seen.

use super::mailbox::Mailbox;
use crate::ports::{Ports, Side};
use atomic_float::AtomicF64;
use periphon_dsp::engine::{Channels, Transport};
use periphon_dsp::kernels::transfer::peak;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

pub struct Meters {
    watched: AtomicBool,
    /// For each side and channel, the bits of the largest magnitude since it was last read.
    peaks: [Vec<AtomicU32>; 2],
    laps: AtomicF64,
    /// In seconds and in beats, or NaN.
    song: [AtomicF64; 2],
    /// Excerpts go to the audio thread empty and come back full, so it allocates none.
    empty: Mailbox<Excerpt>,
    full: Mailbox<Excerpt>,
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
    pub fn new() -> Self {
        let side = || (0..Ports::MOST_CHANNELS).map(|_| AtomicU32::new(0)).collect();
        Self {
            watched: AtomicBool::new(false),
            peaks: [side(), side()],
            laps: AtomicF64::new(0.0),
            song: [f64::NAN; 2].map(AtomicF64::new),
            empty: Mailbox::default(),
            full: Mailbox::default(),
        }
    }

    pub fn set_watched(&self, watched: bool) {
        self.watched.store(watched, Relaxed);
        self.peaks.iter().flatten().for_each(|peak| peak.store(0, Relaxed));
        self.full.take();
    }

    pub fn is_watched(&self) -> bool {
        self.watched.load(Relaxed)
    }

    /// Returns whether an editor is there to see them change.
    pub fn show_laps(&self, laps: f64) -> bool {
        let changed = self.laps() != laps;
        self.laps.store(laps, Relaxed);
        changed && self.is_watched()
    }

    pub fn laps(&self) -> f64 {
        self.laps.load(Relaxed)
    }

    pub fn show_song(&self, song: Option<Transport>) {
        let place = song.map_or([f64::NAN; 2], |song| [song.seconds, song.beats]);
        self.song.iter().zip(place).for_each(|(kept, number)| kept.store(number, Relaxed));
    }

    /// Where the song was in the latest block. It has no tempo.
    pub fn song(&self) -> Option<Transport> {
        let [seconds, beats] = self.song.each_ref().map(|kept| Some(kept.load(Relaxed)));
        Transport::from_host(seconds, beats, None, false)
    }

    pub fn take_peaks(&self, side: Side, channels: usize) -> Vec<f32> {
        let peaks = self.peaks[side as usize].iter().take(channels);
        peaks.map(|peak| f32::from_bits(peak.swap(0, Relaxed))).collect()
    }

    /// A new excerpt if one is ready. It also orders the next.
    pub fn take_excerpt(&self, channels: usize) -> Option<Excerpt> {
        let excerpt = self.full.take();
        if self.empty.is_empty() {
            self.empty.put(Box::new(Excerpt::new(channels)));
        }
        excerpt.map(|excerpt| *excerpt)
    }

    /// Returns whether there was any sound.
    pub fn measure_input(&self, block: &dyn Channels, filling: &mut Option<Box<Excerpt>>) -> bool {
        if filling.is_none() && self.full.is_empty() {
            *filling = self.empty.take();
        }
        if let Some(excerpt) = filling {
            excerpt.record(block);
        }
        // Only this thread fills `full`, and it was empty when this excerpt was begun.
        if let Some(excerpt) = filling.take_if(|excerpt| excerpt.room() == 0) {
            self.full.put(excerpt);
        }
        self.raise(Side::Input, (0..block.inputs()).map(|channel| peak(block.input(channel))))
    }

    pub fn measure_output(&self, block: &mut dyn Channels) -> bool {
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
