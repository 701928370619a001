//! The filters that give each delay line the loss that its length calls for (Jot and Chaigne).

use crate::kernels::bank::{FilterBank, Section};
use crate::params::{Curve, Param, Unit};
use crate::units::db_to_gain;
use std::f64::consts::PI;

/// 1/Q of the two halves of a fourth-order Butterworth filter. Gentler shelves would let a short
/// treble shorten the middle band too.
const DAMPINGS: [f64; 2] = [1.847_759_065_022_573_5, 0.765_366_864_730_179_6];
pub(super) const SECTIONS: usize = 2 * DAMPINGS.len();

/// How fast each band dies away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decay {
    /// Low, middle and high, in decibels per second.
    pub rates: [f64; 3],
    /// In hertz.
    pub crossovers: [f64; 2],
}

impl Decay {
    /// The parameters of the two crossovers.
    pub fn crossover_params() -> [Param; 2] {
        [
            Param::number("crossover_low", "Low crossover", 80.0..=800.0, 300.0)
                .help("Where the bass ends"),
            Param::number("crossover_high", "High crossover", 1500.0..=12_000.0, 3500.0)
                .help("Where the treble starts"),
        ]
        .map(|param| param.unit(Unit::Hertz).curve(Curve::Logarithmic).expert())
    }

    /// What is left of the middle band after some time.
    pub fn gain_after(&self, seconds: f64) -> f64 {
        db_to_gain(-self.rates[1] * seconds)
    }

    /// Until the slowest band has lost this many decibels.
    pub fn seconds_to_lose(&self, decibels: f64) -> f64 {
        decibels / self.rates.into_iter().fold(f64::INFINITY, f64::min)
    }

    /// In decibels per second, as the shelves give it while a line loses little.
    pub fn rate_at(&self, hertz: f64) -> f64 {
        let ([low, middle, high], below) = (self.rates, |edge: f64| (edge / hertz).powi(8));
        let [bass, treble] = self.crossovers.map(|edge| below(edge) / (1.0 + below(edge)));
        high + (middle - high) * treble + (low - middle) * bass
    }

    /// Ramps each channel of `bank` to its line, which is given as seconds and a sign.
    pub(super) fn tune(
        &self,
        bank: &mut FilterBank,
        lines: impl Iterator<Item = (f64, f64)>,
        sample_rate: f64,
    ) {
        // At these rates the bilinear transform takes s = 1 to each crossover.
        let [low_rate, high_rate] =
            self.crossovers.map(|hertz| 0.5 / (PI * (hertz / sample_rate).min(0.45)).tan());
        let [low, middle, high] = self.rates;
        for (line, (seconds, sign)) in lines.enumerate() {
            let bass = low_shelf((middle - low) * seconds, low_rate);
            let mut treble = low_shelf((high - middle) * seconds, high_rate);
            treble[0] = treble[0].scaled(sign * db_to_gain(-high * seconds));
            for (index, section) in bass.into_iter().chain(treble).enumerate() {
                bank.ramp(line, index, section);
            }
        }
    }
}

fn low_shelf(decibels: f64, rate: f64) -> [Section; 2] {
    let spread = db_to_gain(decibels / 8.0);
    DAMPINGS.map(|damping| {
        let butterworth = |corner: f64| [corner * corner, damping * corner, 1.0];
        Section::analog(butterworth(spread), butterworth(1.0 / spread), rate)
    })
}
