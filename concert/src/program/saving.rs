//! Keeps the programme and the Decoder's state on the disk, and prints what the window would show.

use super::{memory::Memory, state_file::StateFile};
use crate::concert::{Concert, Phase, Shared};
use crate::window::Audio;
use periphon_dsp::Result;
use periphon_plugin::{Standalone, guard::lock};
use std::path::PathBuf;
use std::sync::Mutex;

pub struct Saver<'a> {
    concert: &'a Shared,
    state_file: Option<StateFile>,
    memory: &'a Memory,
    /// The programme that the memory knows of.
    latest: Option<PathBuf>,
    printed: Vec<String>,
}

impl<'a> Saver<'a> {
    pub fn new(concert: &'a Shared, state_file: Option<StateFile>, memory: &'a Memory) -> Self {
        Self { concert, state_file, memory, latest: None, printed: Vec::new() }
    }

    pub fn attend(&mut self, decoder: &Standalone, audio: &Mutex<Audio>) {
        self.save(decoder).unwrap_or_else(|error| lock(self.concert).report(error));
        let device = lock(audio).state.clone().map(|state| match state {
            Ok(description) => description,
            Err(cause) => format!("warning: {cause}; waiting for it"),
        });
        let notes = decoder.notices().into_iter().map(|note| format!("note: {note}"));
        let lines =
            Vec::from_iter(device.into_iter().chain(notes).chain(lines(&lock(self.concert))));
        lines
            .iter()
            .filter(|line| !self.printed.contains(line))
            .for_each(|line| eprintln!("{line}"));
        self.printed = lines;
    }

    pub fn save(&mut self, decoder: &Standalone) -> Result<()> {
        let state = self.state_file.as_mut().map_or(Ok(()), |file| file.update(decoder));
        let path = lock(self.concert).path().map(PathBuf::from);
        if path != self.latest {
            path.iter().for_each(|path| self.memory.keep_programme(path));
            self.latest = path;
        }
        Concert::save(self.concert).and(state)
    }
}

fn lines(concert: &Concert) -> Vec<String> {
    let mut lines = Vec::new();
    for piece in &concert.programme().pieces {
        let doubts = concert.facts(piece.id).and_then(Result::ok).map(|facts| facts.doubts.clone());
        let faults = concert.fault(piece.id).map(|fault| fault.to_string());
        let line = |text| format!("warning: {}: {text}", piece.source.path.display());
        lines.extend(faults.into_iter().chain(doubts.into_iter().flatten()).map(line));
    }
    lines.extend(concert.troubles.iter().map(|trouble| format!("warning: {trouble}")));
    lines.extend(concert.recording().map(|path| format!("recording to {}", path.display())));
    let playing = concert.current().filter(|_| concert.phase() == Phase::Playing);
    lines.extend(playing.map(|piece| format!("playing {}", piece.title())));
    lines
}
