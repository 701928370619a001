//! Listening on headphones, which Binaural and the Decoder's monitor share.
//!
//! Loading a set of [`Measurements`] designs an [`Hrtf`]: the filters of every order and method.
//! That takes about a second, and is what a plugin's state holds. What rings on after those filters
//! is the set's [`Reverberation`]. A [`Correction`] evens out the headphones themselves.

pub mod bilateral;
pub mod coherence;
mod correction;
mod equalizer;
mod fit;
mod grid;
mod hall;
mod head;
mod headphones;
pub mod hrtf;
mod measurements;
mod params;
mod reverberation;
mod reverberation_storage;
mod storage;

pub use crate::filters::biquad::{Biquad, BiquadShape};
pub use correction::{Correction, EarCorrection};
pub use equalizer::DiffuseField;
pub use grid::detour;
pub use head::{Head, HeadDistance};
pub use headphones::Headphones;
pub use hrtf::{Hrtf, Method, Symmetry};
pub use measurements::{Measurement, Measurements};
pub use params::{EarParams, RoomChoice};
pub use reverberation::Reverberation;

use crate::kernels::{Lane, Span};

pub fn add_to_ears(part: &[Lane], ears: &mut [Lane], span: Span) {
    for (ear, lane) in ears.iter_mut().zip(part) {
        let frames = ear[span.range()].iter_mut().zip(&lane[span.range()]);
        frames.for_each(|(sum, sample)| *sum += sample);
    }
}
