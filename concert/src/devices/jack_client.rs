//! Audio through JACK.

use super::{Pulse, SharedMixer, USUAL_INPUTS, Wanted, Watch};
use crate::concert::Shared;
use crate::mixer::BLOCK;
use jack::{
    AsyncClient, AudioIn, AudioOut, Client, ClientOptions, Control, Port, PortFlags, PortSpec,
    ProcessScope, Unowned,
};
use periphon_dsp::{Error, Result};
use std::sync::{Arc, atomic::Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Each connection's source and destination, once they are known.
pub type Patch = Option<Vec<[String; 2]>>;
const PATCH_INTERVAL: Duration = Duration::from_secs(1);

struct Process {
    mixer: SharedMixer,
    pulse: Arc<Pulse>,
    inputs: Vec<Port<AudioIn>>,
    outputs: Vec<Port<AudioOut>>,
    live: Vec<Vec<f32>>,
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        self.pulse.beats.fetch_add(1, Relaxed);
        let (mut mixer, frames) = (self.mixer.try_lock(), scope.n_frames() as usize);
        for start in (0..frames).step_by(BLOCK) {
            let count = BLOCK.min(frames - start);
            for (own, port) in self.live.iter_mut().zip(&self.inputs) {
                own[..count].copy_from_slice(&port.as_slice(scope)[start..][..count]);
            }
            let played = mixer.as_mut().map_or(&[][..], |mixer| mixer.play(&self.live, count));
            for (channel, port) in self.outputs.iter_mut().enumerate() {
                let samples = played.get(channel).map_or(&[0.0; BLOCK][..], Vec::as_slice);
                port.as_mut_slice(scope)[start..][..count].copy_from_slice(&samples[..count]);
            }
        }
        Control::Continue
    }
}

struct Notifications {
    pulse: Arc<Pulse>,
    sample_rate: jack::Frames,
}

#[allow(unsafe_code, reason = "the crate marks one notification as unsafe")]
impl jack::NotificationHandler for Notifications {
    // SAFETY: it may only do what a signal handler may, and it stores an atomic.
    unsafe fn shutdown(&mut self, _: jack::ClientStatus, _: &str) {
        self.pulse.has_stopped.store(true, Relaxed);
    }

    /// PipeWire can change the rate of a running graph.
    fn sample_rate(&mut self, _: &Client, rate: jack::Frames) -> Control {
        self.pulse.has_stopped.fetch_or(rate != self.sample_rate, Relaxed);
        Control::Continue
    }
}

pub struct Stream {
    pub description: String,
    watch: Watch,
    ports: Vec<Port<Unowned>>,
    /// The connections when they were last listed.
    listed: (Instant, Patch),
    _client: AsyncClient<Notifications, Process>,
}

impl Stream {
    /// Returns whether it is alive.
    pub fn attend(&mut self, patch: &mut Patch) -> bool {
        let is_alive = self.watch.is_alive();
        if is_alive && self.listed.0.elapsed() >= PATCH_INTERVAL {
            let of_port = |port: &Port<Unowned>| {
                let (own, is_input) =
                    (port.name().unwrap_or_default(), port.flags().contains(PortFlags::IS_INPUT));
                let pair =
                    move |other| if is_input { [other, own.clone()] } else { [own.clone(), other] };
                port.get_connections().into_iter().map(pair)
            };
            // A server that is ending takes its ports away first, so only an earlier list counts.
            let now = (Instant::now(), Some(self.ports.iter().flat_map(of_port).collect()));
            *patch = std::mem::replace(&mut self.listed, now).1.or(patch.take());
        }
        is_alive
    }
}

pub fn connect() -> Result<Client> {
    jack::jack_sys::library().map_err(|_| Error::new("JACK is not installed"))?;
    // The library takes five lines to say that there is no server.
    jack::set_logger(jack::LoggerType::None);
    let opened = Client::new("periphon-decoder", ClientOptions::NO_START_SERVER);
    opened.map(|(client, _)| client).map_err(|_| Error::new("no JACK server is running"))
}

fn register<S: PortSpec + Default>(
    client: &Client,
    side: &str,
    count: u16,
) -> Result<Vec<Port<S>>> {
    let port = |number| {
        client.register_port(&format!("{side}_{number}"), S::default()).map_err(Error::new)
    };
    (1..=count).map(port).collect()
}

pub fn start(concert: &Shared, wanted: &Wanted, patch: &Patch) -> Result<Stream> {
    let (client, watch) = (connect()?, Watch::new());
    let inputs = register::<AudioIn>(&client, "in", wanted.inputs.unwrap_or(USUAL_INPUTS))?;
    let outputs =
        register::<AudioOut>(&client, "out", wanted.outputs.unwrap_or(wanted.usual_outputs))?;
    let sample_rate = client.sample_rate();
    let (mixer, description) =
        super::attach(concert, "JACK", sample_rate, inputs.len(), outputs.len())?;
    let hardware = client.ports(None, Some("audio"), PortFlags::IS_PHYSICAL | PortFlags::IS_INPUT);
    let in_order = outputs.iter().zip(hardware).filter(|_| wanted.connects);
    let in_order: Vec<_> =
        in_order.map(|(own, other)| [own.name().unwrap_or_default(), other]).collect();
    let ports = inputs
        .iter()
        .map(Port::clone_unowned)
        .chain(outputs.iter().map(Port::clone_unowned))
        .collect();

    let (live, pulse) = (vec![vec![0.0; BLOCK]; inputs.len()], watch.pulse.clone());
    let notifications = Notifications { pulse: pulse.clone(), sample_rate };
    let active =
        client.activate_async(notifications, Process { mixer, pulse, inputs, outputs, live });
    let active = active.map_err(Error::new)?;
    for [from, to] in patch.as_ref().unwrap_or(&in_order) {
        // Another program may not be back yet.
        let _ = active.as_client().connect_ports_by_name(from, to);
    }
    Ok(Stream { description, watch, ports, listed: (Instant::now(), None), _client: active })
}
