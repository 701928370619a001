//! Finding a sweep that comes long before or after its time, as from a wireless loudspeaker.

use super::curves::{highest, mean};
use super::response::Deconvolver;
use super::sweeps::Sweeps;
use super::timing::{Clock, LEAST_CREST, SEARCH_BAND};
use std::ops::Range;

/// In seconds: how far from its time a sweep is looked for.
pub(super) const LATEST: f64 = 0.53;
/// In seconds. Any nearer to its time, and a sound is heard well enough as it lies.
const ON_TIME: f64 = 0.06;
/// In seconds, that are left to the sweeps on each side.
const CLEARANCE: f64 = 0.15;
/// In seconds.
const STEP: f64 = 0.002;
/// The steps on each side that a pulse has to stand out from.
const SURROUNDINGS: usize = 75;
/// The power against the strongest pulse below which one is crosstalk or distortion.
const FAINT: f64 = 0.01;
/// In hertz, for subwoofers.
const BASS: [f64; 4] = [30.0, 50.0, 120.0, 200.0];
/// The power over what came before it, with which bass counts as a new sound.
const LEAST_RISE: f64 = 30.0;

/// For each channel, the seconds by which its sound has to be looked for later. Most are 0.
pub(super) fn offsets(sweeps: &Sweeps, clock: Clock, pressure: &[f32]) -> Vec<f64> {
    let margin = LATEST + SURROUNDINGS as f64 * STEP;
    let [treble, bass] = [SEARCH_BAND, BASS].map(|band| {
        let mut deconvolver = Deconvolver::new(sweeps, clock.rate, 2.0 * margin);
        deconvolver.narrow(band);
        deconvolver
    });
    let frames = (STEP * treble.rate) as usize;
    let step = frames as f64 / treble.rate;
    let place = |seconds: f64| ((margin + seconds) / step) as usize;
    let (turns, mut previous) = (sweeps.turns(), f64::MIN);
    let offset = |pair: &[(usize, f64)]| {
        let (due, next) = (pair[0].1, pair[1].1);
        let powers = |deconvolver: &Deconvolver| {
            let start = clock.frame(due - margin) as isize;
            Powers::of(&deconvolver.response(pressure, start, frames * place(margin)), frames)
        };
        let [from, to] = [previous + CLEARANCE - due, next - CLEARANCE - due];
        let range = place(from.clamp(-LATEST, -ON_TIME))..place(to.min(LATEST));
        let pulse = powers(&treble).pulse(range.clone(), place(-ON_TIME)..place(ON_TIME));
        let found = pulse.or_else(|| powers(&bass).onset(range));
        let offset = found.map_or(0.0, |at| at as f64 * step - margin);
        previous = due + offset;
        if offset.abs() < ON_TIME { 0.0 } else { offset }
    };
    turns.windows(2).take(sweeps.channels().len()).map(offset).collect()
}

/// A response's greatest and mean power in each step.
#[derive(Default)]
pub(super) struct Powers {
    pub peaks: Vec<f64>,
    pub means: Vec<f64>,
}

impl Powers {
    pub fn of(taps: &[f64], step: usize) -> Self {
        let mut powers = Self::default();
        powers.extend(taps, step);
        powers
    }

    pub fn extend(&mut self, taps: &[f64], step: usize) {
        for chunk in taps.chunks(step) {
            self.peaks.push(chunk.iter().map(|tap| tap * tap).fold(0.0, f64::max));
            self.means.push(mean(chunk.iter().map(|tap| tap * tap)));
        }
    }

    /// The peak over the mean of some steps on each side.
    pub fn crest(&self, at: usize, steps: usize) -> f64 {
        let round = at.saturating_sub(steps)..self.means.len().min(at + steps);
        self.peaks[at] / mean(self.means[round].iter().copied())
    }

    fn strongest(&self, range: Range<usize>) -> usize {
        range.start + highest(&self.peaks[range])
    }

    /// One that is on time is preferred, since a stronger one may be the next channel's.
    fn pulse(&self, range: Range<usize>, on_time: Range<usize>) -> Option<usize> {
        let [usual, strongest] = [on_time, range].map(|range| self.strongest(range));
        [usual, strongest].into_iter().find(|&at| {
            self.peaks[at] > FAINT * self.peaks[strongest]
                && self.crest(at, SURROUNDINGS) > LEAST_CREST
        })
    }

    /// Where the bass first has half of its greatest amplitude.
    fn onset(&self, mut range: Range<usize>) -> Option<usize> {
        let top = self.peaks[self.strongest(range.clone())];
        let onset = range.find(|&at| self.peaks[at] >= 0.25 * top)?;
        let before = &self.means[onset.saturating_sub(SURROUNDINGS)..onset - SURROUNDINGS / 3];
        (top > LEAST_RISE * mean(before.iter().copied())).then_some(onset)
    }
}
