//! Array: microphone arrays to the bus, or to a source's pattern.
//!
//! A matrix takes the capsules to the harmonics of the pressure on their sphere or ring. A radial
//! filter for each order, or on a ring for each degree, then undoes what the sphere did.

mod geometry;
mod modes;
mod noise;
mod processor;
mod radial;
mod report;
mod sampling;

pub use geometry::Capsule;
pub use noise::NoiseGain;
pub use report::{Curve, Report};

use crate::Result;
use crate::engine::{Design, Port, Preset, Profile, Request, Role, Stage};
use crate::lift;
use crate::params::{self, FileKind, Param, Unit, common};
use crate::spatial::Order;
use geometry::Geometry;
use processor::ArrayEncoder;
use radial::RadialFilters;
use sampling::Sampling;
use std::sync::LazyLock;

pub use geometry::check_capsules;

pub const MOST_CAPSULES: usize = 128;
/// The top of the `radius` range, which stands for the geometry's own.
const AUTO_RADIUS: f64 = 6.0;

pub static STAGE: Stage = Stage {
    name: "array",
    title: "Array",
    about: "Encodes a microphone array to the bus, or to a source's pattern",
    input: Role::Microphones,
    output: Role::Bus,
    params: LazyLock::new(params),
    presets: &[
        Preset { name: "Ring of 16, clockwise", settings: "direction=cw" },
        Preset { name: "Tetrahedral microphone", settings: "geometry=tetrahedral" },
        Preset { name: "Eigenmike em32", settings: "geometry=em32" },
        Preset { name: "Live, low latency", settings: "filter_length=0.01" },
        Preset { name: "Round an instrument", settings: "geometry=em32 capture=source" },
    ],
    design,
};

pub(super) const PROFILE: Profile = Profile {
    group_starts: &[
        ("geometry", "Array"),
        ("max_gain", "Filters"),
        ("trim_1", "Trims"),
        ("lift", ""),
    ],
    pages: &[("Array", &["offset", "gain"])],
    ..Profile::plain(&STAGE)
};

fn params() -> Vec<Param> {
    let trims = (1..=MOST_CAPSULES).map(|number| {
        Param::number(&trim_id(number - 1), &format!("Trim {number}"), -24.0..=24.0, 0.0)
            .unit(Unit::Decibels)
            .expert()
            .help("The gain of one input channel, to match its capsule to the others")
    });
    let own = geometry_params().into_iter().chain(filter_params()).chain(trims);
    common::table(own.chain([lift::param()]))
}

fn geometry_params() -> [Param; 8] {
    let capsules = ["auto", "omni", "subcardioid", "cardioid", "supercardioid"];
    [
        Param::choice("geometry", "Geometry", &["equatorial", "tetrahedral", "em32"], "equatorial")
            .or_file(FileKind::Capsules)
            .help("Where the capsules are; zylia, em64, ambeo and h3vr name built-in files"),
        Param::choice("capture", "Capture", &["scene", "source"], "scene")
            .structural()
            .help("The scene round the array, or the pattern of a source at its centre"),
        Param::integer("mics", "Microphones", 1..=MOST_CAPSULES as i32, 16)
            .structural()
            .help("How many are evenly spaced round an equatorial array"),
        Param::number("radius", "Radius", 0.005..=AUTO_RADIUS, AUTO_RADIUS)
            .unit(Unit::Metres)
            .curve(params::Curve::Logarithmic)
            .top_name("auto")
            .structural()
            .help("From the centre to the capsules; auto is the geometry's own, 0.0875 m for a ring"),
        Param::choice("direction", "Direction", &["ccw", "cw"], "ccw")
            .structural()
            .help("Which way an equatorial array is numbered, seen from above"),
        Param::angle("offset", "Offset")
            .help("Turns the array to the left; on a ring it is the azimuth of microphone 1"),
        Param::choice("baffle", "Baffle", &["auto", "rigid", "open"], "auto")
            .structural()
            .expert()
            .help("Whether the capsules sit on a hard sphere; auto is rigid unless they are directional"),
        Param::choice("capsule", "Capsule", &capsules, "auto")
            .structural()
            .expert()
            .help("The outward pattern of an open array's capsules; auto is the geometry's own"),
    ]
}

