//! Array's processor: the capsules' encoder, with an offset and trims that glide.

use super::PARAMS;
use periphon_dsp::capsules::{CapsuleEncoder, Geometry};
use periphon_dsp::engine::Processor;
use periphon_dsp::filters::{AngleGlide, Glide};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::{Number, Values};
use periphon_dsp::units::db_to_gain;

pub(super) struct ArrayEncoder {
    encoder: CapsuleEncoder,
    offset: AngleGlide,
    /// For each capsule, in decibels and as a factor.
    trims: Vec<(Number, Glide)>,
    gains: Vec<f64>,
}

impl ArrayEncoder {
    pub fn new(encoder: CapsuleEncoder, geometry: &Geometry, sample_rate: f64) -> Self {
        let trims = geometry
            .capsules
            .iter()
            .map(|one| (PARAMS.trims[one.channel], Glide::new(sample_rate)));
        let gains = vec![1.0; geometry.capsules.len()];
        Self { encoder, offset: AngleGlide::new(sample_rate), trims: trims.collect(), gains }
    }

    fn ramp(&mut self) {
        for (gain, (_, decibels)) in self.gains.iter_mut().zip(&self.trims) {
            *gain = db_to_gain(decibels.value());
        }
        self.encoder.ramp(self.offset.value(), &self.gains);
    }
}

impl Processor for ArrayEncoder {
    fn clear(&mut self) {
        self.encoder.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.offset.jump(values[PARAMS.offset]);
        self.trims.iter_mut().for_each(|(trim, decibels)| decibels.jump(values[*trim]));
        self.ramp();
        self.encoder.hold();
    }

    fn control(&mut self, values: &Values) {
        let mut moving = self.offset.advance(values[PARAMS.offset]);
        for (trim, decibels) in &mut self.trims {
            moving |= decibels.advance(values[*trim]);
        }
        if moving { self.ramp() } else { self.encoder.hold() }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.encoder.process(input, output, span);
    }

    fn tail(&self) -> usize {
        self.encoder.tail()
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }
}
