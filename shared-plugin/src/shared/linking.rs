//! When an instance turns `link` on by itself, and what follows from the parameter.

use super::{Core, Edit};
use crate::ports::HostKind;
use periphon_dsp::engine::{Linkage, Summary};
use periphon_dsp::params::Key;
use periphon_link::{Linking, bus::Needs};
use std::sync::atomic::Ordering::Relaxed;

impl Core {
    /// Call it before the host has seen any ports or values.
    pub fn meet_host(&self, kind: HostKind) {
        self.routing.meet_host(kind);
        // Where every track is stereo, a Decoder has nothing to play but the link. Starting so takes
        // no restart.
        let is_receiver = Linkage::when_on(self.stage, &self.stage.defaults()) == Linkage::Receives;
        if let Some(link) = self.stage.params().roles.link
            && kind == HostKind::StereoTracks
            && is_receiver
        {
            self.parameters.set(link.slot(), 1.0);
            self.follow_link();
            self.routing.take_pending_ports();
        }
    }

    /// Brings the ports and the other instances up to date with the parameter. Returns whether other
    /// ports are wanted.
    pub fn follow_link(&self) -> bool {
        let linkage = Linkage::of(self.stage, &self.parameters.values());
        self.bus_link.is_decided.fetch_or(linkage != Linkage::Off, Relaxed);
        let wants_ports = self.routing.follow_link(linkage);
        self.endpoint.set_linking(self.linking());
        wants_ports
    }

    fn linking(&self) -> Linking {
        let values = self.parameters.values();
        let is_decided =
            self.bus_link.is_decided.load(Relaxed) || self.routing.users_choice().is_some();
        match (Linkage::of(self.stage, &values), Linkage::when_on(self.stage, &values)) {
            (Linkage::Receives, _) => Linking::Listening,
            (Linkage::Sends | Linkage::Relays | Linkage::Observes, _) => Linking::On,
            (_, when_on) if when_on == Linkage::Off || self.routing.has_room_for_bus() => {
                Linking::Needless
            }
            _ if is_decided => Linking::Off,
            _ => Linking::Undecided,
        }
    }

    /// The instance's scene uses the link.
    pub(super) fn join_link(&self) {
        let link = self.stage.params().roles.link.filter(|_| self.linking() == Linking::Undecided);
        if let Some(slot) = link.map(|link| link.slot()) {
            self.edit(Edit::Begin(slot));
            self.set_value(slot, 1.0);
            self.edit(Edit::Value(slot));
            self.edit(Edit::End(slot));
        }
        self.exchange.wake();
    }

    /// Call it before the player gets a voice with this summary.
    pub fn prepare_link(&self, summary: &Summary) {
        let needs = {
            let session = self.session();
            let (sample_rate, longest_block) = (session.sample_rate, session.longest_block);
            Needs { linkage: summary.linkage, sample_rate, longest_block }
        };
        let wanted = (summary.linkage != Linkage::Off).then(|| (needs, summary.output.channels()));
        self.bus_link.prepare(&self.endpoint, wanted);
    }
}
