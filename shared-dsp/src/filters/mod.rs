//! Filter design, delay lines and parameter smoothing.

pub mod air;
pub mod biquad;
pub mod crossover;
pub mod delay;
mod equalizer;
mod fader;
pub mod fir;
mod glide;
pub mod near_field;
pub mod resample;
mod steps;

pub use equalizer::{Equalizer, Shape};
pub use fader::Fader;
pub use glide::{AngleGlide, BearingGlide, Glide, RatioGlide, RotationGlide, smooth_step};
pub use steps::StepSmoother;
