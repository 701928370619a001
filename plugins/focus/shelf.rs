//! The level and colour that all of a focus's waves share.
//!
//! A focus near the centre would be infinitely loud. So inside the core radius r₀ the treble is
//! turned down by (1 + ikr)/(1 + ikr₀), or by its square root for a horizontal focus. That cancels
//! the rise of 1/r, and leaves every distance inside the core with nearly the same pressure. What
//! the last centimetres lose in loudness is made up, and the filter of [`hump`] follows.

use super::{Focusing, LevelLaw, hump};
use periphon_dsp::kernels::bank::{FilterBank, Section};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::pattern::Pattern;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::units::{SPEED_OF_SOUND, db_to_gain};

/// First-order shelves with gaps between them, which make a slope of half the steepness.
const SECTIONS_FOR_HALF_SLOPE: usize = 4;
/// In metres. Within the first, ever more of the treble comes from the whole window and not from one
/// direction, which costs loudness. At the second, about half of that loss has come.
const WIDENING: (f64, f64) = (0.3, 0.05);
/// In decibels: what the centre makes up for each order, and at most. Domes and heads resolve no more.
const MAKE_UP: (f64, f64) = (0.9, 5.5);

/// The smoothed parameters that the shelf follows, besides the distance.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Voicing {
    /// The power of the distance in the level.
    pub attenuation: f64,
    pub taper: f64,
    /// The pattern's [`breadth`](super::aperture::breadth), and the radius that places its fades.
    pub breadth: f64,
    pub radius: f64,
}

pub(super) struct Shelf {
    bank: FilterBank,
    lanes: usize,
    geometry: Geometry,
    /// Whether the pattern can have a breadth other than 1.
    has_shape: bool,
    /// Those that cancel the rise of 1/r, and the power of it that they cancel.
    core_sections: usize,
    exponent: f64,
    radius: f64,
    core_radius: f64,
    level_law: LevelLaw,
    /// In decibels, at the centre.
    make_up: f64,
    sample_rate: f64,
}

impl Shelf {
    pub fn new(focusing: &Focusing, pattern: &Pattern, lanes: usize, sample_rate: f64) -> Self {
        let (core_sections, exponent) = match focusing.geometry {
            Geometry::Sphere => (1, 1.0),
            Geometry::Ring => (SECTIONS_FOR_HALF_SLOPE, 0.5),
        };
        Self {
            bank: FilterBank::new(lanes, core_sections + hump::SECTIONS + 1),
            lanes,
            geometry: focusing.geometry,
            has_shape: pattern.is_axial() && pattern.order().0 > 0,
            core_sections,
            exponent,
            radius: focusing.radius,
            core_radius: focusing.core_radius(),
            level_law: focusing.level_law(),
            make_up: (MAKE_UP.0 * focusing.order.0 as f64).min(MAKE_UP.1),
            sample_rate,
        }
    }

    /// Moves over the coming tick.
    pub fn ramp(&mut self, distance: f64, voicing: Voicing) {
        // A zero at half a frame is the exact inverse of the difference in the taps.
        let outside = distance.hypot(0.5 * SPEED_OF_SOUND / self.sample_rate);
        for index in 0..self.core_sections {
            self.aim(index, self.core_section(index, outside));
        }
        let depth = (1.0 - distance / self.core_radius).max(0.0);
        let width = (1.0 - distance / WIDENING.0).max(0.0).powi(2) / (1.0 + distance / WIDENING.1);
        // The make-up must not come on top of a hard edge's first ripple.
        let (taper, rate) = (voicing.taper, self.sample_rate);
        let bells = hump::sections(self.geometry, distance, depth, taper, width.sqrt(), rate);
        let shape = self.has_shape.then(|| self.pattern_section(outside, voicing));
        let last = self.core_sections + hump::SECTIONS - usize::from(shape.is_none());
        let gain = self.gain(distance, width, voicing);
        for (index, section) in (self.core_sections..).zip(bells.into_iter().chain(shape)) {
            self.aim(index, if index == last { section.scaled(gain) } else { section });
        }
    }

    fn aim(&mut self, index: usize, section: Section) {
        (0..self.lanes).for_each(|lane| self.bank.ramp(lane, index, section));
    }

    fn core_section(&self, index: usize, distance: f64) -> Section {
        let step = (distance / self.core_radius).min(1.0).powf(1.0 / self.core_sections as f64);
        let steps = index as f64 + 0.5 - 0.5 * self.exponent;
        let pole = self.core_radius / SPEED_OF_SOUND * step.powf(steps);
        let zero = pole * step.powf(self.exponent);
        Section::analog([1.0, zero, 0.0], [1.0, pole, 0.0], self.sample_rate)
    }

    /// Near the centre the listener hears the whole window, and so a pattern's mean and not its
    /// front. This lifts the band where the pattern has formed and the focus has not.
    fn pattern_section(&self, distance: f64, Voicing { breadth, radius, .. }: Voicing) -> Section {
        let (share, formed) = (breadth.powf(self.exponent), radius.min(WIDENING.0));
        let [early, late] = [formed, distance.min(formed)].map(|metres| metres / SPEED_OF_SOUND);
        let product = share * early * late;
        let [zeros, poles] =
            [early + share * late, share * early + late].map(|sum| [1.0, sum, product]);
        Section::analog(zeros, poles, self.sample_rate)
    }

    /// `width` is the share of the make-up that is due.
    fn gain(&self, distance: f64, width: f64, voicing: Voicing) -> f64 {
        let natural = self.radius / distance.max(self.core_radius);
        let level = self.level_law.at(distance, voicing.attenuation) / natural;
        // A narrow pattern keeps the sound together, and loses less.
        level * db_to_gain(self.make_up * width * voicing.breadth.powf(0.25))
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
