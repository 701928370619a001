//! The JSON of the IEM Plug-in Suite: a layout, a decoder, or both.
//!
//! What that format has no word for goes under keys that IEM's plugins pass over: `Subwoofers`
//! beside `Loudspeakers`, and `LowBand` and `Compensation` in the `Decoder`.

mod read;
mod syntax;
mod write;

pub(super) use read::parse;
pub use write::to_json;
pub(super) use write::to_state;

use periphon_dsp::spatial::weights::Weights;
use periphon_dsp::stages::decoder::layout::Coordinates;

const WEIGHTS: [(&str, Weights); 3] =
    [("none", Weights::Basic), ("maxrE", Weights::MaxRe), ("inPhase", Weights::InPhase)];
const COORDINATES: [(&str, Coordinates); 3] = [
    ("stated", Coordinates::Stated),
    ("angles", Coordinates::Angles),
    ("cartesian", Coordinates::Cartesian),
];
