//! A path and its sources, as a processor keeps them from tick to tick.

use super::convoy::{Convoy, Trip, path};
use crate::engine::Setup;
use crate::filters::Glide;
use crate::kernels::TICK;
use crate::params::Values;
use crate::path::{HOST_ROUNDING, Path};
use crate::spatial::Direction;

/// Enough to keep the processor busy in [`Convoy::locate`].
const TRIPS_AT_ONCE: usize = 8;

/// While the song runs steadily, a few sources are found for several ticks in one go.
pub(super) struct Travel {
    path: Path,
    convoy: Convoy,
    is_on: bool,
    sources: usize,
    tick_seconds: f64,
    /// Every source at one tick, then at the next, and so on.
    trips: Vec<Trip>,
    /// The trips that have been found, from this tick's on.
    found: std::ops::Range<usize>,
    forecast: Forecast,
}

/// What the values will be at the next tick, if nobody touches the plugin or the song.
#[derive(Default)]
struct Forecast {
    changes: u64,
    laps: f64,
    laps_per_second: f64,
    /// For how many ticks in a row it has come true.
    streak: usize,
}

impl Forecast {
    #[inline]
    fn comes_true(&self, values: &Values) -> bool {
        (self.changes, self.laps_per_second) == (values.changes(), values.laps_per_second())
            && (self.laps - values.laps()).abs() <= self.laps_per_second * HOST_ROUNDING
    }
}

impl Travel {
    pub fn new(setup: &Setup, sources: usize) -> Self {
        let path = path(setup);
        let trip = |index| Trip::new(index % sources, index / sources);
        Self {
            convoy: Convoy::new(&path, &setup.values, sources),
            path,
            is_on: false,
            sources,
            tick_seconds: TICK as f64 / setup.sample_rate,
            trips: (0..sources * (TRIPS_AT_ONCE / sources).max(1)).map(trip).collect(),
            found: 0..0,
            forecast: Forecast::default(),
        }
    }

    pub fn jump(&mut self, values: &Values) {
        self.forecast.streak = 0;
        self.find(values, 0.0);
    }

    #[inline]
    pub fn advance(&mut self, values: &Values) {
        let is_steady = self.is_on && self.forecast.comes_true(values);
        self.forecast.streak = if is_steady { self.forecast.streak.saturating_add(1) } else { 0 };
        self.found.start += self.sources;
        if !is_steady || self.found.is_empty() {
            self.find(values, Glide::LAG);
        }
        self.forecast.laps += self.forecast.laps_per_second * self.tick_seconds;
    }

    fn find(&mut self, values: &Values, lead: f64) {
        self.is_on = self.path.follow(values, lead);
        self.found = 0..0;
        if !self.is_on {
            return;
        }
        self.convoy.follow(&self.path, values);
        let Forecast { changes, laps, laps_per_second, streak } = &mut self.forecast;
        (*changes, *laps, *laps_per_second) =
            (values.changes(), values.laps(), values.laps_per_second());
        // Looking no further ahead than it has been right wastes little under automation.
        let ticks = (*streak).clamp(1, TRIPS_AT_ONCE);
        self.found.end = self.trips.len().min(ticks * self.sources);
        let laps_per_tick = *laps_per_second * self.tick_seconds;
        match &mut self.trips[self.found.clone()] {
            // Compiled apart, with no loops.
            one @ [_] => self.convoy.locate(&self.path, laps_per_tick, one),
            many => self.convoy.locate(&self.path, laps_per_tick, many),
        }
    }

    /// `None` while the path is off.
    #[inline]
    pub fn direction(&self, source: usize) -> Option<Direction> {
        self.is_on.then(|| self.trips[self.found.start + source].direction)
    }
}
