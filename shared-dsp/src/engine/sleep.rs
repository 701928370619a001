//! Lets a processor rest through silence, and wakes it on the very frame at which sound comes.
//!
//! Whether a tick is silent is only known at its end. So a sleeping processor's tick is put off, and
//! either spent at rest or, when sound comes, made up for from its start.

use super::{Processor, Setup};
use crate::kernels::{Lane, Span, transfer::peak};
use crate::params::Values;

/// The gaps between notes are not worth a sleep.
const SHORTEST_SECONDS: f64 = 0.1;
/// −140 dB. What is left below this stays in the filters, and comes out with the next sound.
const DIED_AWAY: f32 = 1e-7;

pub(super) struct Sleep {
    shortest: usize,
    latency: usize,
    /// Since the input last had a sample.
    silent_frames: usize,
    /// In this tick, as far as it has been played.
    has_rung: bool,
    is_asleep: bool,
    has_rested: bool,
    /// As they were when the tick that is put off began.
    values: Values,
}

impl Sleep {
    pub fn new(setup: &Setup, latency: usize) -> Self {
        Self {
            shortest: (SHORTEST_SECONDS * setup.sample_rate) as usize,
            latency,
            silent_frames: 0,
            has_rung: true,
            is_asleep: false,
            has_rested: false,
            values: setup.values.clone(),
        }
    }

    /// Whether the output of this tick is silence so far.
    pub fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    /// For a processor that has just jumped.
    pub fn start_over(&mut self) {
        (self.silent_frames, self.is_asleep, self.has_rested) = (0, false, false);
    }

    pub(crate) fn start_tick(
        &mut self,
        processor: &mut dyn Processor,
        values: &Values,
        output: &mut [Lane],
    ) {
        let has_rung = std::mem::take(&mut self.has_rung);
        let is_over = |memory: usize| {
            self.is_asleep || self.silent_frames > self.latency + processor.tail() + memory
        };
        let sleeps = !has_rung && processor.memory(values).is_some_and(is_over);
        if sleeps && !self.is_asleep {
            output.fill(Lane::SILENT);
        }
        self.is_asleep = sleeps;
        if sleeps {
            self.values.mirror(values);
        } else {
            resume(processor, &mut self.has_rested, values);
        }
    }

    pub fn process(
        &mut self,
        processor: &mut dyn Processor,
        input: &[Lane],
        output: &mut [Lane],
        span: Span,
    ) {
        let is_silent = input.iter().all(|lane| lane.is_silent(span));
        self.silent_frames =
            if is_silent { self.silent_frames.saturating_add(span.frames()) } else { 0 };
        if self.is_asleep && is_silent {
            if span.ends_tick() {
                processor.rest(&self.values);
                self.has_rested = true;
            }
            return;
        }
        if std::mem::take(&mut self.is_asleep) {
            resume(processor, &mut self.has_rested, &self.values);
            if span.start > 0 {
                processor.process(input, output, Span { start: 0, end: span.start });
            }
        }
        processor.process(input, output, span);
        // Counted from the tick's start, so that it does not matter how the tick is cut.
        self.has_rung = self.has_rung
            || self.silent_frames < self.shortest + span.end
            || output.iter().any(|lane| peak(&lane[span.range()]) > DIED_AWAY);
    }
}

fn resume(processor: &mut dyn Processor, has_rested: &mut bool, values: &Values) {
    if std::mem::take(has_rested) {
        processor.wake();
    }
    processor.control(values);
}
