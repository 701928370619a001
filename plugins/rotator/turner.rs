//! The Rotator's processor.

use super::mixing::Mixing;
use super::{PARAMS, rotation};
use periphon_dsp::engine::{Processor, Setup};
use periphon_dsp::filters::{Equalizer, Glide, RotationGlide};
use periphon_dsp::kernels::{Lane, RampedRotation, Span};
use periphon_dsp::lift;
use periphon_dsp::lift::Treble;
use periphon_dsp::params::{Number, Switch, Values};
use periphon_dsp::spatial::{Axis, Order, Rotation, order_and_degree};

pub(super) struct Turner {
    rotation: RotationGlide,
    /// Each glides from 0 to 1, which fades the channels that its mirror inverts through zero.
    mirrors: [(Switch, Glide); 3],
    order_gains: Vec<f64>,
    input_gains: Vec<f32>,
    kernel: RampedRotation,
    treble: Option<(Number, Equalizer<Treble, 1>)>,
    marks_its_lift: bool,
}

impl Turner {
    pub fn new(mixing: Mixing, setup: &Setup) -> Self {
        let (order, rate) = (Order(mixing.gains.len() - 1), setup.sample_rate);
        let slot = PARAMS.equalization;
        let treble = mixing.treble.map(|treble| {
            (slot, Equalizer::new(order.channels(), setup.values[slot], rate, treble))
        });
        Self {
            rotation: RotationGlide::new(setup.sample_rate),
            mirrors: PARAMS.mirrors.map(|switch| (switch, Glide::new(setup.sample_rate))),
            order_gains: mixing.gains,
            input_gains: vec![1.0; order.channels()],
            kernel: RampedRotation::new(order),
            treble,
            marks_its_lift: setup.values.get(PARAMS.lift),
        }
    }

    fn target(&self, values: &Values, lead: f64) -> Rotation {
        let turn = rotation(values);
        PARAMS.spin.read(values, lead).map_or(turn, |spin| turn * spin)
    }

    /// Says whether the matrix has to change.
    fn glide(&mut self, values: &Values) -> bool {
        self.treble.iter_mut().for_each(|(slot, filter)| filter.control(values[*slot]));
        let mut mirroring = false;
        for (slot, glide) in &mut self.mirrors {
            mirroring |= glide.advance(values[*slot]);
        }
        if mirroring {
            self.update_input_gains();
        }
        self.rotation.advance(self.target(values, Glide::LAG)) || mirroring
    }

    fn update_input_gains(&mut self) {
        for (channel, gain) in self.input_gains.iter_mut().enumerate() {
            let mirrors = Axis::ALL.into_iter().zip(&self.mirrors);
            let inverting = mirrors.filter(|(axis, _)| axis.mirror_inverts(channel));
            let sign: f64 = inverting.map(|(_, (_, glide))| 1.0 - 2.0 * glide.value()).product();
            *gain = (sign * self.order_gains[order_and_degree(channel).0]) as f32;
        }
    }
}

impl Processor for Turner {
    fn clear(&mut self) {
        self.treble.iter_mut().for_each(|(_, filter)| filter.clear());
    }

    fn jump(&mut self, values: &Values) {
        self.treble.iter_mut().for_each(|(slot, filter)| filter.jump(values[*slot]));
        self.rotation.jump(self.target(values, 0.0));
        self.mirrors.iter_mut().for_each(|(slot, glide)| glide.jump(values[*slot]));
        self.update_input_gains();
        self.wake();
    }

    fn control(&mut self, values: &Values) {
        if self.glide(values) {
            self.kernel.ramp_weighted(self.rotation.value(), &self.input_gains);
        } else {
            self.kernel.hold();
        }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.kernel.process(input, output, span);
        self.treble.iter_mut().for_each(|(_, filter)| filter.process(output, span));
        match self.marks_its_lift {
            true => lift::fill_above(input.len(), output),
            false => output[input.len()..].fill(Lane::SILENT),
        }
    }

    fn tail(&self) -> usize {
        self.treble.as_ref().map_or(0, |(_, filter)| filter.tail())
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }

    fn rest(&mut self, values: &Values) {
        self.glide(values);
    }

    fn wake(&mut self) {
        self.treble.iter_mut().for_each(|(_, filter)| filter.hold());
        self.kernel.ramp_weighted(self.rotation.value(), &self.input_gains);
        self.kernel.hold();
    }
}
