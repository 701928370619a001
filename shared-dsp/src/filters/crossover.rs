//! Linkwitz–Riley crossovers. Both bands have the same phase at every frequency, and their sum
//! is an all-pass.

use super::Glide;
use crate::kernels::bank::Section;
use std::f64::consts::FRAC_1_SQRT_2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Band {
    Low,
    High,
}

/// 12 dB per octave. The high band is inverted, which is what matches the phases; the low band
/// keeps its polarity at DC (Heller, Lee and Benjamin, "Is my decoder Ambisonic?").
pub fn second_order(band: Band, frequency: f64, sample_rate: f64) -> Section {
    match band {
        Band::Low => Section::low_pass(frequency, 0.5, sample_rate),
        Band::High => Section::high_pass(frequency, 0.5, sample_rate).scaled(-1.0),
    }
}

/// 24 dB per octave.
pub fn fourth_order(band: Band, frequency: f64, sample_rate: f64) -> [Section; 2] {
    let butterworth = if band == Band::Low { Section::low_pass } else { Section::high_pass };
    [butterworth(frequency, FRAC_1_SQRT_2, sample_rate); 2]
}

/// The frames in which either crossover's ringing falls by more than 100 dB.
pub fn tail(frequency: f64, sample_rate: f64) -> usize {
    (4.0 * sample_rate / frequency) as usize
}

/// A crossover's frequency, which glides evenly in octaves.
#[derive(Clone, Copy)]
pub struct Frequency {
    octaves: Glide,
    hertz: f64,
}

impl Frequency {
    /// In octaves a second. Poles move in a step each tick, and larger steps would be heard.
    const FASTEST: f64 = 8.0;

    pub fn new(hertz: f64, sample_rate: f64) -> Self {
        let octaves = Glide::new(sample_rate).with_speed_limit(sample_rate, Self::FASTEST);
        let mut frequency = Self { octaves, hertz };
        frequency.jump(hertz);
        frequency
    }

    pub fn hertz(&self) -> f64 {
        self.hertz
    }

    pub fn jump(&mut self, hertz: f64) {
        self.octaves.jump(hertz.log2());
        self.hertz = hertz;
    }

    /// Moves on by one tick, and says whether the frequency changed.
    pub fn advance(&mut self, target: f64) -> bool {
        let octaves = target.log2();
        let has_moved = self.octaves.advance(octaves);
        self.hertz =
            if self.octaves.value() == octaves { target } else { self.octaves.value().exp2() };
        has_moved
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bands_are_in_phase_and_sum_to_an_all_pass() {
        for hertz in [5.0, 90.0, 400.0, 1700.0, 15e3] {
            let gentle = |band| second_order(band, 400.0, 44.1e3).response(hertz, 44.1e3);
            let steep = |band| fourth_order(band, 400.0, 44.1e3)[0].response(hertz, 44.1e3).powi(2);
            for [low, high] in
                [[Band::Low, Band::High].map(gentle), [Band::Low, Band::High].map(steep)]
            {
                assert!(((low + high).norm() - 1.0).abs() < 1e-5);
                assert!((low / high).arg().abs() < 1e-4);
                assert_eq!(low.norm() > 0.499, hertz <= 400.0);
            }
        }
    }
}
