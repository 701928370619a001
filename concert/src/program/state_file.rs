//! A state on disk that is always current, so that a power cut loses nothing.

use periphon_dsp::{Result, engine::Stage};
use periphon_io::{envelope, file, state::State};
use periphon_plugin::Standalone;
use std::path::PathBuf;

pub struct StateFile {
    path: PathBuf,
    contents: Vec<u8>,
}

impl StateFile {
    pub fn new(path: PathBuf) -> Self {
        Self { path, contents: Vec::new() }
    }

    /// A file that is there and cannot be read is an error, so that it is never written over.
    pub fn read(&mut self, stage: &'static Stage) -> Result<Option<State>> {
        if self.path.try_exists().is_ok_and(|exists| !exists) {
            return Ok(None);
        }
        let state = file::read(&self.path, envelope::LARGEST_BODY).and_then(|bytes| {
            self.contents = bytes;
            State::decode(stage, &self.contents)
        });
        state.map(Some).map_err(|error| error.within(self.path.display()))
    }

    pub fn update(&mut self, decoder: &Standalone) -> Result<()> {
        let bytes = decoder.encode()?;
        if bytes != self.contents {
            file::write(&self.path, &bytes)?;
            self.contents = bytes;
        }
        Ok(())
    }
}
