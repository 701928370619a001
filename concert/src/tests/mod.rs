//! Concerts with no device: the test is the audio thread.

mod controls;
mod drift;
mod files;
mod pieces;
mod programmes;
mod window;

use crate::concert::{Concert, Shared};
use crate::mixer::{BLOCK, Mixer};
use crate::programme::{Piece, PieceId, Programme};
use periphon_dsp::engine::{Setup, Stage};
use periphon_io::state::State;
use periphon_io::wav::{self, Audio};
use periphon_plugin::{
    Identity, Standalone,
    guard::{AudioLock, lock},
};
use periphon_stages::{decoder, encoder};
use std::f64::consts::TAU;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

const RATE: u32 = 48_000;
const RIG: &str = "layout=dome13";
const OUTPUTS: usize = 13;

type Channels = Vec<Vec<f32>>;

static IDENTITY: Identity = Identity {
    stage: &decoder::STAGE,
    clap_id: "",
    vst3_id: [0; 16],
    editor: || unreachable!("these tests open no Decoder's editor"),
    editor_size: periphon_ui::MIN_SIZE,
};

struct Hall {
    folder: tempfile::TempDir,
    decoder: Arc<Standalone>,
    shared: Shared,
    mixer: Option<Arc<AudioLock<Mixer>>>,
    sample_rate: u32,
    /// The live input, which is played in a loop.
    live: Channels,
    frames: usize,
    random: fastrand::Rng,
}

impl Hall {
    fn new(settings: &str) -> Self {
        let decoder = Arc::new(Standalone::new(&IDENTITY).unwrap());
        let values = decoder.setup().with(RIG).unwrap().with(settings).unwrap().values;
        decoder.restore(State { values, ..State::new(&decoder::STAGE) });
        let shared = Arc::new(Mutex::new(Concert::new(decoder.clone()).unwrap()));
        let (folder, random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(7));
        Self {
            folder,
            decoder,
            shared,
            mixer: None,
            sample_rate: RATE,
            live: Vec::new(),
            frames: 0,
            random,
        }
    }

    fn concert(&self) -> MutexGuard<'_, Concert> {
        lock(&self.shared)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, sample_rate: u32, channels: &Channels) {
        wav::write(&self.path(name), &Audio { sample_rate, channels: channels.clone() }).unwrap();
    }

    fn add(&self, name: &str, next_follows: bool) -> PieceId {
        let mut piece = Piece::new(&self.path(name));
        piece.next_follows = next_follows;
        let id = piece.id;
        self.concert().edit(|programme| programme.pieces.push(piece));
        id
    }

    fn open(&self, text: &str) {
        self.concert().open(Programme::parse(text, self.folder.path()).unwrap(), None);
    }

    fn until(&self, holds: impl Fn(&Concert) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(120);
        loop {
            self.concert().update();
            if holds(&self.concert()) {
                return;
            }
            assert!(Instant::now() < deadline);
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    fn connect(&mut self, sample_rate: u32) {
        self.until(Concert::is_surveyed);
        self.mixer =
            Some(Concert::attach(&self.shared, sample_rate, self.live.len(), OUTPUTS).unwrap());
        self.sample_rate = sample_rate;
        self.concert().set_online(true);
    }

    /// In blocks of any length, with the other threads always in time.
    fn play(&mut self, seconds: f64) -> Channels {
        let wanted = (seconds * f64::from(self.sample_rate)).round() as usize;
        let (mut heard, mut live) =
            (vec![Vec::new(); OUTPUTS], vec![vec![0.0; BLOCK]; self.live.len()]);
        heard.iter_mut().for_each(|channel| channel.reserve(wanted));
        while heard[0].len() < wanted {
            self.until(Concert::is_surveyed);
            self.until(Concert::is_read_ahead);
            let widths = self.concert().widths();
            widths.into_iter().for_each(|width| self.decoder.prepare_for(width));
            for _ in 0..8 {
                let frames = self.random.usize(1..=BLOCK).min(wanted - heard[0].len());
                for (block, whole) in live.iter_mut().zip(&self.live) {
                    (0..frames).for_each(|frame| {
                        block[frame] = whole[(self.frames + frame) % whole.len()]
                    });
                }
                let mut mixer = self.mixer.as_ref().unwrap().lock();
                assert_no_alloc::assert_no_alloc(|| {
                    let played = mixer.play(&live, frames);
                    heard
                        .iter_mut()
                        .zip(played)
                        .for_each(|(all, block)| all.extend(&block[..frames]));
                });
                self.frames += frames;
            }
        }
        assert_eq!(assert_no_alloc::violation_count(), 0);
        self.concert().update();
        heard
    }
}

fn tone(hertz: f64, frames: usize, sample_rate: u32) -> Vec<f32> {
    (0..frames)
        .map(|frame| (0.2 * (TAU * hertz * frame as f64 / f64::from(sample_rate)).sin()) as f32)
        .collect()
}

fn noise(frames: usize, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| 0.2 * (random.f32() - 0.5)).collect()
}

