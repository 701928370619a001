//! What every stage has in common: designing a processor, and running it as the plugins promise.
//!
//! A [`Stage`] turns a [`Setup`] into a [`Design`], off the audio thread. An [`Engine`] plays it as a
//! [`Voice`], and sees to block sizes, conventions, bad samples, gain, bypass and the change to the
//! next design, so that a [`Processor`] is only its own signal processing.

mod assets;
mod channels;
mod clock;
mod design;
mod dry_path;
#[expect(clippy::module_inception, reason = "the file is named for what it holds")]
mod engine;
mod limiter;
mod mutes;
mod processor;
mod profile;
mod protection;
mod ramps;
mod request;
mod setup;
mod sleep;
mod voice;

pub use assets::{Asset, Assets};
pub use channels::{Channels, Planar};
pub(crate) use clock::Clock;
pub use clock::Transport;
pub use design::{Design, Port, Summary};
pub use engine::Engine;
pub use limiter::{Destination, GainReduction};
pub use processor::Processor;
pub use profile::{Profile, Tracking};
pub use request::Request;
pub use setup::{Preset, Role, Setup, Stage};
pub use voice::Voice;
