//! Source: a sound with a shape, at a distance.
//!
//! The chain is Menzies and Al-Akaidi's eq. 22. The pattern's signals are turned so that the
//! source lies on the z axis, filtered by how far away it is, and turned back.

mod air;
mod doppler;
mod limit;
mod motion;
mod panning;
pub mod pattern;
mod placement;
mod processor;
mod radial;
mod report;
mod zeros;

pub use doppler::StepSmoother;
pub use placement::{Location, Placement, distance_gain};
pub use report::{Report, Status};

use crate::Result;
use crate::engine::{Design, Preset, Processor, Request, Role, Stage};
use crate::params::{Curve, Param, Unit, common};
use pattern::Pattern;
use processor::Source;
use std::sync::LazyLock;

/// In metres.
pub const FARTHEST: f64 = 100.0;
/// In decibels.
const HIGHEST_BOOST_LIMIT: f64 = 72.0;

pub static STAGE: Stage = Stage {
    name: "source",
    title: "Source",
    about: "A source with a shape at a distance: near field, patterns and Doppler",
    input: Role::Sources,
    output: Role::Bus,
    params: LazyLock::new(params),
    presets: &[
        Preset { name: "Talker", settings: "pattern=voice facing=listener distance=1.5" },
        Preset { name: "At the ear", settings: "azimuth=90 distance=0.3 radius=0.05 gain=-12" },
        Preset { name: "Searchlight", settings: "pattern=beam sharpness=5 radius=0.5 yaw=165" },
        Preset { name: "Fly-by", settings: "coordinates=cartesian x=3 y=20 doppler=on air=on" },
        Preset {
            name: "Distant horn",
            settings: "pattern=beam sharpness=2 facing=listener distance=40 attenuation=0.5 air=on",
        },
    ],
    design,
};

fn params() -> Vec<Param> {
    let facing = Param::choice("facing", "Facing", &["listener", "manual"], "manual")
        .help("With listener, the source turns to the centre, and yaw, pitch and roll add to that");
    let own = position_params().into_iter().chain([facing]);
    let own = own.chain(common::orientation("the source")).chain(pattern::params());
    common::table(own.chain(distance_params()))
}

fn position_params() -> [Param; 7] {
    let coordinate = |id: &str, default: f64, towards: &str| {
        Param::number(id, &id.to_uppercase(), -FARTHEST..=FARTHEST, default)
            .unit(Unit::Metres)
            .help(&format!("How far {towards} the source is, in cartesian coordinates"))
    };
    [
        Param::choice("coordinates", "Coordinates", &["auto", "polar", "cartesian"], "auto").help(
            "What places the source; auto takes x, y and z once one of them leaves its default",
        ),
        common::azimuth(),
        common::elevation(),
        Param::number("distance", "Distance", 0.0..=FARTHEST, 2.0)
            .unit(Unit::Metres)
            .curve(Curve::Cubic)
            .help("From the listener to the source's centre"),
        coordinate("x", 2.0, "in front"),
        coordinate("y", 0.0, "to the left"),
        coordinate("z", 0.0, "up"),
    ]
}

fn distance_params() -> [Param; 6] {
    [
        common::reference(),
        Param::number("attenuation", "Attenuation", 0.0..=2.0, 1.0)
            .help("The exponent of the level by distance: 1 is 6 dB per doubling, and 0 is none"),
        Param::switch("doppler", "Doppler", false)
            .structural()
            .help("Delays the sound by its travel time, so that movement changes the pitch"),
        Param::switch("air", "Air absorption", false).help("Dulls the treble with distance"),
        Param::number("boost_limit", "Boost limit", 0.0..=HIGHEST_BOOST_LIMIT, 12.0)
            .unit(Unit::Decibels)
            .help("The most that the near field may raise the bass of any order"),
        Param::number("level_limit", "Level limit", 0.0..=40.0, 12.0)
            .unit(Unit::Decibels)
            .expert()
            .help("The most that the level may rise as the source comes close"),
    ]
}

fn design(request: &mut Request) -> Result<Design> {
    let order = request.output_order()?;
    let pattern = Pattern::new(request)?;
    if request.outputs.is_none() {
        note_unused_coordinates(request);
    }
    let (input, latency) = (pattern.input_port(), pattern.latency());
    let report = Report::new(order, pattern, &request.values);
    let mut source = Source::new(report.clone(), request);
    // The tail depends on where the source is, and a host asks for it before it plays.
    source.jump(&request.values);
    Ok(Design::new(input, request.bus(order), source).with_latency(latency).with_report(report))
}

fn note_unused_coordinates(request: &mut Request) {
    let (unused, used) = match Placement::new(&request.values).is_cartesian(&request.values) {
        true => (["azimuth", "elevation", "distance"], "x, y and z"),
        false => (["x", "y", "z"], "azimuth, elevation and distance"),
    };
    let defaults = STAGE.defaults();
    if let Some(id) = unused.iter().find(|id| request.values.number(id) != defaults.number(id)) {
        request.note(format_args!("{id} has no effect while {used} place the source"));
    }
}
