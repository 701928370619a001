//! The vectorised inner loops. Each is written once and compiled for every instruction set
//! (SSE, AVX2, AVX-512, NEON); the best one is chosen when the program runs.

mod aligned;
pub mod bank;
pub mod convolver;
mod denormals;
mod lane;
mod level;
mod matrix;
mod mirrored;
mod panner;
mod pool;
mod ramp;
mod rotation;
pub mod shuffles;
pub mod transfer;
pub mod vectors;

pub use aligned::Aligned;
pub use denormals::FlushDenormals;
pub use lane::is_silent;
pub use lane::{Lane, Span, TICK};
pub use level::level;
#[cfg(test)]
pub(crate) use level::{all_levels, on_each_level};
pub use matrix::RampedMatrix;
pub use mirrored::{MirroredMatrix, MirroredPanner};
pub use panner::RampedPanner;
pub use pool::Pool;
pub use ramp::Ramp;
pub use rotation::ColumnRotation;
pub use rotation::RampedRotation;
