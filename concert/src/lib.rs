//! The concert player, `periphon-standalone`.
//!
//! A [`Concert`] holds the programme and obeys the window and OSC. For each piece that is due it starts
//! a `take`, whose own thread reads the file ahead. On the audio thread the [`Mixer`] plays the takes
//! in turn, adds the live input, and hands the bus to the Decoder.

mod concert;
#[cfg(feature = "devices")]
mod devices;
pub mod drift;
mod inspection;
mod mixer;
mod osc;
#[cfg(feature = "devices")]
mod program;
pub mod programme;
mod recorder;
mod ring;
mod sound;
mod take;
#[cfg(test)]
mod tests;
pub mod window;

pub use concert::{Concert, Phase, Shared};
pub use mixer::{BLOCK, Mixer};
pub use osc::Addresses;
#[cfg(feature = "devices")]
pub use program::main;
