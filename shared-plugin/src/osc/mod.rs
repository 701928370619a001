//! Remote control over OSC. It only ever sets parameters, so it can reach neither files nor the
//! audio thread's time.

mod addresses;
mod listener;
mod tracker;

use crate::guard::lock;
use crate::instance::{Core, Notice};
use crossbeam::atomic::AtomicCell;
use listener::Listener;
use periphon_io::state::{Osc, Tracker};
use periphon_ui::{OscSettings, TrackerConvention};
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub struct Service {
    listener: Mutex<Option<Listener>>,
    /// What the head tracker last asked for, before recentring.
    pose: AtomicCell<Option<periphon_dsp::spatial::Rotation>>,
}

impl Service {
    pub fn shut_down(&self) {
        *lock(&self.listener) = None;
    }
}

const TRACKERS: [(Tracker, TrackerConvention); 4] = [
    (Tracker::ByAddress, TrackerConvention::ByAddress),
    (Tracker::Iem, TrackerConvention::Iem),
    (Tracker::Sparta, TrackerConvention::Sparta),
    (Tracker::Ambix, TrackerConvention::Ambix),
];

fn address(settings: OscSettings) -> Option<SocketAddr> {
    let host = if settings.open_to_network { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST };
    settings.enabled.then(|| (host, settings.port).into())
}

impl Core {
    pub fn osc_settings(&self) -> OscSettings {
        let saved = self.session().settings.osc;
        saved.map_or_else(
            OscSettings::default,
            |Osc { enabled, port, open_to_network, tracker }| {
                let pair = TRACKERS.into_iter().find(|pair| pair.0 == tracker);
                OscSettings {
                    enabled,
                    port,
                    open_to_network,
                    tracker: pair.unwrap_or(TRACKERS[0]).1,
                }
            },
        )
    }

    pub fn set_osc(self: &Arc<Self>, settings: OscSettings) {
        let OscSettings { enabled, port, open_to_network, tracker } = settings;
        let tracker = TRACKERS.into_iter().find(|pair| pair.1 == tracker).unwrap_or(TRACKERS[0]).0;
        self.session().settings.osc = Some(Osc { enabled, port, open_to_network, tracker });
        self.restart_osc();
        self.notify(Notice::Unsaved);
    }

    /// Listens where the settings say. A port that stays the same stays open.
    pub fn restart_osc(self: &Arc<Self>) {
        let (mut listener, wanted) = (lock(&self.osc.listener), address(self.osc_settings()));
        if listener.as_ref().map(|listener| listener.address) != wanted {
            *listener = None;
            self.update_status(|status| (status.osc_error, status.osc_messages) = (None, 0));
            *listener = wanted.and_then(|address| Listener::start(self, address));
        }
    }
}
