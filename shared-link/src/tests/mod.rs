//! The link between stand-ins for instances, with real hubs, files and engines.

mod chain;
mod numbers;
mod objects;
mod projects;
mod records;
mod together;

use crate::record::Member;
use crate::{Endpoint, Hub, Interest, News, Owner, Presence, View, client::Client, lock};
use periphon_dsp::engine::{Setup, Summary};
use periphon_dsp::params::Slot;
use periphon_stages as stages;
use periphon_test_support::ById;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const RATE: f64 = 48_000.0;

/// From words such as `source azimuth=30`, on a track of order 3.
fn setup(words: &str) -> Setup {
    let (stage, settings) = words.split_once(' ').unwrap_or((words, ""));
    let setup = Setup::new(stages::find(stage).unwrap(), RATE, 16).with(settings).unwrap();
    Setup { outputs: Some(if stage == "decoder" { 64 } else { 16 }), ..setup }
}

struct StandIn {
    endpoint: Endpoint,
    setup: Mutex<Setup>,
    summary: Summary,
    /// Each step of a gesture, such as `begin x`.
    steps: Mutex<Vec<String>>,
}

impl StandIn {
    fn new(setup: Setup) -> Arc<Self> {
        let (endpoint, steps) = Default::default();
        Arc::new(Self {
            endpoint,
            summary: setup.design().unwrap().summary,
            setup: Mutex::new(setup),
            steps,
        })
    }

    fn note(&self, step: &str, slot: Slot) {
        let id = &lock(&self.setup).values.param(slot).id;
        lock(&self.steps).push(format!("{step} {id}"));
    }

    fn value(&self, id: &str) -> f64 {
        lock(&self.setup).values.number(id)
    }

    fn gestures(&self) -> Vec<String> {
        let mut steps = lock(&self.steps).clone();
        steps.dedup();
        steps
    }

    /// Waits until its view is so, and returns that view.
    #[track_caller]
    fn sees(&self, what: &str, is_so: impl Fn(&View) -> bool) -> Arc<View> {
        let mut view = self.endpoint.view();
        eventually(what, || {
            view = self.endpoint.view();
            is_so(&view)
        });
        view
    }
}

impl Owner for StandIn {
    fn endpoint(&self) -> &Endpoint {
        &self.endpoint
    }

    fn setup(&self) -> Setup {
        lock(&self.setup).clone()
    }

    fn revision(&self) -> u64 {
        lock(&self.setup).values.changes()
    }

    fn design(&self) -> (u64, Option<Summary>) {
        (1, Some(self.summary.clone()))
    }

    fn begin(&self, slot: Slot) {
        self.note("begin", slot);
    }

    fn set(&self, slot: Slot, value: f64) {
        lock(&self.setup).values.set(slot, value);
        self.note("set", slot);
    }

    fn end(&self, slot: Slot) {
        self.note("end", slot);
    }

    fn hear(&self, _: News) {}
}

fn member(words: &str) -> Member {
    Client::new(StandIn::new(setup(words))).member(0)
}

/// A folder, in which each instance gets a hub of its own.
struct Studio(tempfile::TempDir);

impl Studio {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn folder(&self) -> std::path::PathBuf {
        self.0.path().join("link")
    }

    fn admit(&self, owner: Arc<StandIn>) -> (Arc<StandIn>, Presence) {
        let presence = Hub::start(Ok(self.folder())).admit(owner.clone());
        (owner, presence)
    }

    fn open(&self, words: &str) -> (Arc<StandIn>, Presence) {
        self.admit(StandIn::new(setup(words)))
    }

    /// With its editor open.
    fn scene(&self) -> (Arc<StandIn>, Presence) {
        let (scene, presence) = self.open("scene");
        scene.endpoint.set_interest(Interest::Editor, true);
        (scene, presence)
    }
}

/// The limit is only there to end a test that has failed.
#[track_caller]
fn eventually(what: &str, mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !is_so() {
        assert!(Instant::now() < deadline, "it never came about that {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}
