use super::{Design, Engine, Request, Stage, Voice};
use crate::params::{Asset, Assets, File, Key, Values};
use crate::{Error, Result, refuse};
use std::{any::Any, ops::RangeInclusive, sync::Arc};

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

    /// The contents of the file that a parameter plays, if it is set to and one is loaded.
    pub fn file<T: Any + Send + Sync>(&self, param: File<T>) -> Option<Arc<T>> {
        self.assets.get(&param.slot()).filter(|_| self.values.plays_file(param))?.data()
    }

    /// Gives a parameter a file, and sets it to play that.
    pub fn play_file(&mut self, key: impl Key, asset: Asset) -> Result<()> {
        let param = self.values.param(key);
        let Some(value) = param.file_value() else { refuse!("{} does not take a file", param.id) };
        self.values.set(key, value);
        self.assets.insert(key.slot(), asset);
        Ok(())
    }

    pub fn design(&self) -> Result<Design> {
        if !Self::SAMPLE_RATES.contains(&self.sample_rate) {
            refuse!("a sample rate of {} Hz is outside 8 to 768 kHz", self.sample_rate);
        }
        let mut request = Request::new(self);
        for (_, file) in self.assets.iter().filter(|(slot, _)| self.values.plays_file(**slot)) {
            file.notes.iter().for_each(|note| request.note(format_args!("{}: {note}", file.name)));
        }
        let design = (self.stage.design)(&mut request)?;
        request.finish(design)
    }

    /// Designs, and returns an engine that is ready to play.
    pub fn engine(&self) -> Result<Engine> {
        Ok(Engine::new(Voice::new(self.design()?, self), self))
    }
}
