//! Binaural: plays the bus on headphones.
//!
//! A design only picks its filters from an [`Hrtf`], and takes them to the host's sample rate.

mod distance;
mod head_locked;
mod params;
mod renderer;
mod report;

pub use params::PARAMS;
pub use periphon_dsp::ears::{Hrtf, Measurement, Measurements, Method, Symmetry};
pub use report::Report;

use head_locked::HeadLocked;
use periphon_dsp::Result;
use periphon_dsp::ears::{Head, HeadDistance, Headphones};
use periphon_dsp::engine::{Design, ListenersHead, Port, Request, Role, Stage, Topic, Tracking};
use renderer::{Recipe, Renderer};

// What the presets are about.
const RENDERING: Topic = Topic(&["order method equalization"]);
const HEAD: Topic = Topic(&["yaw pitch roll"]);

pub static STAGE: Stage = Stage {
    name: "binaural",
    title: "Binaural",
    about: "Plays the bus on headphones",
    output: Role::Headphones,
    presets: &[
        RENDERING.preset("Natural", "method=magls"),
        HEAD.preset("Face the back", "yaw=180"),
        RENDERING.preset("First-order check", "order=1"),
        RENDERING.preset("Uncorrected, for comparison", "method=ls equalization=off"),
    ],
    objects: |_, _| Box::new(ListenersHead(Some(PARAMS.orientation))),
    tracking: Some(|_| Tracking::Head),
    ..Stage::new(|| &PARAMS.table, design)
};

fn design(request: &mut Request) -> Result<Design> {
    let (order, stereo) = head_locked::read_inputs(request)?;
    let head = Head::of_request(request, PARAMS.ears)?;
    let recipe = Recipe {
        order,
        method: request.values.get(PARAMS.method),
        equalized: request.values.get(PARAMS.ears.equalization),
        sample_rate: request.sample_rate,
    };
    let prepared = recipe.prepare(&head.hrtf);
    let report = prepared.report.clone();
    let renderer = Renderer::new(prepared, head.room.as_deref(), request);
    let (bus, ears) = (request.bus(order), Port::Plain(2));
    let design = match stereo {
        None => Design::new(bus, ears, renderer),
        Some(first) => {
            let (input, processor) = HeadLocked::new(renderer, bus, first);
            Design::new(input, ears, processor)
        }
    };
    let design = design.with_report(HeadDistance(head.hrtf.distance()));
    let design = head.room.into_iter().fold(design.with_report(report), Design::with_report);
    Headphones::finish(design, PARAMS.ears.headphones, PARAMS.limiter, request)
}
