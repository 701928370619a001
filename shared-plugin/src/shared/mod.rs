//! What the threads of one instance share: the host's main thread, the audio thread, the editor,
//! OSC, the link and the design worker. The audio thread uses only its atomics and wait-free hand-overs.
//!
//! The [`Core`] holds the parts, and no part knows the core.

mod bus_link;
mod exchange;
mod host_menu;
mod linking;
mod mailbox;
mod messenger;
mod meters;
mod owner;
mod parameters;
mod routing;
mod timing;
mod window;
mod window_threads;

pub use exchange::Bell;
pub use host_menu::{MenuEntry, MenuRequest};
pub use messenger::{Host, NoHost, Notice};
pub use meters::Excerpt;
pub use parameters::{Edit, Parameters};
pub use timing::ENDLESS_TAIL;

use crate::guard::lock;
use periphon_dsp::engine::{Linkage, Setup, Stage, Summary};
use periphon_dsp::params::{Asset, Assets, Slot, Values};
use periphon_dsp::undo::UndoHistory;
use periphon_dsp::{Error, Result};
use periphon_link::{Endpoint, Interest, bus::Report};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, atomic::Ordering::Relaxed};

pub struct Core {
    stage: &'static Stage,
    pub parameters: Parameters,
    /// Of each parameter, in a host's list.
    pub groups: Vec<String>,
    pub meters: meters::Meters,
    pub messenger: Arc<messenger::Messenger>,
    pub exchange: Arc<exchange::Exchange>,
    pub routing: routing::Routing,
    pub timing: timing::Timing,
    pub window: window::WindowSize,
    pub window_threads: window_threads::WindowThreads,
    pub host_menu: host_menu::HostMenu,
    pub undo_history: UndoHistory,
    pub endpoint: Endpoint,
    pub bus_link: bus_link::BusLink,
    /// Held only for moments.
    session: Mutex<Session>,
}

/// What the audio thread has no need of.
#[derive(Default)]
pub struct Session {
    pub status: Status,
    pub sample_rate: f64,
    /// In frames, if the host has said.
    pub longest_block: usize,
    pub assets: Assets,
    /// What plays, while the parameters ask for something that cannot be designed.
    pub fallback: Option<Values>,
    pub files_to_load: Vec<FileJob>,
    /// A file that was chosen before the latest state must not be put over it.
    pub states_loaded: u64,
}

/// How the instance is doing, for its editor and its link.
#[derive(Clone, Default)]
pub struct Status {
    /// Of the design that is playing, or `None` before the first one.
    pub summary: Option<Summary>,
    /// Goes up whenever `summary` is replaced.
    pub generation: u64,
    /// A file is being read, or a design is being made.
    pub busy: bool,
    /// Why the latest file, design or state was refused.
    pub error: Option<Error>,
    pub plays_binaurally: bool,
    /// While the plugin is linked.
    pub link: Option<Result<Report>>,
    pub osc_error: Option<String>,
    pub osc_messages: u64,
}

pub enum FileSource {
    Path(PathBuf),
    /// Made in the editor.
    Asset(Asset),
}

pub struct FileJob {
    pub slot: Slot,
    pub source: FileSource,
    /// When the file was chosen.
    pub states_loaded: u64,
}

impl Core {
    /// `window` is the size of a new instance's editor, in points.
    pub fn new(stage: &'static Stage, window: [f32; 2], host: Arc<dyn Host>) -> Self {
        let messenger = Arc::new(messenger::Messenger::new(host));
        let exchange = Arc::<exchange::Exchange>::default();
        Self {
            stage,
            groups: stage.params().iter().map(|param| param.group.clone()).collect(),
            parameters: Parameters::new(stage.params()),
            meters: meters::Meters::new(),
            routing: routing::Routing::new(stage, messenger.clone(), exchange.clone()),
            timing: Default::default(),
            window: window::WindowSize::new(window, messenger.clone()),
            window_threads: Default::default(),
            host_menu: Default::default(),
            undo_history: UndoHistory::default(),
            endpoint: Endpoint::default(),
            bus_link: Default::default(),
            session: Mutex::new(Session { sample_rate: 48_000.0, ..Session::default() }),
            messenger,
            exchange,
        }
    }

