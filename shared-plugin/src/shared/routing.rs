//! Which ports an instance has, and which it would like.
//!
//! A host sets ports at once. The user's choice, the track's width and a need for more inputs are
//! only requests, which take effect when the host lets them.

use super::exchange::Exchange;
use super::messenger::{Messenger, Notice};
use crate::guard::lock;
use crate::ports::{self, HostKind, Ports};
use periphon_dsp::engine::{Linkage, Role, Stage};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

pub struct Routing {
    stage: &'static Stage,
    messenger: Arc<Messenger>,
    exchange: Arc<Exchange>,
    ports: AtomicPorts,
    /// The inputs and outputs that the host really brings, which may not be those it agreed to.
    pub channels: [AtomicU32; 2],
    requests: Mutex<Requests>,
}

#[derive(Default)]
struct Requests {
    next: Option<Ports>,
    /// It is saved, whatever the host does afterwards.
    users_choice: Option<Ports>,
    /// As the host last told it.
    track_width: Option<usize>,
    /// By the last design that settled.
    inputs_needed: usize,
    host: HostKind,
    /// The ports that the host last set.
    hosts_choice: Option<Ports>,
    linkage: Linkage,
    /// What to go back to when `link` is turned off.
    before_link: Option<Ports>,
}

/// Some hosts ask for the ports in every audio cycle.
struct AtomicPorts(AtomicU32);

impl AtomicPorts {
    fn new(ports: Ports) -> Self {
        Self(AtomicU32::new(Self::pack(ports)))
    }

    fn pack(Ports { inputs, outputs, paired }: Ports) -> u32 {
        (inputs << 16 | outputs << 1 | usize::from(paired)) as u32
    }

    fn load(&self) -> Ports {
        let bits = self.0.load(Relaxed) as usize;
        Ports { inputs: bits >> 16, outputs: (bits & 0xffff) >> 1, paired: bits & 1 == 1 }
    }

    /// Returns whether that is a change.
    fn store(&self, ports: Ports) -> bool {
        self.0.swap(Self::pack(ports), Relaxed) != Self::pack(ports)
    }
}

impl Routing {
    pub fn new(stage: &'static Stage, messenger: Arc<Messenger>, exchange: Arc<Exchange>) -> Self {
        let usual = ports::usual(stage);
        let channels = [usual.inputs, usual.outputs].map(|count| AtomicU32::new(count as u32));
        let (ports, requests) = (AtomicPorts::new(usual), Mutex::default());
        Self { stage, messenger, exchange, ports, channels, requests }
    }

    pub fn ports(&self) -> Ports {
        self.ports.load()
    }

    /// Takes the ports that a host asks for.
    pub fn set_ports(&self, ports: Ports) {
        let mut requests = lock(&self.requests);
        requests.hosts_choice = Some(ports);
        self.change_ports(&mut requests, ports);
    }

    /// Call it before the host has seen any ports.
    pub fn meet_host(&self, kind: HostKind) {
        let mut requests = lock(&self.requests);
        requests.host = kind;
        if kind == HostKind::KeepsPorts {
            self.change_ports(&mut requests, ports::usual_with_every_input(self.stage));
        }
    }

    /// Whether the user or the host has given the bus more than two channels.
    pub fn has_room_for_bus(&self) -> bool {
        let requests = lock(&self.requests);
        let on_track = requests.track_width.map(|width| ports::for_track(self.stage, width));
        let told = on_track.or(requests.hosts_choice).filter(|_| requests.host == HostKind::Usual);
        requests.users_choice.or(told).is_some_and(|ports| match self.stage.input {
            Role::Bus => ports.inputs > 2,
            _ => ports.outputs > 2,
        })
    }