fn filter_params() -> [Param; 3] {
    [
        Param::number("max_gain", "Max gain", 0.0..=60.0, 20.0)
            .unit(Unit::Decibels)
            .structural()
            .help("The most that a filter may boost; more gives deeper high orders and more noise"),
        Param::switch("equalization", "Equalization", true)
            .structural()
            .help("Keeps the treble's level right above the frequency where the array aliases"),
        Param::number("filter_length", "Filter length", 0.005..=0.2, 0.043)
            .unit(Unit::Seconds)
            .curve(params::Curve::Logarithmic)
            .structural()
            .expert()
            .help("Longer filters reach deeper; half of the length is latency"),
    ]
}

/// The id of an input channel's trim; channels count from 0 here.
pub fn trim_id(channel: usize) -> String {
    format!("trim_{}", channel + 1)
}

fn design(request: &mut Request) -> Result<Design> {
    let geometry = Geometry::new(request)?;
    if !geometry.is_ring && request.outputs.is_none() {
        note_unused_ring_settings(request);
    }
    let connected = has_enough_inputs(request, &geometry)?;
    let sampling = Sampling::new(&geometry);
    // A source's pattern is no bus, and a file with no host needs no wider one.
    let lifts = lift::applies(sampling.order, &request.values)
        && request.values.choice("capture") == "scene"
        && (request.outputs.is_some() || common::requested_order(&request.values).is_some());
    let bus = match lifts {
        true => request.output_order()?,
        false => output_order(request, &geometry, sampling.order)?,
    };
    let order = bus.min(sampling.order);
    let filters = RadialFilters::new(&geometry, &sampling, order, request);
    let report = Report::new(&geometry, &sampling, &filters);
    let noise = NoiseGain::new(&sampling, &report);
    if request.outputs.is_none() {
        request.note(format_args!("{noise}; see 'max_gain'"));
    }
    let encoder = ArrayEncoder::new(&geometry, &sampling, &filters, connected, request);
    let design = Design::new(Port::Plain(geometry.channels()), request.bus(order), encoder);
    let design = design.with_latency(filters.latency).with_report(report).with_report(noise);
    Ok(lift::onto(bus, design, request))
}

fn note_unused_ring_settings(request: &mut Request) {
    let defaults = STAGE.defaults();
    for id in ["mics", "direction"] {
        if request.values.number(id) != defaults.number(id) {
            request.note(format_args!("{id} has no effect without geometry=equatorial"));
        }
    }
}

/// A missing capsule unbalances sums that the filters then boost by `max_gain`, so it is not played.
fn has_enough_inputs(request: &mut Request, geometry: &Geometry) -> Result<bool> {
    let (inputs, needed) = (request.inputs, geometry.channels());
    if inputs < needed {
        let possible = match inputs {
            3.. if geometry.is_ring => {
                format!(" (mics={inputs} would give order {})", (inputs - 1) / 2)
            }
            4.. => " (geometry=tetrahedral needs 4)".into(),
            _ => String::new(),
        };
        request.mismatch(
            format_args!("the array needs {needed} input channels, not {inputs}{possible}"),
            "nothing is played",
        )?;
    } else if inputs > needed && request.outputs.is_none() {
        request.note(format_args!("the array uses the first {needed} of {inputs} input channels"));
    }
    Ok(inputs >= needed)
}

fn output_order(request: &mut Request, geometry: &Geometry, highest: Order) -> Result<Order> {
    if let Some(order) = common::requested_order(&request.values).filter(|&order| order > highest) {
        let count = geometry.capsules.len();
        let need = match geometry.is_ring {
            true => format!("{} on the ring", 2 * order.0 + 1),
            false => format!("at least {}, spread over the whole sphere", order.channels()),
        };
        request.mismatch(
            format_args!(
                "{count} capsules give up to order {highest}, and order {order} needs {need}"
            ),
            format_args!("playing order {highest}"),
        )?;
        let order = request.fit_outputs(highest)?;
        return request.fit_convention(order, request.normalization(), false);
    }
    Ok(request.output_order()?.min(highest))
}
