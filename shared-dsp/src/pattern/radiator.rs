//! From a stage's input to its pattern's signals.

use super::fade::{self, Extent};
use super::{HIGHEST_ORDER, Kind, Pattern};
use crate::engine::{Processor, Setup};
use crate::filters::Glide;
use crate::kernels::bank::FilterBank;
use crate::kernels::convolver::{Convolver, Filters};
use crate::kernels::{Lane, RampedMatrix, Span};
use crate::params::Values;
use crate::spatial::order_and_degree;
use crate::units::SPEED_OF_SOUND;

/// Time constants of the lowest crossover, after which all of them are 100 dB down.
const DECAY: f64 = 20.0;

/// Writes the mean of one or two inputs, and leaves the frames outside the span alone.
pub(crate) fn mix_to_mono(input: &[Lane], mono: &mut Lane, span: Span) {
    let (left, right) = (&input[0][span.range()], &input[input.len().min(2) - 1][span.range()]);
    for ((mean, left), right) in mono[span.range()].iter_mut().zip(left).zip(right) {
        *mean = 0.5 * (left + right);
    }
}

/// Turns the lanes of [`Pattern::input_port`] into [`Pattern::signals`] lanes, fades included.
///
/// What a built-in pattern's orders lose to their fades goes to order 0, so that on its axis the
/// pattern is an all-pass.
pub struct Radiator {
    pattern: Pattern,
    /// The logarithm of the radiating radius.
    size: Glide,
    sharpness: Glide,
    /// In metres. It is finite only for a pattern with a radius of its own.
    largest_radius: f64,
    /// The caller's gain on each further order, which order 0 makes up for as well.
    presence: f64,
    mono: Lane,
    convolver: Option<Convolver>,
    /// The order of each of the bank's channels, and how far it is faded.
    fades: Vec<(usize, Extent)>,
    bank: FilterBank,
    between: Vec<Lane>,
    weights: RampedMatrix,
}

impl Radiator {
    pub fn new(pattern: &Pattern, setup: &Setup) -> Self {
        let mut radiator = Self::with_extent(pattern, setup, Extent::Whole);
        radiator.jump(&setup.values);
        radiator
    }

    pub(crate) fn with_extent(pattern: &Pattern, setup: &Setup, extent: Extent) -> Self {
        let (rate, order, axial) = (setup.sample_rate, pattern.order.0, pattern.is_axial());
        let order_of = |lane| if axial { lane } else { order_and_degree(lane).0 };
        let mut fades: Vec<_> =
            (0..pattern.signals()).map(|lane| (order_of(lane), extent)).collect();
        if axial && extent == Extent::Half {
            fades.extend((1..=order).map(|n| (n, Extent::Whole)));
        }
        let convolver = match &pattern.kind {
            Kind::Measured(responses) => Some(Convolver::new(Filters::new(&responses.filters))),
            _ => None,
        };
        Self {
            pattern: pattern.clone(),
            size: Glide::new(rate).with_speed_limit(rate, 30.0),
            sharpness: Glide::new(rate).with_speed_limit(rate, 60.0),
            largest_radius: f64::INFINITY,
            presence: 1.0,
            mono: Lane::SILENT,
            convolver,
            bank: FilterBank::new(fades.len(), order),
            between: Lane::silent(fades.len()),
            weights: RampedMatrix::new(order + 1, if axial { fades.len() } else { 0 }),
            fades,
        }
    }

    /// [`Pattern::radiating_radius`], as far as it has glided.
    pub fn radiating_radius(&self) -> f64 {
        self.size.value().exp().min(self.largest_radius)
    }

    /// A listener can be nearer than a SOFA pattern's microphones were, where its near field would
    /// soar. The fades then move up with the listener. Call it as a tick starts.
    pub(crate) fn keep_within(&mut self, distance: f64) {
        let Some(own) = self.pattern.own_radius() else { return };
        if std::mem::replace(&mut self.largest_radius, distance.min(own)) != distance.min(own) {
            self.tune();
        }
    }

