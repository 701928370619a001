//! What keeps a focus near the centre from being infinitely loud.
//!
//! Inside the core radius r₀ the treble is turned down by (1 + ikr)/(1 + ikr₀), or by its square
//! root for a horizontal focus. That cancels the rise of 1/r, and leaves every distance inside the
//! core with nearly the same level and colour.

use super::Focusing;
use crate::kernels::bank::{FilterBank, Section};
use crate::kernels::{Lane, Span};
use crate::spatial::weights::Geometry;
use crate::units::SPEED_OF_SOUND;

/// First-order shelves with gaps between them, which make a slope of half the steepness.
const SECTIONS_FOR_HALF_SLOPE: usize = 4;

pub(super) struct Shelf {
    bank: FilterBank,
    lanes: usize,
    sections: usize,
    exponent: f64,
    radius: f64,
    core_radius: f64,
    sample_rate: f64,
}

impl Shelf {
    pub fn new(focusing: &Focusing, lanes: usize, sample_rate: f64) -> Self {
        let (sections, exponent) = match focusing.geometry {
            Geometry::Sphere => (1, 1.0),
            Geometry::Ring => (SECTIONS_FOR_HALF_SLOPE, 0.5),
        };
        let (radius, core_radius) = (focusing.radius, focusing.core_radius());
        let bank = FilterBank::new(lanes, sections);
        Self { bank, lanes, sections, exponent, radius, core_radius, sample_rate }
    }

    /// Moves over the coming tick. `attenuation` is the power of the distance in the level.
    pub fn ramp(&mut self, distance: f64, attenuation: f64) {
        // A zero at half a frame is the exact inverse of the difference in the taps.
        let half_frame = 0.5 * SPEED_OF_SOUND / self.sample_rate;
        let ratio = (distance.hypot(half_frame) / self.core_radius).min(1.0);
        let step = ratio.powf(1.0 / self.sections as f64);
        let gain = (distance.max(self.core_radius) / self.radius).powf(1.0 - attenuation);
        let first_pole = self.core_radius / SPEED_OF_SOUND * step.powf(0.5 - 0.5 * self.exponent);
        for index in 0..self.sections {
            let pole = first_pole * step.powi(index as i32);
            let zero = pole * step.powf(self.exponent);
            let section = Section::analog([1.0, zero, 0.0], [1.0, pole, 0.0], self.sample_rate);
            let section = if index + 1 == self.sections { section.scaled(gain) } else { section };
            (0..self.lanes).for_each(|lane| self.bank.ramp(lane, index, section));
        }
    }

    /// Straight after [`Self::ramp`], this jumps.
    pub fn hold(&mut self) {
        self.bank.hold();
    }

    pub fn clear(&mut self) {
        self.bank.clear();
    }

    pub fn process(&mut self, lanes: &mut [Lane], span: Span) {
        self.bank.process(lanes, span);
    }
}
