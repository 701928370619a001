use super::{Assets, Design, Engine, Request, Voice};
use crate::params::{Param, Values};
use crate::{Error, Result, refuse};
use std::{ops::RangeInclusive, sync::LazyLock};

/// One plugin's worth of processing.
pub struct Stage {
    /// As on the command line and in OSC addresses.
    pub name: &'static str,
    /// The plugin's name, after "Periphon".
    pub title: &'static str,
    /// What it does, in one line.
    pub about: &'static str,
    pub input: Role,
    pub output: Role,
    /// Made with [`crate::params::common::table`].
    pub params: LazyLock<Vec<Param>>,
    pub presets: &'static [Preset],
    /// The slow half: pure, and never on the audio thread. Call it through [`Setup::design`].
    pub design: fn(&mut Request) -> Result<Design>,
}

impl Stage {
    pub fn defaults(&'static self) -> Values {
        Values::defaults(&self.params)
    }
}

/// What one side of a stage usually carries, from which a plugin chooses its ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A mono or stereo sound, or more channels on request.
    Sources,
    Microphones,
    Bus,
    Loudspeakers,
    Headphones,
}

/// A named starting point.
#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub name: &'static str,
    /// As on the command line: `id=value`, separated by spaces. It starts from the defaults, but
    /// editors keep what belongs to the user's setup, such as the order and a loaded file.
    pub settings: &'static str,
}

/// Everything that a design depends on.
#[derive(Clone)]
pub struct Setup {
    pub stage: &'static Stage,
    pub sample_rate: f64,
    pub inputs: usize,
    /// A host's channel count, to which the design has to bend. With `None`, as on the command
    /// line, the design takes what it needs, and a mismatch is an error.
    pub outputs: Option<usize>,
    pub values: Values,
    pub assets: Assets,
}

impl Setup {
    pub const SAMPLE_RATES: RangeInclusive<f64> = 8_000.0..=768_000.0;

    /// Default values and as many outputs as it takes.
    pub fn new(stage: &'static Stage, sample_rate: f64, inputs: usize) -> Self {
        let values = stage.defaults();
        Self { stage, sample_rate, inputs, outputs: None, values, assets: Assets::new() }
    }

    /// Applies `id=value` settings that are separated by spaces.
    pub fn with(mut self, settings: &str) -> Result<Self> {
        for setting in settings.split_whitespace() {
            let malformed = || Error::new(format_args!("'{setting}' is not id=value"));
            let (id, text) = setting.split_once('=').ok_or_else(malformed)?;
            self.values.set_text(id, text)?;
        }
        Ok(self)
    }

    pub fn design(&self) -> Result<Design> {
        if !Self::SAMPLE_RATES.contains(&self.sample_rate) {
            refuse!("a sample rate of {} Hz is outside 8 to 768 kHz", self.sample_rate);
        }
        let mut request = Request::new(self);
        let design = (self.stage.design)(&mut request)?;
        request.finish(design)
    }

    /// Designs, and returns an engine that is ready to play.
    pub fn engine(&self) -> Result<Engine> {
        Ok(Engine::new(Voice::new(self.design()?, self), self))
    }
}
