//! Remote control over OSC. In a plugin it only ever sets parameters, so it can reach neither files
//! nor the audio thread's time.

mod addresses;
mod listener;
mod packet;
mod piece;
mod tracker;

pub use addresses::number;

use crate::guard::lock;
use crate::shared::{Core, Notice};
use listener::Listener;
use periphon_io::state::Osc;
use periphon_link::Interest;
use rosc::OscMessage;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex, OnceLock};
use tracker::Head;

/// Addresses that a program adds to those of its stage.
pub trait Extension: Send + Sync {
    /// Returns the answers, or `None` for a message that is not understood.
    fn obey(&self, message: &OscMessage) -> Option<Vec<OscMessage>>;
}

type Extended = Arc<OnceLock<Box<dyn Extension>>>;

pub struct Service {
    pub extension: Extended,
    core: Arc<Core>,
    head: Arc<Head>,
    /// `None` until the user has set anything.
    saved: Mutex<Option<Osc>>,
    listener: Mutex<Option<Listener>>,
}

fn address(settings: Osc) -> Option<SocketAddr> {
    let host = if settings.open_to_network { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST };
    settings.enabled.then(|| (host, settings.port).into())
}

impl Service {
    pub fn new(core: &Arc<Core>) -> Self {
        let (extension, saved, listener) = Default::default();
        let head = Arc::new(Head::new(core.clone()));
        Self { core: core.clone(), head, extension, saved, listener }
    }

    pub fn settings(&self) -> Osc {
        lock(&self.saved).unwrap_or(Osc::of(self.core.stage()))
    }

    pub fn set(&self, settings: Osc) {
        self.listen(Some(settings));
        self.core.messenger.notify(Notice::Unsaved);
    }

    /// The settings, and the tracker's centre.
    pub fn saved(&self) -> (Option<Osc>, Option<[f64; 4]>) {
        (*lock(&self.saved), *lock(&self.head.centre))
    }

    pub fn restore(&self, settings: Option<Osc>, centre: Option<[f64; 4]>) {
        *lock(&self.head.centre) = centre;
        self.listen(settings);
    }

    pub fn recentre_tracker(&self) {
        self.head.recentre();
    }

    pub fn shut_down(&self) {
        *lock(&self.listener) = None;
    }

    /// Listens where the settings say. A port that stays the same stays open.
    fn listen(&self, settings: Option<Osc>) {
        let mut listener = lock(&self.listener);
        *lock(&self.saved) = settings;
        *lock(&self.head.suite) = settings.map(|settings| settings.tracker);
        let wanted = address(self.settings());
        self.core
            .endpoint
            .set_interest(Interest::Osc, wanted.is_some() && self.core.stage().is_scene());
        if listener.as_ref().map(|listener| listener.address) != wanted {
            *listener = None;
            self.core.update_status(|status| (status.osc_error, status.osc_messages) = (None, 0));
            *listener = wanted.and_then(|address| Listener::start(self, address));
        }
    }
}
