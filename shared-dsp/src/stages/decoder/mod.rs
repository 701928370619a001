//! Decoder: plays the bus on loudspeakers.

mod alignment;
pub mod audience;
mod design;
mod distance;
mod equalization;
mod extra_w;
mod height;
mod monitor;
mod params;
mod processor;
pub mod quality;
mod seat;
mod wiring;

pub use design::{Decoding, Imaginary, Method, Plan, Rig};
pub use equalization::usual_equalization;
pub use params::ChannelSlots;
pub use seat::{SeatSlots, Seating};

use crate::engine::{Design, Port, Preset, Profile, Request, Role, Stage, Tracking};
use crate::{Result, effort, layout};
use distance::NearField;
use extra_w::ExtraW;
use processor::Decoder;
use std::sync::LazyLock;
use wiring::Wiring;

pub static STAGE: Stage = Stage {
    name: "decoder",
    title: "Decoder",
    about: "Plays the bus on loudspeakers",
    input: Role::Bus,
    output: Role::Loudspeakers,
    params: LazyLock::new(params::table),
    presets: &[
        Preset { name: "Dome, large audience", settings: "weights=max_re equalization=0.5" },
        Preset { name: "Dome, one listener", settings: "bands=2 compensation=on equalization=1" },
        Preset { name: "Ring of eight", settings: "layout=ring8" },
        Preset { name: "7.1.4 with a silent LFE", settings: "layout=7.1.4 subwoofers=off" },
        Preset { name: "Stereo", settings: "layout=stereo" },
    ],
    design,
};

pub(super) const PROFILE: Profile = Profile {
    tracking: Some(|_| Tracking::Head),
    cartesian: ["seat_x", "seat_y", "seat_z"],
    momentary: &["test_noise"],
    group_starts: &[
        ("layout", "Layout"),
        ("method", "Design"),
        ("compensation", "Distance"),
        ("subwoofers", "Bass"),
        ("test_noise", "Check"),
        ("trim_1", "Channels/Channel #"),
        ("equalization", ""),
        ("limiter", "Limiter"),
        ("own_weights", "Own weights"),
        ("extra_w", ""),
        ("monitor", "Monitor"),
        ("subwoofers_auto", ""),
    ],
    pages: &[
        ("Levels", &["gain", "subwoofer_gain", "equalization", "ceiling"]),
        ("Check", &["test_noise", "test_channel", "test_level", "test_step"]),
        ("Monitor", &["seat_x", "seat_y", "seat_z", "yaw", "pitch", "roll", "hall_gain"]),
    ],
    ..Profile::plain(&STAGE)
};

fn design(request: &mut Request) -> Result<Design> {
    let layout = layout::of_request(request)?;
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
    let mut design = Design::new(input, output, processor)
        .with_latency(latency)
        .protected(&wiring.destinations(), request);
    if request.values.choice("monitor") == "headphones" {
        design = monitor::design(design, &decoding, &wiring, request)?;
    }
    if decoding.plan.method == Method::FieldMatching && decoding.plan.crossover.is_some() {
        design = design.built_on(request.values.slot("crossover"));
    }
    Ok(design.with_report(decoding))
}
