//! The link between the instances of one user, across libraries and processes. It carries control, and
//! on stereo tracks the [`bus`] too.
//!
//! Each instance has an [`Endpoint`], and each library one [`Hub`], whose thread serves all its endpoints. A hub
//! writes four small records into a private folder, and reads those of the other hubs:
//!
//! | Record | Says | Is written |
//! |---|---|---|
//! | Asks | Who is watching, and what a Scene wants changed | While there is a Scene, an open editor or a linked receiver |
//! | Projects | How each instance arrived and where its song is, which tells projects apart | While anyone asks |
//! | Cast | Who is there: names, numbers, patterns, paths and loudspeakers | While anyone asks |
//! | Motion | Where each source is heard, and how loud | While anyone watches |
//!
//! A record has one writer, and says how things stand rather than what has happened. So there is no
//! lock or queue to be left behind, and all that a crashed host asked for lapses with its record.

pub mod bus;
mod chain;
mod client;
mod endpoint;
mod folder;
mod history;
mod hub;
mod newcomer;
mod numbers;
mod objects;
mod poller;
mod projects;
mod record;
mod record_file;
mod remote;
mod song;
mod steps;
#[cfg(test)]
mod tests;
mod view;

pub use chain::{ChainSetting, Mismatch, Remedy};
pub use client::{News, Owner};
pub use endpoint::{Endpoint, Interest, Linking};
pub use history::Recorder;
pub use hub::{Hub, Presence};
pub use numbers::Clash;
pub use record::{Change, Controls, Id, Key, LONGEST_NAME, Member, Pose, Track};
pub use remote::{Hold, RemoteControl};
pub use view::{Object, View};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks even after a panic, since the plugin has to play on.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
