//! Senders and a receiver in a model of a host's mixer, against the sum that a wide bus would carry.

mod faders;
mod faults;
mod routes;

use super::marks::{self, Pair};
use super::{Ends, Needs, Receiver, Report, Sender, Start, Upkeep};
use assert_no_alloc::{assert_no_alloc, violation_count};
use periphon_dsp::engine::Linkage;
use periphon_dsp::kernels::{Span, TICK};
use std::ops::Range;
use std::time::Instant;

#[global_allocator]
static ALLOCATOR: assert_no_alloc::AllocDisabler = assert_no_alloc::AllocDisabler;

const CHANNELS: usize = 4;
const LATENCY: usize = Linkage::Sends.latency();
/// 30 ms at 44.1 kHz, in frames.
const PROMPTLY: usize = 1323;

type Bus = Vec<[f32; CHANNELS]>;

/// One way from a sender to the receiver.
struct Route {
    delay: usize,
    /// By the receiver's frame.
    fader: Box<dyn Fn(usize) -> Pair>,
}

struct Track {
    sender: Sender,
    upkeep: Upkeep,
    /// By the frame of its input.
    sound: Box<dyn Fn(usize) -> [f32; CHANNELS]>,
    /// What its design would have.
    latency: usize,
    routes: Vec<Route>,
    is_running: bool,
    marks: Vec<f32>,
}

struct Mixer {
    folder: tempfile::TempDir,
    tracks: Vec<Track>,
    receiver: Receiver,
    upkeep: Upkeep,
    other_sound: Box<dyn Fn(usize) -> f32>,
    heard: Bus,
    random: fastrand::Rng,
}

fn open(folder: &tempfile::TempDir, linkage: Linkage, seed: u64) -> (Upkeep, Ends) {
    let needs = Needs { linkage, sample_rate: 48_000.0, longest_block: 1024 };
    Upkeep::open(&folder.path().join("link"), needs, seed).unwrap()
}

fn noise(seed: usize, frame: usize) -> f32 {
    (2.0 * marks::hash((seed as u64) << 40, frame as u64) - 1.0) as f32
}

fn still(delay: usize, gain: f32) -> Route {
    Route { delay, fader: Box::new(move |_| [gain; 2]) }
}

/// The spans that a block is cut into, each with its first frame.
fn spans(block: Range<usize>) -> impl Iterator<Item = (usize, Span)> {
    let starts = block.clone().filter(move |&frame| frame == block.start || frame % TICK == 0);
    starts.map(move |frame| {
        let start = frame % TICK;
        (frame, Span { start, end: TICK.min(start + block.end - frame) })
    })
}

