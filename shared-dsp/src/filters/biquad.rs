//! The filters of a parametric equaliser.

use crate::kernels::bank::Section;
use crate::units::db_to_gain;
use crate::{Result, refuse};
use std::f64::consts::PI;
use std::ops::RangeInclusive;

/// In decibels.
pub const GAINS: RangeInclusive<f64> = -60.0..=40.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BiquadShape {
    Peak,
    LowShelf,
    HighShelf,
    LowPass,
    HighPass,
    /// These two have no Q.
    FirstOrderLowPass,
    FirstOrderHighPass,
    BandPass,
    Notch,
    AllPass,
}

/// A filter of Bristow-Johnson's "Audio EQ Cookbook".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Biquad {
    pub shape: BiquadShape,
    pub frequency: f64,
    pub gain: f64,
    pub q: f64,
}

impl Biquad {
    /// In hertz and decibels. A shelf has half of its gain at `frequency`.
    pub fn new(shape: BiquadShape, frequency: f64, gain: f64, q: f64) -> Result<Self> {
        if !(5.0..=24_000.0).contains(&frequency) {
            refuse!("a frequency of {frequency} Hz is outside 5 Hz to 24 kHz");
        }
        if !(0.01..=100.0).contains(&q) {
            refuse!("a Q of {q} is outside 0.01 to 100");
        }
        check_gain(gain)?;
        Ok(Self { shape, frequency, gain, q })
    }

    pub fn section(self, sample_rate: f64) -> Section {
        let (root, width) = (db_to_gain(self.gain / 2.0), 1.0 / self.q);
        let (slope, poles) = (root.sqrt() * width, [1.0, width, 1.0]);
        let (numerator, denominator) = match self.shape {
            BiquadShape::Peak => ([1.0, width * root, 1.0], [1.0, width / root, 1.0]),
            BiquadShape::LowShelf => ([root * root, root * slope, root], [1.0, slope, root]),
            BiquadShape::HighShelf => ([root, root * slope, root * root], [root, slope, 1.0]),
            BiquadShape::LowPass => ([1.0, 0.0, 0.0], poles),
            BiquadShape::HighPass => ([0.0, 0.0, 1.0], poles),
            // A zero takes away one of two equal poles.
            BiquadShape::FirstOrderLowPass => ([1.0, 1.0, 0.0], [1.0, 2.0, 1.0]),
            BiquadShape::FirstOrderHighPass => ([0.0, 1.0, 1.0], [1.0, 2.0, 1.0]),
            BiquadShape::BandPass => ([0.0, width, 0.0], poles),
            BiquadShape::Notch => ([1.0, 0.0, 1.0], poles),
            BiquadShape::AllPass => ([1.0, -width, 1.0], poles),
        };
        Section::prototype(numerator, denominator, self.frequency, sample_rate)
    }

    /// The seconds in which its ringing falls by more than 80 dB.
    pub fn ringing(self) -> f64 {
        let sharpest = self.q.max(0.5 / self.q) * db_to_gain(self.gain.abs() / 2.0);
        10.0 * sharpest / (PI * self.frequency)
    }
}

pub fn check_gain(decibels: f64) -> Result<()> {
    if !GAINS.contains(&decibels) {
        refuse!("a gain of {decibels} dB is outside {} to {} dB", GAINS.start(), GAINS.end());
    }
    Ok(())
}
