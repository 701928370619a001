//! How long the room rings, in each band and direction.

use super::params::{PARAMS, REGIONS};
use periphon_dsp::filters::{RatioGlide, crossover};
use periphon_dsp::params::Values;
use periphon_dsp::tail::Decay;
use std::array::from_fn;
use std::ops::RangeInclusive;

/// In seconds, whatever the ratios multiply to.
const LIMITS: RangeInclusive<f64> = 0.05..=120.0;
/// In octaves a second.
const FASTEST: f64 = 40.0;

#[derive(Clone, Copy, Debug)]
pub struct Times {
    /// In seconds.
    middle: f64,
    /// Of the bass and the treble.
    ratios: [f64; 2],
    crossovers: [f64; 2],
    pub regions: [f64; REGIONS],
}

impl Times {
    pub fn read(values: &Values) -> Self {
        Self {
            middle: values[PARAMS.decay],
            ratios: [values[PARAMS.bass_ratio], values[PARAMS.treble_ratio]],
            crossovers: PARAMS.crossovers.map(|edge| values[edge]),
            regions: PARAMS.regions.map(|region| values[region.decay]),
        }
    }

    /// Where all bands ring `ratio` times as long as usual.
    pub fn decay(&self, ratio: f64) -> Decay {
        let ([bass, treble], (shortest, longest)) = (self.ratios, LIMITS.into_inner());
        let rate = |own: f64| 60.0 / (ratio * own * self.middle).clamp(shortest, longest);
        Decay { rates: [bass, 1.0, treble].map(rate), crossovers: self.crossovers }
    }

    /// The seconds in which every band has lost 60 dB in every direction.
    pub fn longest(&self) -> f64 {
        self.decay(self.regions.into_iter().fold(1.0, f64::max)).seconds_to_lose(60.0)
    }
}

pub(super) struct TimesGlide {
    middle: RatioGlide,
    ratios: [RatioGlide; 2],
    crossovers: [RatioGlide; 2],
    regions: [RatioGlide; REGIONS],
}

impl TimesGlide {
    pub fn new(times: Times, sample_rate: f64) -> Self {
        let glide = |value| RatioGlide::new(value, FASTEST, sample_rate);
        Self {
            middle: glide(times.middle),
            ratios: times.ratios.map(glide),
            crossovers: times.crossovers.map(|hertz| crossover::frequency(hertz, sample_rate)),
            regions: times.regions.map(glide),
        }
    }

    pub fn value(&self) -> Times {
        Times {
            middle: self.middle.value(),
            ratios: self.ratios.map(|ratio| ratio.value()),
            crossovers: self.crossovers.map(|edge| edge.value()),
            regions: from_fn(|index| self.regions[index].value()),
        }
    }

    /// Moves on by one tick, and says whether anything changed.
    pub fn advance(&mut self, target: Times) -> bool {
        let glides = self.ratios.iter_mut().chain(&mut self.crossovers).chain(&mut self.regions);
        let targets = target.ratios.into_iter().chain(target.crossovers).chain(target.regions);
        let has_moved = self.middle.advance(target.middle);
        glides.zip(targets).fold(has_moved, |any, (glide, target)| glide.advance(target) | any)
    }
}
