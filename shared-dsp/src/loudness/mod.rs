//! Loudness and true peak by ITU-R BS.1770, and the loudness range by EBU Tech 3342.
//!
//! A [`Meter`] takes the same few operations for every sample, and its [`Tally`] does the rest on the
//! thread that reads it. The `ebur128` crate sums three seconds of samples at a stroke, which a
//! short block has no time for.

mod tally;
mod true_peak;
mod weighting;

pub use tally::{Reading, Tally};
pub use true_peak::PeakFinder;

use std::ops::Range;
use std::sync::Arc;
use true_peak::TruePeak;
use weighting::Weighting;

/// Loudness is worked out ten times a second, from this many of the latest tenths.
const MOMENTARY_STEPS: usize = 4;
const SHORT_TERM_STEPS: usize = 30;

/// What a main loudspeaker's power counts for, by its angles in degrees (BS.1770, annex 3).
pub fn weight_at(azimuth: f64, elevation: f64) -> f64 {
    let is_beside = elevation.abs() < 30.0 && (60.0..=120.0).contains(&azimuth.abs());
    if is_beside { 1.41 } else { 1.0 }
}

/// Only making one allocates.
pub struct Meter {
    channels: Vec<(Weighting, TruePeak)>,
    /// What each channel's power counts for.
    weights: Vec<f64>,
    gain: f32,
    step_frames: usize,
    /// Of the step that is being filled.
    frames: usize,
    energy: f64,
    /// The mean squares of the latest steps, newest first, and how many steps there have been.
    steps: [f64; SHORT_TERM_STEPS],
    count: usize,
    tally: Arc<Tally>,
}

impl Meter {
    /// For channels that all count alike. Each sample is multiplied by `gain` first.
    pub fn new(sample_rate: f64, channels: usize, gain: f64) -> Self {
        Self { gain: gain as f32, ..Self::weighted(sample_rate, vec![1.0; channels]) }
    }

    /// A channel whose weight is 0 still counts for the peak.
    pub fn weighted(sample_rate: f64, weights: Vec<f64>) -> Self {
        Self {
            channels: vec![(Weighting::new(sample_rate), TruePeak::new()); weights.len()],
            weights,
            gain: 1.0,
            step_frames: ((sample_rate / 10.0).round() as usize).max(1),
            frames: 0,
            energy: 0.0,
            steps: [0.0; SHORT_TERM_STEPS],
            count: 0,
            tally: Arc::default(),
        }
    }

    pub fn tally(&self) -> &Arc<Tally> {
        &self.tally
    }

    /// Forgets the latest sound, as after a seek. The tally goes on.
    pub fn clear(&mut self) {
        for (weighting, peak) in &mut self.channels {
            weighting.clear();
            peak.clear();
        }
        (self.frames, self.energy, self.count) = (0, 0.0, 0);
        self.steps.fill(0.0);
    }

    /// Takes `frames` of each of its channels from `samples`.
    pub fn measure<'a>(&mut self, samples: impl Fn(usize) -> &'a [f32], mut frames: Range<usize>) {
        while !frames.is_empty() {
            let end = frames.end.min(frames.start + self.step_frames - self.frames);
            let mut highest = 0f32;
            for (channel, (weighting, peak)) in self.channels.iter_mut().enumerate() {
                for sample in &samples(channel)[frames.start..end] {
                    let sample = sample * self.gain;
                    self.energy += self.weights[channel] * weighting.next(sample.into()).powi(2);
                    highest = highest.max(peak.next(sample));
                }
            }
            self.tally.raise_peak(highest);
            self.frames += end - std::mem::replace(&mut frames.start, end);
            if self.frames == self.step_frames {
                self.finish_step();
            }
        }
    }

    /// The frames after which a sound has left every window.
    pub fn memory(&self) -> usize {
        (SHORT_TERM_STEPS + 1) * self.step_frames
    }

    /// [`Self::measure`] for silence, once its filters have rung out.
    pub fn pass(&mut self, frames: usize) {
        self.frames += frames;
        if self.frames >= self.step_frames {
            let beyond = self.frames - self.step_frames;
            self.finish_step();
            self.frames = beyond;
        }
    }

    fn finish_step(&mut self) {
        self.steps.rotate_right(1);
        self.steps[0] = std::mem::take(&mut self.energy) / self.step_frames as f64;
        (self.frames, self.count) = (0, self.count + 1);
        for (window, length) in
            [(&self.tally.momentary, MOMENTARY_STEPS), (&self.tally.short_term, SHORT_TERM_STEPS)]
        {
            let power = self.steps[..length].iter().sum::<f64>() / length as f64;
            window.note(power, self.count >= length);
        }
    }
}
