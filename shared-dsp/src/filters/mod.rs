//! Filter design, delay lines and parameter smoothing.

pub mod crossover;
pub mod delay;
pub mod fir;
mod glide;
pub mod near_field;
pub mod resample;

pub use glide::{AngleGlide, Glide, RotationGlide};
