//! Pink noise that steps through the loudspeakers.

use crate::decoder::PARAMS;
use crate::decoder::wiring::{Outlet, Wiring};
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::Fader;
use periphon_dsp::kernels::{Lane, Span, TICK};
use periphon_dsp::params::Values;
use periphon_dsp::units::db_to_gain;
use std::f64::consts::TAU;

pub(super) struct TestNoise {
    tick_seconds: f64,
    /// Each output with its fixed gain.
    feeds: Vec<(usize, f64, Fader)>,
    /// The feed whose turn it is, and for how many seconds it has played.
    turn: usize,
    played: f64,
    sounding: bool,
    pink: Pink,
    noise: Lane,
}

impl TestNoise {
    pub fn new(wiring: &Wiring, setup: &Setup) -> Self {
        let feed = |outlet: &Outlet| (outlet.output, outlet.gain, Fader::new(setup.sample_rate));
        Self {
            tick_seconds: TICK as f64 / setup.sample_rate,
            feeds: wiring.outlets.iter().map(feed).collect(),
            turn: 0,
            played: 0.0,
            sounding: setup.values.get(PARAMS.test_noise),
            pink: Pink::new(setup.sample_rate),
            noise: Lane::SILENT,
        }
    }

    pub fn is_sounding(&self) -> bool {
        self.sounding
    }

    /// Neither sounding, nor about to.
    pub fn is_off(&self, values: &Values) -> bool {
        !self.sounding && !values.get(PARAMS.test_noise)
    }

    pub fn clear(&mut self) {
        self.pink.clear();
    }

    pub fn jump(&mut self, values: &Values) {
        (self.turn, self.played) = (0, 0.0);
        self.aim(values, Fader::jump);
    }

    pub fn control(&mut self, values: &Values) {
        if !values.get(PARAMS.test_noise) {
            (self.turn, self.played) = (0, 0.0);
            if !self.sounding {
                return;
            }
        }
        if self.played >= values[PARAMS.test_step] {
            (self.turn, self.played) = ((self.turn + 1) % self.feeds.len(), 0.0);
        }
        self.played += self.tick_seconds;
        self.aim(values, |fader, target| _ = fader.advance(target));
        self.pink.fill(&mut self.noise);
    }

    fn aim(&mut self, values: &Values, move_to: fn(&mut Fader, f64)) {
        let on = values.get(PARAMS.test_noise);
        let level = if on { db_to_gain(values[PARAMS.test_level]) } else { 0.0 };
        let held = (values[PARAMS.test_channel] as usize).checked_sub(1);
        let chosen =
            held.map_or(self.feeds[self.turn].0, |at| at + values[PARAMS.test_offset] as usize);
        for (output, gain, fader) in &mut self.feeds {
            move_to(fader, if *output == chosen { level * *gain } else { 0.0 });
        }
        self.sounding = on || self.feeds.iter().any(|(_, _, fader)| !fader.rests_at(0.0));
    }

    pub fn add_to(&self, lanes: &mut [Lane], span: Span) {
        if !self.sounding {
            return;
        }
        for (output, _, fader) in self.feeds.iter().filter(|(_, _, fader)| !fader.rests_at(0.0)) {
            let (lane, ramp) = (&mut lanes[*output], fader.ramp());
            span.range().for_each(|frame| lane[frame] += ramp[frame] * self.noise[frame]);
        }
    }
}

/// White noise through one-pole low-passes, two octaves apart from 20 Hz up, that add up to a
/// slope of 3 dB per octave. Its RMS is 1.
struct Pink {
    random: fastrand::Rng,
    /// Each pole, and the gain into it.
    filters: [(f64, f64); Self::POLES],
    states: [f64; Self::POLES],
}

impl Pink {
    const POLES: usize = 6;
    const SEED: u64 = 1;

    fn new(sample_rate: f64) -> Self {
        let filters: [(f64, f64); Self::POLES] = std::array::from_fn(|index| {
            let frequency = 20.0 * 4f64.powi(index as i32);
            let pole = (-TAU * frequency / sample_rate).exp();
            (pole, (1.0 - pole) / frequency.sqrt())
        });
        let pairs = filters.iter().flat_map(|a| filters.map(|b| a.1 * b.1 / (1.0 - a.0 * b.0)));
        // An even spread over a width of 1 has a variance of a twelfth.
        let rms = (pairs.sum::<f64>() / 12.0).sqrt();
        let filters = filters.map(|(pole, gain)| (pole, gain / rms));
        Self { random: fastrand::Rng::with_seed(Self::SEED), filters, states: [0.0; _] }
    }

    fn clear(&mut self) {
        self.random.seed(Self::SEED);
        self.states = [0.0; _];
    }

    fn fill(&mut self, lane: &mut Lane) {
        for sample in lane.iter_mut() {
            let white = self.random.f64() - 0.5;
            for (state, (pole, gain)) in self.states.iter_mut().zip(self.filters) {
                *state = *state * pole + gain * white;
            }
            *sample = self.states.iter().sum::<f64>() as f32;
        }
    }
}
