//! One plugin instance, in no particular format: its threads, its designs and its state.

mod back_crossing;
mod buffers;
mod crew;
mod designer;
mod linked;
mod monitor;
mod player;
mod saving;
mod worker;

pub use buffers::{HostPort, silence_mask};
pub use player::{Block, Player};
#[cfg(test)]
pub use worker::SETTLING_TIME;

use crate::guard::{AudioLock, attempt, catch, lock};
use crate::osc;
use crate::shared::{Core, Host};
use designer::Designer;
use periphon_dsp::Result;
use periphon_dsp::engine::Stage;
use periphon_io::state::State;
use periphon_link::{Hub, Presence};
use std::ops::Deref;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The longest gap between a deactivation and an activation that still counts as one restart.
const LONGEST_RESTART: Duration = Duration::from_secs(1);

/// Owns a [`Core`]. No thread works for it once this is dropped.
pub struct Instance {
    handle: Handle,
    designer: Arc<Designer>,
    /// The audio thread only ever tries this lock, and a host that keeps the rules leaves it free.
    player: AudioLock<Option<Player>>,
    /// A player that may go on if the host activates again at once, and when it was stopped.
    paused: Mutex<Option<(Player, Instant)>>,
    worker: Option<crew::Place>,
    presence: Option<Presence>,
}

/// What an editor holds of its instance, which it may outlive.
#[derive(Clone)]
pub struct Handle {
    pub core: Arc<Core>,
    pub osc: Arc<osc::Service>,
}

impl Instance {
    /// `window` is the size of its editor at first, in points.
    pub fn new(stage: &'static Stage, window: [f32; 2], host: Arc<dyn Host>) -> Result<Self> {
        Self::at_hub(stage, window, host, &Hub::usual())
    }

    pub fn at_hub(
        stage: &'static Stage,
        window: [f32; 2],
        host: Arc<dyn Host>,
        hub: &Arc<Hub>,
    ) -> Result<Self> {
        let core = Arc::new(Core::new(stage, window, host));
        let designer = Arc::new(Designer::new(core.clone()));
        let (worker, bell) = crew::enlist(worker::Worker::new(&core, &designer))?;
        core.exchange.bell.get_or_init(|| bell);
        core.exchange.wake();
        let presence = Some(hub.admit(core.clone()));
        let handle = Handle { osc: Arc::new(osc::Service::new(&core)), core };
        Ok(Self {
            handle,
            designer,
            player: AudioLock::new(None),
            paused: Mutex::new(None),
            worker: Some(worker),
            presence,
        })
    }

    /// Designs before it returns, so that the first sample is right.
    pub fn activate(&self) -> Result<()> {
        self.deactivate();
        catch(|| {
            let paused =
                lock(&self.paused).take().filter(|(_, since)| since.elapsed() < LONGEST_RESTART);
            let player = paused.and_then(|(player, _)| player.resume());
            let player =
                player.unwrap_or_else(|| Player::new(self.core.clone(), self.designer.clone()));
            *self.player.lock() = Some(player);
            self.exchange.set_active(true);
            // Something may have changed while the worker still took the plugin for inactive.
            self.exchange.wake();
        })
    }

    pub fn deactivate(&self) {
        self.exchange.set_active(false);
        let Some(player) = self.player.lock().take() else { return };
        let ports = self.routing.ports();
        if player.ports != ports {
            self.routing.expect_channels([ports.inputs, ports.outputs]);
        }
        let paused = Some((player, Instant::now()));
        let keep = || *lock(&self.paused) = paused.filter(|(it, _)| it.should_outlast_restart());
        self.report_failure(catch(keep));
    }

    /// Runs audio-thread work, unless the plugin is inactive or is being (de)activated.
    pub fn with_player<T>(&self, work: impl FnOnce(&mut Player) -> T) -> Option<T> {
        let mut guard = self.player.try_lock()?;
        let player = guard.as_mut()?;
        catch(|| work(player)).map_err(|error| player.crash(error)).ok()
    }

    /// Returns the newest design's latency, and records it as the one that the host knows.
    pub fn announce_latency(&self) -> u32 {
        if !self.is_active() {
            self.designer.refresh();
        }
        self.timing.tell_latency()
    }

    pub fn keep_spare(&self, inputs: usize) {
        self.designer.keep_spare(inputs);
    }

    /// Writes to a stream, which takes some of the bytes at a time and returns their count.
    pub fn save(&self, write: impl FnMut(&[u8]) -> usize) -> bool {
        self.encode().is_ok_and(|bytes| saving::write_all(&bytes, write))
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        attempt(|| saving::gather(self, &self.osc).encode(self.stage()))
            .inspect_err(|error| self.report(&error.clone().within("the state was not saved")))
    }

    /// Changes nothing unless the whole state is good. An active plugin has the new design ready
    /// when this returns.
    pub fn load(&self, bytes: &[u8]) -> Result<()> {
        let restore = |mut state: State| {
            *lock(&self.paused) = None;
            state.values.stop_momentary();
            self.undo_history.start_over(state.preset.clone());
            self.endpoint.restore(&state.scene);
            self.restore(state);
        };
        attempt(|| State::decode(self.stage(), bytes).map(restore))
            .inspect_err(|error| self.report(&error.clone().within("the state was refused")))
    }

    pub fn restore(&self, state: State) {
        saving::restore(self, &self.designer, &self.osc, state);
    }
}

impl Deref for Instance {
    type Target = Handle;

    fn deref(&self) -> &Handle {
        &self.handle
    }
}

impl Deref for Handle {
    type Target = Core;

    fn deref(&self) -> &Core {
        &self.core
    }
}

impl Drop for Instance {
    /// The threads have to end here, because the host may unload their code next.
    fn drop(&mut self) {
        self.presence = None;
        self.deactivate();
        self.osc.shut_down();
        self.exchange.quit();
        self.worker = None;
        self.window_threads.await_their_end();
    }
}
