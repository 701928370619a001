//! What the editor plots.

use num_complex::Complex64;
use periphon_dsp::ears::{Hrtf, Method, hrtf};
use periphon_dsp::filters::fir::response;
use periphon_dsp::spatial::{Direction, Order, harmonics::harmonics};
use std::sync::Arc;

/// The HRTF as it is played: at this order, by this method, with or without equalisation.
#[derive(Clone)]
pub struct Report {
    pub hrtf: Arc<Hrtf>,
    pub order: Order,
    pub method: Method,
    /// For each ear and channel, at [`Hrtf::SAMPLE_RATE`].
    pub(super) ears: Arc<[Vec<Vec<f32>>; 2]>,
    pub(super) equalizer: Vec<f32>,
    pub(super) sample_rate: f64,
}

impl Report {
    /// The left and right ears' impulse responses to a source in a direction from the head, at
    /// [`Hrtf::SAMPLE_RATE`] and before equalisation.
    pub fn impulse_responses(&self, direction: Direction) -> [Vec<f32>; 2] {
        let gains = harmonics(self.order, direction);
        self.ears.each_ref().map(|filters| hrtf::mix(filters, &gains))
    }

    /// The left and right ears' responses at frequencies up to 24 kHz, equalisation included.
    pub fn responses(&self, direction: Direction, frequencies: &[f64]) -> [Vec<Complex64>; 2] {
        self.impulse_responses(direction).map(|taps| {
            let at =
                |&hertz: &f64| response(&taps, hertz, Hrtf::SAMPLE_RATE) * self.equalization(hertz);
            frequencies.iter().map(at).collect()
        })
    }

    /// The equaliser's response at a frequency in hertz; 1 when it is off.
    pub fn equalization(&self, frequency: f64) -> Complex64 {
        response(&self.equalizer, frequency, self.sample_rate)
    }
}
