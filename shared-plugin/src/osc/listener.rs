//! The thread that receives packets, with a limit on their size and on their rate.

use super::{Extended, Service, addresses::Addresses, packet, piece::Piece, tracker::Head};
use crate::guard::catch;
use crate::shared::Core;
use rosc::{OscPacket, encoder::encode};
use std::io::ErrorKind;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// In bytes: room for a bundle that sets every parameter of 64 sources.
const LARGEST_PACKET: usize = 16 << 10;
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
    pub fn start(
        Service { core, head, extension, .. }: &Service,
        address: SocketAddr,
    ) -> Option<Self> {
        let stopping = Arc::new(AtomicBool::new(false));
        let (shared, stop, mut socket) = (core.clone(), stopping.clone(), open(core, address));
        let (head, extension) = (head.clone(), extension.clone());
        let work = move || {
            while !stop.load(Relaxed) {
                if let Some(socket) = &socket {
                    return receive(&shared, &head, &extension, socket, &stop);
                }
                thread::park_timeout(RETRY_INTERVAL);
                socket = open(&shared, address);
            }
        };
        let builder = thread::Builder::new().name("periphon-osc".into());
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

fn receive(
    core: &Core,
    head: &Head,
    extension: &Extended,
    socket: &UdpSocket,
    stopping: &AtomicBool,
) {
    let addresses = Addresses::new(core, head);
    // One byte more shows that a packet was too large.
    let mut buffer = vec![0; LARGEST_PACKET + 1];
    let (mut budget, mut allowance, mut piece) =
        (Budget::new(), Allowance::new(), Piece::new(core));
    while !stopping.load(Relaxed) {
        // An error is a timeout or, on Windows, a packet that was too large or an answer that bounced.
        let received = socket.recv_from(&mut buffer).ok();
        let mut cost = received.map_or(0, |(length, _)| length);
        if let Some((length @ 1..=LARGEST_PACKET, sender)) = received {
            let (mut answers, mut asker) = (Vec::new(), sender);
            let obey = |message| {
                let understood =
                    addresses.obey(&message).or_else(|| piece.as_mut()?.obey(&message));
                understood.or_else(|| extension.get()?.obey(&message).map(|it| answers.extend(it)))
            };
            let understood = catch(|| packet::messages(&buffer[..length]).filter_map(obey).count());
            if let Ok(count @ 1..) = understood {
                core.update_status(|status| status.osc_messages += count as u64);
            }
            if let Some(piece) = &mut piece {
                cost = cost.max(std::mem::take(&mut piece.effort) * Budget::COST_OF_A_CHANGE);
                answers.append(&mut piece.answers);
                asker = piece.answer_address(sender);
            }
            let allowed = answers.into_iter().take_while(|_| allowance.take(Instant::now()));
            for bytes in allowed.filter_map(|answer| encode(&OscPacket::Message(answer)).ok()) {
                let _ = socket.send_to(&bytes, asker);
            }
        }
        budget.spend(cost);
    }
}

/// Limits answers, so that a small question cannot be made to flood a network.
struct Allowance {
    since: Instant,
    answers: f64,
}

impl Allowance {
    const AT_ONCE: f64 = 512.0;
    const PER_SECOND: f64 = 1000.0;

    fn new() -> Self {
        Self { since: Instant::now(), answers: Self::AT_ONCE }
    }

    fn take(&mut self, now: Instant) -> bool {
        let earned =
            (now - std::mem::replace(&mut self.since, now)).as_secs_f64() * Self::PER_SECOND;
        self.answers = Self::AT_ONCE.min(self.answers + earned);
        let is_allowed = self.answers >= 1.0;
        self.answers -= f64::from(is_allowed);
        is_allowed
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
    /// A wildcard makes much work of few bytes.
    const COST_OF_A_CHANGE: usize = 32;

    fn new() -> Self {
        Self { since: Instant::now(), spent: 0 }
    }

    fn spend(&mut self, bytes: usize) {
        self.spent += bytes.max(Self::LEAST_COST);
        if self.spent >= Self::BYTES {
            let periods = (self.spent / Self::BYTES).min(10) as u32;
            thread::sleep((Self::PERIOD * periods).saturating_sub(self.since.elapsed()));
            *self = Self::new();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_questions_gets_512_answers_and_then_1000_a_second() {
        let mut allowance = Allowance::new();
        let start = allowance.since;
        let mut answered = |micros| allowance.take(start + Duration::from_micros(micros));
        assert_eq!((0..5000).filter(|_| answered(0)).count(), 512);
        assert_eq!((0..=2_000_500).step_by(100).filter(|&micros| answered(micros)).count(), 2000);
        assert_eq!((0..5000).filter(|_| answered(60_000_000)).count(), 512);
    }
}
