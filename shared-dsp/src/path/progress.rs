//! How far along a path the song has come.

use crate::params::common::ClockParams;
use crate::params::{Integer, Number, Param, Slot, Switch, Table, Values};
use crate::slots;
use crate::spatial::turns;

/// In seconds: how far a host's rounding may move a frame of the song. CLAP counts in 2⁻³¹ s.
pub const HOST_ROUNDING: f64 = 2e-9;

/// The parameters that say when a path is where.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub clock: ClockParams,
    pub phase: Number,
    pub laps: Integer,
    pub reverse: Switch,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// The laps since the path's start.
    clock: f64,
    /// The laps that the phase adds.
    phase: f64,
    /// It stands still until its start.
    waits: bool,
    is_once: bool,
    pub per_second: f64,
    pub is_reversed: bool,
    pub restarts: bool,
}

impl Timing {
    /// They follow the `path` itself.
    pub(super) fn add(t: &mut Table, path: Slot) -> Self {
        Self {
            clock: t.add_clock(path),
            phase: t.add(Param::number("path_phase", "Path phase", 0.0..=1.0, 0.0).cyclic().help(
                "Moves along the path at an even speed, on top of the clock: 0 to 1 is a lap",
            )),
            laps: t.add(
                Param::integer("path_laps", "Path laps", 1..=64, 1)
                    .help("How many laps the phase covers, so that one ramp can make many"),
            ),
            reverse: t.add(
                Param::switch("path_reverse", "Reverse the path", false)
                    .help("Goes the other way: clockwise, or from the end to the start"),
            ),
        }
    }

    /// Of a table that has these.
    pub fn span(table: &Table) -> impl Iterator<Item = Slot> + use<> {
        table.roles.span.into_iter().flat_map(|span| slots![span.start, span.is_once])
    }

    /// The start of a hardware controller's page.
    pub(super) fn page(&self) -> [Slot; 4] {
        slots![self.clock.path, self.clock.period, self.phase, self.reverse]
    }

    pub(super) fn read(self, values: &Values, lead: f64) -> Progress {
        let (Self { phase, laps, reverse, .. }, per_second) = (self, values.laps_per_second());
        // With round numbers a path leaps or turns back just as a tick starts. A little more lead
        // keeps the host's rounding from choosing the tick, so that bounces agree.
        let lead = lead + 4.0 * HOST_ROUNDING;
        let span = values.table().roles.span;
        let is_once = span.is_some_and(|span| values.get(span.is_once));
        Progress {
            clock: values.laps() + per_second * lead,
            phase: values[phase] * values[laps],
            // A path that starts with the song also runs through a count-in.
            waits: is_once || span.is_some_and(|span| values[span.start] > 0.0),
            is_once,
            per_second,
            is_reversed: values.get(reverse),
            restarts: false,
        }
    }
}

impl Progress {
    /// The place on a path, and 1 or −1 for the way along it. On an open path that is from 0 to 1,
    /// and on any other it counts whole laps too. It is as of some laps `ago`, for a source that
    /// follows the first at a `gap`.
    #[inline]
    pub fn on(self, is_open: bool, ago: f64, gap: f64) -> (f64, f64) {
        let clock = if self.waits { (self.clock - ago).max(0.0) } else { self.clock - ago };
        let (offset, way) = (self.phase - gap, if self.is_reversed { -1.0 } else { 1.0 });
        if !is_open {
            return (way * (if self.is_once { clock.min(1.0) } else { clock } + offset), way);
        }
        let laps = clock + offset;
        let onwards =
            if self.restarts { turns::split(laps).1 } else { 2.0 * turns::split(0.5 * laps).1 };
        let (place, leg) = match onwards {
            _ if self.is_once => (laps.clamp(0.0, 1.0), 1.0),
            // A lane that has run to its top has arrived, and has not started again.
            0.0 if self.restarts && laps > 0.0 && self.per_second == 0.0 => (1.0, 1.0),
            out if out <= 1.0 => (out, 1.0),
            back => (2.0 - back, -1.0),
        };
        (if self.is_reversed { 1.0 - place } else { place }, way * leg)
    }
}
