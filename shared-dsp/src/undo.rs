//! Undo, redo and A/B, and the name of the preset in use.

use crate::params::{Asset, Slot};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub const MOST_STEPS: usize = 200;
/// Of the files that only undo keeps. The latest step is kept whatever its size.
const MOST_BYTES: usize = 256 << 20;

/// What an editor leaves with its plugin while the window is closed. Clones share it.
#[derive(Clone, Default)]
pub struct UndoHistory(Arc<Mutex<Sides>>);

impl UndoHistory {
    /// The name of the preset that was chosen last, which is saved with the state.
    pub fn preset(&self) -> Option<String> {
        self.sides().heard.preset.clone()
    }

    /// Forgets all steps, which would not apply to a state that has just been loaded.
    pub fn start_over(&self, preset: Option<String>) {
        self.sides().heard = Side { preset, ..Side::default() };
    }

    pub fn sides(&self) -> MutexGuard<'_, Sides> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
pub struct Sides {
    pub heard: Side,
    /// `None` until the user first turns to it.
    pub other: Option<(Side, Snapshot)>,
    pub hears_b: bool,
}

#[derive(Default)]
pub struct Side {
    pub preset: Option<String>,
    pub past: Vec<Snapshot>,
    pub future: Vec<Snapshot>,
}

/// Some of the parameters as they once were. An undo step has only those that the user changed in
/// it, so that undoing leaves the host's automation alone.
#[derive(Clone, Default)]
pub struct Snapshot {
    pub settings: BTreeMap<Slot, Setting>,
    pub preset: Option<String>,
    pub elsewhere: Option<Elsewhere>,
}

/// What a step changed in other instances. Each of them remembers its own values.
#[derive(Clone)]
pub struct Elsewhere {
    pub step: u64,
    pub instances: BTreeSet<u64>,
    /// What the user changed, such as "the move".
    pub about: String,
}

#[derive(Clone, PartialEq)]
pub struct Setting {
    pub value: f64,
    /// If the value plays one.
    pub file: Option<Asset>,
}

impl Side {
    pub fn record(&mut self, before: Snapshot) {
        self.past.push(before);
        let mut files: Vec<&Asset> = Vec::new();
        let fitting = self.past.iter().rev().take(MOST_STEPS).take_while(|step| {
            for file in step.settings.values().flat_map(|setting| &setting.file) {
                files.extend(Some(file).filter(|file| !files.contains(file)));
            }
            files.iter().map(|file| file.size).sum::<usize>() <= MOST_BYTES
        });
        let kept = fitting.count().max(1);
        self.past.drain(..self.past.len() - kept);
        self.future.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(file: Option<Asset>) -> Snapshot {
        Snapshot {
            settings: [(Slot(0), Setting { value: 0.0, file })].into(),
            ..Snapshot::default()
        }
    }

    #[test]
    fn undo_lets_go_of_the_oldest_files_once_they_take_too_much_memory() {
        let (mut side, data) = (Side::default(), [(); 20].map(Arc::new));
        let room = |index: usize, size| {
            let mut file = Asset::new("room", data[index].clone());
            file.size = size;
            Some(file)
        };
        let kept = || data.iter().filter(|data| Arc::strong_count(data) > 1).count();
        (0..19).for_each(|index| side.record(step(room(index, MOST_BYTES / 3))));
        (0..10).for_each(|_| side.record(step(room(18, MOST_BYTES / 3))));
        assert_eq!((kept(), side.past.len()), (3, 13), "one file counts once");
        side.record(step(room(19, 2 * MOST_BYTES)));
        assert_eq!((kept(), side.past.len()), (1, 1));
    }
}
