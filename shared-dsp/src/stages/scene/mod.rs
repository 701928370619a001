//! Scene: passes a bus on unchanged, and meters it. Its editor shows the whole piece.

use crate::Result;
use crate::engine::{Design, Port, Preset, Processor, Profile, Request, Role, Stage};
use crate::kernels::{Lane, Span, TICK};
use crate::loudness::{Meter, Tally};
use crate::params::{Curve, Param, Unit, Values, common};
use crate::spatial::Order;
use std::sync::{Arc, LazyLock};

/// The top of the range of `dmax`, which stands for `auto`.
const FARTHEST: f64 = 200.0;

pub static STAGE: Stage = Stage {
    name: "scene",
    title: "Scene",
    about: "The whole piece in one window, with one OSC port and loudness meters",
    input: Role::Bus,
    output: Role::Bus,
    params: LazyLock::new(params),
    presets: &[
        Preset { name: "OSC reaches 10 m", settings: "dmax=10" },
        Preset { name: "Answer on the sender's own port", settings: "answer_port=0" },
    ],
    design,
};

pub(super) const PROFILE: Profile = Profile {
    group_starts: &[("dmax", "OSC")],
    pages: &[("Scene", &["gain", "dmax"])],
    ..Profile::plain(&STAGE)
};

fn params() -> Vec<Param> {
    common::table([
        Param::number("dmax", "ADM reach", 0.5..=FARTHEST, FARTHEST).unit(Unit::Metres).curve(Curve::Logarithmic).top_name("auto").help(
            "What a distance of 1 means in ADM-OSC until it says so itself; auto is the reference",
        ),
        Param::integer("answer_port", "Answer port", 0..=u16::MAX.into(), 4002)
            .help("The asker's port for answers to ADM-OSC's questions; 0 is the one it sent from"),
    ])
}

/// Scene's [report](crate::engine::Summary::report).
pub struct Metered {
    /// What the first channels are taken for. A stereo track has no bus.
    pub bus: Option<Port>,
    pub loudness: Arc<Tally>,
}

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
    let order = match common::requested_order(&request.values).unwrap_or(fitting) {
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
