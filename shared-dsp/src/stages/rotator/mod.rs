//! Rotator: turns and mirrors a scene, and converts between conventions.

mod extra_w;
mod mixing;
mod turner;

use crate::Result;
use crate::engine::{Design, Port, Preset, Profile, Request, Role, Stage, Tracking};
use crate::lift::{self, Lifted};
use crate::params::{Param, Slot, Values, common};
use crate::path::{self, Spin};
use crate::spatial::{Normalization, Order, Rotation};
use mixing::Mixing;
use std::sync::LazyLock;
use turner::Turner;

pub static STAGE: Stage = Stage {
    name: "rotator",
    title: "Rotator",
    about: "Turns and mirrors a scene, and converts between conventions",
    input: Role::Bus,
    output: Role::Bus,
    params: LazyLock::new(params),
    presets: &[
        Preset { name: "Face the back", settings: "yaw=180" },
        Preset { name: "Slow spin", settings: "path=circle path_period=30" },
        Preset { name: "Swap left and right", settings: "mirror_y=on" },
        Preset { name: "Follow a head tracker", settings: "invert=on" },
        Preset { name: "FuMa to ambiX", settings: "normalization=fuma output_normalization=sn3d" },
        Preset { name: "ambiX to FuMa", settings: "output_normalization=fuma" },
        Preset { name: "Mix a low order into order 7", settings: "decoder_order=7" },
    ],
    design,
};

pub(super) const PROFILE: Profile = Profile {
    output_normalization,
    tracking: Some(tracking),
    group_starts: &[
        ("yaw", "Rotation"),
        ("mirror_x", "Mirror"),
        ("qw", "Quaternion"),
        ("output_normalization", ""),
        ("decoder_order", "Mixing orders"),
        ("path", "Path"),
        ("extra_w", ""),
    ],
    pages: &[
        (
            "Rotation",
            &["yaw", "pitch", "roll", "gain", "invert", "mirror_x", "mirror_y", "mirror_z"],
        ),
        path::SPIN_PAGE,
    ],
    ..Profile::plain(&STAGE)
};

const QUATERNION_IDS: [&str; 4] = ["qw", "qx", "qy", "qz"];
const MIRROR_IDS: [&str; 3] = ["mirror_x", "mirror_y", "mirror_z"];

fn params() -> Vec<Param> {
    let invert = Param::switch("invert", "Invert", false)
        .help("Undoes the rotation instead, as head tracking needs");
    let swaps = ["front and back", "left and right", "up and down"];
    let mirrors = MIRROR_IDS.into_iter().zip(swaps).map(|(id, sides)| {
        Param::switch(id, &format!("Swap {sides}"), false)
            .help(&format!("Mirrors {sides} before the scene is turned"))
    });
    let quaternion = QUATERNION_IDS.map(|id| {
        Param::number(id, &format!("Quaternion {}", &id[1..]), -1.0..=1.0, (id == "qw").into())
            .expert()
            .help("A rotation as a quaternion of any length, applied before yaw, pitch and roll")
    });
    let conventions = [&["same"][..], &Normalization::NAMES].concat();
    let output =
        Param::choice("output_normalization", "Output normalization", &conventions, "same")
            .structural()
            .expert()
            .help("The convention that the output is converted to");
    let own = common::orientation("the scene").into_iter().chain([invert]).chain(mirrors);
    let own = own.chain(quaternion).chain([output]).chain(mixing::params());
    let extra_w = Param::switch("extra_w", "Extra W", false)
        .structural()
        .expert()
        .help("Puts first-order material's W on the channel after the bus, for any weights");
    common::table(own.chain(Spin::params()).chain([extra_w, lift::param()]))
}

/// The parameters that make up the scene's rotation.
#[derive(Clone, Copy, Debug)]
pub struct RotationSlots {
    orientation: common::OrientationSlots,
    quaternion: [Slot; 4],
    invert: Slot,
}

impl RotationSlots {
    pub fn new(values: &Values) -> Self {
        Self {
            orientation: common::OrientationSlots::new(values),
            quaternion: QUATERNION_IDS.map(|id| values.slot(id)),
            invert: values.slot("invert"),
        }
    }

    pub fn read(self, values: &Values) -> Rotation {
        let quaternion = Rotation::from_quaternion(self.quaternion.map(|slot| values[slot]));
        let rotation = self.orientation.read(values) * quaternion;
        if values.is_on(self.invert) { rotation.inverse() } else { rotation }
    }
}

fn output_normalization(values: &Values) -> Normalization {
    let converted = values.index("output_normalization").checked_sub(1);
    converted.map_or(common::normalization(values), |index| Normalization::ALL[index])
}

fn tracking(values: &Values) -> Tracking {
    if values.switch("invert") { Tracking::InvertedScene } else { Tracking::Scene }
}

fn design(request: &mut Request) -> Result<Design> {
    let convention = output_normalization(&request.values);
    path::check(request)?;
    if request.values.switch("extra_w")
        && let Some(design) = extra_w::design(request, convention)?
    {
        return Ok(design);
    }
    let (order, bus) = mixing::orders(request)?;
    let order = request.fit_outputs(order)?;
    let order = request.fit_convention(order, convention, true)?;
    // A wider bus lets a decoder that follows find its order by itself.
    let room = request.outputs.map_or(Order::MAX, Order::fitting).min(convention.highest_order());
    let is_chosen = request.values.index("decoder_order") > 0;
    let mixing =
        Mixing::new(request, order, bus.map(|bus| if is_chosen { bus } else { bus.min(room) }));
    let output = Port::Bus(mixing.order.min(room), convention);
    let lifted = mixing.treble.map(|_| Lifted(order));
    let design = Design::new(request.bus(order), output, Turner::new(mixing, request));
    Ok(lifted.into_iter().fold(design, Design::with_report))
}
