//! Decoder: plays the bus on loudspeakers.

mod alignment;
pub mod audience;
mod design;
mod direct;
mod distance;
mod equalization;
mod extra_w;
mod height;
mod monitor;
mod params;
mod processor;
pub mod quality;
mod seat;
mod stereo;
mod wiring;

pub use design::{Decoding, Imaginary, Method, Plan, Rig};
pub use direct::name_subwoofers;
pub use equalization::usual_equalization;
pub use params::{Bands, Bass, ChannelParams, Monitor, PARAMS, Stereo, is_monitored};
pub use seat::Seating;

use distance::NearField;
use extra_w::ExtraW;
use periphon_dsp::engine::ListenersHead;
use periphon_dsp::engine::Migration;
use periphon_dsp::engine::{Design, Port, Request, Role, Stage, Topic, Tracking};
use periphon_dsp::layout::DrivenRig;
use periphon_dsp::{Result, effort};
use processor::Decoder;
use wiring::Wiring;

// What the presets are about.
const DECODING: Topic =
    Topic(&["method weights own_weights bands crossover compensation equalization limiter"]);
const RIG: Topic = Topic(&["subwoofers subwoofers_auto limiter"]);

pub static STAGE: Stage = Stage {
    name: "decoder",
    title: "Decoder",
    about: "Plays the bus on loudspeakers",
    output: Role::Loudspeakers,
    presets: &[
        DECODING.preset("Dome, large audience", "weights=max_re equalization=0.5"),
        DECODING.preset("Dome, one listener", "bands=2 compensation=on equalization=1"),
        RIG.preset("Ring of eight", "layout=ring8"),
        RIG.preset("7.1.4 with a silent LFE", "layout=7.1.4 subwoofers=off"),
        RIG.preset("Stereo", "layout=stereo"),
    ],
    objects: |setup, _| {
        Box::new(ListenersHead(is_monitored(&setup.values).then_some(PARAMS.orientation)))
    },
    tracking: Some(|_| Tracking::Head),
    from_version_1: Migration {
        if_missing: &[("equalization", "0"), ("subwoofers_auto", "off")],
        // It was off unless somebody had thought of it, and it changes nothing below its ceiling.
        adjust: |values, _| values.choose(PARAMS.limiter.is_on, true),
    },
    ..Stage::new(|| &PARAMS.table, design)
};

fn design(request: &mut Request) -> Result<Design> {
    if let kind @ (Stereo::Panned | Stereo::Uhj) = request.values.get(PARAMS.stereo) {
        return stereo::design(kind, request);
    }
    let mut layout = PARAMS.layout.rig(request)?;
    name_subwoofers(&mut layout, &request.values).into_iter().for_each(|note| request.note(note));
    let rig = Rig::new(&layout);
    let (order, extra_channel) = extra_w::read_inputs(request)?;
    let plan = Plan::new(request, &layout, rig.as_ref(), order)?;
    // For the matrix and the equalization, which take a time for each loudspeaker.
    effort::spend(0.8e-3 * layout.loudspeakers.len() as f64);
    let decoding = Decoding::new(layout, rig, plan);
    let wiring = Wiring::new(&decoding, request);
    NearField::new(request).advise(&decoding, request);
    seat::note_if_held(&decoding.layout, request);
    let bus = request.bus(plan.order);
    let extra_w = extra_channel.map(|at| ExtraW::new(&decoding, bus, at, request.sample_rate));
    let input = extra_w.as_ref().map_or(bus, ExtraW::port);
    let processor = Decoder::new(&decoding, &wiring, extra_w, request);
    let (latency, output) = (processor.latency(), Port::Plain(decoding.layout.channels()));
    let mut design = Design::new(input, output, processor).with_latency(latency).protected(
        &wiring.destinations(),
        PARAMS.limiter,
        request,
    );
    if is_monitored(&request.values) {
        design = monitor::design(design, &decoding, &wiring, request)?;
    }
    if decoding.plan.method == Method::FieldMatching && decoding.plan.crossover.is_some() {
        design = design.built_on(PARAMS.crossover);
    }
    let driven = DrivenRig {
        layout: decoding.layout.clone(),
        choice: request.values.get(PARAMS.layout.choice),
        order: decoding.rig.as_ref().map_or(plan.order, |rig| rig.natural_order().min(plan.order)),
        are_lines: false,
        is_monitored: is_monitored(&request.values),
    };
    Ok(design.with_report(decoding).with_report(driven))
}
