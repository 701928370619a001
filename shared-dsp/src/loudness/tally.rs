//! What a meter has found, for any thread to read.

use crate::units::gain_to_db;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// In LUFS. Anything quieter does not count.
const ABSOLUTE_GATE: f64 = -70.0;
const BINS_PER_UNIT: f64 = 100.0;
const BINS: usize = 10_000;
/// In LU below the mean: for the integrated loudness, and for the range.
const RELATIVE_GATES: [f64; 2] = [10.0, 20.0];
const RANGE_PERCENTILES: [f64; 2] = [0.1, 0.95];

/// Each figure is `None` until there has been enough sound for it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    /// In LUFS, of the last 0.4 s.
    pub momentary: Option<f64>,
    /// In LUFS, of the last 3 s.
    pub short_term: Option<f64>,
    pub highest_momentary: Option<f64>,
    pub highest_short_term: Option<f64>,
    /// In LUFS.
    pub integrated: Option<f64>,
    /// In LU.
    pub range: Option<f64>,
    /// In dBTP.
    pub true_peak: Option<f64>,
}

#[derive(Default)]
pub struct Tally {
    pub(super) momentary: Window,
    pub(super) short_term: Window,
    /// The bits of a magnitude, which order as it does.
    peak: AtomicU32,
}

/// The latest loudness over one length of time, and how often there has been each.
pub(super) struct Window {
    /// The bits of a mean square.
    latest: AtomicU32,
    counts: Vec<AtomicU32>,
}

impl Default for Window {
    fn default() -> Self {
        Self { latest: 0.into(), counts: (0..BINS).map(|_| 0.into()).collect() }
    }
}

fn loudness(power: f64) -> f64 {
    10.0 * power.log10() - 0.691
}

impl Window {
    pub fn note(&self, power: f64, is_full: bool) {
        self.latest.store((power as f32).to_bits(), Relaxed);
        let place = (loudness(power) - ABSOLUTE_GATE) * BINS_PER_UNIT;
        if is_full && place > 0.0 {
            self.counts[(place as usize).min(BINS - 1)].fetch_add(1, Relaxed);
        }
    }

    fn latest(&self) -> Option<f64> {
        let power = f32::from_bits(self.latest.load(Relaxed));
        Some(loudness(power.into())).filter(|&level| level > ABSOLUTE_GATE)
    }

    /// Each loudness with its count, rising, from `gate` below their mean.
    fn gated(&self, gate: f64) -> Vec<(f64, f64)> {
        let level = |bin: usize| ABSOLUTE_GATE + (bin as f64 + 0.5) / BINS_PER_UNIT;
        let counts = self.counts.iter().map(|count| f64::from(count.load(Relaxed))).enumerate();
        let mut found: Vec<_> =
            counts.filter(|bin| bin.1 > 0.0).map(|(bin, count)| (level(bin), count)).collect();
        let lowest = mean(&found).unwrap_or(ABSOLUTE_GATE) - gate;
        found.retain(|bin| bin.0 > lowest);
        found
    }
}

/// Of the powers, as a level.
fn mean(levels: &[(f64, f64)]) -> Option<f64> {
    let power: f64 = levels.iter().map(|(level, count)| count * 10f64.powf(level / 10.0)).sum();
    (power > 0.0).then(|| 10.0 * (power / levels.iter().map(|bin| bin.1).sum::<f64>()).log10())
}

/// By nearest rank, as ffmpeg has it.
fn percentile(levels: &[(f64, f64)], share: f64) -> Option<f64> {
    let mut below = (levels.iter().map(|bin| bin.1).sum::<f64>() * share).round();
    levels.iter().find_map(|&(level, count)| {
        below -= count;
        (below <= 0.0).then_some(level)
    })
}

impl Tally {
    pub(super) fn raise_peak(&self, magnitude: f32) {
        self.peak.fetch_max(magnitude.to_bits(), Relaxed);
    }

    pub fn read(&self) -> Reading {
        let momentary = self.momentary.gated(RELATIVE_GATES[0]);
        let short_term = self.short_term.gated(RELATIVE_GATES[1]);
        let [low, high] = RANGE_PERCENTILES.map(|share| percentile(&short_term, share));
        let peak = f64::from(f32::from_bits(self.peak.load(Relaxed)));
        Reading {
            momentary: self.momentary.latest(),
            short_term: self.short_term.latest(),
            highest_momentary: momentary.last().map(|bin| bin.0),
            highest_short_term: short_term.last().map(|bin| bin.0),
            integrated: mean(&momentary),
            range: high.zip(low).map(|(high, low)| high - low),
            true_peak: (peak > 0.0).then(|| gain_to_db(peak)),
        }
    }

    /// Starts the integrated loudness, the range and the highest figures again.
    pub fn reset(&self) {
        let counts = self.momentary.counts.iter().chain(&self.short_term.counts);
        counts.chain([&self.peak]).for_each(|count| count.store(0, Relaxed));
    }
}
