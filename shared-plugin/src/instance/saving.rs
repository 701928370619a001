//! Saving and loading the state.

use super::{Core, Notice};
use crate::guard::{attempt, lock};
use periphon_dsp::Result;
use periphon_io::state::{Settings, State};
use std::sync::Arc;

impl Core {
    /// Writes to a stream, which takes some of the bytes at a time and returns their count.
    pub fn save(&self, mut write: impl FnMut(&[u8]) -> usize) -> bool {
        let Ok(bytes) = self.encode() else { return false };
        let mut rest = bytes.as_slice();
        while !rest.is_empty() {
            match write(rest) {
                0 => return false,
                count => rest = &rest[count.min(rest.len())..],
            }
        }
        true
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        let session = self.session();
        let state = State {
            values: self.parameters.values(),
            fallback: session.fallback.clone().unwrap_or_else(|| self.stage().defaults()),
            assets: session.assets.clone(),
            settings: session.settings,
        };
        drop(session);
        attempt(|| state.encode(self.stage()))
            .inspect_err(|error| self.report(&error.clone().within("the state was not saved")))
    }

    /// Changes nothing unless the whole state is good. An active plugin has the new design ready
    /// when this returns.
    pub fn load(self: &Arc<Self>, bytes: &[u8]) -> Result<()> {
        attempt(|| State::decode(self.stage(), bytes).map(|state| self.restore(state)))
            .inspect_err(|error| self.report(&error.clone().within("the state was refused")))
    }

    pub fn restore(self: &Arc<Self>, State { values, fallback, assets, settings }: State) {
        {
            // No design may start from half of one state and half of another.
            let mut designer = lock(&self.designer);
            let mut session = self.session();
            designer.forget_request();
            designer.last_good = fallback.clone();
            session.fallback = Some(fallback);
            session.assets = assets;
            // A preset with no ports of its own leaves the routing as it is, and still saved.
            let ports = settings.ports.or(session.settings.ports);
            session.settings = Settings { ports, ..settings };
            session.files_to_load.clear();
            (session.status.error, session.status.busy) = (None, false);
            for slot in values.slots() {
                self.parameters.set(slot, values[slot]);
            }
        }
        self.restart_osc();
        if self.is_active() {
            self.refresh();
        }
        self.exchange.wake();
        self.repaint.request_repaint();
        self.host.rouse(self);
        self.notify(Notice::Values);
        self.notify(Notice::Ports);
    }
}
