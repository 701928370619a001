//! A stereo pair after the bus, which goes straight to the ears, as 360° video has it.

use super::PARAMS;
use super::renderer::Renderer;
use periphon_dsp::engine::{Port, Processor, Request};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::{Values, common};
use periphon_dsp::spatial::Order;
use periphon_dsp::{Result, ears, refuse};

const PAIR: usize = 2;

/// The order that is played, and the channel at which the pair begins if there is one.
pub(super) fn read_inputs(request: &mut Request) -> Result<(Order, Option<usize>)> {
    let (inputs, requested) = (request.inputs, request.values.get(common::ORDER));
    let order = requested.unwrap_or(Order::fitting(inputs.saturating_sub(PAIR)));
    let (first, needed) = (order.channels(), order.channels() + PAIR);
    let (is_command, is_asked_for) =
        (request.outputs.is_none(), request.values.get(PARAMS.head_locked));
    // A file has no spare channels. A track often has, and what they hold is not known.
    let fits = if is_command { inputs == needed } else { inputs >= needed };
    let pair = format!("channels {} and {needed}", first + 1);
    match (is_asked_for, fits) {
        (true, true) => {}
        (true, false) => {
            request.mismatch(
                format_args!(
                    "order {order} and head-locked stereo are {needed} channels, not {inputs}"
                ),
                "no stereo is played",
            )?;
            return Ok((request.input_order()?, None));
        }
        (false, true) if is_command && requested.is_some() => {
            request.note(format_args!("{pair} are played as head-locked stereo"));
        }
        // Six channels may as well be 5.1.
        (false, true) if is_command => refuse!(
            "{inputs} input channels are no Ambisonic order (1, 4, 9, 16, ...); \
             if {pair} are head-locked stereo, give order={order}"
        ),
        (false, _) => return Ok((request.input_order()?, None)),
    }
    Ok((request.fit_convention(order, request.normalization(), true)?, Some(first)))
}

/// Takes plain channels, and so converts the bus's convention itself.
pub(super) struct HeadLocked {
    renderer: Renderer,
    /// For each lane of the bus, its channel and the gain to N3D.
    routes: Vec<(usize, f32)>,
    bus: Vec<Lane>,
}

impl HeadLocked {
    /// With the port that it takes, in which the pair begins at channel `first`.
    pub fn new(renderer: Renderer, bus: Port, first: usize) -> (Port, Self) {
        let route = |(channel, gain): (usize, f64)| (channel, gain.recip() as f32);
        let routes = (0..bus.channels()).map(|lane| route(bus.channel(lane))).collect();
        let port = Port::Plain(first + PAIR);
        (port, Self { renderer, routes, bus: Lane::silent(bus.channels()) })
    }
}

impl Processor for HeadLocked {
    fn clear(&mut self) {
        self.bus.fill(Lane::SILENT);
        self.renderer.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.renderer.jump(values);
    }

    fn control(&mut self, values: &Values) {
        self.renderer.control(values);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        for (lane, &(channel, gain)) in self.bus.iter_mut().zip(&self.routes) {
            let frames = lane[span.range()].iter_mut().zip(&input[channel][span.range()]);
            frames.for_each(|(target, sample)| *target = sample * gain);
        }
        self.renderer.process(&self.bus, output, span);
        ears::add_to_ears(&input[input.len() - PAIR..], output, span);
    }

    fn tail(&self) -> usize {
        self.renderer.tail()
    }

    fn memory(&self, values: &Values) -> Option<usize> {
        self.renderer.memory(values)
    }
}
