//! The JSON of the IEM Plug-in Suite: a layout, a decoder, or both.
//!
//! What that format has no word for goes under keys that IEM's plugins pass over: `Subwoofers` and
//! `DirectOutputs` beside `Loudspeakers`, `Tuning` in a loudspeaker, and `LowBand` and `Compensation` in the `Decoder`.

mod read;
pub(super) mod records;
pub(super) mod syntax;
mod write;

pub(super) use read::parse;
pub use write::to_json;
pub(super) use write::to_state;

use periphon_dsp::layout::{Coordinates, Duty};
use periphon_dsp::spatial::weights::Weights;

const WEIGHTS: [(&str, Weights); 3] =
    [("none", Weights::Basic), ("maxrE", Weights::MaxRe), ("inPhase", Weights::InPhase)];
const COORDINATES: [(&str, Coordinates); 3] = [
    ("stated", Coordinates::Stated),
    ("angles", Coordinates::Angles),
    ("cartesian", Coordinates::Cartesian),
];
const FURTHER_LISTS: [(&str, Duty); 2] =
    [("Subwoofers", Duty::Subwoofer), ("DirectOutputs", Duty::Direct)];
