//! What every stage has in common: designing a processor, and running it as the plugins promise.
//!
//! A [`Stage`] turns a [`Setup`] into a [`Design`], off the audio thread. An [`Engine`] plays it as a
//! [`Voice`], and sees to block sizes, conventions, bad samples, gain, bypass and the change to the
//! next design, so that a [`Processor`] is only its own signal processing.

mod channels;
mod clock;
mod design;
mod dry_path;
#[expect(clippy::module_inception, reason = "the file is named for what it holds")]
mod engine;
mod extent;
mod file_limiter;
mod limiter;
mod linkage;
mod mutes;
mod note;
mod objects;
mod preset;
mod processor;
mod protection;
mod ramps;
mod request;
mod setup;
mod sleep;
mod stage;
mod voice;

pub use channels::{Channels, Planar};
use clock::Clock;
pub use clock::Transport;
pub use design::{Design, Metered, Port, Summary};
pub use engine::Engine;
pub use extent::Extent;
pub use file_limiter::FileLimiter;
pub use limiter::{Destination, GainReduction};
pub use linkage::Linkage;
pub use note::{Note, Severity};
pub use objects::{Aim, Coordinates, ListenersHead, Objects, Place, Shows};
pub use preset::{Preset, Topic};
pub use processor::Processor;
pub use request::Request;
pub use setup::Setup;
pub use stage::{Migration, Role, Stage, Tracking};
pub use voice::Voice;
