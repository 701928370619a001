//! The wait-free hand-over between the worker and the audio thread.

use super::mailbox::Mailbox;
use periphon_dsp::{Error, engine::Voice};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::thread::Thread;

/// Has an instance's worker take a turn.
pub struct Bell {
    pub is_woken: Arc<AtomicBool>,
    pub watcher: Thread,
}

impl Bell {
    fn ring(&self) {
        if !self.is_woken.swap(true, SeqCst) {
            self.watcher.unpark();
        }
    }
}

#[derive(Default)]
pub struct Exchange {
    /// The newest voice, until the player takes it.
    pub voice: Mailbox<Voice>,
    pub finished: [Mailbox<Voice>; 4],
    /// By their number of inputs, voices that the player can cut to. Only a standalone has them.
    pub spares: OnceLock<Vec<Mailbox<Voice>>>,
    /// Why the player lost its engine.
    pub crash: Mailbox<Error>,
    pub bell: OnceLock<Bell>,
    /// There is a player.
    active: AtomicBool,
    /// The player is in a bounce, and so makes its designs itself.
    bouncing: AtomicBool,
    quitting: AtomicBool,
}

impl Exchange {
    /// Never blocks, so the audio thread may call it.
    pub fn wake(&self) {
        self.bell.get().inspect(|bell| bell.ring());
    }

    pub fn spare(&self, inputs: usize) -> Option<&Mailbox<Voice>> {
        self.spares.get()?.get(inputs)
    }

    pub fn is_active(&self) -> bool {
        self.active.load(Relaxed)
    }

    pub fn set_active(&self, active: bool) {
        self.active.store(active, Relaxed);
        self.bouncing.store(false, Relaxed);
    }

    pub fn is_bouncing(&self) -> bool {
        self.bouncing.load(Relaxed)
    }

    /// The audio thread may call it.
    pub fn set_bouncing(&self, bouncing: bool) {
        if self.is_bouncing() != bouncing {
            self.bouncing.store(bouncing, Relaxed);
            self.wake();
        }
    }

    pub fn quit(&self) {
        self.quitting.store(true, Relaxed);
        self.wake();
    }

    pub fn is_quitting(&self) -> bool {
        self.quitting.load(Relaxed)
    }
}
