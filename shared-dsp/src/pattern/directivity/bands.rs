//! What the microphones heard, gathered into semitones.

use super::Fitted;
use super::grid::Grid;
use crate::engine::Setup;
use crate::filters::fir::Fourier;
use crate::spatial::Vector;
use crate::units::wavenumber;
use crate::{Result, refuse};
use nalgebra::DVector;
use num_complex::Complex64;
use std::f64::consts::TAU;

const BAND_OF_1_KHZ: f64 = 68.0;
/// In seconds. A shorter response is padded, so that most bands of the bass have a bin.
const SHORTEST_TRANSFORM: f64 = 0.1;
/// Any larger, and its square is no f32.
const LARGEST_VALUE: f32 = 1e15;

/// In hertz, from 20 Hz to 20 kHz.
pub(super) fn frequency(band: usize) -> f64 {
    1000.0 * ((band as f64 - BAND_OF_1_KHZ) / 12.0).exp2()
}

/// The inverse of [`frequency`]. It may lie outside the bands.
pub(super) fn place(hertz: f64) -> f64 {
    12.0 * (hertz / 1000.0).log2() + BAND_OF_1_KHZ
}

/// One measurement of a source from all round.
#[derive(Clone, Debug)]
pub struct Survey {
    /// Of the microphones, in metres along the source's own axes.
    pub places: Vec<Vector>,
    pub sound: Sound,
    pub midi_note: Option<u8>,
}

/// A row for each microphone.
#[derive(Clone, Debug)]
pub enum Sound {
    /// At any frequencies in hertz, with real and imaginary parts.
    Spectra { frequencies: Vec<f64>, rows: Vec<Vec<[f32; 2]>> },
    /// Each with a delay in frames.
    Responses { sample_rate: f64, rows: Vec<(Vec<f32>, f64)> },
}

impl Survey {
    pub fn new(places: Vec<Vector>, sound: Sound) -> Self {
        Self { places, sound, midi_note: None }
    }

    /// Checks the rows, and returns those that are not silent.
    pub(super) fn live_microphones(&self) -> Result<Vec<usize>> {
        let (rows, length): (Vec<&[f32]>, _) = match &self.sound {
            Sound::Spectra { frequencies, rows } => {
                (rows.iter().map(|row| row.as_flattened()).collect(), 2 * frequencies.len())
            }
            Sound::Responses { sample_rate, rows } => {
                if !Setup::SAMPLE_RATES.contains(sample_rate) {
                    refuse!("a sample rate of {sample_rate} Hz is outside 8 to 768 kHz");
                }
                if !rows.iter().all(|(_, delay)| delay.is_finite()) {
                    refuse!("a delay is not a number");
                }
                let length = rows.first().map_or(0, |(taps, _)| taps.len());
                (rows.iter().map(|(taps, _)| &taps[..]).collect(), length)
            }
        };
        if rows.len() != self.places.len() || rows.iter().any(|row| row.len() != length) {
            refuse!("the microphones' places and their data do not agree in size");
        }
        let is_sane = |row: &&[f32]| row.iter().all(|value| value.abs() <= LARGEST_VALUE);
        if let Some(index) = rows.iter().position(|row| !is_sane(row)) {
            refuse!(
                "microphone {} holds a value that is not a number, or far too large",
                index + 1
            );
        }
        Ok((0..rows.len()).filter(|&index| rows[index].iter().any(|&value| value != 0.0)).collect())
    }
}

/// At each point of a grid.
pub(super) struct Band {
    pub magnitudes: DVector<f64>,
    /// At one frequency of the band, if the phases are known.
    pub values: Option<Vec<Complex64>>,
}

/// `None` for a band in which nothing was measured. `live` are the rows of the grid's places.
pub(super) fn bands(survey: &Survey, live: &[usize], grid: &Grid) -> Vec<Option<Band>> {
    let (frequencies, fourier) = match &survey.sound {
        Sound::Spectra { frequencies, .. } => (frequencies.clone(), None),
        Sound::Responses { sample_rate, rows } => {
            let least = rows[0].0.len().max((SHORTEST_TRANSFORM * sample_rate) as usize);
            let fourier = Fourier::new(least.next_power_of_two());
            (fourier.frequencies(*sample_rate), Some(fourier))
        }
    };
    let mut bins = vec![Vec::new(); Fitted::BANDS];
    for (bin, &hertz) in frequencies.iter().enumerate() {
        let band = place(hertz).round();
        if (0.0..Fitted::BANDS as f64).contains(&band) {
            bins[band as usize].push(bin);
        }
    }
    // The magnitude in each band and the value at its middle, as if at the mean distance.
    let gather = |microphone: usize| -> Vec<(f64, Complex64)> {
        let (spectrum, seconds) = match (&survey.sound, &fourier) {
            (Sound::Responses { sample_rate, rows }, Some(fourier)) => {
                let (taps, delay) = &rows[live[microphone]];
                (fourier.spectrum(taps), delay / sample_rate)
            }
            (Sound::Spectra { rows, .. }, _) => {
                let widen = |&[re, im]: &[f32; 2]| Complex64::new(re.into(), im.into());
                (rows[live[microphone]].iter().map(widen).collect(), 0.0)
            }
            _ => unreachable!("responses have a transform"),
        };
        let distance = grid.places[microphone].norm();
        let in_band = |bins: &Vec<usize>| {
            let Some(&middle) = bins.get(bins.len() / 2) else { return Default::default() };
            let power = bins.iter().map(|&bin| spectrum[bin].norm_sqr()).sum::<f64>();
            let (hertz, gain) = (frequencies[middle], distance / grid.radius);
            let phase = wavenumber(hertz) * (distance - grid.radius) - TAU * hertz * seconds;
            let value = spectrum[middle] * Complex64::from_polar(gain, phase);
            (gain * (power / bins.len() as f64).sqrt(), value)
        };
        bins.iter().map(in_band).collect()
    };
    let mut heard = vec![Vec::new(); live.len()];
    for &microphone in &grid.microphones {
        if heard[microphone].is_empty() {
            heard[microphone] = gather(microphone);
        }
    }
    let band = |band: usize| {
        let at_points = grid.microphones.iter().map(|&microphone| heard[microphone][band]);
        let (magnitudes, values): (Vec<f64>, _) = at_points.unzip();
        Band { magnitudes: magnitudes.into(), values: Some(values) }
    };
    (0..Fitted::BANDS).map(|index| (!bins[index].is_empty()).then(|| band(index))).collect()
}