    /// Wants stereo ports for the sides that are linked. Returns whether the host has to be asked.
    pub fn follow_link(&self, linkage: Linkage) -> bool {
        let mut requests = lock(&self.requests);
        if requests.host == HostKind::KeepsPorts
            || std::mem::replace(&mut requests.linkage, linkage) == linkage
        {
            return false;
        }
        let before = requests.before_link.take().or(requests.next).unwrap_or(self.ports());
        let on_track = requests.track_width.map(|width| ports::for_track(self.stage, width));
        requests.next = Some(requests.users_choice.or(on_track).unwrap_or(before));
        requests.before_link = (linkage != Linkage::Off).then_some(before);
        self.pending(&requests).is_some()
    }

    pub fn users_choice(&self) -> Option<Ports> {
        lock(&self.requests).users_choice
    }

    /// The user's choice.
    pub fn choose_ports(&self, ports: Ports) {
        let mut requests = lock(&self.requests);
        (requests.users_choice, requests.next) = (Some(ports), Some(ports));
        drop(requests);
        self.messenger.notify(Notice::Ports);
        self.messenger.notify(Notice::Unsaved);
    }

    /// Takes a loaded state's ports, and asks the host for them even if it has refused them before.
    /// A state with no ports leaves the user's choice as it is.
    pub fn restore(&self, saved: Option<Ports>) {
        let mut requests = lock(&self.requests);
        requests.users_choice = saved.or(requests.users_choice);
        (requests.next, requests.inputs_needed) = (requests.users_choice.or(requests.next), 0);
    }

    /// The first ports, before the host has seen any.
    pub fn start_on_track(&self, channels: usize) {
        let mut requests = lock(&self.requests);
        requests.track_width = Some(channels);
        self.change_ports(&mut requests, ports::for_track(self.stage, channels));
    }

    /// Asks for the ports that suit a new width of the track, unless the user has chosen.
    pub fn follow_track(&self, channels: usize) {
        let mut requests = lock(&self.requests);
        if requests.track_width.replace(channels) != Some(channels)
            && requests.users_choice.is_none()
        {
            requests.next = Some(ports::for_track(self.stage, channels));
            drop(requests);
            self.messenger.notify(Notice::Ports);
        }
    }

    /// Asks for this many inputs. A host that says no is not asked for the same again.
    pub fn ask_for_inputs(&self, needed: usize) {
        let mut requests = lock(&self.requests);
        if std::mem::replace(&mut requests.inputs_needed, needed) != needed
            && needed > self.ports().inputs
        {
            requests.next.get_or_insert(self.ports());
            drop(requests);
            self.messenger.notify(Notice::Ports);
        }
    }

    /// Ports that are wanted, and that the host can be asked for.
    pub fn pending_ports(&self) -> Option<Ports> {
        self.pending(&lock(&self.requests))
    }

    /// Changes to any pending ports, and returns whether the host has to be told.
    pub fn take_pending_ports(&self) -> bool {
        let mut requests = lock(&self.requests);
        let pending = self.pending(&requests);
        pending.map(|ports| self.change_ports(&mut requests, ports)).is_some()
    }

    fn pending(&self, requests: &Requests) -> Option<Ports> {
        let is_chosen = requests.users_choice.is_some();
        let request = ports::linked(self.stage, requests.linkage, requests.next?, is_chosen);
        let needed = requests.inputs_needed.next_multiple_of(if request.paired { 2 } else { 1 });
        let widened = Ports { inputs: request.inputs.max(needed), ..request };
        let possible = |ports: &Ports| ports.is_valid() && self.messenger.host.can_carry(*ports);
        [widened, request].into_iter().find(possible).filter(|&ports| ports != self.ports())
    }

    fn change_ports(&self, requests: &mut Requests, ports: Ports) {
        requests.next = None;
        if self.ports.store(ports) && !self.exchange.is_active() {
            self.expect_channels([ports.inputs, ports.outputs]);
        }
    }

    /// The inputs and outputs to design for, until a block brings others.
    pub fn expect_channels(&self, counts: [usize; 2]) {
        for (known, count) in self.channels.iter().zip(counts) {
            known.store(count as u32, Relaxed);
        }
        self.exchange.wake();
    }

    /// Stands in for another thread that is in the middle of a change.
    #[cfg(test)]
    pub fn hold(&self) -> impl Sized {
        lock(&self.requests)
    }
}
