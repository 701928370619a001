use crate::files;
use assert_no_alloc::{assert_no_alloc, violation_count};
use periphon_dsp::engine::{Engine, Planar, Role, Setup, Stage};
use periphon_dsp::params::{Key, Param, Slot, Values};
use periphon_stages::STAGES;
use std::ops::Range;
use std::sync::{Mutex, atomic::AtomicUsize, atomic::Ordering::Relaxed};
use std::{collections::BTreeMap, thread};

pub type Audio = Vec<Vec<f32>>;

pub const RATE: f64 = 48_000.0;

pub fn stages() -> impl Iterator<Item = &'static Stage> {
    let only = std::env::var("PERIPHON_STAGE").ok();
    STAGES.into_iter().filter(move |stage| only.as_ref().is_none_or(|name| name == stage.name))
}

/// Whether a list of names, each of which may end in `*`, has this one.
pub fn names(list: &str, name: &str) -> bool {
    list.split(' ')
        .any(|one| one.strip_suffix('*').map_or(one == name, |stem| name.starts_with(stem)))
}

/// The one sound that a stage makes of its own. Clicks and tails cannot be measured beside it.
pub fn has_test_noise(values: &Values) -> bool {
    values.find("test_noise").is_ok_and(|slot| values[slot] != 0.0)
}

/// A setup, and the words that say which one it is when a check fails.
#[derive(Clone)]
pub struct Case {
    pub setup: Setup,
    pub name: String,
}

impl Case {
    /// Default values on a host's track of order 3, with a file of each kind ready to be chosen.
    pub fn new(stage: &'static Stage) -> Self {
        let channels = |role| match role {
            Role::Sources | Role::Headphones => 2,
            Role::Bus => 16,
            Role::Microphones | Role::Loudspeakers => 32,
        };
        let setup = Setup::new(stage, RATE, channels(stage.input));
        let loading = setup.values.slots().zip(stage.params().iter());
        let loading = loading.filter(|(_, param)| param.file_kind.is_some());
        let assets = loading.map(|(slot, param)| (slot, files::example(&param.id))).collect();
        let setup = Setup { outputs: Some(channels(stage.output)), assets, ..setup };
        Self { setup, name: stage.name.into() }
    }

    pub fn with(&self, slot: impl Key, value: f64) -> Self {
        let (mut case, param) = (self.clone(), self.setup.values.param(slot));
        case.setup.values.set(slot, value);
        case.name += &format!(" {}={}", param.id, param.exact_text(value));
        case
    }

    pub fn with_settings(&self, settings: &str) -> Self {
        let name = format!("{} {settings}", self.name).trim_end().to_owned();
        let setup = self.setup.clone().with(settings);
        Self { setup: setup.unwrap_or_else(|error| panic!("{name}: {error}")), name }
    }

    /// The parameters, less the repeats such as `azimuth_3` and `eq2_hz`.
    pub fn params(&self) -> impl Iterator<Item = (Slot, &'static Param)> + use<> {
        let repeats = |param: &Param| {
            let number = param.id.trim_matches(|letter: char| !letter.is_ascii_digit());
            number.parse().is_ok_and(|number: u32| number > 1)
        };
        let table = self.setup.values.table().iter().enumerate();
        table.filter(move |(_, param)| !repeats(param)).map(|(index, param)| (Slot(index), param))
    }

    pub fn watched(&self) -> WatchedEngine {
        let engine = self.setup.engine().unwrap_or_else(|error| panic!("{}: {error}", self.name));
        WatchedEngine { engine, outputs: self.setup.outputs.unwrap(), name: self.name.clone() }
    }
}

/// On all cores, since each case is a design of its own. The results keep their order.
pub fn in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let (next, results) = (AtomicUsize::new(0), Mutex::new(BTreeMap::new()));
    let take = || Some(next.fetch_add(1, Relaxed)).filter(|&index| index < items.len());
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(index) = take() {
                    let result = work(&items[index]);
                    results.lock().unwrap().insert(index, result);
                }
            });
        }
    });
    results.into_inner().unwrap().into_values().collect()
}

/// Runs a check on every case, and reports all that fail at once.
pub fn check_each(cases: Vec<Case>, check: impl Fn(&Case) -> Result<(), String> + Sync) {
    assert!(!cases.is_empty());
    let failure = |case: &Case| check(case).err().map(|why| format!("{}: {why}", case.name));
    let failures: Vec<String> = in_parallel(&cases, failure).into_iter().flatten().collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

pub fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise()) }
}

/// An engine that may neither allocate nor give a bad sample, whichever test drives it.
pub struct WatchedEngine {
    pub engine: Engine,
    outputs: usize,
    name: String,
}

impl WatchedEngine {
    pub fn on_audio_thread<T>(&mut self, action: impl FnOnce(&mut Engine) -> T) -> T {
        let before = violation_count();
        let result = assert_no_alloc(|| action(&mut self.engine));
        assert_eq!(violation_count(), before, "{}: used the allocator", self.name);
        assert_eq!(self.engine.faults(), 0, "{}: gave samples that are not finite", self.name);
        result
    }

    pub fn set(&mut self, slot: Slot, value: f64) {
        self.engine.values_mut().set(slot, value);
    }

    pub fn reset(&mut self) {
        self.on_audio_thread(Engine::reset);
    }

    /// Output buffers full of something that has to be overwritten.
    pub fn buffers(&self, frames: usize) -> Audio {
        vec![vec![f32::NAN; frames]; self.outputs]
    }

    pub fn play_into(&mut self, input: &Audio, output: &mut Audio, range: Range<usize>) {
        self.on_audio_thread(|engine| engine.process(&mut Planar { input, output, range }));
    }

    pub fn play(&mut self, input: &Audio) -> Audio {
        let mut output = self.buffers(input[0].len());
        self.play_into(input, &mut output, 0..input[0].len());
        output
    }
}
