//! The Audio Definition Model (ITU-R BS.2076): metadata that says what a WAV file's tracks are.

mod blocks;
mod common;
mod mixer;
mod read;
mod write;

pub use read::Piece;
pub use write::{of_bus, of_loudspeakers};

/// In bytes. An hour of 16 objects that move ten times a second takes about this much.
pub const LARGEST_XML: u64 = 128 << 20;
/// A track's number, UID, format and pack, and a byte to spare.
const TRACK_BYTES: usize = 2 + 12 + 14 + 11 + 1;
