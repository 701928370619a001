//! How an instance tells its host and its editor of changes.

use super::parameters::{Edit, Parameters};
use crate::ports::Ports;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU8};

/// News that has to reach the host on its main thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The format has kept edits for the main thread.
    Edits,
    /// Parameters changed with no [`Edit`].
    Values,
    /// Other ports may be pending.
    Ports,
    /// A design has settled, and its latency or convention may be new.
    Design,
    /// Another window size may be wanted.
    Window,
    /// Something other than a parameter has to be saved.
    Unsaved,
    /// The user wants something of the host's menu.
    Menu,
}

impl Notice {
    const ALL: [Self; 7] = [
        Self::Edits,
        Self::Values,
        Self::Ports,
        Self::Design,
        Self::Window,
        Self::Unsaved,
        Self::Menu,
    ];
}

/// A format's way to its host. The audio thread calls none of this.
pub trait Host: Send + Sync {
    /// Has [`Messenger::deliver`] called on the main thread.
    fn schedule(&self);

    /// Keeps an editor's edit for the main thread, or returns false to leave it to the audio thread.
    fn keep(&self, _parameters: &Parameters, _edit: Edit) -> bool {
        false
    }

    /// Whether the format and the host could be asked for these ports.
    fn can_carry(&self, ports: Ports) -> bool;

    /// Whether it has a menu of its own for each parameter.
    fn has_menu(&self) -> bool {
        false
    }

    /// Edits are queued, so a plugin that the host has suspended needs to run.
    fn rouse(&self, _is_active: bool) {}

    /// Writes to the host's log, if it keeps one.
    fn log(&self, _text: &str) {}
}

/// For an instance that runs with no host.
pub struct NoHost;

impl Host for NoHost {
    fn schedule(&self) {}

    fn keep(&self, _: &Parameters, _: Edit) -> bool {
        true
    }

    fn can_carry(&self, _: Ports) -> bool {
        false
    }
}

pub struct Messenger {
    pub host: Arc<dyn Host>,
    /// A bit for each notice that waits, and one for a delivery that is scheduled or under way.
    notices: AtomicU8,
    repaint: AtomicBool,
    meters: AtomicBool,
}

const SCHEDULED: u8 = 0x80;

impl Messenger {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Self { host, notices: 0.into(), repaint: false.into(), meters: false.into() }
    }

    /// Call it with no lock held, since the host may call straight back.
    pub fn notify(&self, notice: Notice) {
        if self.notices.fetch_or(1 << notice as u8 | SCHEDULED, SeqCst) & SCHEDULED == 0 {
            self.host.schedule();
        }
    }

    pub fn has_notices(&self) -> bool {
        self.notices.load(SeqCst) != 0
    }

    /// Hands over each notice that waits. Only on the main thread.
    pub fn deliver(&self, mut to_host: impl FnMut(Notice)) {
        let bits = &self.notices;
        while bits.compare_exchange(SCHEDULED, 0, SeqCst, SeqCst).is_err_and(|bits| bits != 0) {
            let waiting = bits.swap(SCHEDULED, SeqCst);
            let is_waiting = |&notice: &Notice| waiting & 1 << notice as u8 != 0;
            Notice::ALL.into_iter().filter(is_waiting).for_each(&mut to_host);
        }
    }

    /// Something that an editor shows has changed. The audio thread may call it.
    pub fn repaint(&self) {
        self.repaint.store(true, Relaxed);
    }

    pub fn take_repaint(&self) -> bool {
        self.repaint.swap(false, Relaxed)
    }

    /// [`Self::repaint`] with no hurry, since only the meters have moved.
    pub fn show_meters(&self) {
        self.meters.store(true, Relaxed);
    }

    pub fn take_meters(&self) -> bool {
        self.meters.swap(false, Relaxed)
    }
}
