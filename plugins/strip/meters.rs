//! What the editor shows of the sound.

use super::params::REGIONS;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

/// A [report](periphon_dsp::engine::Summary::report) of every design. Numbers are kept as their bits.
#[derive(Clone)]
pub struct Meters(Arc<Readings>);

struct Readings {
    /// Of each region, and then of the whole bus.
    reductions: [AtomicU32; REGIONS + 1],
    ring: Box<[AtomicU32]>,
    written: AtomicUsize,
}

impl Default for Meters {
    fn default() -> Self {
        let ring = (0..2 * Self::FRAMES).map(|_| AtomicU32::new(0)).collect();
        Self(Arc::new(Readings { reductions: Default::default(), ring, written: 0.into() }))
    }
}

impl Meters {
    /// Enough for a spectrum to show the lowest octave. The ring has as many again, so that the audio
    /// thread does not overtake a reader.
    pub const FRAMES: usize = 8192;

    /// In decibels from 0 up: of a region, by its index, or of the whole bus.
    pub fn reduction(&self, region: Option<usize>) -> f64 {
        f32::from_bits(self.0.reductions[region.unwrap_or(REGIONS)].load(Relaxed)).into()
    }

    /// The latest frames of W, as the equaliser leaves it.
    pub fn recent(&self) -> impl Iterator<Item = f32> {
        let first = self.0.written.load(Relaxed) + Self::FRAMES;
        let ring = self.0.ring.iter().cycle().skip(first % self.0.ring.len());
        ring.take(Self::FRAMES).map(|bits| f32::from_bits(bits.load(Relaxed)))
    }

    pub(super) fn show_reductions(&self, decibels: impl Iterator<Item = f64>) {
        for (slot, decibels) in self.0.reductions.iter().zip(decibels) {
            slot.store((decibels as f32).to_bits(), Relaxed);
        }
    }

    pub(super) fn record(&self, samples: &[f32]) {
        const LENGTH: usize = 2 * Meters::FRAMES;
        let (first, ring) = (self.0.written.load(Relaxed), &self.0.ring[..LENGTH]);
        for (frame, sample) in (first..).zip(samples) {
            ring[frame % LENGTH].store(sample.to_bits(), Relaxed);
        }
        self.0.written.store((first + samples.len()) % LENGTH, Relaxed);
    }
}
