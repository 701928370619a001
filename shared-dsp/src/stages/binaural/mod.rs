//! Binaural: plays the bus on headphones.
//!
//! Loading a set of [`Measurements`] designs an [`Hrtf`]: the filters of every order and method.
//! That takes about a second, and is what a plugin's state holds. A design only picks its filters
//! from there and takes them to the host's sample rate.

mod equalizer;
mod fit;
mod grid;
mod hrtf;
mod measurements;
mod renderer;
mod report;
mod storage;

pub use hrtf::{Hrtf, Method, Symmetry};
pub use measurements::{Measurement, Measurements};
pub use report::Report;

use crate::Result;
use crate::engine::{Design, Port, Preset, Request, Role, Stage};
use crate::params::{FileKind, Param, common};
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
        Preset { name: "Plain least squares", settings: "method=ls equalization=off" },
    ],
    design,
};

/// Below this share of the sphere, the user is told that most of a set is estimated.
const GOOD_COVERAGE: f64 = 0.6;

fn params() -> Vec<Param> {
    let sofa = Param::choice("sofa", "HRTF", &["kemar"], "kemar")
        .or_file(FileKind::Hrtf)
        .help("The head to listen through: the built-in MIT KEMAR, or a SOFA file");
    let method = Param::choice("method", "Method", &Method::NAMES, "magls")
        .structural()
        .help("magls keeps the treble at every order; ls is plain least squares");
    let equalization = Param::switch("equalization", "Equalization", true)
        .structural()
        .help("Makes sound from all directions at once come out flat, at 0 dB");
    common::table([sofa, method, equalization].into_iter().chain(common::orientation("the head")))
}

fn design(request: &mut Request) -> Result<Design> {
    let order = request.input_order()?;
    let hrtf = match request.values.choice("sofa") {
        Param::FILE => request.asset::<Hrtf>(FileKind::Hrtf)?,
        _ => Hrtf::kemar()?,
    };
    if hrtf.coverage() < GOOD_COVERAGE {
        let percent = 100.0 * hrtf.coverage();
        request.note(format_args!(
            "the HRTF covers {percent:.0}% of the sphere; the rest is estimated"
        ));
    }
    if hrtf.is_cut_short() {
        let milliseconds = 1e3 * Hrtf::TAPS as f64 / Hrtf::SAMPLE_RATE;
        request.note(format_args!(
            "only the first {milliseconds} ms of the HRTF's responses are played"
        ));
    }
    let recipe = Recipe {
        order,
        method: Method::ALL[request.values.index("method")],
        equalized: request.values.switch("equalization"),
        sample_rate: request.sample_rate,
    };
    let prepared = recipe.prepare(&hrtf);
    let report = prepared.report.clone();
    let renderer = Renderer::new(prepared, request);
    Ok(Design::new(request.bus(order), Port::Plain(2), renderer).with_report(report))
}
