//! The thread that receives packets, with a limit on their size and on their rate.

use super::addresses::Addresses;
use crate::guard::catch;
use crate::instance::Core;
use rosc::OscPacket;
use std::io::ErrorKind;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// In bytes: room for a bundle that sets every parameter of 64 sources.
const LARGEST_PACKET: usize = 16 << 10;
/// The decoder recurses into bundles, which a packet of that size can nest 800 deep.
const STACK: usize = 16 << 20;
/// How long the thread may take to notice that it should end.
const PATIENCE: Duration = Duration::from_millis(25);
const RETRY_INTERVAL: Duration = Duration::from_millis(500);

pub struct Listener {
    pub address: SocketAddr,
    stopping: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Listener {
    /// The port is open, or is reported as busy, when this returns. A busy one is tried again.
    pub fn start(core: &Arc<Core>, address: SocketAddr) -> Option<Self> {
        let stopping = Arc::new(AtomicBool::new(false));
        let (shared, stop, mut socket) = (core.clone(), stopping.clone(), open(core, address));
        let work = move || {
            while !stop.load(Relaxed) {
                if let Some(socket) = &socket {
                    return receive(&shared, socket, &stop);
                }
                thread::park_timeout(RETRY_INTERVAL);
                socket = open(&shared, address);
            }
        };
        let builder = thread::Builder::new().name("periphon-osc".into()).stack_size(STACK);
        let thread = builder.spawn(work).inspect_err(|error| {
            core.update_status(|status| status.osc_error = Some(error.to_string()));
        });
        Some(Self { address, stopping, thread: Some(thread.ok()?) })
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.stopping.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}

fn open(core: &Core, address: SocketAddr) -> Option<UdpSocket> {
    let port = address.port();
    let bind = || {
        let socket = UdpSocket::bind(address)?;
        socket.set_read_timeout(Some(PATIENCE)).map(|()| socket)
    };
    let socket = bind().map_err(|error| match error.kind() {
        ErrorKind::AddrInUse => format!("port {port} is in use by another plugin or program"),
        _ => format!("port {port} cannot be opened: {}", periphon_io::file::describe(error)),
    });
    let error = socket.as_ref().err().cloned();
    if core.session().status.osc_error != error {
        core.update_status(|status| status.osc_error = error);
    }
    socket.ok()
}

fn receive(core: &Core, socket: &UdpSocket, stopping: &AtomicBool) {
    let addresses = Addresses::new(core);
    // One byte more shows that a packet was too large.
    let mut buffer = vec![0; LARGEST_PACKET + 1];
    let mut budget = Budget::new();
    while !stopping.load(Relaxed) {
        // An error is a timeout or, on Windows, a packet that was too large.
        let length = socket.recv(&mut buffer).unwrap_or(0);
        if (1..=LARGEST_PACKET).contains(&length) {
            let understood = catch(|| match rosc::decoder::decode_udp(&buffer[..length]) {
                Ok((_, packet)) => dispatch(&addresses, &packet),
                Err(_) => 0,
            });
            if let Ok(count @ 1..) = understood {
                core.update_status(|status| status.osc_messages += count);
            }
        }
        budget.spend(length);
    }
}

/// Returns how many messages were understood. A bundle's time tag is not waited for.
fn dispatch(addresses: &Addresses, packet: &OscPacket) -> u64 {
    match packet {
        OscPacket::Message(message) => addresses.obey(message).is_some().into(),
        OscPacket::Bundle(bundle) => bundle.content.iter().map(|p| dispatch(addresses, p)).sum(),
    }
}

/// Holds the thread to a small share of a core. What it leaves unread, the system drops.
struct Budget {
    since: Instant,
    spent: usize,
}

impl Budget {
    const PERIOD: Duration = Duration::from_millis(10);
    /// 20,000 small packets or 2.5 MB a second: 64 sources moving at 300 Hz.
    const BYTES: usize = 200 * Self::LEAST_COST;
    const LEAST_COST: usize = 128;

    fn new() -> Self {
        Self { since: Instant::now(), spent: 0 }
    }

    fn spend(&mut self, bytes: usize) {
        self.spent += bytes.max(Self::LEAST_COST);
        if self.spent >= Self::BYTES {
            thread::sleep(Self::PERIOD.saturating_sub(self.since.elapsed()));
            *self = Self::new();
        }
    }
}
