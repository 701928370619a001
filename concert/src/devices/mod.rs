//! The audio device: JACK or the system's own. One that goes away is waited for.

mod jack_client;
mod system;

pub use system::{list, output_names};

use crate::concert::{Concert, Shared};
use crate::mixer::Mixer;
use periphon_dsp::{Error, Result};
use periphon_plugin::guard::AudioLock;
use periphon_plugin::guard::lock;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

const RETRY_INTERVAL: Duration = Duration::from_millis(500);
/// Some drivers just stop calling when their device is unplugged.
const LONGEST_SILENCE: Duration = Duration::from_secs(5);

#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    Jack,
    /// By its name or id, or the usual one.
    System(Option<String>),
}

/// What the user has asked for.
#[derive(Clone)]
pub struct Wanted {
    pub output: Output,
    pub input: Option<String>,
    pub inputs: Option<u16>,
    pub outputs: Option<u16>,
    /// For when no number is given.
    pub usual_outputs: u16,
    pub connects: bool,
}

const USUAL_INPUTS: u16 = 64;

/// How a stream's callbacks show that it is alive, or say that it is not.
#[derive(Default)]
struct Pulse {
    beats: AtomicU64,
    has_stopped: AtomicBool,
}

struct Watch {
    pulse: Arc<Pulse>,
    beats: u64,
    since: Instant,
}

impl Watch {
    fn new() -> Self {
        Self { pulse: Arc::default(), beats: 0, since: Instant::now() }
    }

    fn is_alive(&mut self) -> bool {
        let beats = self.pulse.beats.load(Relaxed);
        if std::mem::replace(&mut self.beats, beats) != beats {
            self.since = Instant::now();
        }
        !self.pulse.has_stopped.load(Relaxed) && self.since.elapsed() < LONGEST_SILENCE
    }
}

enum Stream {
    Jack(jack_client::Stream),
    System(system::Stream),
}

type SharedMixer = Arc<AudioLock<Mixer>>;

pub struct Device {
    concert: Shared,
    wanted: Wanted,
    stream: Option<Stream>,
    /// JACK's connections, to be made again.
    patch: jack_client::Patch,
    last_try: Instant,
    /// What plays, or why nothing does.
    pub state: Result<String>,
}

impl Device {
    pub fn is_jack_running() -> Result<()> {
        jack_client::connect().map(drop)
    }

    pub fn new(concert: Shared, wanted: Wanted) -> Self {
        let (patch, state) = (Default::default(), Ok(String::new()));
        let mut device =
            Self { concert, wanted, stream: None, patch, last_try: Instant::now(), state };
        device.open();
        device
    }

    pub fn change_to(&mut self, output: Output) {
        self.close();
        self.wanted.output = output;
        self.open();
    }

    fn open(&mut self) {
        let opened = match &self.wanted.output {
            Output::Jack => {
                jack_client::start(&self.concert, &self.wanted, &self.patch).map(Stream::Jack)
            }
            Output::System(_) => system::start(&self.concert, &mut self.wanted).map(Stream::System),
        };
        self.state = opened.map(|stream| match self.stream.insert(stream) {
            Stream::Jack(stream) => stream.description.clone(),
            Stream::System(stream) => stream.description.clone(),
        });
        lock(&self.concert).set_online(self.state.is_ok());
        self.last_try = Instant::now();
    }

    pub fn close(&mut self) {
        lock(&self.concert).set_online(false);
        // For the sound to fade out.
        std::thread::sleep(Duration::from_millis(200));
        self.stream = None;
    }

    /// Call it several times a second.
    pub fn attend(&mut self) {
        let loss = match &mut self.stream {
            Some(Stream::Jack(stream)) => {
                (!stream.attend(&mut self.patch)).then_some("the JACK server has stopped")
            }
            Some(Stream::System(stream)) => (!stream.attend(&self.concert, &mut self.wanted))
                .then_some("the audio device has stopped"),
            None if self.last_try.elapsed() >= RETRY_INTERVAL => return self.open(),
            None => None,
        };
        if let Some(loss) = loss {
            self.close();
            (self.state, self.last_try) = (Err(Error::new(loss)), Instant::now());
        }
    }
}

/// Returns the mixer, and a line about the device.
fn attach(
    concert: &Shared,
    name: &str,
    rate: u32,
    inputs: usize,
    outputs: usize,
) -> Result<(SharedMixer, String)> {
    let mixer = Concert::attach(concert, rate, inputs, outputs)?;
    Ok((mixer, format!("{name}: {outputs} outputs, {rate} Hz")))
}
