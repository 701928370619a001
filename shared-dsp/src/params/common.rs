//! Parameters that several stages share.

use super::{Choice, Curve, Handle, Integer, Number, Param, Purpose, Slot, Switch, Table};
use super::{Unit, Values};
use crate::choices;
use crate::spatial::{Normalization, Order};

/// `None` is `auto`.
pub const ORDER: Choice<Option<Order>> = Handle::at(0);
pub const NORMALIZATION: Choice<Normalization> = Handle::at(1);
pub const GAIN: Number = Handle::at(2);
pub const BYPASS: Switch = Handle::at(3);

/// In metres: the default `reference`, and the top of its range, which stands for plane waves.
pub const USUAL_REFERENCE: f64 = 2.0;
pub const FAR: f64 = 50.0;
/// In decibels.
pub(crate) const USUAL_CEILING: f64 = -1.0;

/// What every table starts with.
pub fn first_params() -> [Param; 4] {
    [
        Param::choice("order", "Order", None::<Order>)
            .structural()
            .purpose(Purpose::Routing)
            .help("The Ambisonic order; auto is the highest that fits the channels"),
        Param::choice("normalization", "Normalization", Normalization::Sn3d)
            .structural()
            .expert()
            .purpose(Purpose::Routing)
            .help("The bus's convention: SN3D is ambiX, and FuMa stops at order 3"),
        gain("gain", "Gain").purpose(Purpose::Routing).help("The level of the output"),
        Param::switch("bypass", "Bypass", false)
            .expert()
            .purpose(Purpose::Instance)
            .help("Passes the input through, delayed by the latency"),
    ]
}

pub fn gain(id: &str, label: &str) -> Param {
    Param::number(id, label, -60.0..=24.0, 0.0).unit(Unit::Decibels)
}

pub fn azimuth() -> Param {
    Param::angle("azimuth", "Azimuth")
        .leftwards()
        .help("The angle from the front, positive to the left")
}

pub fn elevation() -> Param {
    Param::number("elevation", "Elevation", -90.0..=90.0, 0.0)
        .unit(Unit::Degrees)
        .help("The angle above the horizon")
}

/// The yaw, the pitch and the roll of something, such as "the scene".
pub fn angles(subject: &str) -> [Param; 3] {
    [
        Param::angle("yaw", "Yaw").leftwards().help(&format!("Turns {subject} to the left")),
        Param::angle("pitch", "Pitch").help(&format!("Tilts the front of {subject} down")),
        Param::angle("roll", "Roll").help(&format!("Lifts the left side of {subject}")),
    ]
}

/// The rest of the chain has to agree with it, so a preset only ever offers its own.
pub fn reference() -> Param {
    Param::number("reference", "Reference", 0.5..=FAR, USUAL_REFERENCE)
        .unit(Unit::Metres)
        .curve(Curve::Logarithmic)
        .top_name("far")
        .structural()
        .purpose(Purpose::Instance)
        .help("The loudspeaker radius that the bus is made for; keep it the same along a chain")
}

pub fn link() -> Param {
    Param::switch("link", "Link", false)
        .structural()
        .purpose(Purpose::Instance)
        .help("Carries the bus between plugins on stereo tracks, along the host's own routing")
}

pub fn object() -> Param {
    Param::integer("object", "Object", 0..=999, 0)
        .expert()
        .purpose(Purpose::Instance)
        .help("The source's number in Scene and its OSC; 0 takes a free one")
}

pub fn unity_distance() -> Param {
    Param::number("unity_distance", "0 dB at", 0.25..=FAR, 2.0)
        .unit(Unit::Metres)
        .curve(Curve::Logarithmic)
        .structural()
        .expert()
        .help("The distance at which the source has the level of its input")
}

/// The share of a correcting filter that is applied.
pub fn equalization(default: f64) -> Param {
    Param::number("equalization", "Treble correction", 0.0..=1.0, default).top_name("on")
}

choices! {
    pub enum Facing {
        Listener = ("listener", "Listener"),
        Manual = ("manual", "Manual"),
    }
}

pub fn facing() -> Param {
    Param::choice("facing", "Facing", Facing::Listener)
}

#[derive(Clone, Copy, Debug)]
pub struct LimiterParams {
    pub is_on: Switch,
    pub ceiling: Number,
}

/// One of several sources that have only a direction.
#[derive(Clone, Copy, Debug)]
pub struct SourceParams {
    pub azimuth: Number,
    pub elevation: Number,
    pub spread: Number,
    pub gain: Number,
}

#[derive(Clone, Copy, Debug)]
pub struct SceneParams {
    pub dmax: Number,
    pub answer_port: Integer,
}

choices! {
    pub enum ClockUnit {
        Seconds = ("seconds", "Seconds"),
        Beats = ("beats", "Beats"),
        Off = ("off", "Off"),
        Minutes = ("minutes", "Minutes"),
    }
}

