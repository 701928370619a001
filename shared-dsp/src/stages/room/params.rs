//! Room's parameters. Some belong to the simulation alone, and some to loaded responses.

use super::simulated::{LARGEST_SIZE, MOST_REFLECTIONS};
use crate::lift;
use crate::near::boost_limit_param;
use crate::params::{Curve, FileKind, Param, Slot, Unit, Values, common};
use crate::path::{self, Habitat, is_path_param};
use crate::pattern::{self, directivity};
use crate::spatial::Normalization;
use std::ops::RangeInclusive;

/// Towards +x, −x, +y, −y, +z and −z. Each has an `absorption_` parameter.
pub const WALLS: [&str; 6] = ["front", "back", "left", "right", "ceiling", "floor"];
const AXES: [(&str, &str); 3] = [("x", "to the front"), ("y", "to the left"), ("z", "up")];
/// In metres.
const LONGEST_SHIFT: f64 = 2.0;

/// The first parameters of the two modes, which follow those that they share.
const FIRST_SIMULATED: &str = "length";
const FIRST_MEASURED: &str = "source_shift_x";
/// The simulation's parameters that come after those of loaded responses, besides its path's.
const LATE_SIMULATED: [&str; 5] =
    ["decay_scale", "air", "near_field", "boost_limit", "unity_distance"];
/// Those after the first that both modes take.
const LATE_SHARED: [&str; 5] =
    ["facing", "reference", common::OBJECT, directivity::MEASUREMENT, directivity::COLOUR];
pub(super) const HABITAT: Habitat =
    Habitat { usual_distance: 2.0, largest_size: 25.0, is_sphere: false, orbits: true };
/// In seconds, for each band, before and after `decay_scale`.
pub(super) const DECAYS: RangeInclusive<f64> = 0.1..=30.0;

pub(super) fn table() -> Vec<Param> {
    let convention =
        Param::choice("response_normalization", "File convention", &Normalization::NAMES, "sn3d")
            .with_auto()
            .structural()
            .help("The convention of loaded responses; auto goes by their direct sound");
    let mut own = vec![
        Param::choice("responses", "Responses", &["simulated"], "simulated")
            .or_file(FileKind::Responses)
            .help("The simulated room, or impulse responses from a WAV or SOFA file"),
        Param::switch("direct", "Direct sound", true)
            .structural()
            .help("Off leaves only the reverberation, to go beside Source"),
    ];
    own.extend(pattern::params());
    own.extend(common::orientation("the source"));
    own.extend(size());
    own.extend(position("source", "Source", [0.5, 0.7, -1.0]));
    own.extend(position("listener", "Listener", [-1.5, 0.7, -1.0]));
    own.extend(WALLS.map(absorption));
    own.extend(reflections());
    own.extend(tail());
    own.extend(shift("source", "Source"));
    own.extend(shift("listener", "Listener"));
    own.push(
        Param::number("shift_limit", "Shift limit", 0.0..=LONGEST_SHIFT, 0.5)
            .unit(Unit::Metres)
            .structural()
            .help("The longest shift, which sets the latency; 0 has none, and turns shifts off"),
    );
    own.extend([
        Param::number("decay_scale", "Decay scale", 0.1..=10.0, 1.0)
            .curve(Curve::Logarithmic)
            .help("Multiplies the decay of all three bands, each within 0.1 to 30 s"),
        Param::switch("air", "Air", true)
            .structural()
            .help("Dulls every path with its length, so the top octaves die away sooner"),
        convention.clone(),
    ]);
    own.extend(path::params(HABITAT));
    own.extend([
        path::facing_param(),
        Param::switch("near_field", "Near field", true)
            .structural()
            .help("Plays the direct sound as Source does, with the curved waves of a close source"),
        boost_limit_param(),
        common::object(),
    ]);
    own.extend(pattern::directivity::params());
    own.extend(super::measured::set::params());
    own.extend([common::unity_distance(), convention.auto_switch(), lift::param()]);
    common::table(own)
}

fn size() -> [Param; 3] {
    let side = |id: &str, label: &str, axis: usize, default: f64, help: &str| {
        Param::number(id, label, 2.0..=LARGEST_SIZE[axis], default)
            .unit(Unit::Metres)
            .curve(Curve::Logarithmic)
            .help(help)
    };
    [
        side("length", "Length", 0, 16.0, "From the back wall to the front wall"),
        side("width", "Width", 1, 11.0, "From the right wall to the left wall"),
        side("height", "Height", 2, 6.0, "From the floor to the ceiling"),
    ]
}

