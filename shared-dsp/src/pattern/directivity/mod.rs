//! A published directivity: the sound at microphones round a source, fitted with harmonics in each
//! semitone (Menzies and Al-Akaidi, eq. 6).

mod bands;
mod filters;
mod fit;
mod grid;

pub use bands::{Sound, Survey};

use super::HIGHEST_ORDER;
use crate::engine::Request;
use crate::params::Unit;
use crate::spatial::Order;
use crate::{Result, refuse};
use num_complex::Complex32;
use std::ops::RangeInclusive;

/// In metres. Microphones that are nearer or farther count as being here.
const RADII: RangeInclusive<f64> = 0.1..=5.0;
/// With less of the sphere measured, the user is told.
const NOTABLE_COVERAGE: f64 = 0.85;
/// A measurement sounds where it has this share of its strongest band's level: −20 dB.
const SOUNDING: f32 = 0.1;

/// The fit of one note or one driver.
#[derive(Clone, Debug, PartialEq)]
pub struct Fitted {
    pub midi_note: Option<u8>,
    /// In each band, the root mean square over all directions.
    pub levels: Vec<f32>,
    /// The N3D coefficients at the microphones' distance, for a level of 1, band after band.
    pub shapes: Vec<Complex32>,
}

impl Fitted {
    pub const BANDS: usize = 121;

    /// The bytes that these come from may be damaged.
    pub fn new(midi_note: Option<u8>, levels: Vec<f32>, shapes: Vec<[f32; 2]>) -> Result<Self> {
        const LARGEST: f32 = 100.0;
        let order = Order::fitting(shapes.len() / Self::BANDS).min(HIGHEST_ORDER);
        let is_whole =
            levels.len() == Self::BANDS && shapes.len() == Self::BANDS * order.channels();
        let is_sane = levels.iter().all(|level| (0.0..=LARGEST).contains(level))
            && shapes.as_flattened().iter().all(|part| part.abs() <= LARGEST);
        if !is_whole || !is_sane {
            refuse!("the directivity's harmonics are damaged");
        }
        let shapes = shapes.into_iter().map(|[re, im]| Complex32::new(re, im)).collect();
        Ok(Self { midi_note, levels, shapes })
    }

    pub fn order(&self) -> Order {
        Order::fitting(self.shapes.len() / Self::BANDS)
    }

    fn shape(&self, band: usize) -> &[Complex32] {
        &self.shapes[band * self.order().channels()..][..self.order().channels()]
    }

    /// Its note, where it sounds and its order, for an editor.
    pub fn description(&self) -> String {
        const NOTES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
        let note = self.midi_note.map_or(String::new(), |number| {
            format!("{}{}, ", NOTES[usize::from(number % 12)], i32::from(number / 12) - 1)
        });
        let least = SOUNDING * self.levels.iter().copied().fold(0.0, f32::max);
        let mut sounding = (0..Self::BANDS).filter(|&band| self.levels[band] > least);
        let Some(lowest) = sounding.next() else { return format!("{note}no sound") };
        let [from, to] = [lowest, sounding.next_back().unwrap_or(lowest)].map(|band| {
            let step = 10f64.powf(bands::frequency(band).log10().floor() - 1.0);
            Unit::Hertz.write((bands::frequency(band) / step).round() * step)
        });
        format!("{note}{from} to {to}, order {}", self.order())
    }
}

/// The contents of a SOFA pattern file.
#[derive(Clone, Debug, PartialEq)]
pub struct Directivity {
    radius: f64,
    coverage: f64,
    fits: Vec<Fitted>,
}

impl Directivity {
    pub const MOST_MEASUREMENTS: usize = 256;

    /// Scales them alike, so that the strongest band of any has a level of 1. It can take seconds.
    pub fn fit(surveys: &[Survey]) -> Result<Self> {
        if !(1..=Self::MOST_MEASUREMENTS).contains(&surveys.len()) {
            let (count, most) = (surveys.len(), Self::MOST_MEASUREMENTS);
            refuse!("it has {count} measurements, and a pattern takes 1 to {most}");
        }
        let (mut fits, mut last_grid) = (Vec::new(), None::<grid::Grid>);
        let (mut radius, mut coverage) = (0.0, 1.0f64);
        for (index, survey) in surveys.iter().enumerate() {
            let within =
                |error: crate::Error| error.within(format_args!("measurement {}", index + 1));
            let live = survey.live_microphones().map_err(within)?;
            if live.is_empty() {
                fits.push(fit::silence(survey.midi_note));
                continue;
            }
            let places: Vec<_> = live.iter().map(|&microphone| survey.places[microphone]).collect();
            let grid = match last_grid.take().filter(|grid| grid.places == places) {
                Some(same) => same,
                None => grid::Grid::new(places, HIGHEST_ORDER).map_err(within)?,
            };
            fits.push(fit::fit(&grid, &bands::bands(survey, &live, &grid), survey.midi_note));
            (radius, coverage) = (grid.radius.max(radius), grid.coverage.min(coverage));
            last_grid = Some(grid);
        }
        let strongest = fits.iter().flat_map(|fit| &fit.levels).copied().fold(0.0, f32::max);
        if !strongest.is_normal() {
            refuse!("the pattern is silent from 20 Hz to 20 kHz");
        }
        fits.iter_mut().flat_map(|fit| &mut fit.levels).for_each(|level| *level /= strongest);
        if fits.len() > 1 {
            fits.insert(0, fit::mean(&fits)?);
        }
        Self::from_fits(radius.clamp(*RADII.start(), *RADII.end()), coverage, fits)
    }

    /// The inverse of [`Self::radius`], [`Self::coverage`] and [`Self::fits`].
    pub fn from_fits(radius: f64, coverage: f64, fits: Vec<Fitted>) -> Result<Self> {
        let counts = 1..=Self::MOST_MEASUREMENTS + 1;
        if !RADII.contains(&radius)
            || !(0.0..=1.0).contains(&coverage)
            || !counts.contains(&fits.len())
        {
            refuse!("the directivity is damaged");
        }
        Ok(Self { radius, coverage, fits })
    }

    /// The microphones' distance, in metres.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    /// The share of the sphere that was measured.
    pub fn coverage(&self) -> f64 {
        self.coverage
    }

    /// The mean and then each measurement, or the only one.
    pub fn fits(&self) -> &[Fitted] {
        &self.fits
    }

    pub fn measurements(&self) -> usize {
        (self.fits.len() - 1).max(1)
    }

    /// The fit that a value of `pattern_measurement` stands for, if the file has so many.
    pub fn chosen(&self, number: usize) -> Option<&Fitted> {
        (number <= self.measurements()).then(|| &self.fits[number.min(self.fits.len() - 1)])
    }

    pub(super) fn choose(&self, number: usize, request: &mut Request) -> Result<&Fitted> {
        if self.coverage < NOTABLE_COVERAGE {
            request.note(format_args!(
                "the pattern was measured on {:.0}% of the sphere; the rest follows the nearest \
                 microphone",
                100.0 * self.coverage
            ));
        }
        let count = self.measurements();
        if number > count {
            request.mismatch(
                format_args!("the pattern has no measurement {number}: its last is {count}"),
                "playing the mean",
            )?;
        }
        Ok(self.chosen(number).unwrap_or(&self.fits[0]))
    }
}
