//! The bus between plugins on stereo tracks.
//!
//! A [`Sender`] writes its bus into a ring in shared memory, and plays only faint *marks* on its
//! track. The host routes, delays and scales those like any sound. A [`Receiver`] reads from each
//! mark on its input whose ring it names, which frame of that ring is due, and how loud it is. So
//! groups, sends, faders, latency and rendering ahead are the host's own, and no transport is needed.
//!
//! | Module | Does |
//! |---|---|
//! | `memory`, `ring`, `directory` | Hold a sender's frames, and let the others find them |
//! | `marks` | Says what marks look like |
//! | `sender` | Fills a ring and plays its marks |
//! | `receiver`, `burst`, `preamble` | Read the marks |
//! | `tap` | Plays one ring at one delay and gain |
//! | `upkeep` | Does all that an audio thread may not |

mod burst;
mod directory;
mod marks;
mod memory;
mod preamble;
mod receiver;
mod ring;
mod sender;
mod tap;
#[cfg(test)]
mod tests;
mod upkeep;

pub use receiver::Receiver;
pub use sender::{Sender, Start};
pub use upkeep::{Ends, Needs, Report, Upkeep};

/// A count of frames. Each ring and each receiver has its own.
type Frame = i64;
