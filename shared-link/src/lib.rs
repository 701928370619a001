//! The link between the instances of one user, across libraries and processes. It carries control only.
//!
//! Each instance has a [`Seat`], and each library one [`Hub`], whose thread serves all its seats. A hub
//! writes four small records into a private folder, and reads those of the other hubs:
//!
//! | Record | Says | Is written |
//! |---|---|---|
//! | Asks | Who is watching, and what a Scene wants changed | While there is a Scene or an open editor |
//! | Projects | How each instance arrived and where its song is, which tells projects apart | While anyone asks |
//! | Cast | Who is there: names, numbers, patterns, paths and loudspeakers | While anyone asks |
//! | Motion | Where each source is heard, and how loud | While anyone watches |
//!
//! A record has one writer, and says how things stand rather than what has happened. So there is no
//! lock or queue to be left behind, and all that a crashed host asked for lapses with its record.

mod attendant;
mod board;
mod chain;
mod desk;
mod folder;
mod hub;
mod numbers;
mod objects;
mod projects;
mod record;
mod round;
mod seat;
mod song;
#[cfg(test)]
mod tests;
mod trail;
mod view;

pub use attendant::{News, Owner};
pub use chain::{ChainSetting, Mismatch, Remedy};
pub use desk::{Desk, Hold};
pub use hub::{Hub, Presence};
pub use numbers::Clash;
pub use record::{Change, Id, Key, LONGEST_NAME, Member, Pose, Track};
pub use seat::{Interest, Seat};
pub use trail::Recorder;
pub use view::{Object, View};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks even after a panic, since the plugin has to play on.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
