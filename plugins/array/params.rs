//! Array's parameters.

use periphon_dsp::capsules::{MOST_CAPSULES, radial::FilterSpec};
use periphon_dsp::layout::Layout;
use periphon_dsp::params::Choice;
use periphon_dsp::params::Curve;
use periphon_dsp::params::File;
use periphon_dsp::params::Integer;
use periphon_dsp::params::Number;
use periphon_dsp::params::Param;
use periphon_dsp::params::Purpose;
use periphon_dsp::params::Switch;
use periphon_dsp::params::Table;
use periphon_dsp::params::Unit;
use periphon_dsp::params::common;
use periphon_dsp::{choices, slots};
use std::sync::LazyLock;

/// The top of the `radius` range, which stands for the geometry's own.
pub(super) const AUTO_RADIUS: f64 = 6.0;

choices! {
    pub enum Shape {
        Equatorial = ("equatorial", "Ring on a sphere"),
        Tetrahedral = ("tetrahedral", "Tetrahedral"),
        Em32 = ("em32", "Eigenmike em32"),
        File = ("file", "File"),
    }
}

choices! {
    pub enum Capture {
        Scene = ("scene", "Scene"),
        Source = ("source", "Source"),
    }
}

choices! {
    pub enum Numbering {
        CounterClockwise = ("ccw", "Counter-clockwise"),
        Clockwise = ("cw", "Clockwise"),
    }
}

choices! {
    pub enum Baffle {
        Rigid = ("rigid", "Rigid"),
        Open = ("open", "Open"),
    }
}

choices! {
    pub enum CapsulePattern {
        Omni = ("omni", "Omni"),
        Subcardioid = ("subcardioid", "Subcardioid"),
        Cardioid = ("cardioid", "Cardioid"),
        Supercardioid = ("supercardioid", "Supercardioid"),
    }
}

pub static PARAMS: LazyLock<Params> = LazyLock::new(Params::new);

pub struct Params {
    pub geometry: Choice<Shape>,
    pub table_of_capsules: File<Layout>,
    pub capture: Choice<Capture>,
    pub mics: Integer,
    pub radius: Number,
    pub direction: Choice<Numbering>,
    pub offset: Number,
    /// `None` is auto, for both.
    pub baffle: Choice<Option<Baffle>>,
    pub capsule: Choice<Option<CapsulePattern>>,
    pub max_gain: Number,
    pub equalization: Switch,
    pub filter_length: Number,
    /// For each input channel.
    pub trims: [Number; MOST_CAPSULES],
    pub lift: Switch,
    pub table: Table,
}

impl Params {
    fn new() -> Self {
        let mut t = Table::default();
        let geometry = t.group("Array").add(
            Param::choice("geometry", "Geometry", Shape::Equatorial)
                .help("Where the capsules are; zylia, em64, ambeo and h3vr name built-in files"),
        );
        let mut params = Self {
            geometry,
            table_of_capsules: t.let_load(geometry, &periphon_io::capsules::CODEC),
            capture: t.add(
                Param::choice("capture", "Capture", Capture::Scene)
                    .structural()
                    .help("The scene round the array, or the pattern of a source at its centre"),
            ),
            mics: t.add(
                Param::integer("mics", "Microphones", 1..=MOST_CAPSULES as i32, 16)
                    .structural()
                    .help("How many are evenly spaced round an equatorial array"),
            ),
            radius: t.add(
                Param::number("radius", "Radius", 0.005..=AUTO_RADIUS, AUTO_RADIUS)
                    .unit(Unit::Metres)
                    .curve(Curve::Logarithmic)
                    .top_name("auto")
                    .structural()
                    .help("From the centre to the capsules; auto is the geometry's own, 0.0875 m for a ring"),
            ),
            direction: t.add(
                Param::choice("direction", "Direction", Numbering::CounterClockwise)
                    .structural()
                    .help("Which way an equatorial array is numbered, seen from above"),
            ),
            offset: t.add(
                Param::angle("offset", "Offset")
                    .leftwards()
                    .help("Turns the array to the left; on a ring it is the azimuth of microphone 1"),
            ),
            baffle: t.add(
                Param::choice("baffle", "Baffle", None::<Baffle>)
                    .structural()
                    .expert()
                    .help("Whether the capsules sit on a hard sphere; auto is rigid unless they are directional"),
            ),
            capsule: t.add(
                Param::choice("capsule", "Capsule", None::<CapsulePattern>)
                    .structural()
                    .expert()
                    .help("The outward pattern of an open array's capsules; auto is the geometry's own"),
            ),
            max_gain: t.group("Filters").add(
                Param::number("max_gain", "Max gain", 0.0..=60.0, 20.0)
                    .unit(Unit::Decibels)
                    .structural()
                    .help("The most that a filter may boost; more gives deeper high orders and more noise"),
            ),
            equalization: t.add(
                Param::switch("equalization", "Aliasing EQ", true)
                    .structural()
                    .help("Keeps the treble's level right above the frequency where the array aliases"),
            ),
            filter_length: t.add(
                Param::number("filter_length", "Filter length", 0.005..=0.2, FilterSpec::USUAL_SECONDS)
                    .unit(Unit::Seconds)
                    .curve(Curve::Logarithmic)
                    .structural()
                    .expert()
                    .help("Longer filters reach deeper; half of the length is latency"),
            ),
            trims: std::array::from_fn(|channel| t.group("Trims").add(trim(channel + 1))),
            lift: t.group("").add_lift(),
            table: t.with_link(),
        };
        params.table.page("Array", slots![params.offset, common::GAIN]);
        params
    }
}

fn trim(number: usize) -> Param {
    Param::number(&format!("trim_{number}"), &format!("Trim {number}"), -24.0..=24.0, 0.0)
        .unit(Unit::Decibels)
        .expert()
        .purpose(Purpose::Equipment)
        .help("The gain of one input channel, to match its capsule to the others")
}
