//! Parameters that several stages share.

use super::{Curve, Param, Slot, Unit, Values};
use crate::spatial::{Normalization, Order, Rotation};

pub const ORDER: Slot = Slot(0);
pub const NORMALIZATION: Slot = Slot(1);
pub const GAIN: Slot = Slot(2);
pub const BYPASS: Slot = Slot(3);

const ORDERS: [&str; Order::MAX.0 + 2] =
    ["auto", "0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10"];
/// The top of the `reference` range, which stands for plane waves.
const FAR: f64 = 50.0;

/// A stage's table: the four parameters that every stage has, then its own.
pub fn table(own: impl IntoIterator<Item = Param>) -> Vec<Param> {
    let shared = [
        Param::choice("order", "Order", &ORDERS, "auto")
            .structural()
            .help("The Ambisonic order; auto is the highest that fits the channels"),
        Param::choice("normalization", "Normalization", &Normalization::NAMES, "sn3d")
            .structural()
            .expert()
            .help("The bus's convention: sn3d is ambiX, and fuma stops at order 3"),
        gain("gain", "Gain").help("The level of the output"),
        Param::switch("bypass", "Bypass", false)
            .expert()
            .help("Passes the input through, delayed by the latency"),
    ];
    shared.into_iter().chain(own).collect()
}

pub fn gain(id: &str, label: &str) -> Param {
    Param::number(id, label, -60.0..=24.0, 0.0).unit(Unit::Decibels)
}

pub fn azimuth() -> Param {
    Param::angle("azimuth", "Azimuth").help("The angle from the front, positive to the left")
}

pub fn elevation() -> Param {
    Param::number("elevation", "Elevation", -90.0..=90.0, 0.0)
        .unit(Unit::Degrees)
        .help("The angle above the horizon")
}

/// `yaw`, `pitch` and `roll` of something, such as "the scene".
pub fn orientation(subject: &str) -> [Param; 3] {
    [
        Param::angle("yaw", "Yaw").help(&format!("Turns {subject} to the left")),
        Param::angle("pitch", "Pitch").help(&format!("Tilts the front of {subject} down")),
        Param::angle("roll", "Roll").help(&format!("Lifts the left side of {subject}")),
    ]
}

pub fn reference() -> Param {
    Param::number("reference", "Reference", 0.5..=FAR, 2.0)
        .unit(Unit::Metres)
        .curve(Curve::Logarithmic)
        .top_name("far")
        .structural()
        .help("The loudspeaker radius that the bus is made for; keep it the same along a chain")
}

pub(crate) fn unity_distance() -> Param {
    Param::number("unity_distance", "0 dB at", 0.25..=FAR, 2.0)
        .unit(Unit::Metres)
        .curve(Curve::Logarithmic)
        .structural()
        .expert()
        .help("The distance at which the source has the level of its input")
}

/// In decibels.
pub const USUAL_CEILING: f64 = -1.0;

/// `limiter` and `ceiling`, for a stage that plays to loudspeakers or ears.
pub(crate) fn limiter() -> [Param; 2] {
    [
        Param::switch("limiter", "Limiter", true)
            .structural()
            .help("Holds every output under the ceiling, for 3 ms of latency"),
        Param::number("ceiling", "Ceiling", -40.0..=0.0, USUAL_CEILING)
            .unit(Unit::Decibels)
            .help("The highest true peak that the limiter lets out, relative to full scale"),
    ]
}

/// The id of a source's number in a scene. It names the source, so presets leave it alone.
pub const OBJECT: &str = "object";

pub(crate) fn object() -> Param {
    Param::integer(OBJECT, "Object", 0..=999, 0)
        .expert()
        .help("The source's number in Scene and its OSC; 0 takes a free one")
}

/// The share of a correcting filter that is applied.
pub(crate) fn equalization(default: f64) -> Param {
    Param::number("equalization", "Equalization", 0.0..=1.0, default).top_name("on")
}

/// The `reference` radius in metres, or `None` for `far`.
pub fn reference_radius(values: &Values) -> Option<f64> {
    Some(values.number("reference")).filter(|&radius| radius < FAR)
}

/// The order that the user asked for, or `None` for `auto`.
pub fn requested_order(values: &Values) -> Option<Order> {
    (values[ORDER] as usize).checked_sub(1).map(Order)
}

pub fn normalization(values: &Values) -> Normalization {
    Normalization::ALL[values[NORMALIZATION] as usize]
}

/// The slots of [`orientation`].
#[derive(Clone, Copy, Debug)]
pub struct OrientationSlots([Slot; 3]);

impl OrientationSlots {
    pub fn new(values: &Values) -> Self {
        Self(["yaw", "pitch", "roll"].map(|id| values.slot(id)))
    }

    pub fn read(self, values: &Values) -> Rotation {
        let [yaw, pitch, roll] = self.0.map(|slot| values[slot]);
        Rotation::from_degrees(yaw, pitch, roll)
    }
}
