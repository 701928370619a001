//! Periphon's file formats. Nothing here runs on the audio thread.

pub mod assets;
pub mod automation;
pub mod capsules;
pub mod envelope;
pub mod file;
pub mod folders;
pub mod headphones;
pub mod layout;
mod notes;
pub mod path;
pub mod pattern;
pub mod presets;
pub mod recent;
pub mod responses;
pub mod sofa;
pub mod sphere;
pub mod state;
mod stored;
mod table;
pub mod text;
pub mod wav;
pub mod xml;

pub use periphon_dsp::{Error, Result};