    /// [`Pattern::reach`], as far as it has glided.
    pub fn reach(&self) -> f64 {
        self.pattern.reach(self.sharpness.value())
    }

    /// A built-in pattern's weights on the Legendre polynomials, above its fades.
    pub fn weights(&self) -> Option<[f64; HIGHEST_ORDER.0 + 1]> {
        let Kind::BuiltIn(shape) = &self.pattern.kind else { return None };
        Some(shape.weights(self.sharpness.value()))
    }

    /// [`Processor::jump`] for a caller that goes on to scale order n by `presence`ⁿ.
    pub(crate) fn jump_with(&mut self, values: &Values, presence: f64) {
        self.size.jump(self.wanted_size(values));
        self.sharpness.jump(values[self.pattern.params.sharpness]);
        self.tune();
        self.bank.hold();
        self.weigh(presence);
        self.weights.hold();
    }

    /// [`Processor::control`] for such a caller. Says whether a parameter has moved.
    pub(crate) fn control_with(&mut self, values: &Values, presence: f64) -> bool {
        if self.pattern.order.0 == 0 {
            return false;
        }
        let resized = self.size.advance(self.wanted_size(values));
        let sharpened = self.sharpness.advance(values[self.pattern.params.sharpness]);
        if resized {
            self.tune();
        }
        if sharpened || presence != self.presence {
            self.weigh(presence);
        } else {
            self.weights.hold();
        }
        resized || sharpened
    }

    fn wanted_size(&self, values: &Values) -> f64 {
        self.pattern.radiating_radius(values[self.pattern.params.radius]).ln()
    }

    fn tune(&mut self) {
        let (unit, rate) = (SPEED_OF_SOUND / self.radiating_radius(), self.pattern.sample_rate);
        for (channel, &(n, extent)) in self.fades.iter().enumerate() {
            for crossover in 0..self.pattern.order.0 {
                self.bank.ramp(channel, crossover, fade::section(n, crossover, extent, unit, rate));
            }
        }
    }

    fn weigh(&mut self, presence: f64) {
        self.presence = presence;
        let Some(weights) = self.weights() else { return };
        let (fades, signals) = (&self.fades, self.pattern.signals());
        self.weights.ramp(|gains| {
            gains[0] = 1.0;
            for (channel, &(n, extent)) in fades.iter().enumerate().skip(1) {
                if channel < signals {
                    gains[n * fades.len() + channel] = weights[n] as f32;
                }
                if extent == Extent::Whole {
                    gains[channel] = -(weights[n] * presence.powi(n as i32)) as f32;
                }
            }
        });
    }
}

impl Processor for Radiator {
    fn clear(&mut self) {
        self.mono = Lane::SILENT;
        self.between.fill(Lane::SILENT);
        self.convolver.iter_mut().for_each(Convolver::clear);
        self.bank.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.jump_with(values, 1.0);
    }

    fn control(&mut self, values: &Values) {
        self.control_with(values, 1.0);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        if let Kind::Input = self.pattern.kind {
            return self.bank.process_into(input, output, span);
        }
        mix_to_mono(input, &mut self.mono, span);
        if let Some(convolver) = &mut self.convolver {
            convolver.process(std::slice::from_ref(&self.mono), &mut self.between, span);
            self.bank.process_into(&self.between, output, span);
        } else if self.pattern.order.0 == 0 {
            output[0] = self.mono;
        } else {
            self.bank.process_shared(&self.mono, &mut self.between, span);
            self.weights.process(&self.between, output, span);
        }
    }

    fn tail(&self) -> usize {
        let seconds = DECAY * self.size.value().exp() / SPEED_OF_SOUND;
        let fades =
            if self.pattern.order.0 == 0 { 0.0 } else { seconds * self.pattern.sample_rate };
        fades as usize + self.convolver.as_ref().map_or(0, Convolver::tail)
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }

    fn wake(&mut self) {
        self.bank.hold();
    }
}
