//! Decoder: plays the bus on loudspeakers.

mod design;
mod distance;
pub mod layout;
mod params;
mod player;
pub mod quality;
mod wiring;

pub use design::{Decoding, Imaginary, Method, Plan, Rig};
pub use params::ChannelSlots;

use crate::Result;
use crate::engine::{Design, Port, Preset, Request, Role, Stage};
use distance::NearField;
use player::Player;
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
        Preset { name: "Dome, large audience", settings: "weights=max_energy" },
        Preset { name: "Dome, one listener", settings: "bands=2 compensation=on" },
        Preset { name: "Ring of eight", settings: "layout=ring8" },
        Preset { name: "7.1.4 with a silent LFE", settings: "layout=7.1.4 subwoofers=off" },
        Preset { name: "Stereo", settings: "layout=stereo" },
    ],
    design,
};

fn design(request: &mut Request) -> Result<Design> {
    let layout = layout::of_request(request)?;
    let rig = Rig::new(&layout);
    let plan = Plan::new(request, &layout, rig.as_ref())?;
    let decoding = Decoding::new(layout, rig, plan);
    let wiring = Wiring::new(&decoding, request);
    NearField::new(request).advise(&decoding, request);
    let player = Player::new(&decoding, &wiring, request);
    let latency = player.latency();
    let (bus, loudspeakers) = (request.bus(plan.order), Port::Plain(decoding.layout.channels()));
    Ok(Design::new(bus, loudspeakers, player).with_latency(latency).with_report(decoding))
}
