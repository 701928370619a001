//! The limiter by itself, for sound that has left its engines.

use super::limiter::{Destination, GainReduction, Limiter, Thresholds};
use crate::kernels::{Lane, Span, TICK};

/// A gain, and then a ceiling for the true peak. All channels are lowered alike.
pub struct FileLimiter {
    limiter: Limiter,
    thresholds: Thresholds,
    lanes: Vec<Lane>,
    pub reduction: GainReduction,
}

impl FileLimiter {
    /// In decibels.
    pub fn new(channels: usize, gain: f64, ceiling: f64, sample_rate: f64) -> Self {
        let outputs = Vec::from_iter((0..channels).map(|channel| (channel, Destination::Mains)));
        let (reduction, thresholds) =
            (GainReduction::default(), Thresholds { drive: gain, ceiling });
        let mut limiter = Limiter::new(&outputs, reduction.clone(), sample_rate);
        limiter.clear();
        limiter.jump(thresholds);
        Self { limiter, thresholds, lanes: Lane::silent(channels), reduction }
    }

    pub fn latency(&self) -> usize {
        self.limiter.latency()
    }

    /// The buffers hold a whole number of ticks.
    pub fn process(&mut self, buffers: &mut [Vec<f32>]) {
        for start in (0..buffers[0].len()).step_by(TICK) {
            for (lane, buffer) in self.lanes.iter_mut().zip(&*buffers) {
                lane.copy_from_slice(&buffer[start..][..TICK]);
            }
            self.limiter.control(self.thresholds);
            self.limiter.process(&mut self.lanes, Span::WHOLE);
            for (lane, buffer) in self.lanes.iter().zip(&mut *buffers) {
                buffer[start..][..TICK].copy_from_slice(&lane[..]);
            }
        }
    }
}
