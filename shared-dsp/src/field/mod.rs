//! The sound field that a chain of stages makes, for pictures.

mod colour;

pub use colour::{Colour, ColourMap};
