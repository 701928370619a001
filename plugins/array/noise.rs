//! What the filters do to the capsules' own noise.

use super::report::Report;
use periphon_dsp::capsules::sampling::Sampling;
use std::fmt;

/// The mean power of the bus's N3D channels, which is about what loudspeakers play, over that of
/// the independent noise in each capsule. It is a [report](periphon_dsp::engine::Summary::report) of Array.
#[derive(Clone, Copy, Debug)]
pub struct NoiseGain {
    /// In decibels, for pink noise from 20 Hz to 20 kHz.
    pub overall: f64,
    /// In decibels, at the worst frequency.
    pub peak: f64,
    /// That frequency, in hertz.
    pub peak_frequency: f64,
}

impl NoiseGain {
    pub(super) fn new(sampling: &Sampling, report: &Report) -> Self {
        let (frequencies, routes) = (Report::frequencies(), sampling.routes(report.order));
        let mut powers = vec![0.0; frequencies.len()];
        for &(row, gain) in &routes {
            let row = &sampling.rows[row];
            let picked_up = row.gains.iter().map(|share| (gain * share).powi(2)).sum::<f64>();
            for (power, &decibels) in powers.iter_mut().zip(&report.curves[row.mode].gains_db) {
                *power += picked_up * 10f64.powf(0.1 * f64::from(decibels)) / routes.len() as f64;
            }
        }
        let worst = (0..powers.len()).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
        Self {
            // The frequencies are evenly spaced in pitch, as pink noise's power is.
            overall: 10.0 * (powers.iter().sum::<f64>() / powers.len() as f64).log10(),
            peak: 10.0 * powers[worst].log10(),
            peak_frequency: frequencies[worst],
        }
    }
}

impl fmt::Display for NoiseGain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Adding zero turns a negative zero into a plain one.
        let [overall, peak] = [self.overall, self.peak].map(|decibels| decibels.round() + 0.0);
        let step = if self.peak_frequency < 1000.0 { 10.0 } else { 100.0 };
        let hertz = (self.peak_frequency / step).round() * step;
        write!(
            formatter,
            "capsule noise changes by {overall:+} dB, and by {peak:+} dB at {hertz} Hz"
        )
    }
}
