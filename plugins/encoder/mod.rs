//! Encoder: places up to 64 sounds, or the channels of a layout, at directions on the bus.

mod bed;
mod formation;
mod objects;
mod panner;
mod params;
mod travel;

pub use bed::{Bed, BedChannel};
pub use formation::Formation;
pub use params::PARAMS;

use panner::{Feed, Panner};
use periphon_dsp::engine::{Design, Port, Request, Role, Stage, Topic};
use periphon_dsp::params::Values;
use periphon_dsp::spatial::{Direction, Rotation, Vector, turns};
use periphon_dsp::{Result, message};

pub const MOST_SOURCES: usize = 64;

// What the presets are about.
const INPUTS: Topic = Topic(&["layout sources stereo width"]);
const PLACES: Topic = Topic(&["layout sources stereo width azimuth* elevation* spread* path*"]);
const MOVEMENT: Topic = Topic(&["path*"]);

pub static STAGE: Stage = Stage {
    name: "encoder",
    title: "Encoder",
    about: "Places 1 to 64 inputs at directions on the bus",
    input: Role::Sources,
    presets: &[
        INPUTS.preset("Stereo pair", "layout=none stereo=on width=60"),
        INPUTS.preset("Left and right", "layout=none stereo=on width=180"),
        PLACES.preset(
            "Quad bed",
            "layout=none sources=4 azimuth=45 azimuth_2=-45 azimuth_3=135 azimuth_4=-135",
        ),
        MOVEMENT.preset("Overhead cloud", "elevation=90 spread=60"),
        MOVEMENT.preset("Circling, once in two bars", "elevation=20 path=circle path_clock=beats"),
        INPUTS.preset("5.1 bed", "layout=5.1"),
        INPUTS.preset("7.1.4 bed", "layout=7.1.4"),
        PLACES.preset(
            "Swarm of eight",
            "layout=none sources=8 elevation=25 path=wander path_size=1.5 path_period=6",
        ),
    ],
    objects: objects::new,
    asks_for_inputs: true,
    on_stereo_track: Some(crate::HEADPHONES),
    ..Stage::new(|| &PARAMS.table, design)
};

/// How many sources are placed. A stereo pair or a bed is one.
pub fn sources(values: &Values) -> usize {
    if values.get(PARAMS.stereo) || Bed::is_chosen(values) { 1 } else { values.get(PARAMS.sources) }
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
    PARAMS.path.check(request)?;
    if Bed::is_chosen(&request.values) {
        return bed::design(request, order);
    }
    let (inputs, sources) = (request.inputs, request.values.get(PARAMS.sources));
    let feed = if request.values.get(PARAMS.stereo) {
        if inputs < 2 {
            let stereo = request.values.setting(PARAMS.stereo, true);
            request.mismatch(
                message![stereo, " needs 2 input channels"],
                "the right side is silent",
            )?;
            request.offer(PARAMS.stereo, false);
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
            request.offer(PARAMS.sources, inputs.max(1));
        }
        Feed::Separate(sources)
    };
    if request.outputs.is_none() && inputs > feed.inputs() {
        let used = feed.inputs();
        request.note(message![
            format!("only {used} of {inputs} input channels are used; see "),
            request.values.param(PARAMS.sources),
            " and ",
            request.values.param(PARAMS.layout.choice),
        ]);
    }
    let panner = Panner::new(order, feed, request);
    Ok(Design::new(Port::Plain(feed.inputs()), request.bus(order), panner))
}