impl Mixer {
    /// Each track plays noise of its own, straight to the receiver.
    fn new(tracks: usize, seed: u64) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let more = std::env::var("PERIPHON_SOAK_SEED").map_or(0, |text| text.parse().unwrap());
        let mut random = fastrand::Rng::with_seed(1000 * more + seed);
        let track = |index: usize| {
            let (mut upkeep, ends) = open(&folder, Linkage::Sends, random.u64(..));
            upkeep.attend(&format!("Track {index}"), Instant::now());
            let sound = move |frame| std::array::from_fn(|lane| noise(8 * index + lane, frame));
            Track {
                sender: ends.sender.unwrap(),
                upkeep,
                sound: Box::new(sound),
                latency: 0,
                routes: vec![still(0, 1.0)],
                is_running: true,
                marks: Vec::new(),
            }
        };
        let tracks = (0..tracks).map(track).collect::<Vec<_>>();
        let (upkeep, ends) = open(&folder, Linkage::Receives, 0);
        Self {
            folder,
            tracks,
            receiver: ends.receiver.unwrap(),
            upkeep,
            other_sound: Box::new(|_| 0.0),
            heard: Vec::new(),
            random,
        }
    }

    /// Gives each track any delay up to this, and a fader from −40 to +6 dB.
    fn scatter(&mut self, longest_delay: usize) {
        for track in &mut self.tracks {
            let gain = 10f32.powf((46.0 * self.random.f32() - 40.0) / 20.0);
            track.routes = vec![still(self.random.usize(..=longest_delay), gain)];
        }
    }

    /// Resets every plugin, and empties the host's delays. Frames count from 0 again.
    fn start(&mut self, start: Start) {
        for track in &mut self.tracks {
            track.sender.reset(start, track.latency);
            track.marks.clear();
        }
        self.receiver.reset();
        self.heard.clear();
    }

    /// In blocks of any length.
    fn play(&mut self, frames: usize) {
        let end = self.heard.len() + frames;
        while self.heard.len() < end {
            let (start, longest) = (self.heard.len(), [3, 200, 1024][self.random.usize(..3)]);
            let block = start..end.min(start + self.random.usize(1..=longest));
            self.tracks.iter_mut().for_each(|track| track.play(block.clone()));
            let track =
                [0, 1].map(|side| Vec::from_iter(block.clone().map(|it| self.input(it)[side])));
            self.heard.reserve(block.len());
            assert_no_alloc(|| {
                self.receiver.begin_block(block.len());
                for (frame, span) in spans(block) {
                    let track =
                        track.each_ref().map(|side| &side[frame - start..][..span.frames()]);
                    let lanes = self.receiver.receive(track, span, CHANNELS);
                    self.heard
                        .extend(span.range().map(|at| std::array::from_fn(|lane| lanes[lane][at])));
                }
            });
        }
        assert_eq!(violation_count(), 0);
    }

    fn routes(&self) -> impl Iterator<Item = (&Track, &Route)> {
        self.tracks.iter().flat_map(|track| track.routes.iter().map(move |route| (track, route)))
    }

    fn input(&self, frame: usize) -> Pair {
        self.routes().fold([(self.other_sound)(frame); 2], |sum, (track, route)| {
            match frame.checked_sub(route.delay).map_or(0.0, |sent| track.marks[sent]) {
                0.0 => sum,
                mark => [0, 1].map(|side| sum[side] + mark * (route.fader)(frame)[side]),
            }
        })
    }

    /// What a wide bus would carry.
    fn wanted(&self, frame: usize) -> [f32; CHANNELS] {
        self.routes().fold([0.0; CHANNELS], |sum, (track, route)| {
            let sent = frame.checked_sub(route.delay + track.latency + LATENCY);
            let sound = sent.filter(|_| track.is_running).map_or([0.0; CHANNELS], &track.sound);
            let gain = marks::gain((route.fader)(frame));
            std::array::from_fn(|lane| sum[lane] + gain * sound[lane])
        })
    }

    /// The largest error, in decibels from the largest sample that is wanted.
    fn error(&self, frames: Range<usize>) -> f32 {
        let pairs = frames.flat_map(|frame| self.heard[frame].into_iter().zip(self.wanted(frame)));
        let (error, peak) = pairs.fold((0f32, 0f32), |(error, peak), (heard, wanted)| {
            assert!(heard.is_finite());
            (error.max((heard - wanted).abs()), peak.max(wanted.abs()))
        });
        20.0 * (error / peak).log10()
    }

    /// Makes each of the first lanes show one track's gain. The other tracks only have marks.
    fn show_gains(&mut self) {
        for (index, track) in self.tracks.iter_mut().enumerate() {
            track.sound = Box::new(move |_| std::array::from_fn(|lane| f32::from(lane == index)));
        }
    }

    fn lane(&self, lane: usize, frames: Range<usize>) -> Vec<f32> {
        self.heard[frames].iter().map(|frame| frame[lane]).collect()
    }

    fn report(&mut self) -> Report {
        self.upkeep.attend("", Instant::now())
    }
}

impl Track {
    fn play(&mut self, block: Range<usize>) {
        self.marks.resize(block.end, 0.0);
        for (first, span) in spans(block).filter(|_| self.is_running) {
            assert_no_alloc(|| {
                let lanes = self.sender.bus(span, CHANNELS);
                for (frame, at) in (first..).zip(span.range()) {
                    let sound =
                        frame.checked_sub(self.latency).map_or([0.0; CHANNELS], &self.sound);
                    lanes.iter_mut().zip(sound).for_each(|(lane, sample)| lane[at] = sample);
                }
                if let Some(marks) = self.sender.send(span, false) {
                    self.marks[first..][..span.frames()].copy_from_slice(&marks[span.range()]);
                }
            });
        }
    }
}

fn largest_step(samples: &[f32]) -> f32 {
    samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}
