use assert_no_alloc::{assert_no_alloc, violation_count};
use periphon_dsp::engine::{Engine, Planar, Role, Setup, Stage};
use periphon_dsp::params::{Param, Slot};
use periphon_dsp::stages::STAGES;
use std::ops::Range;

pub type Audio = Vec<Vec<f32>>;

pub const RATE: f64 = 48_000.0;

pub fn stages() -> impl Iterator<Item = &'static Stage> {
    let only = std::env::var("PERIPHON_STAGE").ok();
    STAGES.into_iter().filter(move |stage| only.as_ref().is_none_or(|name| name == stage.name))
}

/// A setup, and the words that say which one it is when a check fails.
#[derive(Clone)]
pub struct Case {
    pub setup: Setup,
    pub name: String,
}

impl Case {
    /// Default values on a host's track of order 3.
    pub fn new(stage: &'static Stage) -> Self {
        let channels = |role| match role {
            Role::Sources | Role::Headphones => 2,
            Role::Bus => 16,
            Role::Microphones | Role::Loudspeakers => 32,
        };
        let setup = Setup::new(stage, RATE, channels(stage.input));
        let setup = Setup { outputs: Some(channels(stage.output)), ..setup };
        Self { setup, name: stage.name.into() }
    }

    pub fn with(&self, slot: Slot, value: f64) -> Self {
        let (mut case, param) = (self.clone(), self.setup.values.param(slot));
        case.setup.values.set(slot, value);
        case.name += &format!(" {}={}", param.id, param.exact_text(value));
        case
    }

    /// The parameters, less the repeats such as `azimuth_3`.
    pub fn params(&self) -> impl Iterator<Item = (Slot, &'static Param)> + use<> {
        let repeats = |param: &Param| {
            param.id.rsplit_once('_').is_some_and(|(_, n)| n.parse().is_ok_and(|n: u32| n > 1))
        };
        let table = self.setup.values.table().iter().enumerate();
        table.filter(move |(_, param)| !repeats(param)).map(|(index, param)| (Slot(index), param))
    }

    pub fn player(&self) -> Player {
        let engine = self.setup.engine().unwrap_or_else(|error| panic!("{}: {error}", self.name));
        Player { engine, outputs: self.setup.outputs.unwrap(), name: self.name.clone() }
    }
}

/// Each stage at its defaults and its presets.
pub fn main_cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for stage in stages() {
        cases.push(Case::new(stage));
        for preset in stage.presets {
            let name = format!("{} {}", stage.name, preset.settings);
            let setup = Case::new(stage).setup.with(preset.settings);
            cases.push(Case {
                setup: setup.unwrap_or_else(|error| panic!("{name}: {error}")),
                name,
            });
        }
    }
    cases
}

/// The main cases, and each stage with every other position of each of its own switches and
/// choices. Positions that need a file or another setting to go with them are left out.
pub fn all_cases() -> Vec<Case> {
    const SHARED_PARAMS: usize = 4;
    const MOST_POSITIONS: usize = 10;
    let mut cases = main_cases();
    for base in stages().map(Case::new) {
        for (slot, param) in base.params().skip(SHARED_PARAMS).filter(|(_, p)| !p.is_continuous()) {
            let positions = param.min as usize..=param.max as usize;
            let step = positions.clone().count().div_ceil(MOST_POSITIONS);
            let others = positions.step_by(step).map(|x| x as f64).filter(|&x| x != param.default);
            cases.extend(others.map(|x| base.with(slot, x)).filter(|c| c.setup.design().is_ok()));
        }
    }
    cases
}

/// Runs a check on every case, and reports all that fail at once.
pub fn check_each(cases: Vec<Case>, check: impl Fn(&Case) -> Result<(), String>) {
    assert!(!cases.is_empty());
    let failure = |case: &Case| check(case).err().map(|why| format!("{}: {why}", case.name));
    let failures: Vec<String> = cases.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

pub fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise()) }
}

/// An engine that may neither allocate nor give a bad sample, whichever test drives it.
pub struct Player {
    pub engine: Engine,
    outputs: usize,
    name: String,
}

impl Player {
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
