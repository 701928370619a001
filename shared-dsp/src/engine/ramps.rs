//! Joins up automation that comes as one value for each long block.
//!
//! Where a parameter moves a delay, each of its steps bends the pitch. A processor's own smoothing
//! hides steps that come quickly. Slower ones are each spread over the time since the one before,
//! which turns a lane's straight line back into that line, one block late.

use super::Setup;
use crate::kernels::TICK;
use crate::params::{Slot, Values};
use std::ops::RangeInclusive;

/// In seconds between two steps: from a block of over 1024 frames at 44.1 kHz to one of 8192.
const INTERVALS: RangeInclusive<f64> = 0.0235..=0.2;

pub(super) struct Ramps {
    ramps: Vec<Ramp>,
    /// In frames.
    intervals: RangeInclusive<f64>,
    /// The frame at which this tick starts.
    now: f64,
    seen_changes: u64,
    is_moving: bool,
    played: Values,
}

struct Ramp {
    slot: Slot,
    /// Of a value that goes round.
    period: Option<f64>,
    /// The latest value, and the frame at which it came.
    target: f64,
    stepped_at: f64,
    /// In frames: how long a step takes, as the latest two were apart.
    length: f64,
    /// How far what is played was short of the target at that frame, and when it will arrive.
    behind: f64,
    ends_at: f64,
}

impl Ramp {
    fn behind_at(&self, frame: f64) -> f64 {
        match frame < self.ends_at {
            true => self.behind * (self.ends_at - frame) / (self.ends_at - self.stepped_at),
            false => 0.0,
        }
    }

    fn step_to(&mut self, target: f64, frame: f64, intervals: &RangeInclusive<f64>) {
        let (interval, mut step) = (frame - self.stepped_at, target - self.target);
        if let Some(period) = self.period {
            step -= period * (step / period).round();
        }
        // After a rest, the host's blocks are as long as they were.
        if interval <= *intervals.end() {
            self.length = if intervals.contains(&interval) { interval } else { 0.0 };
        }
        self.behind = self.behind_at(frame);
        if self.length > 0.0 {
            (self.behind, self.ends_at) = (self.behind + step, frame + self.length);
        }
        (self.target, self.stepped_at) = (target, frame);
    }
}

impl Ramps {
    pub fn new(slots: &[Slot], setup: &Setup) -> Self {
        let ramp = |&slot: &Slot| {
            let param = setup.values.param(slot);
            let period = param.is_cyclic.then_some(param.max - param.min);
            let [target, stepped_at, length, behind, ends_at] = [0.0; 5];
            Ramp { slot, period, target, stepped_at, length, behind, ends_at }
        };
        Self {
            ramps: slots.iter().map(ramp).collect(),
            intervals: INTERVALS.start() * setup.sample_rate..=INTERVALS.end() * setup.sample_rate,
            now: 0.0,
            seen_changes: 0,
            is_moving: false,
            played: setup.values.clone(),
        }
    }

    pub fn jump(&mut self, values: &Values) {
        for ramp in &mut self.ramps {
            ramp.target = values[ramp.slot];
            [ramp.stepped_at, ramp.length, ramp.behind, ramp.ends_at] = [0.0; 4];
        }
        (self.now, self.seen_changes, self.is_moving) = (0.0, values.changes(), false);
    }

    /// Starts a tick, and returns the values that it is to play.
    pub fn follow<'a>(&'a mut self, values: &'a Values) -> &'a Values {
        let now = self.now;
        self.now += TICK as f64;
        let has_changed =
            std::mem::replace(&mut self.seen_changes, values.changes()) != values.changes();
        if !has_changed && !self.is_moving {
            return values;
        }
        let mut is_mirrored = false;
        for ramp in &mut self.ramps {
            if values[ramp.slot] != ramp.target {
                let frame = now - values.age(ramp.slot) as f64;
                ramp.step_to(values[ramp.slot], frame, &self.intervals);
            }
            // The tick in which a ramp arrives is still a part of it.
            if ramp.behind != 0.0 && now < ramp.ends_at + TICK as f64 {
                if !std::mem::replace(&mut is_mirrored, true) {
                    self.played.mirror(values);
                }
                let (value, lowest) =
                    (ramp.target - ramp.behind_at(now), values.param(ramp.slot).min);
                let wrapped = |period| lowest + f64::rem_euclid(value - lowest, period);
                let period = ramp.period.filter(|_| value != ramp.target);
                self.played.set_on_tick(ramp.slot, period.map_or(value, wrapped));
            }
        }
        self.is_moving = is_mirrored;
        if is_mirrored { &self.played } else { values }
    }
}
