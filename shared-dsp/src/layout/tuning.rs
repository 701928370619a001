//! Each loudspeaker's own delay and equalisation. Its polarity is the sign of its gain.

use super::Layout;
use crate::filters::biquad::{Biquad, BiquadShape};
use crate::kernels::bank::Section;
use crate::units::gain_to_db;
use crate::{Result, refuse};
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

/// The rate at which a band is exactly the filter of Bristow-Johnson's "Audio EQ Cookbook".
const NOMINAL_RATE: f64 = 48e3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BandShape {
    Peak,
    LowShelf,
    HighShelf,
}

impl BandShape {
    /// In the order of [`Self::NAMES`].
    pub const ALL: &[Self] = &[Self::Peak, Self::LowShelf, Self::HighShelf];
    pub const NAMES: &[&str] = &["peak", "low_shelf", "high_shelf"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// One band of a parametric equaliser.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub shape: BandShape,
    /// In hertz: the middle of a peak, or where a shelf has half of its gain.
    pub frequency: f64,
    /// In decibels.
    pub gain: f64,
    pub q: f64,
}

impl Band {
    pub const FREQUENCIES: RangeInclusive<f64> = 20.0..=20_000.0;
    pub const GAINS: RangeInclusive<f64> = -24.0..=18.0;
    pub const QS: RangeInclusive<f64> = 0.2..=16.0;

    pub fn new(shape: BandShape, frequency: f64, gain: f64, q: f64) -> Self {
        Self { shape, frequency, gain, q }
    }

    pub fn section(self, sample_rate: f64) -> Section {
        // The bilinear transform narrows a peak near half the rate. This keeps its width as it is
        // at the nominal rate.
        let narrowing = |rate: f64| {
            let angle = TAU * (self.frequency / rate).min(0.45);
            angle / angle.sin()
        };
        let mut biquad = self.biquad();
        if self.shape == BandShape::Peak {
            biquad.q *= narrowing(NOMINAL_RATE) / narrowing(sample_rate);
        }
        biquad.section(sample_rate)
    }

    fn biquad(self) -> Biquad {
        let shape = match self.shape {
            BandShape::Peak => BiquadShape::Peak,
            BandShape::LowShelf => BiquadShape::LowShelf,
            BandShape::HighShelf => BiquadShape::HighShelf,
        };
        Biquad { shape, frequency: self.frequency, gain: self.gain, q: self.q }
    }

    /// From hertz to decibels.
    pub fn curve(self) -> impl Fn(f64) -> f64 {
        let section = self.section(NOMINAL_RATE);
        move |frequency| 0.5 * gain_to_db(section.response(frequency, NOMINAL_RATE).norm_sqr())
    }

    /// The seconds in which its ringing falls by more than 80 dB.
    pub fn ringing(self) -> f64 {
        self.biquad().ringing()
    }

    fn validate(self) -> Result<()> {
        check("a frequency", self.frequency, Self::FREQUENCIES, " Hz")?;
        check("a gain", self.gain, Self::GAINS, " dB")?;
        check("a Q", self.q, Self::QS, "")
    }
}

fn check(what: &str, value: f64, range: RangeInclusive<f64>, unit: &str) -> Result<()> {
    if !range.contains(&value) {
        refuse!("{what} of {value}{unit} is outside {} to {}{unit}", range.start(), range.end());
    }
    Ok(())
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tuning {
    /// In milliseconds, on top of the delay for its distance. If it is negative, all the others
    /// wait for this loudspeaker.
    pub delay: f64,
    pub bands: Vec<Band>,
}

impl Tuning {
    pub const DELAYS: RangeInclusive<f64> = -500.0..=500.0;
    pub const MOST_BANDS: usize = 8;

    pub fn new(delay: f64, bands: Vec<Band>) -> Self {
        Self { delay, bands }
    }

    pub fn is_neutral(&self) -> bool {
        self.delay == 0.0 && self.bands.is_empty()
    }

    /// What its bands together do at a frequency in hertz.
    pub fn decibels_at(&self, frequency: f64) -> f64 {
        self.bands.iter().map(|band| band.curve()(frequency)).sum()
    }

    pub fn validate(&self) -> Result<()> {
        check("a delay", self.delay, Self::DELAYS, " ms")?;
        if self.bands.len() > Self::MOST_BANDS {
            refuse!("too many bands of equalisation: the most is {}", Self::MOST_BANDS);
        }
        (1..).zip(&self.bands).try_for_each(|(number, band)| {
            band.validate().map_err(|error| error.within(format_args!("band {number}")))
        })
    }
}

static NEUTRAL: Tuning = Tuning { delay: 0.0, bands: Vec::new() };

impl Layout {
    /// Of the loudspeaker on a channel, which counts from 1.
    pub fn tuning_of(&self, channel: usize) -> &Tuning {
        self.real().find(|one| one.channel == channel).map_or(&NEUTRAL, |one| &one.tuning)
    }

    pub fn is_tuned(&self) -> bool {
        self.loudspeakers.iter().any(|one| !one.tuning.is_neutral())
    }
}
