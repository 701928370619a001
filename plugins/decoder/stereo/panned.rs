//! Pans each direction by how far to the side it is, at a constant power.
//!
//! With φ = 45° times its leftward part, a source has a middle of cos φ and a side of sin φ. These
//! and their shares from behind are four fixed patterns, which the width and the rear's level mix.

use super::PARAMS;
use periphon_dsp::engine::Processor;
use periphon_dsp::filters::{Glide, smooth_step};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::Values;
use periphon_dsp::spatial::{Direction, Order, grid::spiral, harmonics::harmonics};
use periphon_dsp::units::db_to_gain;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4};

/// The patterns are smooth, so higher orders add only their near field.
const HIGHEST_ORDER: Order = Order(3);
/// The mean of sin² φ over the sphere.
const SIDE_POWER: f64 = 0.5 - 1.0 / std::f64::consts::PI;

pub(super) struct Panned {
    /// For each lane: the middle from the front and from behind, and then the side likewise.
    patterns: Vec<[f32; 4]>,
    glides: [Glide; 4],
    gains: [Lane; 4],
}

impl Panned {
    pub fn new(order: Order, sample_rate: f64) -> Self {
        let (order, directions) = (order.min(HIGHEST_ORDER), spiral(2000));
        let mut patterns = vec![[0f32; 4]; order.channels()];
        for &direction in &directions {
            let (side, middle) = (FRAC_PI_4 * direction.vector().y).sin_cos();
            let behind = smooth_step(-direction.vector().x);
            let wanted =
                [middle * (1.0 - behind), middle * behind, side * (1.0 - behind), side * behind];
            for (sums, harmonic) in patterns.iter_mut().zip(harmonics(order, direction).iter()) {
                let weight = harmonic / directions.len() as f64;
                sums.iter_mut().zip(wanted).for_each(|(sum, gain)| *sum += (gain * weight) as f32);
            }
        }
        // So few orders overshoot. This makes a source at the back count as behind, and no more.
        let back = harmonics(order, Direction::from_degrees(180.0, 0.0));
        let at_back = |part: usize| -> f32 {
            patterns.iter().zip(back.iter()).map(|(own, &it)| own[part] * it as f32).sum()
        };
        let excess = -at_back(0) / at_back(1);
        for [front, behind] in patterns.iter_mut().flat_map(|own| own.as_chunks_mut().0) {
            (*front, *behind) = (*front + excess * *behind, *behind - excess * *behind);
        }
        Self {
            patterns,
            glides: [(); 4].map(|()| Glide::new(sample_rate)),
            gains: [Lane::SILENT; 4],
        }
    }
}

/// Sound from all round keeps its loudness at any width.
fn gains(values: &Values) -> [f64; 4] {
    let (width, rear) = (values[PARAMS.stereo_width], db_to_gain(values[PARAMS.stereo_rear]));
    let scale = FRAC_1_SQRT_2 / (1.0 + SIDE_POWER * (width * width - 1.0)).sqrt();
    [1.0, rear, width, width * rear].map(|gain| gain * scale)
}

impl Processor for Panned {
    fn clear(&mut self) {}

    fn jump(&mut self, values: &Values) {
        self.glides.iter_mut().zip(gains(values)).for_each(|(glide, gain)| glide.jump(gain));
    }

    fn control(&mut self, values: &Values) {
        for ((glide, ramp), gain) in self.glides.iter_mut().zip(&mut self.gains).zip(gains(values))
        {
            let from = glide.value();
            glide.advance(gain);
            *ramp = Lane::ramp(from as f32, glide.value() as f32);
        }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let mut parts = [Lane::SILENT; 4];
        for (lane, pattern) in input.iter().zip(&self.patterns) {
            for (part, gain) in parts.iter_mut().zip(pattern) {
                part.iter_mut().zip(lane.iter()).for_each(|(sum, sample)| *sum += gain * sample);
            }
        }
        for frame in span.range() {
            let [a, b, c, d] =
                [0, 1, 2, 3].map(|part| parts[part][frame] * self.gains[part][frame]);
            (output[0][frame], output[1][frame]) = ((a + b) + (c + d), (a + b) - (c + d));
        }
    }

    fn memory(&self, _values: &Values) -> Option<usize> {
        Some(0)
    }
}
