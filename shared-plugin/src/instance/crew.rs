//! The few threads that all instances of a library share for their [workers](super::worker).
//!
//! One thread watches for instances that were woken or are due, and the others do their work. Where
//! all of those are held up, as by large files, it starts another.

use super::worker::Worker;
use crate::guard::lock;
use crate::shared::Bell;
use periphon_dsp::{Error, Result};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, PoisonError, Weak};
use std::thread::{self, JoinHandle, Thread};
use std::time::{Duration, Instant};

/// The longest that work waits for a thread, if none gets free meanwhile.
const PATIENCE: Duration = Duration::from_millis(20);

/// Its threads end with its last [`Place`], because the host may unload the library next.
struct Crew {
    shared: Arc<Shared>,
    watcher: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    has_work: Condvar,
}

#[derive(Default)]
struct State {
    entries: Vec<Arc<Entry>>,
    queue: VecDeque<Arc<Entry>>,
    /// Since when the queue has not moved.
    waiting_since: Option<Instant>,
    idle_threads: usize,
    is_quitting: bool,
}

struct Entry {
    /// `None` once its instance has gone.
    worker: Mutex<Option<Worker>>,
    is_woken: Arc<AtomicBool>,
    /// It is in the queue, or at work.
    is_taken: AtomicBool,
    due: Mutex<Option<Instant>>,
}

/// Keeps a worker with the crew. Dropping it waits for a turn that is under way.
pub struct Place {
    crew: Arc<Crew>,
    entry: Arc<Entry>,
}

pub fn enlist(worker: Worker) -> Result<(Place, Bell)> {
    static USUAL: Mutex<Weak<Crew>> = Mutex::new(Weak::new());
    let mut usual = lock(&USUAL);
    let crew = usual.upgrade().map_or_else(Crew::start, Ok)?;
    *usual = Arc::downgrade(&crew);
    let (is_woken, is_taken, due) = Default::default();
    let entry = Arc::new(Entry { worker: Mutex::new(Some(worker)), is_woken, is_taken, due });
    lock(&crew.shared.state).entries.push(entry.clone());
    let watcher = crew.watcher.as_ref().expect("it is only taken to be joined").thread().clone();
    let bell = Bell { is_woken: entry.is_woken.clone(), watcher };
    Ok((Place { crew, entry }, bell))
}

impl Crew {
    fn start() -> Result<Arc<Self>> {
        let shared = Arc::<Shared>::default();
        let (own, builder) = (shared.clone(), thread::Builder::new().name("periphon-crew".into()));
        let watcher = builder.spawn(move || own.watch()).map_err(Error::new)?;
        Ok(Arc::new(Self { shared, watcher: Some(watcher) }))
    }
}

impl Shared {
    fn watch(self: Arc<Self>) {
        let mut threads = Vec::new();
        loop {
            let (mut state, now) = (lock(&self.state), Instant::now());
            if state.is_quitting {
                break;
            }
            let mut next = state.enqueue(now);
            (0..state.queue.len().min(state.idle_threads)).for_each(|_| self.has_work.notify_one());
            if !state.queue.is_empty() {
                let is_stuck = now >= *state.waiting_since.get_or_insert(now) + PATIENCE;
                if threads.is_empty() || (is_stuck && state.idle_threads == 0) {
                    let (own, watcher) = (self.clone(), thread::current());
                    let builder = thread::Builder::new().name("periphon-design".into());
                    threads.extend(builder.spawn(move || own.work(&watcher)));
                    state.waiting_since = Some(now);
                }
                next = next.into_iter().chain([now + PATIENCE]).min();
            }
            drop(state);
            match next {
                Some(next) => thread::park_timeout(next - now),
                None => thread::park(),
            }
        }
        self.has_work.notify_all();
        threads.into_iter().for_each(|thread| drop(thread.join()));
    }

    fn work(&self, watcher: &Thread) {
        let mut state = lock(&self.state);
        while !state.is_quitting {
            let Some(entry) = state.queue.pop_front() else {
                state.idle_threads += 1;
                state = self.has_work.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.idle_threads -= 1;
                continue;
            };
            state.waiting_since = None;
            drop(state);
            entry.is_woken.store(false, SeqCst);
            let wait = lock(&entry.worker).as_mut().and_then(Worker::take_turn);
            *lock(&entry.due) = wait.map(|wait| Instant::now() + wait);
            entry.is_taken.store(false, SeqCst);
            if wait.is_some() || entry.is_woken.load(SeqCst) {
                watcher.unpark();
            }
            state = lock(&self.state);
        }
    }
}

impl State {
    /// Queues those that are woken or due, and returns when the next is due.
    fn enqueue(&mut self, now: Instant) -> Option<Instant> {
        let mut next = None;
        for entry in self.entries.iter().filter(|entry| !entry.is_taken.load(SeqCst)) {
            let due = *lock(&entry.due);
            if entry.is_woken.load(SeqCst) || due.is_some_and(|due| due <= now) {
                entry.is_taken.store(true, SeqCst);
                self.queue.push_back(entry.clone());
            } else {
                next = next.into_iter().chain(due).min();
            }
        }
        next
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        lock(&self.crew.shared.state).entries.retain(|entry| !Arc::ptr_eq(entry, &self.entry));
        lock(&self.entry.worker).take();
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        lock(&self.shared.state).is_quitting = true;
        if let Some(watcher) = self.watcher.take() {
            watcher.thread().unpark();
            let _ = watcher.join();
        }
    }
}
