//! One plugin instance, in no particular format.
//!
//! The audio thread has the [`Player`]. It shares only atomics and lock-free queues with the
//! [`Core`], on which the host's main thread, the editor, OSC and the design worker all meet.

mod buffers;
mod designer;
mod host;
mod meters;
mod monitor;
mod parameters;
mod player;
mod saving;
mod window_threads;
mod worker;

pub use buffers::HostPort;
#[cfg(any(test, feature = "standalone"))]
pub use host::NoHost;
pub use host::{Edit, Host, Notice};
pub use meters::Excerpt;
pub use parameters::Parameters;
pub use player::{Block, Player};
pub use worker::FileSource;

use crate::guard::{catch, lock, try_lock};
use crate::ports::{self, Ports};
use crate::{Identity, osc};
use crossbeam::atomic::AtomicCell;
use designer::Designer;
use nice_plug_egui::RepaintNotifier;
use periphon_dsp::engine::{Assets, Setup, Stage};
use periphon_dsp::{Error, Result};
use periphon_io::state::Settings;
use periphon_ui::Status;
use std::ops::Deref;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::JoinHandle;

/// The tail of a plugin that sounds with no input, in both formats.
pub const ENDLESS_TAIL: u32 = u32::MAX;

/// Owns a [`Core`] and its threads, which end when this is dropped.
pub struct Instance {
    core: Arc<Core>,
    /// The audio thread only ever tries this lock, and a host that keeps the rules leaves it free.
    player: Mutex<Option<Player>>,
    worker: Option<JoinHandle<()>>,
}

pub struct Core {
    pub identity: &'static Identity,
    pub parameters: Parameters,
    pub meters: meters::Meters,
    pub repaint: RepaintNotifier,
    pub osc: osc::Service,
    pub window_threads: window_threads::WindowThreads,
    host: Arc<dyn Host>,
    notices: host::Notices,
    /// Held only for moments.
    session: Mutex<Session>,
    /// Held for the length of a design. Take it before `session`.
    designer: Mutex<Designer>,
    exchange: worker::Exchange,
    /// The inputs and outputs that the host really brings, which may not be those it agreed to.
    channels: [AtomicU32; 2],
    active: AtomicBool,
    /// As last told to the host, if it has asked.
    latency: AtomicCell<Option<u32>>,
    tail: AtomicU32,
}

/// What the audio thread has no need of.
pub struct Session {
    pub status: Status,
    pub settings: Settings,
    ports: Ports,
    sample_rate: f64,
    assets: Assets,
    /// What plays, while the parameters ask for something that cannot be designed.
    fallback: Option<periphon_dsp::params::Values>,
    files_to_load: Vec<worker::FileJob>,
}

impl Instance {
    pub fn new(identity: &'static Identity, host: Arc<dyn Host>) -> Result<Self> {
        let ports = ports::usual(identity.stage);
        let core = Arc::new(Core {
            identity,
            parameters: Parameters::new(&identity.stage.params),
            meters: meters::Meters::new(),
            repaint: RepaintNotifier::new(),
            osc: osc::Service::default(),
            window_threads: Default::default(),
            host,
            notices: host::Notices::default(),
            session: Mutex::new(Session {
                status: Status::default(),
                settings: Settings::default(),
                ports,
                sample_rate: 48_000.0,
                assets: Assets::new(),
                fallback: None,
                files_to_load: Vec::new(),
            }),
            designer: Mutex::new(Designer::new(identity.stage)),
            exchange: worker::Exchange::new(),
            channels: [ports.inputs, ports.outputs].map(|count| AtomicU32::new(count as u32)),
            active: AtomicBool::new(false),
            latency: AtomicCell::new(None),
            tail: AtomicU32::new(0),
        });
        let worker = Some(worker::spawn(&core)?);
        Ok(Self { core, player: Mutex::new(None), worker })
    }

    /// Designs before it returns, so that the first sample is right.
    pub fn activate(&self) -> Result<()> {
        self.deactivate();
        catch(|| {
            let (voice, setup) = self.first_voice();
            *lock(&self.player) = Some(Player::new(self.core.clone(), voice, setup));
            self.active.store(true, Relaxed);
            // Something may have changed while the worker still took the plugin for inactive.
            self.exchange.wake();
        })
    }

    pub fn deactivate(&self) {
        self.active.store(false, Relaxed);
        let Some(player) = lock(&self.player).take() else { return };
        if player.ports != self.ports() {
            self.expect_channels(self.ports());
        }
        self.report_failure(catch(|| drop(player)));
    }

