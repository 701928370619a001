//! Periphon's file formats. Nothing here runs on the audio thread.

pub mod assets;
pub mod automation;
pub mod file;
pub mod layout;
pub mod pattern;
pub mod responses;
pub mod sofa;
pub mod state;
pub mod text;
pub mod wav;

pub use periphon_dsp::{Error, Result};
