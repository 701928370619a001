//! Listening on headphones, which Binaural and the Decoder's monitor share.
//!
//! Loading a set of [`Measurements`] designs an [`Hrtf`]: the filters of every order and method.
//! That takes about a second, and is what a plugin's state holds. What rings on after those filters
//! is the set's [`Reverberation`]. A [`Correction`] evens out the headphones themselves.

pub(crate) mod bilateral;
pub(crate) mod coherence;
mod correction;
mod equalizer;
mod fit;
mod grid;
mod hall;
mod head;
mod headphones;
pub(crate) mod hrtf;
mod measurements;
mod reverberation;
mod reverberation_storage;
mod storage;

pub use crate::filters::biquad::{Biquad, BiquadShape};
pub use correction::{Correction, EarCorrection};
pub(crate) use equalizer::DiffuseField;
pub(crate) use grid::detour;
pub(crate) use head::Head;
pub(crate) use headphones::Headphones;
pub use hrtf::{Hrtf, Method, Symmetry};
pub use measurements::{Measurement, Measurements};
pub use reverberation::Reverberation;

use crate::kernels::{Lane, Span};
use crate::params::{FileKind, Param};

/// The id of the parameter that loads a [`Correction`].
pub const HEADPHONES: &str = "headphones";
/// Where a [`Correction`] is kept among the assets. The list of kinds is closed, so it shares a place
/// with Room's responses.
pub const HEADPHONES_FILE: FileKind = FileKind::Responses;

pub(crate) fn sofa_param() -> Param {
    Param::choice("sofa", "HRTF", &["kemar"], "kemar")
        .or_file(FileKind::Hrtf)
        .help("The head to listen through: the built-in MIT KEMAR, or a SOFA file")
}

pub(crate) fn room_param() -> Param {
    Param::choice("room", "Measured room", &["auto", "off", "on"], "auto")
        .structural()
        .help("Plays a long SOFA file whole; auto does so only with a set that is no use without")
}

pub(crate) fn headphones_param() -> Param {
    Param::choice(HEADPHONES, "Headphones", &[Param::FILE, "off"], "off")
        .with_spares(6)
        .loading(HEADPHONES_FILE)
        .help("A correction for your headphones: an AutoEq or Equalizer APO text, or a WAV file")
}

pub(crate) fn add_to_ears(part: &[Lane], ears: &mut [Lane], span: Span) {
    for (ear, lane) in ears.iter_mut().zip(part) {
        let frames = ear[span.range()].iter_mut().zip(&lane[span.range()]);
        frames.for_each(|(sum, sample)| *sum += sample);
    }
}
