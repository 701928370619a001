//! Source: a sound with a shape, at a distance.

mod body;
mod doppler;
mod objects;
mod params;
mod parts;
pub mod placement;
mod processor;
mod report;

pub use params::{CoordinateChoice, PARAMS};
pub use parts::{MOST_PARTS, Part};
pub use periphon_dsp::near::Location;
pub use report::{Report, Status};

use body::Body;
use periphon_dsp::engine::{Design, Migration, Request, Role, Stage, Topic};
use periphon_dsp::params::{Assets, Param, Unit, Values, common};
use periphon_dsp::pattern::Pattern;
use periphon_dsp::{Result, message};
use processor::Source;

/// In metres.
pub const FARTHEST: f64 = 100.0;

// What the presets are about.
const SHAPE: Topic = Topic(&["pattern sharpness radius facing yaw pitch roll"]);
const PLACE: Topic =
    Topic(&["coordinates azimuth elevation distance x y z path* gain attenuation doppler air"]);
const PARTS: Topic = Topic(&["part*"]);

pub static STAGE: Stage = Stage {
    name: "source",
    title: "Source",
    about: "A source with a shape at a distance: near field, patterns and Doppler",
    input: Role::Sources,
    presets: &[
        SHAPE.preset("Talker", "pattern=voice"),
        PLACE.preset("At the ear", "azimuth=90 distance=0.3 radius=0.05 gain=-12"),
        SHAPE.preset("Searchlight", "pattern=beam sharpness=5 radius=0.5 facing=manual yaw=165"),
        PLACE.preset(
            "Fly-by",
            "distance=3 path=line path_size=25 path_period=4 path_once=on doppler=on air=on",
        ),
        PLACE.preset(
            "Passing to and fro",
            "distance=4 path=line path_size=25 path_period=4 doppler=on air=on",
        ),
        PLACE.preset("Distant horn", "pattern=beam sharpness=2 distance=40 attenuation=0.5 air=on"),
        PARTS.preset("Stereo pair", "parts=2 part_y_1=-1 part_y_2=1"),
        PLACE.preset(
            "Close walking voice",
            "pattern=voice distance=0.7 path=circle path_period=12 gain=-9",
        ),
    ],
    objects: objects::new,
    asks_for_inputs: true,
    from_version_1: Migration { if_missing: &[("facing", "manual")], adjust: from_version_1 },
    on_stereo_track: Some(crate::HEADPHONES),
    ..Stage::new(|| &PARAMS.table, design)
};

fn design(request: &mut Request) -> Result<Design> {
    let order = request.output_order()?;
    let parts = request.values.get(PARAMS.parts);
    let pattern = if parts == 1 {
        Pattern::new(request, PARAMS.pattern)?
    } else {
        Pattern::of_parts(request, PARAMS.pattern, PARAMS.parts)?
    };
    PARAMS.path.check(request)?;
    if request.outputs.is_none() {
        note_unused_coordinates(request);
        note_unused_parts(request);
    }
    let (input, latency) = (pattern.input_port(), pattern.latency());
    let report = Report::new(order, pattern.clone(), &request.values);
    let mut design = if parts == 1 {
        let source = Source::new(&report, PARAMS.each_part[0], request);
        Design::new(input, request.bus(order), source)
    } else {
        let body = Body::new(&report, request);
        Design::new(body.input_port(), request.bus(order), body)
    };
    if request.values.get(PARAMS.doppler) {
        let places = |param: &Param| matches!(param.unit, Unit::Metres | Unit::Degrees);
        design = design.bending_pitch(&request.values, |slot, param| {
            places(param) || PARAMS.path.shapes(slot)
        });
    }
    // The tail depends on where the source is, and a host asks for it before it plays.
    design.processor.jump(&request.values);
    Ok(design.with_latency(latency).with_report(report).with_report(pattern))
}

fn note_unused_parts(request: &mut Request) {
    let (values, count) = (&request.values, request.values.get(PARAMS.parts));
    let mut unused = PARAMS.each_part[count..].iter().flat_map(Part::numbers);
    if let Some(number) = unused.find(|&number| values.is_changed(number)) {
        let parts = values.setting(PARAMS.parts, count);
        request.note(message![values.param(number), " has no effect with ", parts]);
    }
}

fn note_unused_coordinates(request: &mut Request) {
    let values = &request.values;
    let (unused, used) = match placement::axes_in_use(values) {
        [true, true, true] => (PARAMS.polar, "x, y and z"),
        [false, false, false] => (PARAMS.cartesian, "azimuth, elevation and distance"),
        _ => return,
    };
    if let Some(number) = unused.into_iter().find(|&number| values.is_changed(number)) {
        request.note(message![
            values.param(number),
            " has no effect while ",
            used,
            " place the source"
        ]);
    }
}

/// A source was at 0 dB at the reference radius, and one axis that had moved handed the position to
/// all three.
fn from_version_1(values: &mut Values, _: &Assets) {
    let radius = common::reference_radius(values).unwrap_or(common::USUAL_REFERENCE);
    values.set(PARAMS.unity_distance, radius);
    if placement::is_cartesian(values) {
        values.choose(PARAMS.coordinates, CoordinateChoice::Cartesian);
    }
}
