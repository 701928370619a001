//! The thread that reads files, designs, and frees what the audio thread has finished with.

use super::{Core, Notice};
use crate::guard::{attempt, catch};
use crossbeam::queue::ArrayQueue;
use periphon_dsp::engine::{Asset, Voice};
use periphon_dsp::params::Slot;
use periphon_dsp::{Error, Result, refuse};
use periphon_io::assets;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle, Thread};

/// The lock-free hand-over between the worker and the audio thread.
pub(super) struct Exchange {
    /// The newest voice, until the player takes it.
    pub voice: ArrayQueue<Box<Voice>>,
    pub finished: ArrayQueue<Box<Voice>>,
    /// Why the player lost its engine.
    pub crash: ArrayQueue<Error>,
    worker: OnceLock<Thread>,
    quitting: AtomicBool,
}

pub enum FileSource {
    Path(PathBuf),
    /// Made in the editor.
    Asset(Asset),
}

pub(super) type FileJob = (Slot, FileSource);

impl Exchange {
    pub fn new() -> Self {
        Self {
            voice: ArrayQueue::new(1),
            finished: ArrayQueue::new(4),
            crash: ArrayQueue::new(1),
            worker: OnceLock::new(),
            quitting: AtomicBool::new(false),
        }
    }

    /// Never blocks, so the audio thread may call it.
    pub fn wake(&self) {
        if let Some(worker) = self.worker.get() {
            worker.unpark();
        }
    }

    pub fn quit(&self) {
        self.quitting.store(true, Relaxed);
        self.wake();
    }
}

pub(super) fn spawn(core: &Arc<Core>) -> Result<JoinHandle<()>> {
    let shared = core.clone();
    let work = move || {
        while !shared.exchange.quitting.load(Relaxed) {
            shared.report_failure(catch(|| shared.catch_up()));
            thread::park();
        }
    };
    let builder = thread::Builder::new().name("periphon-design".into());
    let worker = builder.spawn(work).map_err(Error::new)?;
    core.exchange.worker.get_or_init(|| worker.thread().clone());
    Ok(worker)
}

impl Core {
    /// Has the worker load a file. Of several for one parameter, only the last is loaded.
    pub fn load_file(&self, slot: Slot, source: FileSource) {
        let mut session = self.session();
        session.files_to_load.retain(|(waiting, _)| *waiting != slot);
        session.files_to_load.push((slot, source));
        session.status.busy = true;
        self.exchange.wake();
    }

    /// An editor shows the design, so with one open an inactive plugin designs too.
    pub fn set_editor_open(&self, open: bool) {
        self.meters.set_watched(open);
        self.exchange.wake();
    }

    fn catch_up(&self) {
        while self.exchange.finished.pop().is_some() {}
        let files = std::mem::take(&mut self.session().files_to_load);
        if self.is_active() || self.meters.is_watched() {
            self.refresh();
        }
        for (slot, source) in files {
            self.update_status(|status| status.busy = true);
            self.report_failure(attempt(|| self.adopt(slot, self.read(slot, source)?)));
            self.update_status(|status| status.busy = false);
        }
        if self.latency_is_stale() {
            self.notify(Notice::Latency);
        }
    }

    fn read(&self, slot: Slot, source: FileSource) -> Result<Asset> {
        let param = self.parameters.param(slot);
        match (source, param.file_kind()) {
            (FileSource::Asset(asset), _) => Ok(asset),
            (FileSource::Path(path), Some(kind)) => (assets::codec(kind).load)(&path)
                .map_err(|error| error.within(assets::name_of(&path))),
            (FileSource::Path(_), None) => refuse!("{} does not take a file", param.id),
        }
    }
}
