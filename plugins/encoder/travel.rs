//! A path and its sources, as a processor keeps them from tick to tick.

use super::PARAMS;
use super::formation::{Formation, Trip};
use periphon_dsp::engine::Setup;
use periphon_dsp::filters::Glide;
use periphon_dsp::kernels::TICK;
use periphon_dsp::params::Values;
use periphon_dsp::path::{HOST_ROUNDING, Path};
use periphon_dsp::spatial::Direction;

/// Enough to keep the CPU busy.
const TRIPS_AT_ONCE: usize = 8;

/// While the song runs steadily, a few sources take their trips for several ticks in one go.
pub(super) struct Travel {
    path: Path,
    formation: Formation,
    is_on: bool,
    sources: usize,
    tick_seconds: f64,
    /// Every source at one tick, then at the next, and so on.
    trips: Vec<Trip>,
    /// This tick's first trip.
    now: usize,
    /// Holds while only the anchors move.
    traced: Foresight,
    /// Holds while nothing changes.
    placed: Foresight,
    /// The values' count of changes at the last tick.
    changes: u64,
    /// What the clock will say at the next tick, if nobody touches the song.
    laps: f64,
    laps_per_second: f64,
}

/// How far ahead a part of the work is done.
#[derive(Default)]
struct Foresight {
    /// The first trip that lacks it.
    end: usize,
    /// For how many ticks in a row it has held.
    streak: usize,
}

impl Foresight {
    #[inline]
    fn check(&mut self, holds: bool) {
        if holds {
            self.streak = TRIPS_AT_ONCE.min(self.streak + 1)
        } else {
            *self = Self::default()
        }
    }

    /// Looking no further ahead than it has held wastes little under automation.
    #[inline]
    fn ticks(&self) -> usize {
        self.streak.max(1)
    }
}

impl Travel {
    pub fn new(setup: &Setup, sources: usize) -> Self {
        let path = Path::new(setup, PARAMS.path);
        let trip = |index| Trip::new(index % sources, index / sources);
        Self {
            formation: Formation::new(&path, &setup.values, sources),
            path,
            is_on: false,
            sources,
            tick_seconds: TICK as f64 / setup.sample_rate,
            trips: (0..sources * (TRIPS_AT_ONCE / sources).max(1)).map(trip).collect(),
            now: 0,
            traced: Foresight::default(),
            placed: Foresight::default(),
            changes: 0,
            laps: 0.0,
            laps_per_second: 0.0,
        }
    }

    pub fn jump(&mut self, values: &Values) {
        (self.traced, self.placed) = Default::default();
        self.catch_up(values, 0.0);
    }

    #[inline]
    pub fn advance(&mut self, values: &Values) {
        let changes = values.changes().wrapping_sub(self.changes);
        let keeps_course = self.is_on
            && self.laps_per_second == values.laps_per_second()
            && (self.laps - values.laps()).abs() <= self.laps_per_second * HOST_ROUNDING
            && (changes == 0 || changes == self.formation.turn(&self.path, values));
        if keeps_course && changes == 0 && self.laps_per_second == 0.0 {
            // With no clock, nothing moves between the events of a lane.
            return;
        }
        self.traced.check(keeps_course);
        self.placed.check(keeps_course && changes == 0);
        self.now += self.sources;
        self.catch_up(values, Glide::LAG);
        self.laps += self.laps_per_second * self.tick_seconds;
    }

    #[inline(always)]
    fn catch_up(&mut self, values: &Values, lead: f64) {
        self.changes = values.changes();
        if self.traced.end <= self.now {
            (self.now, self.placed.end) = (0, 0);
            self.is_on = self.path.follow(values, lead);
            if !self.is_on {
                return;
            }
            self.trace(values);
        }
        if self.placed.end <= self.now {
            self.placed.end = self.traced.end.min(self.now + self.placed.ticks() * self.sources);
            self.formation.place(&mut self.trips[self.now..self.placed.end]);
        }
    }

    fn trace(&mut self, values: &Values) {
        self.formation.follow(&self.path, values);
        (self.laps, self.laps_per_second) = (values.laps(), values.laps_per_second());
        self.traced.end = self.trips.len().min(self.traced.ticks() * self.sources);
        let laps_per_tick = self.laps_per_second * self.tick_seconds;
        self.formation.trace(&self.path, laps_per_tick, &mut self.trips[..self.traced.end]);
    }

    /// `None` while the path is off.
    #[inline]
    pub fn direction(&self, source: usize) -> Option<Direction> {
        self.is_on.then(|| self.trips[self.now + source].direction)
    }
}
