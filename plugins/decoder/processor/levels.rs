//! Trim, mute and solo.

use crate::decoder::wiring::{Outlet, Wiring};
use crate::decoder::{ChannelParams, PARAMS};
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::Fader;
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::{Number, Values};
use periphon_dsp::units::db_to_gain;

struct Strip {
    output: usize,
    is_subwoofer: bool,
    slots: ChannelParams,
    /// The values of the slots from which `target` was worked out.
    seen: [f64; 3],
    target: f64,
    fader: Fader,
}

pub(super) struct Levels {
    strips: Vec<Strip>,
    subwoofer_gain: Number,
    seen_subwoofer_gain: f64,
    moving: bool,
    /// Every fader rests at 1.
    neutral: bool,
}

impl Levels {
    pub fn new(wiring: &Wiring, setup: &Setup) -> Self {
        let strip = |outlet: &Outlet| Strip {
            output: outlet.output,
            is_subwoofer: outlet.is_subwoofer,
            slots: PARAMS.channels[outlet.output],
            seen: [0.0; 3],
            target: 1.0,
            fader: Fader::new(setup.sample_rate),
        };
        Self {
            strips: wiring.outlets.iter().map(strip).collect(),
            subwoofer_gain: PARAMS.subwoofer_gain,
            seen_subwoofer_gain: 0.0,
            moving: false,
            neutral: true,
        }
    }

    /// Says whether anything has changed.
    fn read(&mut self, values: &Values) -> bool {
        let now =
            |slots: ChannelParams| [values[slots.trim], values[slots.mute], values[slots.solo]];
        let subwoofer_gain = values[self.subwoofer_gain];
        let unchanged = self.strips.iter().all(|strip| now(strip.slots) == strip.seen);
        if unchanged && subwoofer_gain == self.seen_subwoofer_gain {
            return false;
        }
        self.seen_subwoofer_gain = subwoofer_gain;
        let soloing = self.strips.iter().any(|strip| values.get(strip.slots.solo));
        for strip in &mut self.strips {
            let ChannelParams { trim, mute, solo } = strip.slots;
            let decibels = values[trim] + if strip.is_subwoofer { subwoofer_gain } else { 0.0 };
            let silenced = values.get(mute) || (soloing && !values.get(solo));
            strip.target = if silenced { 0.0 } else { db_to_gain(decibels) };
            strip.seen = now(strip.slots);
        }
        true
    }

    pub fn jump(&mut self, values: &Values) {
        self.read(values);
        self.strips.iter_mut().for_each(|strip| strip.fader.jump(strip.target));
        self.moving = true;
    }

    pub fn control(&mut self, values: &Values) {
        if self.read(values) || self.moving {
            self.moving = false;
            self.strips
                .iter_mut()
                .for_each(|strip| self.moving |= strip.fader.advance(strip.target));
            self.neutral = self.strips.iter().all(|strip| strip.fader.rests_at(1.0));
        }
    }

    pub fn process(&self, lanes: &mut [Lane], span: Span) {
        if self.neutral {
            return;
        }
        for strip in self.strips.iter().filter(|strip| !strip.fader.rests_at(1.0)) {
            let (samples, ramp) = (&mut lanes[strip.output][span.range()], strip.fader.ramp());
            samples.iter_mut().zip(&ramp[span.range()]).for_each(|(sample, gain)| *sample *= gain);
        }
    }
}
