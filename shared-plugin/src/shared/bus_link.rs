//! An instance's part in the bus between stereo tracks: its upkeep, and the ends that the player takes.

use super::mailbox::Mailbox;
use crate::guard::lock;
use periphon_dsp::Result;
use periphon_link::Endpoint;
use periphon_link::bus::{Ends, Needs, Report, Upkeep};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

#[derive(Default)]
pub struct BusLink {
    /// While no player has them. They outlast a restart, and so do the gains that they know.
    pub ends: Mailbox<Ends>,
    /// Those that a player has given up for newer ones.
    pub old_ends: Mailbox<Ends>,
    /// `link` has been on, or has come from a state, so it no longer follows the other plugins.
    pub is_decided: AtomicBool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// By the newest design, with the channels that it sends.
    wanted: Option<(Needs, usize)>,
    upkeep: Option<Upkeep>,
}

impl BusLink {
    /// Call it before the player gets a voice with these needs.
    pub fn prepare(&self, endpoint: &Endpoint, wanted: Option<(Needs, usize)>) {
        let mut state = lock(&self.state);
        state.wanted = wanted;
        // The worker tries again, and reports the cause.
        let _ = self.provide(&mut state, endpoint);
    }

    fn provide(&self, state: &mut State, endpoint: &Endpoint) -> Result<()> {
        self.old_ends.take();
        let Some((needs, channels)) = state.wanted else {
            state.upkeep.take_if(|_| self.ends.take().is_some());
            return Ok(());
        };
        if !state.upkeep.as_ref().is_some_and(|upkeep| upkeep.suits(needs)) {
            (state.upkeep, _) = (None, self.ends.take());
            let (upkeep, ends) = endpoint.open_bus(needs)?;
            state.upkeep = Some(upkeep);
            self.ends.put(Box::new(ends));
        }
        state.upkeep.iter_mut().for_each(|upkeep| upkeep.make_room(channels));
        Ok(())
    }

    /// For the worker, a few times a second. It is `None` while the plugin is not linked.
    pub fn attend(&self, endpoint: &Endpoint, title: &str) -> Option<Result<Report>> {
        let mut state = lock(&self.state);
        if let Err(error) = self.provide(&mut state, endpoint) {
            return Some(Err(error.within("the link cannot be made")));
        }
        Some(Ok(state.upkeep.as_mut()?.attend(&endpoint.name(title), Instant::now())))
    }

    /// For a bounce, which cannot count on the worker's timing.
    pub fn look_for_rings(&self) {
        lock(&self.state).upkeep.iter_mut().for_each(Upkeep::look_for_rings);
    }
}