    pub fn stage(&self) -> &'static Stage {
        self.stage
    }

    pub fn session(&self) -> MutexGuard<'_, Session> {
        lock(&self.session)
    }

    pub fn is_active(&self) -> bool {
        self.exchange.is_active()
    }

    /// What a design would be made from just now.
    pub fn setup(&self) -> Setup {
        let (session, channels) = (self.session(), &self.routing.channels);
        let of_host = channels.each_ref().map(|count| count.load(Relaxed) as usize);
        let values = self.parameters.values();
        let [inputs, outputs] = Linkage::of(self.stage, &values).channels(&values, of_host);
        Setup {
            stage: self.stage(),
            sample_rate: session.sample_rate,
            inputs,
            outputs: Some(outputs),
            values,
            assets: session.assets.clone(),
        }
    }

    pub fn set_sample_rate(&self, sample_rate: f64) {
        self.session().sample_rate = sample_rate;
    }

    pub fn set_longest_block(&self, frames: usize) {
        self.session().longest_block = frames;
    }

    pub fn latency_is_stale(&self) -> bool {
        self.is_active() && self.timing.latency_is_stale()
    }

    /// Sets a parameter from outside a block. The audio thread may call it.
    pub fn set_value(&self, slot: Slot, value: f64) {
        if self.parameters.set(slot, value) {
            self.exchange.wake();
        }
        self.messenger.repaint();
    }

    /// [`Self::set_value`] for what the user does, in an editor or over OSC.
    pub fn set_by_hand(&self, slot: Slot, value: f64) {
        self.parameters.watch_for_crossing(slot, value);
        self.set_value(slot, value);
    }

    /// [`Self::set_value`] for VST3's normalized values.
    pub fn set_normalized(&self, slot: Slot, normalized: f64) {
        if let Some(value) = self.parameters.value_from_normalized(slot, normalized) {
            self.set_value(slot, value);
        }
    }

    /// Sets a parameter from OSC, and tells the host with the next block.
    pub fn set_and_announce(&self, slot: Slot, value: f64) {
        self.set_by_hand(slot, value);
        self.queue(Edit::Value(slot));
    }

    /// Tells the host of a step that the editor or a Scene has taken. Their gestures may overlap.
    pub fn edit(&self, edit: Edit) {
        let is_news = match edit {
            Edit::Begin(slot) => self.parameters.grab(slot),
            Edit::End(slot) => self.parameters.release(slot),
            Edit::Value(_) => true,
        };
        if !is_news {
            return;
        }
        match self.messenger.host.keep(&self.parameters, edit) {
            true => self.messenger.notify(Notice::Edits),
            false => self.queue(edit),
        }
    }

    /// Has the audio thread tell the host.
    pub fn queue(&self, edit: Edit) {
        match self.parameters.queue(edit) {
            Ok(true) => self.messenger.host.rouse(self.is_active()),
            Ok(false) => {}
            Err(_) => self.messenger.notify(Notice::Values),
        }
    }

    /// Has the worker load a file. Of several for one parameter, only the last is loaded.
    pub fn load_file(&self, slot: Slot, source: FileSource) {
        let mut session = self.session();
        session.files_to_load.retain(|waiting| waiting.slot != slot);
        let states_loaded = session.states_loaded;
        session.files_to_load.push(FileJob { slot, source, states_loaded });
        session.status.busy = true;
        self.exchange.wake();
    }

    /// An editor shows the design, so with one on screen an inactive plugin designs too.
    pub fn set_editor_open(&self, open: bool) {
        self.meters.set_watched(open);
        self.endpoint.set_interest(Interest::Editor, open);
        self.exchange.wake();
    }

    pub fn update_status(&self, change: impl FnOnce(&mut Status)) {
        change(&mut self.session().status);
        self.messenger.repaint();
    }

    /// Shows the cause in the editor.
    pub fn report(&self, error: &Error) {
        self.update_status(|status| status.error = Some(error.clone()));
    }

    pub fn report_failure<T>(&self, result: Result<T>) -> Option<T> {
        result.inspect_err(|error| self.report(error)).ok()
    }
}
