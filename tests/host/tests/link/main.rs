//! The bus over stereo tracks, with the bundles in both formats and a process for each plugin.

#[path = "../common/mod.rs"]
mod common;
mod joining;
mod mixer;
mod piece;
mod troubles;

use common::Studio;
use mixer::{Bus, Mixer, Signal, Strip};
use periphon_test_host::signals::eventually;
use std::ops::Range;

/// The same piece with the link, and on a wide bus.
struct Twins {
    linked: Mixer,
    wide: Mixer,
    _studios: [Studio; 2],
}

impl Twins {
    fn open(strips: &[Strip], width: usize) -> Self {
        Self::in_processes_of(1, strips, width)
    }

    fn in_processes_of(plugins: usize, strips: &[Strip], width: usize) -> Self {
        let studios = [Studio::new(), Studio::new()];
        let linked = Mixer::open(&studios[0], strips, Bus::Linked, plugins);
        let wide = Mixer::open(&studios[1], strips, Bus::Wide(width), usize::MAX);
        Self { linked, wide, _studios: studios }
    }

    fn both(&mut self, change: impl Fn(&mut Mixer)) {
        change(&mut self.linked);
        change(&mut self.wide);
    }

    /// The largest difference, in decibels from the wide bus's peak.
    fn error(&self, frames: Range<usize>) -> f32 {
        let (linked, wide) = (&self.linked.heard, &self.wide.heard);
        assert_eq!(linked.len(), wide.len());
        let difference = |(linked, wide): (&Vec<f32>, &Vec<f32>)| {
            linked.iter().zip(wide).map(|(linked, wide)| linked - wide).collect()
        };
        let error = peak(&linked.iter().zip(wide).map(difference).collect(), frames.clone());
        assert!(peak(wide, frames.clone()) > 1e-3, "there is nothing to hear");
        20.0 * (error / peak(wide, frames)).log10()
    }
}

fn peak(signal: &Signal, frames: Range<usize>) -> f32 {
    let samples = signal.iter().flat_map(|channel| &channel[frames.clone()]);
    samples.inspect(|sample| assert!(sample.is_finite())).fold(0.0, |peak, it| it.abs().max(peak))
}

/// The largest step from one sample to the next, as a share of the peak.
fn largest_step(signal: &Signal, frames: Range<usize>) -> f32 {
    let steps = signal.iter().map(|channel| channel.windows(2).map(|it| it[1] - it[0]).collect());
    peak(&steps.collect(), frames.start..frames.end - 1) / peak(signal, frames)
}

fn noise(seed: u64) -> impl Fn(i64) -> f32 {
    move |frame| 0.1 * (fastrand::Rng::with_seed(seed << 32 ^ frame as u64).f32() - 0.5)
}

/// What [`tone`] moves by from one sample to the next, as a share of its peak. It is 382 Hz.
const TONE_STEP: f32 = 0.05;

fn tone(frame: i64) -> f32 {
    0.1 * (f64::from(TONE_STEP) * frame as f64).sin() as f32
}

/// Plays on until the last plugin has written this to its host's log.
#[track_caller]
fn await_log(mixer: &mut Mixer, strip: usize, words: &str) {
    let last = mixer.slots[strip].len() - 1;
    eventually(words, || {
        mixer.play(1024, &[1024]);
        mixer.ask(strip, last, "log {}").contains(words)
    });
}
