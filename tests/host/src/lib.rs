//! Small hosts that load the built bundles, for the tests, the demo and the benchmark.
//!
//! ```text
//! let mut plugin = Plugin::open("encoder")?;
//! plugin.set_channels(2, 16)?;
//! plugin.set("azimuth=30")?;
//! let mut audio = plugin.activate(48_000.0, 128)?;
//! let bus = audio.render(&[left, right])?;
//! ```
#![allow(unsafe_code, reason = "hosting a plugin means calling foreign code")]

mod buffers;
pub mod bundles;
mod clap;
pub mod files;
pub mod hex;
pub mod signals;
mod song;
mod threads;
pub mod vst3;
#[cfg(any(target_os = "linux", windows))]
pub mod window;

pub use buffers::{Buffers, Wiring};
pub use clack_host::process::ProcessStatus;
pub use clap::{Audio, Manner, Plugin, Requests, Sent};
pub use song::Song;

/// The number by which hosts know a parameter, in both formats. Projects store it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParamId(pub u32);

impl ParamId {
    pub fn of(id: &str) -> Self {
        let step = |hash: u32, byte: u8| hash.wrapping_mul(31).wrapping_add(byte.into());
        Self(id.bytes().fold(0, step) & 0x7fff_ffff)
    }
}
