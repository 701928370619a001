//! From a recording of sweeps to a layout, and to what is wrong with the rig.
//!
//! [`Sweeps`] says what is played. [`Recording::listen`] finds it in a recording and measures each
//! channel, and a [`Report`] makes a layout of that. A [`Locator`] finds the part of a long
//! recording that is worth keeping.

mod arrival;
mod band_fit;
mod clipping;
mod comparison;
mod curves;
mod direct;
mod equalization;
mod finding;
mod late;
mod latency;
mod listening;
mod locating;
mod microphone;
mod report;
mod response;
mod sweeps;
mod timing;

pub use finding::{Finding, Topic};
pub use listening::{Hearing, Recording};
pub use locating::{Located, Locator};
pub use microphone::Microphone;
pub use report::{Front, Known, Report, Tone};
pub use sweeps::Sweeps;
