//! Keeps a panic from reaching the host, where it would end the process.

use periphon_dsp::{Error, Result};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Turns a panic into an error for the editor to show.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no cause given");
        Error::new(format_args!("internal error: {text}"))
    })
}

/// [`catch`] for work that can also fail in the ordinary way.
pub fn attempt<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch(work).flatten()
}

/// Locks even after a panic, since the plugin has to play on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A lock that the audio thread only ever tries, and that other threads seldom take.
///
/// The standard one allocates on macOS when it is first taken. And while any thread unwinds, as a
/// design does when it is given up, it reads a thread-local that a library allocates on first use.
pub type AudioLock<T> = spin::mutex::SpinMutex<T, spin::Yield>;
