//! Array: microphone arrays to the bus, or to a source's pattern.

mod geometry;
mod noise;
mod params;
mod processor;
mod report;

pub use noise::NoiseGain;
pub use params::{Baffle, PARAMS, Params, Shape};
pub use report::{Curve, Report};

use params::Capture;
use periphon_dsp::capsules::radial::{FilterSpec, RadialFilters};
use periphon_dsp::capsules::{CapsuleEncoder, Geometry, sampling::Sampling};
use periphon_dsp::engine::{Design, Migration, Port, Request, Role, Stage, Topic};
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;
use periphon_dsp::{Result, lift, message, slots};
use processor::ArrayEncoder;

// What the presets are about.
const MICROPHONE: Topic = Topic(&["geometry capture mics radius direction baffle capsule"]);

pub static STAGE: Stage = Stage {
    name: "array",
    title: "Array",
    about: "Encodes a microphone array to the bus, or to a source's pattern",
    input: Role::Microphones,
    presets: &[
        MICROPHONE.preset("Ring of 16, clockwise", "direction=cw"),
        MICROPHONE.preset("Tetrahedral microphone", "geometry=tetrahedral"),
        MICROPHONE.preset("Eigenmike em32", "geometry=em32"),
        Topic::NOTHING_ELSE.preset("Live, low latency", "filter_length=0.01"),
        MICROPHONE.preset("Round an instrument", "geometry=em32 capture=source"),
    ],
    from_version_1: Migration::of_defaults(&[("lift", "off"), ("max_gain", "40")]),
    on_stereo_track: Some(crate::HEADPHONES),
    ..Stage::new(|| &PARAMS.table, design)
};

fn design(request: &mut Request) -> Result<Design> {
    let geometry = geometry::of_request(request)?;
    if !geometry.is_ring && request.outputs.is_none() {
        note_unused_ring_settings(request);
    }
    let connected = has_enough_inputs(request, &geometry)?;
    let sampling = Sampling::new(&geometry);
    // A source's pattern is no bus, and a file with no host needs no wider one.
    let lifts = lift::applies(sampling.order, &request.values)
        && request.values.get(PARAMS.capture) == Capture::Scene
        && (request.outputs.is_some() || request.values.get(common::ORDER).is_some());
    let bus = match lifts {
        true => request.output_order()?,
        false => output_order(request, &geometry, sampling.order)?,
    };
    let order = bus.min(sampling.order);
    let spec = FilterSpec {
        max_gain: request.values[PARAMS.max_gain],
        is_equalized: request.values.get(PARAMS.equalization),
        seconds: request.values[PARAMS.filter_length],
        sample_rate: request.sample_rate,
    };
    let filters = RadialFilters::new(&geometry, &sampling, order, spec);
    let report = Report::new(&geometry, &sampling, &filters);
    let noise = NoiseGain::new(&sampling, &report);
    if request.outputs.is_none() {
        request.note(message![format!("{noise}; see "), request.values.param(PARAMS.max_gain)]);
    }
    let encoder = CapsuleEncoder::new(&geometry, &sampling, &filters, connected);
    let encoder = ArrayEncoder::new(encoder, &geometry, request.sample_rate);
    let design = Design::new(Port::Plain(geometry.channels()), request.bus(order), encoder);
    let design = design.with_latency(filters.latency).with_report(report).with_report(noise);
    Ok(lift::onto(bus, design, request))
}

fn note_unused_ring_settings(request: &mut Request) {
    let ring = request.values.setting(PARAMS.geometry, Shape::Equatorial);
    for slot in slots![PARAMS.mics, PARAMS.direction] {
        if request.values.is_changed(slot) {
            request.note(message![request.values.param(slot), " has no effect without ", &ring]);
        }
    }
}

/// A missing capsule unbalances sums that the filters then boost by `max_gain`, so it is not played.
fn has_enough_inputs(request: &mut Request, geometry: &Geometry) -> Result<bool> {
    let (inputs, needed) = (request.inputs, geometry.channels());
    if inputs < needed {
        let values = &request.values;
        let possible = match inputs {
            3.. if geometry.is_ring => {
                message![
                    " (",
                    values.setting(PARAMS.mics, inputs),
                    format!(" would give order {})", (inputs - 1) / 2)
                ]
            }
            4.. => message![" (", values.setting(PARAMS.geometry, Shape::Tetrahedral), " needs 4)"],
            _ => message![],
        };
        request.mismatch(
            message![format!("the array needs {needed} input channels, not {inputs}"), possible],
            "nothing is played",
        )?;
    } else if inputs > needed && request.outputs.is_none() {
        request.note(format_args!("the array uses the first {needed} of {inputs} input channels"));
    }
    Ok(inputs >= needed)
}

fn output_order(request: &mut Request, geometry: &Geometry, highest: Order) -> Result<Order> {
    if let Some(order) = request.values.get(common::ORDER).filter(|&order| order > highest) {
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
