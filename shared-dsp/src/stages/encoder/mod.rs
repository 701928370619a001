//! Encoder: places up to 64 sounds, or the channels of a layout, at directions on the bus.

mod bed;
mod convoy;
mod panner;
mod spread;
mod travel;

pub use bed::{Bed, BedChannel};
pub use convoy::{Convoy, path};

use crate::Result;
use crate::engine::{Design, Port, Preset, Profile, Request, Role, Stage};
use crate::params::{Param, Slot, Unit, Values, common};
use crate::spatial::{Direction, Rotation, Vector, turns};
use panner::{Feed, Panner};
use std::sync::LazyLock;

pub const MOST_SOURCES: usize = 64;

pub static STAGE: Stage = Stage {
    name: "encoder",
    title: "Encoder",
    about: "Places 1 to 64 inputs at directions on the bus",
    input: Role::Sources,
    output: Role::Bus,
    params: LazyLock::new(params),
    presets: &[
        Preset { name: "Stereo pair", settings: "layout=none stereo=on width=60" },
        Preset { name: "Left and right", settings: "layout=none stereo=on width=180" },
        Preset {
            name: "Quad bed",
            settings: "layout=none sources=4 azimuth=45 azimuth_2=-45 azimuth_3=135 azimuth_4=-135",
        },
        Preset { name: "Overhead cloud", settings: "layout=none elevation=90 spread=60" },
        Preset {
            name: "Circling, once in two bars",
            settings: "layout=none elevation=20 path=circle path_clock=beats",
        },
        Preset { name: "5.1 bed", settings: "layout=5.1" },
        Preset { name: "7.1.4 bed", settings: "layout=7.1.4" },
    ],
    design,
};

pub(super) const PROFILE: Profile = Profile {
    asks_for_inputs: true,
    group_starts: &[
        ("sources", "Input"),
        ("azimuth", "Sources/Source #"),
        ("layout", "Bed"),
        ("path", "Path"),
        ("object", ""),
    ],
    pages: &[
        ("Position", &["azimuth", "elevation", "spread", "width", "gain"]),
        (
            "Sources 2 and 3",
            &[
                "azimuth_2",
                "elevation_2",
                "spread_2",
                "gain_2",
                "azimuth_3",
                "elevation_3",
                "spread_3",
                "gain_3",
            ],
        ),
        (
            "Sources 4 and 5",
            &[
                "azimuth_4",
                "elevation_4",
                "spread_4",
                "gain_4",
                "azimuth_5",
                "elevation_5",
                "spread_5",
                "gain_5",
            ],
        ),
        crate::path::PAGE,
    ],
    ..Profile::plain(&STAGE)
};

fn params() -> Vec<Param> {
    let shared = [
        Param::integer("sources", "Sources", 1..=MOST_SOURCES as i32, 1)
            .structural()
            .help("How many inputs are placed; a single source is the mean of inputs 1 and 2"),
        Param::switch("stereo", "Stereo", false)
            .structural()
            .help("Places inputs 1 and 2 as a pair round the first direction"),
        Param::number("width", "Width", -360.0..=360.0, 60.0)
            .unit(Unit::Degrees)
            .help("The angle between a stereo pair; a negative one swaps the sides"),
    ];
    let sources = (0..MOST_SOURCES).flat_map(source_params);
    let own = shared.into_iter().chain(sources).chain(bed::params()).chain(convoy::params());
    common::table(own.chain([common::object()]))
}

fn source_params(source: usize) -> [Param; 4] {
    let spread = Param::number("spread", "Spread", 0.0..=180.0, 0.0)
        .unit(Unit::Degrees)
        .help("How far the sound reaches round its direction: 0 is a point, 180 is everywhere");
    let gain = common::gain("gain", "Gain").help("The level of this source alone");
    [common::azimuth(), common::elevation(), spread, gain].map(|mut param| {
        let id = source_id(&param.id, source);
        if id != param.id {
            param.label = format!("{} {}", param.label, source + 1);
        }
        Param { id, ..param }
    })
}

/// The first source's ids have no number, except `gain_1`: plain `gain` is the whole output's.
fn source_id(base: &str, source: usize) -> String {
    if source == 0 && base != "gain" { base.into() } else { format!("{base}_{}", source + 1) }
}

/// The parameters of one source.
#[derive(Clone, Copy, Debug)]
pub struct SourceSlots {
    pub azimuth: Slot,
    pub elevation: Slot,
    pub spread: Slot,
    pub gain: Slot,
}

impl SourceSlots {
    /// `source` counts from 0.
    pub fn new(values: &Values, source: usize) -> Self {
        let [azimuth, elevation, spread, gain] = ["azimuth", "elevation", "spread", "gain"]
            .map(|base| values.slot(&source_id(base, source)));
        Self { azimuth, elevation, spread, gain }
    }
}

/// Takes the front of a pair or a bed to a direction, and keeps it level there.
fn facing(azimuth: f64, elevation: f64) -> Rotation {
    Rotation::from_degrees(azimuth, -elevation, 0.0)
}

/// The left and right ends of a stereo pair, on the great circle that is level at its centre.
pub fn stereo_pair(azimuth: f64, elevation: f64, width: f64) -> [Direction; 2] {
    let (y, x) = turns::sin_cos_degrees(azimuth);
    let (z, level) = turns::sin_cos_degrees(elevation);
    let (aside, ahead) = turns::sin_cos_degrees(0.5 * width);
    let (middle, left) =
        (Vector::new(x * level, y * level, z) * ahead, Vector::new(-y, x, 0.0) * aside);
    [middle + left, middle - left].map(Direction::from_unit)
}

fn design(request: &mut Request) -> Result<Design> {
    let order = request.output_order()?;
    crate::path::check(request)?;
    if Bed::is_chosen(&request.values) {
        return bed::design(request, order);
    }
    let (inputs, sources) = (request.inputs, request.values.index("sources"));
    let feed = if request.values.switch("stereo") {
        if inputs < 2 {
            request.mismatch("stereo=on needs 2 input channels", "the right side is silent")?;
        }
        Feed::Stereo
    } else if sources == 1 && inputs > 1 {
        Feed::MeanOfTwo
    } else {
        if inputs < sources {
            request.mismatch(
                format_args!("{sources} sources need {sources} input channels, not {inputs}"),
                "the rest are silent",
            )?;
        }
        Feed::Separate(sources)
    };
    if request.outputs.is_none() && inputs > feed.inputs() {
        let used = feed.inputs();
        request.note(format_args!(
            "only {used} of {inputs} input channels are used; see 'sources' and 'layout'"
        ));
    }
    let panner = Panner::new(order, feed, request);
    Ok(Design::new(Port::Plain(feed.inputs()), request.bus(order), panner))
}
