//! What every stage has in common: designing a processor, and running it as the plugins promise.
//!
//! A [`Stage`] turns a [`Setup`] into a [`Design`], off the audio thread. An [`Engine`] plays it as a
//! [`Voice`], and sees to block sizes, conventions, bad samples, gain, bypass and the change to the
//! next design, so that a [`Processor`] is only its own signal processing.

mod assets;
mod channels;
mod design;
mod dry_path;
mod player;
mod processor;
mod request;
mod setup;
mod voice;

pub use assets::{Asset, Assets};
pub use channels::{Channels, Planar};
pub use design::{Design, Port, Summary};
pub use player::Engine;
pub use processor::Processor;
pub use request::Request;
pub use setup::{Preset, Role, Setup, Stage};
pub use voice::Voice;
