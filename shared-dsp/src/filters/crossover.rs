//! Linkwitz–Riley crossovers. Both bands have the same phase at every frequency, and their sum
//! is an all-pass.

use super::RatioGlide;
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

/// A crossover's frequency. Poles move in a step each tick, and steps of more than 8 octaves a second
/// would be heard.
pub fn frequency(hertz: f64, sample_rate: f64) -> RatioGlide {
    RatioGlide::new(hertz, 8.0, sample_rate)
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