fn position(id: &str, label: &str, default: [f64; 3]) -> [Param; 3] {
    std::array::from_fn(|axis| {
        let ((name, towards), reach) = (AXES[axis], LARGEST_SIZE[axis] / 2.0);
        let label = format!("{label} {}", name.to_uppercase());
        Param::number(&format!("{id}_{name}"), &label, -reach..=reach, default[axis])
            .unit(Unit::Metres)
            .help(&format!("How far {towards} the {id} is from the middle of the room"))
    })
}

fn absorption(wall: &str) -> Param {
    let is_wall = !matches!(wall, "ceiling" | "floor");
    let default = if wall == "floor" { 0.3 } else { 0.15 };
    let surface = format!("{wall}{}", if is_wall { " wall" } else { "" });
    Param::number(&format!("absorption_{wall}"), &format!("Absorption {wall}"), 0.0..=1.0, default)
        .help(&format!("The share of the energy that the {surface} takes; 1 removes it"))
}

fn reflections() -> [Param; 7] {
    [
        Param::number("damping", "Damping", 0.0..=12.0, 1.0)
            .unit(Unit::Decibels)
            .help("What the treble loses at each bounce, on top of the absorption"),
        Param::integer("reflections", "Reflections", 0..=MOST_REFLECTIONS as i32, 62)
            .structural()
            .help("How many are played; 6, 24, 62, 128 and 230 are all of 1 to 5 bounces"),
        common::gain("direct_gain", "Direct gain").help("The level of the direct sound"),
        common::gain("reflections_gain", "Reflections gain").help("The level of the reflections"),
        Param::choice("facing", "Facing", &["listener", "manual"], "listener").help(
            "With listener, the source turns to the listener, and yaw, pitch and roll add to that",
        ),
        Param::switch("doppler", "Doppler", false)
            .structural()
            .help("On, the direct sound takes its travel time; off, the room is timed from it"),
        common::reference(),
    ]
}

fn tail() -> [Param; 7] {
    let decay = |id: &str, label: &str, default: f64, help: &str| {
        let param = Param::number(id, label, DECAYS, default).with_auto();
        param.unit(Unit::Seconds).curve(Curve::Logarithmic).help(help)
    };
    let crossover = |id: &str, label: &str, range, default: f64, help: &str| {
        let param = Param::number(id, label, range, default);
        param.unit(Unit::Hertz).curve(Curve::Logarithmic).expert().help(help)
    };
    [
        Param::switch("tail", "Tail", true)
            .structural()
            .help("The diffuse reverberation that follows the reflections"),
        common::gain("tail_gain", "Tail gain")
            .help("At 0 dB the tail is as loud as the room's volume and decay make it"),
        decay(
            "decay_low",
            "Low decay",
            1.4,
            "The decay of the bass; auto is 7/6 of the middle band's",
        ),
        decay(
            "decay",
            "Decay",
            1.2,
            "The time in which the tail falls by 60 dB; auto follows the size and the walls",
        ),
        decay(
            "decay_high",
            "High decay",
            0.8,
            "The decay of the treble; auto is 2/3 of the middle band's",
        ),
        crossover("crossover_low", "Low crossover", 80.0..=800.0, 300.0, "Where the bass ends"),
        crossover(
            "crossover_high",
            "High crossover",
            1500.0..=12_000.0,
            3500.0,
            "Where the treble starts, for decay and damping",
        ),
    ]
}

fn shift(id: &str, label: &str) -> [Param; 3] {
    AXES.map(|(name, towards)| {
        let label = format!("{label} shift {}", name.to_uppercase());
        Param::number(&format!("{id}_shift_{name}"), &label, -LONGEST_SHIFT..=LONGEST_SHIFT, 0.0)
            .unit(Unit::Metres)
            .help(&format!("Moves the {id} {towards} from where loaded responses were made"))
    })
}

/// The slots of `{prefix}_x`, `_y` and `_z`.
pub(super) fn vector_slots(values: &Values, prefix: &str) -> [Slot; 3] {
    AXES.map(|(name, _)| values.slot(&format!("{prefix}_{name}")))
}

/// Whether loaded responses play, and not the simulation.
pub fn is_measured(values: &Values) -> bool {
    values.choice("responses") == Param::FILE
}

/// Whether a parameter acts on the kind of room that `values` choose.
pub fn applies(id: &str, values: &Values) -> bool {
    let slot = values.slot(id);
    let is_late = LATE_SIMULATED.contains(&id) || is_path_param(id);
    let is_for_responses = slot >= values.slot(FIRST_MEASURED) && !is_late;
    let is_shared = slot < values.slot(FIRST_SIMULATED) || LATE_SHARED.contains(&id);
    is_shared || is_for_responses == is_measured(values)
}

/// The parameters that are not at their defaults.
pub(super) fn changed_ids(values: &Values) -> impl Iterator<Item = &'static str> {
    let changed = values.slots().filter(|&slot| values[slot] != values.param(slot).default);
    changed.map(|slot| values.param(slot).id.as_str())
}
