//! Filter design, delay lines and parameter smoothing.

pub(crate) mod air;
pub(crate) mod biquad;
pub mod crossover;
pub mod delay;
mod equalizer;
mod fader;
pub mod fir;
mod glide;
pub mod near_field;
pub mod resample;
mod steps;

pub(crate) use equalizer::{Equalizer, Shape};
pub(crate) use fader::Fader;
pub use glide::{AngleGlide, Glide, RotationGlide};
pub(crate) use glide::{BearingGlide, smooth_step};
pub use steps::StepSmoother;
