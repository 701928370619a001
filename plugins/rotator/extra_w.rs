//! Malham's extra W: first-order material's W goes on the channel after the bus, where a Decoder
//! can weight it apart from the rest (Monro, "An extra W channel").

use super::PARAMS;
use super::mixing::Mixing;
use super::turner::Turner;
use periphon_dsp::Result;
use periphon_dsp::engine::{Design, Port, Processor, Request};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::{Values, common};
use periphon_dsp::spatial::{Normalization, Order};

/// With no host, the bus has the order that Malham proposed it for.
const USUAL_ORDER: Order = Order(2);

/// `None` if the track has no room for it.
pub(super) fn design(request: &mut Request, convention: Normalization) -> Result<Option<Design>> {
    let fitting = request.outputs.map(|outputs| Order::fitting(outputs.saturating_sub(1)));
    let order = match request.values.get(PARAMS.decoder_order) {
        Order(0) => fitting.unwrap_or(USUAL_ORDER).max(Order(1)),
        chosen => chosen,
    };
    let needed = order.channels() + 1;
    if let Some(outputs) = request.outputs.filter(|&outputs| outputs < needed) {
        let problem = format!("order {order} and the extra W are {needed} channels, not {outputs}");
        request.mismatch(problem, "W stays on the bus")?;
        return Ok(None);
    }
    // A track is as wide as the bus, whatever it holds.
    let is_only_the_track =
        request.outputs.is_some() && request.values.get(common::ORDER).is_none();
    let material = if is_only_the_track { Order(1) } else { request.input_order()? };
    if material != Order(1) {
        let problem = format!("the extra W is for material of order 1, not {material}");
        request.mismatch(problem, "the first four channels are played")?;
    }
    request.note(format_args!("W is on channel {needed}, after order {order}"));
    let (input, bus) = (request.bus(Order(1)), Port::Bus(Order(1), convention));
    let route = |lane: usize| {
        let (channel, gain) = bus.channel(lane);
        (if lane == 0 { needed - 1 } else { channel }, gain as f32)
    };
    let processor = ExtraW {
        turner: Turner::new(Mixing::unchanged(Order(1)), request),
        turned: [Lane::SILENT; 4],
        routes: std::array::from_fn(route),
    };
    Ok(Some(Design::new(input, Port::Plain(needed), processor)))
}

/// Sends out plain channels, and so converts the bus's convention itself.
struct ExtraW {
    turner: Turner,
    turned: [Lane; 4],
    /// For each lane, its channel and the gain from N3D.
    routes: [(usize, f32); 4],
}

impl Processor for ExtraW {
    fn clear(&mut self) {
        self.turner.clear();
    }

    fn jump(&mut self, values: &Values) {
        self.turner.jump(values);
    }

    fn control(&mut self, values: &Values) {
        self.turner.control(values);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.turner.process(input, &mut self.turned, span);
        output.fill(Lane::SILENT);
        for (lane, (channel, gain)) in self.turned.iter().zip(self.routes) {
            output[channel].0 = lane.map(|sample| gain * sample);
        }
    }

    fn memory(&self, values: &Values) -> Option<usize> {
        self.turner.memory(values)
    }

    fn wake(&mut self) {
        self.turner.wake();
    }
}