    /// Runs audio-thread work, unless the plugin is inactive or is being (de)activated.
    pub fn with_player<T>(&self, work: impl FnOnce(&mut Player) -> T) -> Option<T> {
        let mut guard = try_lock(&self.player)?;
        let player = guard.as_mut()?;
        catch(|| work(player)).map_err(|error| player.crash(error)).ok()
    }
}

impl Deref for Instance {
    type Target = Arc<Core>;

    fn deref(&self) -> &Arc<Core> {
        &self.core
    }
}

impl Drop for Instance {
    /// The threads have to end here, because the host may unload their code next.
    fn drop(&mut self) {
        self.deactivate();
        self.osc.shut_down();
        self.exchange.quit();
        if let Some(worker) = self.worker.take() {
            let _ = worker.join();
        }
        self.window_threads.await_their_end();
    }
}

impl Core {
    pub fn stage(&self) -> &'static Stage {
        self.identity.stage
    }

    pub fn session(&self) -> MutexGuard<'_, Session> {
        lock(&self.session)
    }

    pub fn is_active(&self) -> bool {
        self.active.load(Relaxed)
    }

    /// What a design would be made from just now.
    pub fn setup(&self) -> Setup {
        let session = self.session();
        let [inputs, outputs] = self.channels.each_ref().map(|count| count.load(Relaxed) as usize);
        Setup {
            stage: self.stage(),
            sample_rate: session.sample_rate,
            inputs,
            outputs: Some(outputs),
            values: self.parameters.values(),
            assets: session.assets.clone(),
        }
    }

    pub fn set_sample_rate(&self, sample_rate: f64) {
        self.session().sample_rate = sample_rate;
    }

    pub fn ports(&self) -> Ports {
        self.session().ports
    }

    /// Takes the ports that a host asks for, over any that the user chose.
    pub fn set_ports(&self, ports: Ports) {
        let mut session = self.session();
        session.settings.ports.take_if(|chosen| *chosen != ports);
        let changed = std::mem::replace(&mut session.ports, ports) != ports;
        if changed && !self.is_active() {
            self.expect_channels(ports);
        }
    }

    /// The layouts that the user can choose from.
    pub fn offers(&self) -> Vec<ports::Offer> {
        let mut offers = ports::offers(self.stage());
        offers.retain(|offer| self.host.can_carry(offer.ports));
        offers
    }

    /// The user's choice. It takes effect when the host lets it.
    pub fn choose_ports(&self, ports: Ports) {
        self.session().settings.ports = Some(ports);
        self.notify(Notice::Ports);
        self.notify(Notice::Unsaved);
    }

    /// Ports that the user chose and the host does not have yet.
    pub fn pending_ports(&self) -> Option<Ports> {
        let chosen = self.session().settings.ports;
        chosen.filter(|&chosen| chosen != self.ports() && self.host.can_carry(chosen))
    }

    fn expect_channels(&self, ports: Ports) {
        self.channels[0].store(ports.inputs as u32, Relaxed);
        self.channels[1].store(ports.outputs as u32, Relaxed);
        self.exchange.wake();
    }

    /// The latency that the host was last told of.
    pub fn latency(&self) -> u32 {
        self.latency.load().unwrap_or(0)
    }

    /// The latency of the newest design, which the host then counts as told of.
    pub fn announce_latency(&self) -> u32 {
        if !self.is_active() {
            self.refresh();
        }
        self.latency.store(Some(self.designed_latency()));
        self.latency()
    }

    pub fn latency_is_stale(&self) -> bool {
        self.is_active() && self.latency.load().is_some_and(|told| told != self.designed_latency())
    }

    fn designed_latency(&self) -> u32 {
        self.session().status.summary.as_ref().map_or(0, |summary| summary.latency as u32)
    }

    /// Frames for which the output goes on after the input stops, or [`ENDLESS_TAIL`].
    pub fn tail(&self) -> u32 {
        self.tail.load(Relaxed)
    }

    pub fn update_status(&self, change: impl FnOnce(&mut Status)) {
        change(&mut self.session().status);
        self.repaint.request_repaint();
    }

    /// Shows the cause in the editor.
    pub fn report(&self, error: &Error) {
        self.update_status(|status| status.error = Some(error.to_string()));
    }

    pub fn report_failure<T>(&self, result: Result<T>) -> Option<T> {
        result.inspect_err(|error| self.report(error)).ok()
    }
}
