//! Malham's extra W: first-order material keeps its W on the channel after the bus (Monro, "An extra
//! W channel").
//!
//! Its X, Y and Z share the bus's weight g₁. So its W is scaled until the two stand to each other as
//! a first-order decoder has them.

use super::{Decoding, PARAMS};
use periphon_dsp::Result;
use periphon_dsp::engine::{Port, Request};
use periphon_dsp::kernels::bank::{FilterBank, Section};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;
use periphon_dsp::spatial::weights::Weights;

/// The order of the bus that comes in, and the channel of the extra W if there is one.
pub(super) fn read_inputs(request: &mut Request) -> Result<(Order, Option<usize>)> {
    if !request.values.get(PARAMS.extra_w) {
        return Ok((request.input_order()?, None));
    }
    let inputs = request.inputs;
    let fitting = Order::fitting(inputs.saturating_sub(1)).max(Order(1));
    let order = request.values.get(common::ORDER).unwrap_or(fitting);
    let needed = order.channels() + 1;
    // A file has no spare channels, but a track often has.
    if inputs < needed || (inputs > needed && request.outputs.is_none()) {
        let problem = format!("order {order} and the extra W are {needed} channels, not {inputs}");
        request.mismatch(problem, "no extra W is played")?;
        return Ok((request.input_order()?, None));
    }
    request.note(format_args!("the extra W is on channel {needed}, after order {order}"));
    Ok((request.fit_convention(order, request.normalization(), true)?, Some(order.channels())))
}

/// The lower of two bands has basic weights, with which the two W's are alike.
fn shelf(gain: f64, hertz: f64, sample_rate: f64) -> Section {
    Section::prototype([1.0, 2.0 * gain.sqrt(), gain], [1.0, 2.0, 1.0], hertz, sample_rate)
}

/// Takes plain channels, and so converts the bus's convention itself.
pub(super) struct ExtraW {
    channel: usize,
    /// For each lane of the bus, its channel and the gain to N3D.
    routes: Vec<(usize, f32)>,
    gain: f64,
    weighting: FilterBank,
    weighted: [Lane; 1],
    bus: Vec<Lane>,
}

impl ExtraW {
    pub fn new(decoding: &Decoding, bus: Port, channel: usize, sample_rate: f64) -> Self {
        let (plan, geometry) = (decoding.plan, decoding.geometry());
        let family = if plan.own_weights.is_some() { Weights::InPhase } else { plan.weights };
        let wanted = family.gains(Order(1), geometry)[1];
        let gain = plan.gains(geometry).get(1).map_or(1.0, |played| played / wanted);
        let shelf = |hertz| shelf(gain, hertz, sample_rate);
        let section = plan.crossover.map_or(Section::IDENTITY.scaled(gain), shelf);
        let mut weighting = FilterBank::new(1, 1);
        weighting.set(0, 0, section);
        let route = |(channel, gain): (usize, f64)| (channel, gain.recip() as f32);
        let routes = (0..bus.channels()).map(|lane| route(bus.channel(lane))).collect();
        Self {
            channel,
            routes,
            gain,
            weighting,
            weighted: [Lane::SILENT],
            bus: Lane::silent(bus.channels()),
        }
    }

    pub fn port(&self) -> Port {
        Port::Plain(self.channel + 1)
    }

    pub fn split_at(&mut self, hertz: f64, sample_rate: f64) {
        self.weighting.set(0, 0, shelf(self.gain, hertz, sample_rate));
    }

    pub fn clear(&mut self) {
        self.weighting.clear();
        self.bus.fill(Lane::SILENT);
    }

    /// The bus in N3D, with both W's in its first lane.
    pub fn merge(&mut self, input: &[Lane], span: Span) -> &[Lane] {
        self.weighting.process_into(&input[self.channel..], &mut self.weighted, span);
        for (lane, &(channel, gain)) in self.bus.iter_mut().zip(&self.routes) {
            span.range().for_each(|frame| lane[frame] = gain * input[channel][frame]);
        }
        let to_n3d = self.routes[0].1;
        span.range().for_each(|frame| self.bus[0][frame] += to_n3d * self.weighted[0][frame]);
        &self.bus
    }
}
