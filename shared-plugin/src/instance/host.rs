//! What an instance tells its host.

use super::Core;
use crate::ports::Ports;
use periphon_dsp::params::Slot;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

/// A step in an automation gesture. The value is read when the step is passed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Begin(Slot),
    Value(Slot),
    End(Slot),
}

/// News that has to reach the host on its main thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// Parameters changed with no [`Edit`].
    Values,
    /// There may be [`Core::pending_ports`].
    Ports,
    /// The latency may be stale.
    Latency,
    /// Something other than a parameter has to be saved.
    Unsaved,
}

/// A format's way to its host. The audio thread calls none of this.
pub trait Host: Send + Sync {
    /// Has [`Core::deliver_notices`] called on the main thread.
    fn schedule(&self);

    fn deliver(&self, core: &Core, notice: Notice);

    /// Passes on an editor's edit, or returns false to have it queued for the audio thread.
    fn forward(&self, _core: &Core, _edit: Edit) -> bool {
        false
    }

    /// Whether the format and the host could be asked for these ports.
    fn can_carry(&self, ports: Ports) -> bool;

    /// Edits are queued, so a plugin that the host has suspended needs to run.
    fn rouse(&self, _core: &Core) {}
}

/// For an instance that runs with no host.
#[cfg(any(test, feature = "standalone"))]
pub struct NoHost;

#[cfg(any(test, feature = "standalone"))]
impl Host for NoHost {
    fn schedule(&self) {}

    fn deliver(&self, _: &Core, _: Notice) {}

    fn forward(&self, _: &Core, _: Edit) -> bool {
        true
    }

    fn can_carry(&self, _: Ports) -> bool {
        false
    }
}

/// A bit for each notice that waits, and one for a delivery that is scheduled or under way.
#[derive(Default)]
pub(super) struct Notices(AtomicU8);

const SCHEDULED: u8 = 0x80;

impl Core {
    /// Call it with no lock held, since the host may call straight back.
    pub fn notify(&self, notice: Notice) {
        if self.notices.0.fetch_or(1 << notice as u8 | SCHEDULED, SeqCst) & SCHEDULED == 0 {
            self.host.schedule();
        }
    }

    pub fn deliver_notices(&self) {
        let bits = &self.notices.0;
        while bits.compare_exchange(SCHEDULED, 0, SeqCst, SeqCst).is_err_and(|bits| bits != 0) {
            let waiting = bits.swap(SCHEDULED, SeqCst);
            for notice in [Notice::Values, Notice::Ports, Notice::Latency, Notice::Unsaved] {
                if waiting & 1 << notice as u8 != 0 {
                    self.host.deliver(self, notice);
                }
            }
        }
    }

    /// Sets a parameter from outside a block. The audio thread may call it.
    pub fn set_value(&self, slot: Slot, value: f64) {
        if self.parameters.set(slot, value) {
            self.exchange.wake();
        }
        self.repaint.request_repaint();
    }

    /// [`Self::set_value`] for VST3's normalised values.
    pub fn set_travel(&self, slot: Slot, travel: f64) {
        if let Some(value) = self.parameters.value_from_travel(slot, travel) {
            self.set_value(slot, value);
        }
    }

    /// Sets a parameter from OSC or the worker, and tells the host with the next block.
    pub fn set_and_announce(&self, slot: Slot, value: f64) {
        self.set_value(slot, value);
        self.queue(Edit::Value(slot));
    }

    /// Tells the host of a step that the editor has taken.
    pub fn edit(&self, edit: Edit) {
        match edit {
            Edit::Begin(slot) => self.parameters.hold(slot, true),
            Edit::End(slot) => self.parameters.hold(slot, false),
            Edit::Value(_) => {}
        }
        if !self.host.forward(self, edit) {
            self.queue(edit);
        }
    }

    fn queue(&self, edit: Edit) {
        match self.parameters.queue(edit) {
            Ok(true) => self.host.rouse(self),
            Ok(false) => {}
            Err(_) => self.notify(Notice::Values),
        }
    }
}
