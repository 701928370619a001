//! The thread that serves a library's instances.

use crate::client::{Client, Owner};
use crate::poller::Poller;
use crate::record::Id;
use crate::view::View;
use crate::{folder, lock, record_file};
use periphon_dsp::Result;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// However often it is woken, it rests this long between turns.
const REST: Duration = Duration::from_millis(2);
const AFTER_A_PANIC: Duration = Duration::from_secs(1);

/// Its thread ends with its last [`Presence`], because the host may unload the library next.
pub struct Hub {
    shared: Arc<Shared>,
    folder: Result<PathBuf>,
    thread: std::io::Result<JoinHandle<()>>,
}

#[derive(Default)]
struct Shared {
    clients: Mutex<Vec<Client>>,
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
        let poller = Poller::new(folder.clone());
        Arc::new(Self { shared, folder, thread: builder.spawn(move || own.serve(poller)) })
    }

    pub fn admit(self: &Arc<Self>, owner: Arc<dyn Owner>) -> Presence {
        let (endpoint, id) = (owner.endpoint(), owner.endpoint().id());
        endpoint.folder.get_or_init(|| self.folder.clone());
        match &self.thread {
            Ok(thread) => drop(endpoint.hub.set(thread.thread().clone())),
            Err(error) => *lock(&endpoint.view) = Arc::new(View::failed(error.to_string())),
        }
        let client = Client::new(owner);
        lock(&self.shared.clients).push(client);
        Presence { hub: self.clone(), id }
    }
}

impl Shared {
    fn serve(&self, mut poller: Poller) {
        while !self.quitting.load(Relaxed) {
            let turn = || poller.poll(&mut lock(&self.clients), record_file::now());
            let wait = catch_unwind(AssertUnwindSafe(turn)).unwrap_or(AFTER_A_PANIC);
            let rested = Instant::now() + REST;
            thread::park_timeout(wait);
            thread::sleep(rested.saturating_duration_since(Instant::now()));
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
        lock(&self.hub.shared.clients).retain(|client| client.endpoint().id() != self.id);
    }
}