/// What the engine counts a path's laps by.
#[derive(Clone, Copy, Debug)]
pub struct ClockParams {
    /// The list of figures, which starts with `off`.
    pub path: Slot,
    pub unit: Choice<ClockUnit>,
    pub period: Number,
    pub runs_when_stopped: Switch,
}

/// The part of the song in which a path moves.
#[derive(Clone, Copy, Debug)]
pub struct SpanParams {
    pub start: Number,
    pub is_once: Switch,
}

impl ClockParams {
    /// The unit and the period that make a lap last so many seconds.
    pub fn for_lap(self, seconds: f64, values: &Values) -> (ClockUnit, f64) {
        match seconds > values.param(self.period).max {
            true => (ClockUnit::Minutes, seconds / 60.0),
            false => (ClockUnit::Seconds, seconds),
        }
    }
}

/// Each of these also gives its parameters their [roles](super::Roles).
impl Table {
    /// An x, a y and a z in metres. `each` is given the axis's place and its letter.
    pub fn add_axes(&mut self, each: impl Fn(usize, char) -> Param) -> [Number; 3] {
        std::array::from_fn(|axis| {
            let param = each(axis, ['x', 'y', 'z'][axis]).unit(Unit::Metres);
            self.add(if axis == 1 { param.leftwards() } else { param })
        })
    }

    /// From [`angles`].
    pub fn add_orientation(&mut self, angles: [Param; 3]) -> [Number; 3] {
        let angles = angles.map(|angle| self.add(angle));
        *self.roles.orientation.insert(angles)
    }

    /// From [`reference()`].
    pub fn add_reference(&mut self, reference: Param) -> Number {
        let reference = self.add(reference);
        *self.roles.reference.insert(reference)
    }

    /// For a stage that plays to loudspeakers or ears.
    pub fn add_limiter(&mut self) -> LimiterParams {
        let is_on = Param::switch("limiter", "Limiter", true)
            .structural()
            .help("Holds every output under the ceiling, for 3 ms of latency");
        let ceiling = Param::number("ceiling", "Ceiling", -40.0..=0.0, USUAL_CEILING)
            .unit(Unit::Decibels)
            .purpose(Purpose::Routing)
            .help("The highest true peak that the limiter lets out, relative to full scale");
        let limiter = LimiterParams { is_on: self.add(is_on), ceiling: self.add(ceiling) };
        *self.roles.limiter.insert(limiter)
    }

    /// A source's number in a scene.
    pub fn add_object(&mut self) -> &mut Self {
        self.roles.object = Some(self.add(object()));
        self
    }

    pub fn add_lift(&mut self) -> Switch {
        let lift = Param::switch("lift", "Lift to the bus", true).structural().expert().help(
            "Gives material of a lower order the level and the treble of the bus that it is on",
        );
        let lift = self.add(lift);
        *self.roles.lift.insert(lift)
    }

    pub fn add_link(&mut self) {
        self.roles.link = Some(self.group("").add(link()));
    }

    pub fn with_link(mut self) -> Self {
        self.add_link();
        self
    }

    /// Every stage with a path has them. They came later than its other parameters, and hosts keep
    /// to the table's order, so they are a group of their own.
    pub fn add_path_span(&mut self) {
        let start = Param::number("path_start", "Path start", 0.0..=7200.0, 0.0)
            .curve(Curve::Cubic)
            .help("The song time at which the path begins, in the unit of its clock");
        let once = Param::switch("path_once", "Path once", false)
            .help("Makes one pass, and stays at its end");
        let (start, is_once) = (self.group("Path span").add(start), self.add(once));
        self.roles.span = Some(SpanParams { start, is_once });
    }

    pub(crate) fn add_clock(&mut self, path: Slot) -> ClockParams {
        let unit = Param::choice("path_clock", "Path clock", ClockUnit::Seconds)
            .with_spares(4)
            .help("What the period counts; when it is off, the phase alone moves along the path");
        let period = Param::number("path_period", "Path period", 0.1..=128.0, 8.0)
            .curve(Curve::Logarithmic)
            .help("How long a lap takes, in the unit of the path's clock");
        let free = Param::switch("path_free", "Path runs when stopped", false)
            .help("Keeps moving while the host is stopped, for live use; off holds the place");
        let (unit, period, runs_when_stopped) = (self.add(unit), self.add(period), self.add(free));
        *self.roles.clock.insert(ClockParams { path, unit, period, runs_when_stopped })
    }
}

/// The `reference` radius in metres, or `None` for `far` and for a stage that has none.
pub fn reference_radius(values: &Values) -> Option<f64> {
    Some(values[values.table().roles.reference?]).filter(|&radius| radius < FAR)
}
