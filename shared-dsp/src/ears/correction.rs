//! What evens out a pair of headphones, as it was read from a file.

use crate::engine::Setup;
use crate::filters::biquad::{self, Biquad, GAINS};
use crate::units::db_to_gain;
use crate::{Result, refuse};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Correction {
    /// The left one comes first.
    pub ears: [EarCorrection; 2],
    /// What it was read from, as a state holds that.
    pub stored: Vec<u8>,
}

/// All its parts act, one after the other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct EarCorrection {
    /// In decibels.
    pub gain: f64,
    pub biquads: Vec<Biquad>,
    /// Hertz and decibels, joined by straight lines on a logarithmic axis.
    pub curves: Vec<Vec<[f64; 2]>>,
    /// A sample rate, and an impulse response that takes the place of the curves.
    pub response: Option<(f64, Vec<f32>)>,
}

impl Correction {
    pub(crate) const MOST_BIQUADS: usize = 64;
    pub const MOST_POINTS: usize = 4096;
    pub const LONGEST_SECONDS: f64 = 2.0;

    /// From one impulse response for both ears, or one for each.
    pub fn of_responses(sample_rate: f64, channels: &[Vec<f32>]) -> Result<Self> {
        let ([left @ right] | [left, right]) = channels else {
            refuse!("a headphone correction has 1 or 2 channels, and this has {}", channels.len());
        };
        if !Setup::SAMPLE_RATES.contains(&sample_rate) {
            refuse!("its sample rate of {sample_rate} Hz is outside 8 to 768 kHz");
        }
        let (seconds, longest) = (left.len() as f64 / sample_rate, Self::LONGEST_SECONDS);
        if seconds > longest {
            refuse!(
                "a headphone correction lasts up to {longest} s, and this lasts {seconds:.1} s"
            );
        }
        if !channels.iter().flatten().all(|tap| tap.abs() <= db_to_gain(*GAINS.end()) as f32) {
            refuse!("it has a sample that is not a number, or is huge");
        }
        if channels.iter().any(|taps| taps.iter().all(|&tap| tap == 0.0)) {
            refuse!("it has a silent channel");
        }
        let ear = |taps: &Vec<f32>| EarCorrection {
            response: Some((sample_rate, taps.clone())),
            ..EarCorrection::default()
        };
        Ok(Self { ears: [left, right].map(ear), stored: Vec::new() })
    }

    pub fn check_gain(decibels: f64) -> Result<()> {
        biquad::check_gain(decibels)
    }

    /// Refuses what is too large to play, or would hurt.
    pub fn check(&self) -> Result<()> {
        const RATE: f64 = 48e3;
        for ear in &self.ears {
            if ear.biquads.len() > Self::MOST_BIQUADS {
                refuse!("it has more than {} filters for one ear", Self::MOST_BIQUADS);
            }
            if ear.curves.iter().map(Vec::len).sum::<usize>() > Self::MOST_POINTS {
                refuse!("it has more than {} points for one ear", Self::MOST_POINTS);
            }
            let grid = (0..=120).map(|step| 20.0 * (f64::from(step) / 12.0).exp2());
            let centres = ear.biquads.iter().map(|biquad| biquad.frequency);
            let corners = ear.curves.iter().flatten().map(|point| point[0]);
            let level = |hertz: f64| {
                let filters = ear.biquads.iter().map(|one| one.section(RATE).response(hertz, RATE));
                let power: f64 = filters.map(|response| response.norm_sqr()).product();
                ear.gain + ear.curve_at(hertz) + 10.0 * power.log10()
            };
            let most = grid.chain(centres).chain(corners).map(level).fold(f64::MIN, f64::max);
            if most > *GAINS.end() {
                refuse!("together its filters add {most:.0} dB, and the limit is {}", GAINS.end());
            }
        }
        Ok(())
    }
}

impl EarCorrection {
    /// The decibels of all curves together.
    pub(super) fn curve_at(&self, hertz: f64) -> f64 {
        let level = |points: &Vec<[f64; 2]>| {
            let next = points.partition_point(|point| point[0] <= hertz);
            match (points[..next].last(), points.get(next)) {
                (Some(low), Some(high)) => {
                    low[1] + (high[1] - low[1]) * (hertz / low[0]).ln() / (high[0] / low[0]).ln()
                }
                (low, high) => low.or(high).map_or(0.0, |end| end[1]),
            }
        };
        self.curves.iter().map(level).sum()
    }
}
