//! The thread that serves a library's instances.

use crate::attendant::{Attendant, Owner};
use crate::record::Id;
use crate::round::Round;
use crate::view::View;
use crate::{board, folder, lock};
use periphon_dsp::Result;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// However often it is woken, it rests this long between turns.
const REST: Duration = Duration::from_millis(2);
const AFTER_A_PANIC: Duration = Duration::from_secs(1);

/// Its thread ends with its last [`Presence`], because the host may unload the library next.
pub struct Hub {
    shared: Arc<Shared>,
    thread: std::io::Result<JoinHandle<()>>,
}

#[derive(Default)]
struct Shared {
    attendants: Mutex<Vec<Attendant>>,
    quitting: AtomicBool,
}

/// Keeps an instance on the link. Once it is dropped, the hub makes no further call to its owner.
pub struct Presence {
    hub: Arc<Hub>,
    id: Id,
}

impl Hub {
    /// This library's, in the user's own folder.
    pub fn usual() -> Arc<Self> {
        static USUAL: Mutex<Weak<Hub>> = Mutex::new(Weak::new());
        let mut usual = lock(&USUAL);
        let hub = usual.upgrade().unwrap_or_else(|| Self::start(folder::usual()));
        *usual = Arc::downgrade(&hub);
        hub
    }

    /// It meets only the hubs of the same folder.
    pub fn start(folder: Result<PathBuf>) -> Arc<Self> {
        let shared = Arc::<Shared>::default();
        let (own, builder) = (shared.clone(), thread::Builder::new().name("periphon-link".into()));
        Arc::new(Self { shared, thread: builder.spawn(move || own.serve(Round::new(folder))) })
    }

    pub fn admit(self: &Arc<Self>, owner: Arc<dyn Owner>) -> Presence {
        let (seat, id) = (owner.seat(), owner.seat().id());
        match &self.thread {
            Ok(thread) => drop(seat.hub.set(thread.thread().clone())),
            Err(error) => *lock(&seat.view) = Arc::new(View::failed(error.to_string())),
        }
        let attendant = Attendant::new(owner);
        lock(&self.shared.attendants).push(attendant);
        Presence { hub: self.clone(), id }
    }
}

impl Shared {
    fn serve(&self, mut round: Round) {
        while !self.quitting.load(Relaxed) {
            let turn = || round.turn(&mut lock(&self.attendants), board::now());
            let wait = catch_unwind(AssertUnwindSafe(turn)).unwrap_or(AFTER_A_PANIC);
            thread::sleep(REST);
            thread::park_timeout(wait.saturating_sub(REST));
        }
    }
}

impl Drop for Hub {
    fn drop(&mut self) {
        self.shared.quitting.store(true, Relaxed);
        if let Ok(thread) =
            std::mem::replace(&mut self.thread, Err(std::io::ErrorKind::Other.into()))
        {
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        lock(&self.hub.shared.attendants).retain(|attendant| attendant.seat().id() != self.id);
    }
}
