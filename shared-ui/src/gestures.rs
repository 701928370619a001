use crate::Backend;
use periphon_dsp::params::{Slot, Values};
use std::collections::BTreeMap;

/// The automation gestures that are open.
///
/// A gesture lasts while some widget holds its parameter in every frame. So it also ends when the
/// widget vanishes in the middle of a drag, and no widget has to remember to end it.
#[derive(Default)]
pub(crate) struct Gestures(BTreeMap<Slot, Gesture>);

struct Gesture {
    value: f64,
    renewed: bool,
}

impl Gestures {
    pub fn hold(&mut self, backend: &mut dyn Backend, slot: Slot, value: f64) {
        let previous = self.0.insert(slot, Gesture { value, renewed: true });
        if previous.is_none() {
            backend.begin(slot);
        }
        if previous.is_none_or(|previous| previous.value != value) {
            backend.set(slot, value);
        }
    }

    /// A host takes a moment to report a change back, and a drag must not flicker meanwhile.
    pub fn overlay(&self, values: &mut Values) {
        for (&slot, gesture) in &self.0 {
            values.set(slot, gesture.value);
        }
    }

    pub fn any_open(&self) -> bool {
        !self.0.is_empty()
    }

    /// Ends the gestures that were not held since the previous call.
    pub fn end_released(&mut self, backend: &mut dyn Backend) {
        self.0.retain(|&slot, gesture| {
            if !gesture.renewed {
                backend.end(slot);
            }
            std::mem::take(&mut gesture.renewed)
        });
    }

    pub fn end_all(&mut self, backend: &mut dyn Backend) {
        std::mem::take(&mut self.0).into_keys().for_each(|slot| backend.end(slot));
    }
}
