//! The wait-free hand-over between the worker and the audio thread.

use super::mailbox::Mailbox;
use periphon_dsp::{Error, engine::Voice};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{sync::OnceLock, thread::Thread};

#[derive(Default)]
pub struct Exchange {
    /// The newest voice, until the player takes it.
    pub voice: Mailbox<Voice>,
    pub finished: [Mailbox<Voice>; 4],
    /// By their number of inputs, voices that the player can cut to. Only a standalone has them.
    pub spares: OnceLock<Vec<Mailbox<Voice>>>,
    /// Why the player lost its engine.
    pub crash: Mailbox<Error>,
    pub worker: OnceLock<Thread>,
    /// There is a player.
    active: AtomicBool,
    /// The player is in a bounce, and so makes its designs itself.
    bouncing: AtomicBool,
    quitting: AtomicBool,
}

impl Exchange {
    /// Never blocks, so the audio thread may call it.
    pub fn wake(&self) {
        if let Some(worker) = self.worker.get() {
            worker.unpark();
        }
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
