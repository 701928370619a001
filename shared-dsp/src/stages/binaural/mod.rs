//! Binaural: plays the bus on headphones.
//!
//! A design only picks its filters from an [`Hrtf`], and takes them to the host's sample rate.

mod distance;
mod head_locked;
mod renderer;
mod report;

pub use crate::ears::{Hrtf, Measurement, Measurements, Method, Symmetry};
pub use report::Report;

use crate::Result;
use crate::ears::{self, Head, Headphones};
use crate::engine::{Design, Port, Preset, Profile, Request, Role, Stage, Tracking};
use crate::params::{Param, common};
use head_locked::HeadLocked;
use renderer::{Recipe, Renderer};
use std::sync::LazyLock;

pub static STAGE: Stage = Stage {
    name: "binaural",
    title: "Binaural",
    about: "Plays the bus on headphones",
    input: Role::Bus,
    output: Role::Headphones,
    params: LazyLock::new(params),
    presets: &[
        Preset { name: "Natural", settings: "method=magls" },
        Preset { name: "Face the back", settings: "yaw=180" },
        Preset { name: "First-order check", settings: "order=1" },
        Preset { name: "Uncorrected, for comparison", settings: "method=ls equalization=off" },
    ],
    design,
};

pub(super) const PROFILE: Profile = Profile {
    tracking: Some(|_| Tracking::Head),
    group_starts: &[
        ("sofa", "Ears"),
        ("yaw", "Head"),
        ("room", "Listening"),
        ("limiter", "Limiter"),
    ],
    pages: &[("Head", &["yaw", "pitch", "roll", "gain"])],
    ..Profile::plain(&STAGE)
};

fn params() -> Vec<Param> {
    let method = Param::choice("method", "Method", &Method::NAMES, "magls")
        .structural()
        .help("magls keeps the treble at every order; ls is plain least squares");
    let equalization = Param::switch("equalization", "Equalization", true)
        .structural()
        .help("Makes sound from all directions at once come out flat, at 0 dB");
    let head_locked = Param::switch("head_locked", "Head-locked stereo", false)
        .structural()
        .help("Plays the two channels after the bus straight to the ears");
    let reference = common::reference()
        .help("The radius that the bus is made for, for near sources' true cues; far leaves it be");
    let reference = Param { default: reference.max, ..reference };
    let ears = [ears::sofa_param(), method, equalization];
    let last = [head_locked, ears::room_param(), ears::headphones_param(), reference];
    let own = ears.into_iter().chain(common::orientation("the head")).chain(last);
    common::table(own.chain(common::limiter()))
}

fn design(request: &mut Request) -> Result<Design> {
    let (order, stereo) = head_locked::read_inputs(request)?;
    let head = Head::of_request(request, "equalization")?;
    let recipe = Recipe {
        order,
        method: Method::ALL[request.values.index("method")],
        equalized: request.values.switch("equalization"),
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
    let design = head.room.into_iter().fold(design.with_report(report), Design::with_report);
    Headphones::finish(design, request)
}
