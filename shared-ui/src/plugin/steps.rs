//! The steps that can be undone.

use super::{Memory, Plugin};
use crate::Backend;
use periphon_dsp::params::Slot;
use periphon_dsp::undo::{Setting, Snapshot, UndoHistory};
use periphon_link::RemoteControl;

impl Plugin<'_> {
    pub(crate) fn undo_history(&self) -> &UndoHistory {
        &self.memory.undo_history
    }

    fn setting(&self, slot: Slot) -> Setting {
        let file = self.asset(slot).filter(|_| self.values.plays_file(slot)).cloned();
        Setting { value: self.values[slot], file }
    }

    pub(crate) fn snapshot(&self, slots: impl Iterator<Item = Slot>) -> Snapshot {
        let settings = slots.map(|slot| (slot, self.setting(slot))).collect();
        Snapshot { settings, preset: self.undo_history().preset(), elsewhere: None }
    }

    /// The parameters that are no longer as in a snapshot.
    pub(crate) fn departures(&self, snapshot: &Snapshot) -> impl Iterator<Item = Slot> {
        let settings = snapshot.settings.iter();
        settings.filter(|(slot, then)| **then != self.setting(**slot)).map(|(&slot, _)| slot)
    }

    pub(super) fn remember(&mut self, slot: Slot) {
        let mut step = self.memory.step.take().unwrap_or_else(|| self.snapshot([].into_iter()));
        step.settings.entry(slot).or_insert_with(|| self.setting(slot));
        (self.memory.step, self.memory.complaint) = (Some(step), None);
    }

    pub(crate) fn unfinished_step(&self) -> Option<&Snapshot> {
        self.memory.step.as_ref()
    }

    pub(crate) fn finish_step(&mut self) {
        self.memory.finish_step(self.backend);
    }

    /// Takes on a snapshot, as a step of its own.
    pub(crate) fn change_to(&mut self, snapshot: &Snapshot) {
        self.finish_step();
        self.departures(snapshot)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|slot| self.remember(slot));
        self.return_to(snapshot);
    }

    /// [`Self::change_to`] that leaves no step.
    pub(crate) fn return_to(&mut self, snapshot: &Snapshot) {
        let (files, values): (Vec<Slot>, Vec<Slot>) =
            self.departures(snapshot).partition(|slot| snapshot.settings[slot].file.is_some());
        values.into_iter().for_each(|slot| self.send(slot, snapshot.settings[&slot].value));
        // Last, because a file is tried with the other settings.
        for slot in files {
            snapshot.settings[&slot]
                .file
                .iter()
                .for_each(|file| self.backend.set_asset(slot, file.clone()));
        }
        self.undo_history().sides().heard.preset = snapshot.preset.clone();
    }
}

impl Memory {
    pub fn finish_step(&mut self, backend: &dyn Backend) {
        if let Some(step) = self.step.take() {
            if let Some(endpoint) = backend.endpoint().filter(|_| step.elsewhere.is_some()) {
                endpoint.with_remote(RemoteControl::let_go);
            }
            self.undo_history.sides().heard.record(step);
        }
    }
}
