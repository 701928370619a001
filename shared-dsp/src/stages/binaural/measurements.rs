//! Head-related impulse responses as they were measured.

use super::Hrtf;
use crate::engine::Setup;
use crate::filters::resample::Resampler;
use crate::spatial::Direction;
use crate::{Result, refuse};

/// The responses of both ears, left first, to a source in one place.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub direction: Direction,
    /// In metres.
    pub distance: f64,
    pub ears: [Vec<f32>; 2],
    /// Frames by which each response is late, beyond what its taps show.
    pub delays: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct Measurements {
    pub sample_rate: f64,
    pub responses: Vec<Measurement>,
}

/// Front, back, left, right, up and down are the least that describes a head.
const FEWEST_DIRECTIONS: usize = 6;
const LARGEST_SAMPLE: f32 = 1e6;
/// The share of the set's peak at which a response is taken to begin.
const ONSET_LEVEL: f32 = 0.1;
/// Seconds kept ahead of the earliest onset, for the ringing of band-limited responses.
const LEAD: f64 = 0.0005;

impl Measurements {
    pub(super) fn check(&self) -> Result<()> {
        if !Setup::SAMPLE_RATES.contains(&self.sample_rate) {
            refuse!("its sample rate of {} Hz is outside 8 to 768 kHz", self.sample_rate);
        }
        if self.responses.len() < FEWEST_DIRECTIONS {
            let count = self.responses.len();
            refuse!("an HRTF needs at least {FEWEST_DIRECTIONS} directions, and this has {count}");
        }
        for (number, response) in (1..).zip(&self.responses) {
            if !response.ears.iter().flatten().all(|sample| sample.abs() < LARGEST_SAMPLE) {
                refuse!("measurement {number} has a sample that is not a number, or is huge");
            }
            if !response.delays.iter().all(|delay| delay.abs() < self.sample_rate) {
                refuse!(
                    "measurement {number} has a delay that is not a number, or is over a second"
                );
            }
        }
        if self.responses.iter().all(Measurement::is_silent) {
            refuse!("all of its responses are silent");
        }
        Ok(())
    }
}

impl Measurement {
    /// Some sets keep a regular grid by storing silence where they could not measure.
    pub(super) fn is_silent(&self) -> bool {
        self.ears.iter().any(|ear| peak(ear) < 1.0 / (LARGEST_SAMPLE * LARGEST_SAMPLE))
    }
}

/// Responses at [`Hrtf::SAMPLE_RATE`], with their own delays put in and their common one taken out.
pub(super) struct Aligned {
    pub ears: Vec<[Vec<f32>; 2]>,
    /// The frame at which a typical response peaks.
    pub centre: f64,
    /// Whether an audible part of them comes too late for the filters.
    pub cut_short: bool,
}

impl Aligned {
    pub fn new(responses: &[&Measurement], sample_rate: f64) -> Self {
        let all =
            || responses.iter().flat_map(|response| response.ears.iter().zip(response.delays));
        let threshold = ONSET_LEVEL * all().map(|(ear, _)| peak(ear)).fold(0.0, f32::max);
        let reaches = |ear: &[f32], level: f32| ear.iter().position(|sample| sample.abs() >= level);
        let onsets = all().filter_map(|(ear, delay)| Some(reaches(ear, threshold)? as f64 + delay));
        let start = (onsets.fold(f64::INFINITY, f64::min) - LEAD * sample_rate).floor();
        let mut peaks: Vec<f64> = all()
            .filter_map(|(ear, delay)| Some(reaches(ear, peak(ear))? as f64 + delay))
            .collect();
        peaks.sort_by(f64::total_cmp);

        let ratio = Hrtf::SAMPLE_RATE / sample_rate;
        let resampler = Resampler::new(sample_rate, Hrtf::SAMPLE_RATE);
        let (mut kept_energy, mut whole_energy) = (0.0, 0.0);
        let mut align = |ear: &[f32], delay: f64| {
            let tap_at = |frame: f64| ((start - delay + frame / ratio) as usize).min(ear.len());
            let (first, end) = (tap_at(0.0), tap_at(Hrtf::TAPS as f64));
            kept_energy += energy(&ear[first..end]);
            whole_energy += energy(ear);
            let lateness = ((first as f64 + delay - start) * ratio).clamp(0.0, Hrtf::TAPS as f64);
            resampler.apply_delayed(&ear[first..end], lateness)
        };
        let ears = responses
            .iter()
            .map(|response| [0, 1].map(|ear| align(&response.ears[ear], response.delays[ear])))
            .collect();
        let centre = ((peaks[peaks.len() / 2] - start) * ratio).clamp(0.0, Hrtf::TAPS as f64 / 2.0);
        Self { ears, centre, cut_short: kept_energy < 0.9 * whole_energy }
    }
}

fn peak(samples: &[f32]) -> f32 {
    crate::kernels::transfer::peak(samples)
}

pub(super) fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}
