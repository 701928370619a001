//! Diffuse-field equalisation: one minimum-phase filter for both ears, so that it moves no source.

use super::Hrtf;
use crate::filters::fir::{Fourier, window};
use crate::units::db_to_gain;
use std::ops::RangeInclusive;

const ANALYSIS_SIZE: usize = 1024;
/// In hertz. Outside it, a set shows more of its loudspeaker than of the head.
const BAND: RangeInclusive<f64> = 100.0..=16_000.0;
/// In decibels above the gain at the loudest frequency.
const LARGEST_RANGE: f64 = 30.0;
const SECONDS: f64 = 0.008;

/// The mean power at the ears over all directions, at even steps from 0 Hz.
pub struct DiffuseField(Vec<f64>);

impl DiffuseField {
    /// The taps that equalise these filters, or that leave them as they are.
    pub fn equalizer(ears: &[Vec<Vec<f32>>], is_on: bool, sample_rate: f64) -> Vec<f32> {
        if is_on { Self::of(ears).inverse(sample_rate) } else { vec![1.0] }
    }

    /// With N3D channels, the mean over directions is the sum over channels.
    fn of(ears: &[Vec<Vec<f32>>]) -> Self {
        let fourier = Fourier::new(ANALYSIS_SIZE);
        let mut powers = vec![0.0; fourier.bins()];
        for taps in ears.iter().flatten() {
            for (power, bin) in powers.iter_mut().zip(fourier.spectrum(taps)) {
                *power += bin.norm_sqr() / ears.len() as f64;
            }
        }
        Self(powers)
    }

    /// The mean over a third of an octave.
    fn smoothed(&self, frequency: f64) -> f64 {
        const POINTS: i32 = 12;
        let centre = frequency.clamp(*BAND.start(), *BAND.end());
        let power = |point: i32| {
            let octaves = f64::from(point) / f64::from(6 * POINTS);
            let place = centre * octaves.exp2() * ANALYSIS_SIZE as f64 / Hrtf::SAMPLE_RATE;
            let (below, above) = (self.0[place as usize], self.0[place as usize + 1]);
            below + (above - below) * place.fract()
        };
        (-POINTS..=POINTS).map(power).sum::<f64>() / f64::from(2 * POINTS + 1)
    }

    /// The taps of the filter that makes it flat at 0 dB.
    fn inverse(&self, sample_rate: f64) -> Vec<f32> {
        let taps = (SECONDS * sample_rate).round() as usize;
        let fourier = Fourier::new((4 * taps).next_power_of_two());
        let levels: Vec<f64> = fourier
            .frequencies(sample_rate)
            .iter()
            .map(|&hertz| self.smoothed(hertz).sqrt())
            .collect();
        let floor =
            levels.iter().fold(1e-20, |most, &level| level.max(most)) / db_to_gain(LARGEST_RANGE);
        let gains: Vec<f64> = levels.iter().map(|level| 1.0 / level.max(floor)).collect();
        let response = fourier.impulse_response(&fourier.minimum_phase(&gains));
        response.iter().zip(window(taps, 0, 0.5)).map(|(tap, fade)| (tap * fade) as f32).collect()
    }
}
