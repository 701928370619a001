//! How far along a path the song has come.

use crate::engine::Clock;
use crate::params::{Param, Slot, Values};
use crate::spatial::turns;

/// In seconds: how far a host's rounding may move a frame of the song. CLAP counts in 2⁻³¹ s.
pub(crate) const HOST_ROUNDING: f64 = 2e-9;

pub(super) fn params() -> impl Iterator<Item = Param> {
    Clock::params().into_iter().chain([
        Param::number("path_phase", "Path phase", 0.0..=1.0, 0.0)
            .help("Moves along the path at an even speed, on top of the clock: 0 to 1 is a lap"),
        Param::integer("path_laps", "Path laps", 1..=64, 1)
            .help("How many laps path_phase covers, so that one ramp can make many"),
        Param::switch("path_reverse", "Reverse the path", false)
            .help("Goes the other way: clockwise, or from the end to the start"),
    ])
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ProgressSlots([Slot; 3]);

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    laps: f64,
    pub per_second: f64,
    pub is_reversed: bool,
    pub restarts: bool,
}

impl ProgressSlots {
    pub fn new(values: &Values) -> Self {
        Self(["path_phase", "path_laps", "path_reverse"].map(|id| values.slot(id)))
    }

    pub fn read(self, values: &Values, lead: f64) -> Progress {
        let ([phase, laps, reverse], per_second) = (self.0, values.laps_per_second());
        // With round numbers a path leaps or turns back just as a tick starts. A little more lead
        // keeps the host's rounding from choosing the tick, so that bounces agree.
        let lead = lead + 4.0 * HOST_ROUNDING;
        Progress {
            laps: values.laps() + per_second * lead + values[phase] * values[laps],
            per_second,
            is_reversed: values.is_on(reverse),
            restarts: false,
        }
    }
}

impl Progress {
    /// The place on a path, and 1 or −1 for the way along it. On an open path that is from 0 to 1,
    /// and on any other it counts whole laps too.
    #[inline]
    pub fn on(self, is_open: bool, behind: f64) -> (f64, f64) {
        let (laps, way) = (self.laps - behind, if self.is_reversed { -1.0 } else { 1.0 });
        if !is_open {
            return (way * laps, way);
        }
        let onwards =
            if self.restarts { turns::split(laps).1 } else { 2.0 * turns::split(0.5 * laps).1 };
        let (place, leg) = match onwards {
            // A lane that has run to its top has arrived, and has not started again.
            0.0 if self.restarts && laps > 0.0 && self.per_second == 0.0 => (1.0, 1.0),
            out if out <= 1.0 => (out, 1.0),
            back => (2.0 - back, -1.0),
        };
        (if self.is_reversed { 1.0 - place } else { place }, way * leg)
    }
}
