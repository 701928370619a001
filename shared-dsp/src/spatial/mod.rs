//! Geometry and spherical harmonics. x is front, y left, z up. Harmonics are real, N3D, in ACN
//! order, with no Condon–Shortley sign.

pub mod complex;
mod direction;
pub mod grid;
pub mod harmonics;
pub mod loudness;
mod normalization;
mod order;
mod rotation;
pub mod spread;
pub mod translation;
pub mod turns;
pub mod weights;

pub use direction::Direction;
pub use normalization::Normalization;
pub use order::{Order, acn, order_and_degree};
pub(crate) use rotation::quarter_turn;
pub use rotation::{Axis, Rotation};

/// A position or offset in metres.
pub type Vector = nalgebra::Vector3<f64>;
