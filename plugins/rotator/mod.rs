//! Rotator: turns and mirrors a scene, and converts between conventions.

mod extra_w;
mod mixing;
mod params;
mod turner;

pub use params::PARAMS;

use mixing::Mixing;
use periphon_dsp::Result;
use periphon_dsp::engine::{Design, Migration, Port, Request, Stage, Topic, Tracking};
use periphon_dsp::lift::Lifted;
use periphon_dsp::params::{Values, common};
use periphon_dsp::spatial::{Normalization, Order, Rotation};
use turner::Turner;

// What the presets are about.
const TURN: Topic = Topic(&["yaw pitch roll"]);
const SPIN: Topic = Topic(&["path*"]);
const CONVENTION: Topic = Topic(&["normalization output_normalization"]);

pub static STAGE: Stage = Stage {
    name: "rotator",
    title: "Rotator",
    about: "Turns and mirrors a scene, and converts between conventions",
    presets: &[
        TURN.preset("Face the back", "yaw=180"),
        SPIN.preset("Slow spin", "path=circle path_period=30"),
        Topic::NOTHING_ELSE.preset("Swap left and right", "mirror_y=on"),
        Topic::NOTHING_ELSE.preset("Follow a head tracker", "invert=on"),
        CONVENTION.preset("FuMa to ambiX", "normalization=fuma output_normalization=sn3d"),
        CONVENTION.preset("ambiX to FuMa", "normalization=sn3d output_normalization=fuma"),
        Topic::NOTHING_ELSE.preset("Mix a low order into order 7", "decoder_order=7"),
    ],
    suits_any_order: true,
    output_normalization,
    tracking: Some(tracking),
    from_version_1: Migration::of_defaults(&[("equalization", "0"), ("lift", "off")]),
    on_stereo_track: Some(crate::HEADPHONES),
    ..Stage::new(|| &PARAMS.table, design)
};

/// The scene's rotation, less any spin.
pub fn rotation(values: &Values) -> Rotation {
    let quaternion = Rotation::from_quaternion(PARAMS.quaternion.map(|part| values[part]));
    let rotation = values.rotation(PARAMS.orientation) * quaternion;
    if values.get(PARAMS.invert) { rotation.inverse() } else { rotation }
}

fn output_normalization(values: &Values) -> Normalization {
    values.get(PARAMS.output_normalization).unwrap_or(values.get(common::NORMALIZATION))
}

fn tracking(values: &Values) -> Tracking {
    if values.get(PARAMS.invert) { Tracking::InvertedScene } else { Tracking::Scene }
}

fn design(request: &mut Request) -> Result<Design> {
    let convention = output_normalization(&request.values);
    PARAMS.spin.check(request);
    if request.values.get(PARAMS.extra_w)
        && let Some(design) = extra_w::design(request, convention)?
    {
        return Ok(design);
    }
    let (order, bus) = mixing::orders(request)?;
    let order = request.fit_outputs(order)?;
    let order = request.fit_convention(order, convention, true)?;
    // A wider bus lets a decoder that follows find its order by itself.
    let room = request.outputs.map_or(Order::MAX, Order::fitting).min(convention.highest_order());
    let is_chosen = request.values.get(PARAMS.decoder_order) > Order(0);
    let mixing =
        Mixing::new(request, order, bus.map(|bus| if is_chosen { bus } else { bus.min(room) }));
    let output = Port::Bus(mixing.order.min(room), convention);
    let lifted = mixing.treble.map(|_| Lifted(order));
    let design = Design::new(request.bus(order), output, Turner::new(mixing, request));
    Ok(lifted.into_iter().fold(design, Design::with_report))
}
