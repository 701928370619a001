//! An instance's own end of the link. Its threads and the hub's meet here.

use crate::bus::{Ends, Needs, Upkeep};
use crate::history::{History, Recorder, Signals};
use crate::lock;
use crate::projects::{Saved, YOUTH};
use crate::record::{Claim, HIGHEST_NUMBER, Id, Track, fresh_id, tidy};
use crate::record_file::{Stamp, between, now};
use crate::remote::RemoteControl;
use crate::view::View;
use periphon_dsp::{Error, Result, engine::Setup};
use periphon_io::state::Membership;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::Thread;
use std::time::Duration;

/// For this long after an OSC message, more are expected.
const ATTENTION: Duration = Duration::from_secs(30);

/// Why an instance needs a [`View`].
#[derive(Clone, Copy, Debug)]
pub enum Interest {
    Editor,
    Osc,
}

/// Where an instance stands with its `link` parameter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Linking {
    /// Its track has room for the bus.
    #[default]
    Needless,
    /// It is new, and follows the others.
    Undecided,
    Off,
    On,
    /// It is on, and plays the bus to loudspeakers or ears.
    Listening,
}

pub struct Endpoint {
    id: Id,
    pub(crate) card: Mutex<Card>,
    pub(crate) remote: Mutex<RemoteControl>,
    pub(crate) view: Mutex<Arc<View>>,
    pub(crate) history: Mutex<History>,
    pub(crate) signals: Arc<Signals>,
    pub(crate) hub: OnceLock<Thread>,
    pub(crate) folder: OnceLock<Result<PathBuf>>,
    interests: [AtomicBool; 2],
    latest_message: AtomicU64,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Card {
    pub scene: String,
    pub track: Track,
    pub claim: Claim,
    pub linking: Linking,
    /// When the instance was made or loaded a state from another project, and what that state held.
    pub arrival: (Stamp, Option<Saved>),
    /// The id of the project that its scene belongs to.
    pub project: Id,
    /// The project id that goes into its state. There is one only once the project has a Scene.
    pub saved_project: Option<Id>,
    /// Whether it has given the host a state with a project id.
    pub was_saved: bool,
    /// The host has yet to hear of a change that it should save.
    pub is_unsaved: bool,
}

impl Default for Endpoint {
    fn default() -> Self {
        let (remote, view, history, signals, hub, folder, interests, latest_message) =
            Default::default();
        let (id, claim) = (fresh_id(), Claim { since: now(), ..Claim::default() });
        let card = Card { claim, arrival: (now(), None), project: id, ..Card::default() };
        Self {
            id,
            card: Mutex::new(card),
            remote,
            view,
            history,
            signals,
            hub,
            folder,
            interests,
            latest_message,
        }
    }
}

impl Endpoint {
    pub fn id(&self) -> Id {
        self.id
    }

    /// It is empty until there is an [`Interest`].
    pub fn view(&self) -> Arc<View> {
        lock(&self.view).clone()
    }

    pub fn set_interest(&self, interest: Interest, on: bool) {
        self.interests[interest as usize].store(on, Relaxed);
        // A window may close in the middle of a drag.
        if matches!(interest, Interest::Editor) && !on {
            lock(&self.remote).let_go();
        }
        self.wake();
    }

    pub(crate) fn has_interest(&self) -> bool {
        self.interests.iter().any(|interest| interest.load(Relaxed))
    }

    /// Edits the requests that this instance sends to the others.
    pub fn with_remote<T>(&self, work: impl FnOnce(&mut RemoteControl) -> T) -> T {
        let outcome = work(&mut lock(&self.remote));
        self.wake();
        outcome
    }

    /// Says that an OSC message has come, so that the next ones are obeyed at once.
    pub fn note_message(&self) {
        if between(self.latest_message.swap(now(), Relaxed), now()) > ATTENTION {
            self.wake();
        }
    }

    /// Whether somebody is using it to look at the sources, or to move them.
    pub(crate) fn is_in_use(&self, now: Stamp) -> bool {
        self.interests[Interest::Editor as usize].load(Relaxed)
            || between(self.latest_message.load(Relaxed), now) < ATTENTION
    }

    fn wake(&self) {
        self.signals.is_stirred.store(true, Relaxed);
        self.hub.get().inspect(|hub| hub.unpark());
    }

    /// Whether a Scene has silenced any of its sources.
    pub fn is_silenced(&self) -> bool {
        self.signals.muted.load(Relaxed) != 0
    }

    pub fn set_track(&self, name: &str, colour: Option<[u8; 3]>) {
        lock(&self.card).track = Track { name: tidy(name), colour };
    }

    /// For a plugin of this title, with its track's name if the host gives one.
    pub fn name(&self, title: &str) -> String {
        match &*lock(&self.card).track.name {
            "" => title.into(),
            track => format!("{track} ({title})"),
        }
    }

    pub fn set_linking(&self, linking: Linking) {
        if std::mem::replace(&mut lock(&self.card).linking, linking) != linking {
            self.wake();
        }
    }

    pub(crate) fn linking(&self) -> Linking {
        lock(&self.card).linking
    }

    /// Joins the bus between stereo tracks.
    pub fn open_bus(&self, needs: Needs) -> Result<(Upkeep, Ends)> {
        let folder = self.folder.get().ok_or_else(|| Error::new("the plugin has no hub"))?;
        Upkeep::open(&folder.clone()?, needs, fresh_id())
    }

    pub fn scene(&self) -> String {
        lock(&self.card).scene.clone()
    }

    /// Moves to the scene of this name.
    pub fn join(&self, name: &str) {
        let (mut card, name) = (lock(&self.card), tidy(name));
        card.is_unsaved |= card.scene != name;
        card.scene = name;
        self.wake();
    }

    /// What a state keeps. Once saved, its number wins any clash with a number that is not yet
    /// saved.
    pub fn save(&self) -> Membership {
        let (mut card, mut saved) = (lock(&self.card), Membership::default());
        card.claim.is_firm = card.claim.taken.is_some();
        (saved.name, saved.number) = (card.scene.clone(), card.claim.taken);
        saved.project = card.saved_project;
        card.was_saved |= saved.project.is_some();
        saved
    }

    /// A state with no number leaves the present one.
    pub fn restore(&self, saved: &Membership) {
        let mut card = lock(&self.card);
        card.scene = tidy(&saved.name);
        let number = saved.number.filter(|number| (1..=HIGHEST_NUMBER).contains(number));
        // A host's undo gives back a state of this very project. So may a first state, since the hub
        // can place an instance between its making and its loading.
        let (made, earlier) = card.arrival;
        let is_first = earlier.is_none() && (!card.was_saved || between(made, now()) < YOUTH);
        if is_first || saved.project != Some(card.project) {
            card.arrival = (now(), Some(Saved { project: saved.project, number }));
            card.saved_project = saved.project;
            card.claim.is_guest = true;
        }
        if let Some(number) = number {
            let since = if card.claim.taken == Some(number) { card.claim.since } else { now() };
            card.claim = Claim { taken: Some(number), is_firm: true, since, ..card.claim };
        }
    }

    /// The audio thread's side. Make it where allocating is allowed.
    pub fn recorder(&self, setup: &Setup) -> Recorder {
        let (recorder, history) = Recorder::new(setup, self.signals.clone());
        *lock(&self.history) = history;
        recorder
    }
}
