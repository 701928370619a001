//! The host's menu for a parameter, on its way between the editor and the main thread.

use crate::guard::lock;
use periphon_dsp::params::Slot;
use std::sync::Mutex;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MenuRequest {
    /// At this place in the editor, as hosts count it.
    Open(Slot, [i32; 2]),
    /// The action of an entry that the editor showed.
    Perform(Slot, u32),
}

#[derive(Clone)]
pub struct MenuEntry {
    pub label: String,
    /// `None` if it cannot be picked.
    pub action: Option<u32>,
}

#[derive(Default)]
pub struct HostMenu {
    request: Mutex<Option<MenuRequest>>,
    /// From a host that leaves the drawing to the plugin.
    entries: Mutex<Option<(Slot, Vec<MenuEntry>)>>,
}

impl HostMenu {
    pub fn ask(&self, slot: Slot, place: [i32; 2]) {
        *lock(&self.entries) = None;
        *lock(&self.request) = Some(MenuRequest::Open(slot, place));
    }

    pub fn take_request(&self) -> Option<MenuRequest> {
        lock(&self.request).take()
    }

    pub fn offer(&self, slot: Slot, entries: Vec<MenuEntry>) {
        *lock(&self.entries) = Some((slot, entries));
    }

    pub fn entries(&self) -> Vec<MenuEntry> {
        lock(&self.entries).as_ref().map(|(_, entries)| entries.clone()).unwrap_or_default()
    }

    pub fn close(&self, picked: Option<usize>) {
        let Some((slot, entries)) = lock(&self.entries).take() else { return };
        let action = picked.and_then(|index| entries.get(index)?.action);
        *lock(&self.request) = action.map(|action| MenuRequest::Perform(slot, action));
    }
}
