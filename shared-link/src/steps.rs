//! What an instance remembers so that another editor's undo can reach it. Only the instance knows
//! which parameters a request came to, and what they were before.

use crate::record::Id;
use periphon_dsp::params::Slot;
use periphon_dsp::undo::MOST_STEPS;
use std::collections::{BTreeMap, VecDeque};

/// The latest last, each with its asker and its number.
#[derive(Default)]
pub(crate) struct Steps(VecDeque<((Id, u64), Step)>);

/// Each pair is what was there before the step, and after it.
#[derive(Clone, Default)]
pub(crate) struct Step {
    pub values: BTreeMap<Slot, [f64; 2]>,
    pub scene: Option<[String; 2]>,
}

impl Steps {
    pub fn get(&self, asker: Id, step: u64) -> Option<&Step> {
        self.0.iter().find(|(key, _)| *key == (asker, step)).map(|(_, step)| step)
    }

    pub fn entry(&mut self, asker: Id, step: u64) -> &mut Step {
        if self.get(asker, step).is_none() {
            self.0.drain(..self.0.len().saturating_sub(MOST_STEPS));
            self.0.push_back(((asker, step), Step::default()));
        }
        let found = self.0.iter_mut().find(|(key, _)| *key == (asker, step));
        &mut found.expect("it was added above").1
    }
}
