//! Latency and tail, in frames, and what the host has been told of them.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The tail of a plugin that sounds with no input, in both formats.
pub const ENDLESS_TAIL: u32 = u32::MAX;

const NEVER_ASKED: u32 = u32::MAX;

pub struct Timing {
    designed_latency: AtomicU32,
    told_latency: AtomicU32,
    tail: AtomicU32,
}

impl Default for Timing {
    fn default() -> Self {
        Self { designed_latency: 0.into(), told_latency: NEVER_ASKED.into(), tail: 0.into() }
    }
}

impl Timing {
    fn told(&self) -> Option<u32> {
        Some(self.told_latency.load(Relaxed)).filter(|&told| told != NEVER_ASKED)
    }

    /// The latency that the host was last told of.
    pub fn latency(&self) -> u32 {
        self.told().unwrap_or(0)
    }

    pub fn set_designed_latency(&self, frames: usize) {
        self.designed_latency.store(frames as u32, Relaxed);
    }

    /// Returns the newest design's latency, and records it as the one that the host knows.
    pub fn tell_latency(&self) -> u32 {
        self.told_latency.store(self.designed_latency.load(Relaxed), Relaxed);
        self.latency()
    }

    pub fn latency_is_stale(&self) -> bool {
        self.told().is_some_and(|told| told != self.designed_latency.load(Relaxed))
    }

    /// For how long the output goes on after the input stops, or [`ENDLESS_TAIL`].
    pub fn tail(&self) -> u32 {
        self.tail.load(Relaxed)
    }

    pub fn set_tail(&self, frames: u32) {
        self.tail.store(frames, Relaxed);
    }
}
