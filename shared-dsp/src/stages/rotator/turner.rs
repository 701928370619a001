//! The Rotator's processor.

use super::{MIRROR_IDS, RotationSlots};
use crate::engine::{Processor, Setup};
use crate::filters::{Glide, RotationGlide};
use crate::kernels::{Lane, RampedRotation, Span};
use crate::params::{Slot, Values};
use crate::spatial::{Axis, Order, order_and_degree};

pub(super) struct Turner {
    slots: RotationSlots,
    rotation: RotationGlide,
    /// Each glides from 0 to 1, which fades the channels that its mirror inverts through zero.
    mirrors: [(Slot, Glide); 3],
    order_gains: Vec<f64>,
    input_gains: Vec<f32>,
    kernel: RampedRotation,
}

impl Turner {
    /// `order_gains` has an entry for each order of the input.
    pub fn new(order_gains: Vec<f64>, setup: &Setup) -> Self {
        let order = Order(order_gains.len() - 1);
        Self {
            slots: RotationSlots::new(&setup.values),
            rotation: RotationGlide::new(setup.sample_rate),
            mirrors: MIRROR_IDS.map(|id| (setup.values.slot(id), Glide::new(setup.sample_rate))),
            order_gains,
            input_gains: vec![1.0; order.channels()],
            kernel: RampedRotation::new(order),
        }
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
    fn clear(&mut self) {}

    fn jump(&mut self, values: &Values) {
        self.rotation.jump(self.slots.read(values));
        self.mirrors.iter_mut().for_each(|(slot, glide)| glide.jump(values[*slot]));
        self.update_input_gains();
        self.kernel.ramp_weighted(self.rotation.value(), &self.input_gains);
        self.kernel.hold();
    }

    fn control(&mut self, values: &Values) {
        let mut mirroring = false;
        for (slot, glide) in &mut self.mirrors {
            mirroring |= glide.advance(values[*slot]);
        }
        if mirroring {
            self.update_input_gains();
        }
        if self.rotation.advance(self.slots.read(values)) || mirroring {
            self.kernel.ramp_weighted(self.rotation.value(), &self.input_gains);
        } else {
            self.kernel.hold();
        }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.kernel.process(input, output, span);
        output[input.len()..].fill(Lane::SILENT);
    }
}
