//! From a pattern's signals to O-format along the room's axes.

use crate::room::{PARAMS, Signals};
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::RotationGlide;
use periphon_dsp::kernels::{Lane, RampedMatrix, RampedRotation, Span};
use periphon_dsp::params::Values;
use periphon_dsp::params::common::Facing;
use periphon_dsp::spatial::harmonics::for_each_harmonic;
use periphon_dsp::spatial::{Direction, Order, Rotation, Vector};

/// Reads the source's orientation among loaded responses, without allocating.
pub struct Aim {
    to_listener: Rotation,
}

impl Aim {
    pub fn new(listener: Direction) -> Self {
        let to_listener = Rotation::from_degrees(listener.azimuth(), -listener.elevation(), 0.0);
        Self { to_listener }
    }

    pub fn read(&self, values: &Values) -> Rotation {
        let (own_turn, is_manual) =
            (values.rotation(PARAMS.orientation), values.get(PARAMS.facing) == Facing::Manual);
        if is_manual { own_turn } else { self.to_listener * own_turn }
    }
}

pub(super) struct Turn {
    order: Order,
    aim: Aim,
    orientation: RotationGlide,
    kernel: Kernel,
}

enum Kernel {
    /// By the addition theorem, Pₙ(v·front) = Σₘ Yₙₘ(v)·Yₙₘ(front)/(2n + 1).
    Axial(RampedMatrix),
    Harmonics(RampedRotation),
}

impl Turn {
    pub fn new(setup: &Setup, signals: Signals, listener: Direction) -> Self {
        let (order, kernel) = match signals {
            Signals::Axial(order) => {
                (order, Kernel::Axial(RampedMatrix::new(order.channels(), signals.count())))
            }
            Signals::Harmonics(order) => (order, Kernel::Harmonics(RampedRotation::new(order))),
        };
        let aim = Aim::new(listener);
        Self { order, aim, orientation: RotationGlide::new(setup.sample_rate), kernel }
    }

    pub fn order(&self) -> Order {
        self.order
    }

    pub fn jump(&mut self, values: &Values) {
        self.orientation.jump(self.aim.read(values));
        self.ramp();
        self.hold();
    }

    pub fn control(&mut self, values: &Values) {
        if self.orientation.advance(self.aim.read(values)) { self.ramp() } else { self.hold() }
    }

    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        match &mut self.kernel {
            Kernel::Axial(matrix) => matrix.process(input, output, span),
            Kernel::Harmonics(rotation) => rotation.process(input, output, span),
        }
    }

    fn ramp(&mut self) {
        let (order, orientation) = (self.order, self.orientation.value());
        match &mut self.kernel {
            Kernel::Axial(matrix) => matrix.ramp(|gains| {
                let front = orientation.turn_vector(Vector::x()).into();
                let set = |n: usize, channel: usize, y: f64| {
                    gains[channel * (order.0 + 1) + n] = (y / (2 * n + 1) as f64) as f32;
                };
                for_each_harmonic(order, front, |constant| constant, set);
            }),
            Kernel::Harmonics(rotation) => rotation.ramp(orientation),
        }
    }

    fn hold(&mut self) {
        match &mut self.kernel {
            Kernel::Axial(matrix) => matrix.hold(),
            Kernel::Harmonics(rotation) => rotation.hold(),
        }
    }
}
