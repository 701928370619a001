//! The Decoder's processor.

use super::Decoding;
use crate::engine::{Processor, Request};
use crate::kernels::{Lane, RampedMatrix, Span};
use crate::params::Values;

pub(super) struct Player(RampedMatrix);

impl Player {
    pub fn new(decoding: &Decoding, _: &mut Request) -> Self {
        let gain = |output: usize, input| {
            let row = decoding.channels.iter().position(|&channel| channel == output + 1);
            row.map_or(0.0, |row| decoding.gains[(row, input)] * decoding.own_gain(output + 1))
        };
        Self(RampedMatrix::from_fn(decoding.layout.channels(), decoding.gains.ncols(), gain))
    }
}

impl Processor for Player {
    fn clear(&mut self) {}
    fn jump(&mut self, _: &Values) {}
    fn control(&mut self, _: &Values) {}

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.0.process(input, output, span);
    }
}
