//! Memory that this user's processes share. It is no file, because touching a mapped file that has
//! been cut short ends the process. Nobody can shorten this, and it lasts while anyone has it open.
#![allow(unsafe_code, reason = "shared memory comes from the system as a raw pointer")]

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(all(unix, not(target_os = "linux")), path = "posix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub use system::Memory;

use crate::record::Id;
use serde::{Deserialize, Serialize};

/// What another process opens the memory by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Name {
    pub id: Id,
    /// Linux gives the memory a number of its own.
    pub segment: i32,
}

// SAFETY: it is only an address and a length, which mean the same in every thread.
unsafe impl Send for Memory {}
// SAFETY: as above.
unsafe impl Sync for Memory {}
