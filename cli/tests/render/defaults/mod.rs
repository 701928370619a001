//! What a user gets who changes only the obvious control, through whole chains.

mod danger;
pub mod decoding;
mod placing;
mod room;
mod surround;

use crate::listening::{self, Audio, PERIOD, last_period, octaves, together};
use crate::{RATE, Studio};
use periphon_io::wav;

/// The last stage of a chain: a dome, a ring, a delivery and headphones.
const LISTENERS: [&str; 4] =
    ["decoder layout=dome25", "decoder layout=ring16", "decoder layout=7.1.4", "binaural"];
const OCTAVES: [f64; 7] = [125.0, 250.0, 500.0, 1e3, 2e3, 4e3, 8e3];

impl Studio {
    /// With pink noise that is too quiet for any limiter.
    fn with_pink_noise() -> Self {
        Self::new(scaled(listening::pink_noise(3 * PERIOD, 1), 0.1))
    }

    /// With one click, and silence after it.
    fn with_click(frames: usize) -> Self {
        Self::new(vec![[vec![0.1], vec![0.0; frames - 1]].concat()])
    }

    fn save_audio(&self, name: &str, channels: Audio) {
        wav::write(&self.path(name), &wav::Audio { sample_rate: RATE as u32, channels }).unwrap();
    }

    fn read(&self, name: &str) -> Audio {
        wav::read(&self.path(name), usize::MAX).unwrap().channels
    }

    /// One period of what the chain makes of a periodic input.
    #[track_caller]
    fn settled(&self, chain: &str) -> Audio {
        let mut audio = self.render(&format!("--no-tail {chain}"));
        // A chain with latency has seen the input end.
        audio.iter_mut().for_each(|channel| channel.truncate(channel.len() - PERIOD / 2));
        last_period(&audio)
    }

    #[track_caller]
    fn loudness(&self, chain: &str) -> f64 {
        listening::loudness(&self.settled(chain))
    }

    /// The power of all outputs in each of the [`OCTAVES`], in decibels.
    #[track_caller]
    fn timbre(&self, chain: &str) -> [f64; 7] {
        let each: Vec<_> = self.settled(chain).iter().map(|one| octaves(one, OCTAVES)).collect();
        std::array::from_fn(|octave| together(each.iter().map(|levels| levels[octave])))
    }
}

fn scaled(audio: Audio, gain: f32) -> Audio {
    audio.into_iter().map(|channel| channel.iter().map(|x| gain * x).collect()).collect()
}

fn decibels(amplitude: f32) -> f64 {
    20.0 * f64::from(amplitude).log10()
}

/// The energy of the difference against that of `wanted`, in decibels.
fn error(heard: &[Vec<f32>], wanted: &[Vec<f32>]) -> f64 {
    assert_eq!(heard.len(), wanted.len());
    let of_channel = |(heard, wanted): (&Vec<f32>, &Vec<f32>)| -> Vec<f32> {
        heard.iter().zip(wanted).map(|(a, b)| a - b).collect()
    };
    let errors: Audio = heard.iter().zip(wanted).map(of_channel).collect();
    listening::level(&errors) - listening::level(wanted)
}

fn largest_difference(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
