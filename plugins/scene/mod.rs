//! Scene: passes a bus on unchanged, and meters it. Its editor shows the whole piece.

mod params;

pub use params::PARAMS;

use periphon_dsp::Result;
use periphon_dsp::engine::{Design, Metered, Port, Processor, Request, Stage, Topic};
use periphon_dsp::kernels::{Lane, Span, TICK};
use periphon_dsp::loudness::Meter;
use periphon_dsp::params::{Values, common};
use periphon_dsp::spatial::Order;

pub static STAGE: Stage = Stage {
    name: "scene",
    title: "Scene",
    about: "The whole piece in one window, with one OSC port and loudness meters",
    presets: &[
        Topic::NOTHING_ELSE.preset("OSC reaches 10 m", "dmax=10"),
        Topic::NOTHING_ELSE.preset("Answer on the sender's own port", "answer_port=0"),
    ],
    ..Stage::new(|| &PARAMS.table, design)
};

/// A bus is measured on W alone, and anything else on all its channels.
pub fn meter(port: Port, sample_rate: f64) -> Meter {
    match port {
        Port::Bus(..) => Meter::new(sample_rate, 1, port.channel(0).1.recip()),
        Port::Plain(channels) => Meter::new(sample_rate, channels, 1.0),
    }
}

fn design(request: &mut Request) -> Result<Design> {
    let (inputs, fitting) = (request.inputs, Order::fitting(request.inputs));
    // Channels past the bus are passed on too, so they are no fault here.
    let order = match request.values.get(common::ORDER).unwrap_or(fitting) {
        order if order > fitting => request.input_order()?,
        order => request.fit_convention(order, request.normalization(), false)?,
    };
    let bus = (inputs >= 4).then(|| request.bus(order));
    let port = bus.filter(|bus| bus.channels() == inputs).unwrap_or(Port::Plain(inputs));
    let meter = meter(bus.unwrap_or(port), request.sample_rate);
    let report = Metered { bus, loudness: meter.tally().clone() };
    Ok(Design::new(port, port, Passage(meter)).transparent().with_report(report))
}

struct Passage(Meter);

impl Processor for Passage {
    fn clear(&mut self) {
        self.0.clear();
    }

    fn jump(&mut self, _: &Values) {}

    fn control(&mut self, _: &Values) {}

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.0.measure(|channel| &input[channel][..], span.range());
        output.copy_from_slice(input);
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        // A host may stop calling once it sleeps, and the meters have to fall before that.
        Some(self.0.memory())
    }

    fn rest(&mut self, _: &Values) {
        self.0.pass(TICK);
    }
}