/// As the command would render it.
fn rendered(stage: &'static Stage, settings: &str, sample_rate: u32, input: &Channels) -> Channels {
    Setup::new(stage, sample_rate.into(), input.len())
        .with(settings)
        .unwrap()
        .engine()
        .unwrap()
        .render(input)
}

fn bus(order: usize, azimuth: f64, sound: Vec<f32>) -> Channels {
    rendered(
        &encoder::STAGE,
        &format!("order={order} azimuth={azimuth} elevation=15"),
        RATE,
        &vec![sound],
    )
}

/// The loudspeakers' signals for a bus that starts at a frame, over so many frames.
fn decoded(bus: &Channels, start: usize, frames: usize) -> Channels {
    let placed = |channel: &Vec<f32>| {
        let mut whole = [&vec![0.0; start], &channel[..]].concat();
        whole.resize(frames, 0.0);
        whole
    };
    rendered(&decoder::STAGE, RIG, RATE, &bus.iter().map(placed).collect())
}

fn sum(one: Channels, other: Channels) -> Channels {
    one.iter()
        .zip(&other)
        .map(|(one, other)| one.iter().zip(other).map(|(a, b)| a + b).collect())
        .collect()
}

fn peak(channels: &Channels) -> f32 {
    channels.iter().flatten().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

/// The largest difference from a frame on, in decibels below the peak.
fn error(heard: &Channels, wanted: &Channels, from: usize) -> f32 {
    assert!(peak(wanted) > 1e-3 && heard[0].len() == wanted[0].len());
    let pairs =
        heard.iter().zip(wanted).flat_map(|(heard, wanted)| heard.iter().zip(wanted).skip(from));
    20.0 * (pairs.fold(1e-12, |most: f32, (a, b)| most.max((a - b).abs())) / peak(wanted)).log10()
}

/// A low tone's fourth difference is next to nothing, and a step's is as large as the step.
fn roughness(parts: &[Channels]) -> f32 {
    let of = |channel: usize| {
        let whole = Vec::from_iter(parts.iter().flat_map(|part| part[channel].clone()));
        whole
            .windows(5)
            .map(|x| (x[0] - 4.0 * x[1] + 6.0 * x[2] - 4.0 * x[3] + x[4]).abs())
            .fold(0.0, f32::max)
    };
    (0..OUTPUTS).map(of).fold(0.0, f32::max)
}

/// With soft ends.
fn smooth_tone(seconds: usize) -> Vec<f32> {
    let frames = seconds * RATE as usize;
    let fade = |frame: usize| {
        periphon_dsp::filters::smooth_step(frame.min(frames - frame) as f64 / 2000.0) as f32
    };
    tone(220.0, frames, RATE)
        .iter()
        .enumerate()
        .map(|(frame, sample)| sample * fade(frame))
        .collect()
}
