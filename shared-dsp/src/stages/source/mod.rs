//! Source: a sound with a shape, at a distance.

mod body;
mod doppler;
mod parts;
mod placement;
mod processor;
mod report;

pub use crate::near::Location;
pub use parts::{MOST_PARTS, Part};
pub use placement::Placement;
pub use report::{Report, Status};

use crate::Result;
use crate::engine::{Design, Preset, Profile, Request, Role, Setup, Stage};
use crate::near::boost_limit_param;
use crate::params::{Curve, Param, Unit, common};
use crate::path::{self, Habitat, Path};
use crate::pattern::{self, Pattern};
use body::Body;
use processor::Source;
use std::sync::LazyLock;

/// In metres.
pub const FARTHEST: f64 = 100.0;
const HABITAT: Habitat =
    Habitat { usual_distance: 2.0, largest_size: 25.0, is_sphere: false, orbits: true };

pub static STAGE: Stage = Stage {
    name: "source",
    title: "Source",
    about: "A source with a shape at a distance: near field, patterns and Doppler",
    input: Role::Sources,
    output: Role::Bus,
    params: LazyLock::new(params),
    presets: &[
        Preset { name: "Talker", settings: "pattern=voice distance=1.5" },
        Preset { name: "At the ear", settings: "azimuth=90 distance=0.3 radius=0.05 gain=-12" },
        Preset {
            name: "Searchlight",
            settings: "pattern=beam sharpness=5 radius=0.5 facing=manual yaw=165",
        },
        Preset { name: "Fly-by", settings: "coordinates=cartesian x=3 y=20 doppler=on air=on" },
        Preset {
            name: "Passing to and fro",
            settings: "distance=4 path=line path_size=25 path_period=4 doppler=on air=on",
        },
        Preset {
            name: "Distant horn",
            settings: "pattern=beam sharpness=2 distance=40 attenuation=0.5 air=on",
        },
        Preset { name: "Stereo pair", settings: "parts=2 part_y_1=-1 part_y_2=1" },
    ],
    design,
};

pub(super) const PROFILE: Profile = Profile {
    asks_for_inputs: true,
    coordinates: Some("coordinates"),
    group_starts: &[
        ("coordinates", "Position"),
        ("facing", "Orientation"),
        ("pattern", "Shape"),
        ("reference", "Effects of distance"),
        ("path", "Path"),
        ("object", ""),
        ("part_x_1", "Parts/Part #"),
        ("pattern_measurement", "SOFA pattern"),
        ("unity_distance", ""),
    ],
    pages: &[
        ("Position", &["azimuth", "elevation", "distance", "gain", "x", "y", "z", "coordinates"]),
        ("Shape", &["yaw", "pitch", "roll", "facing", "pattern", "sharpness", "radius"]),
        ("Effects of distance", &["attenuation", "air", "boost_limit", "level_limit"]),
        path::PAGE,
    ],
    ..Profile::plain(&STAGE)
};

fn params() -> Vec<Param> {
    let facing = Param::choice("facing", "Facing", &["listener", "manual"], "listener")
        .help("With listener, the source turns to the centre, and yaw, pitch and roll add to that");
    let own = position_params().into_iter().chain([facing]);
    let own = own.chain(common::orientation("the source")).chain(pattern::params());
    let own = own.chain(distance_params()).chain(path::params(HABITAT));
    common::table(
        own.chain([path::facing_param(), common::object()])
            .chain(parts::params())
            .chain(pattern::directivity::params())
            .chain([common::unity_distance()]),
    )
}

/// The source's path.
pub fn path(setup: &Setup) -> Path {
    Path::new(setup, HABITAT)
}

fn position_params() -> [Param; 7] {
    let coordinate = |id: &str, default: f64, towards: &str| {
        Param::number(id, &id.to_uppercase(), -FARTHEST..=FARTHEST, default)
            .unit(Unit::Metres)
            .help(&format!("How far {towards} the source is, in cartesian coordinates"))
    };
    [
        Param::choice("coordinates", "Coordinates", &["auto", "polar", "cartesian"], "auto")
            .help("What places the source; with auto, x, y or z counts once it leaves its default"),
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
        boost_limit_param(),
        Param::number("level_limit", "Level limit", 0.0..=40.0, 12.0)
            .unit(Unit::Decibels)
            .expert()
            .help("The most that the level may rise as the source comes close"),
    ]
}

fn design(request: &mut Request) -> Result<Design> {
    let order = request.output_order()?;
    let parts = request.values.index("parts");
    let pattern =
        if parts == 1 { Pattern::new(request)? } else { Pattern::of_parts(request, parts)? };
    path::check(request)?;
    if request.outputs.is_none() {
        note_unused_coordinates(request);
        note_unused_parts(request);
    }
    let (input, latency) = (pattern.input_port(), pattern.latency());
    let report = Report::new(order, pattern, &request.values);
    let mut design = if parts == 1 {
        let source = Source::new(&report, Part::new(&request.values, 0), request);
        Design::new(input, request.bus(order), source)
    } else {
        let body = Body::new(&report, request);
        Design::new(body.input_port(), request.bus(order), body)
    };
    if request.values.switch("doppler") {
        let places = |param: &Param| matches!(param.unit, Unit::Metres | Unit::Degrees);
        design =
            design.bending_pitch(&request.values, |param| places(param) || path::shapes(param));
    }
    // The tail depends on where the source is, and a host asks for it before it plays.
    design.processor.jump(&request.values);
    Ok(design.with_latency(latency).with_report(report))
}

fn note_unused_parts(request: &mut Request) {
    let (values, count) = (request.values.clone(), request.values.index("parts"));
    let mut slots = (count..MOST_PARTS).flat_map(|index| Part::new(&values, index).slots());
    if let Some(slot) = slots.find(|&slot| values[slot] != values.param(slot).default) {
        request.note(format_args!("{} has no effect with parts={count}", values.param(slot).id));
    }
}

fn note_unused_coordinates(request: &mut Request) {
    let (unused, used) = match Placement::new(&request.values).axes_in_use(&request.values) {
        [true, true, true] => (["azimuth", "elevation", "distance"], "x, y and z"),
        [false, false, false] => (["x", "y", "z"], "azimuth, elevation and distance"),
        _ => return,
    };
    let defaults = STAGE.defaults();
    if let Some(id) = unused.iter().find(|id| request.values.number(id) != defaults.number(id)) {
        request.note(format_args!("{id} has no effect while {used} place the source"));
    }
}
