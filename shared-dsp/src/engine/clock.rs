//! The song's time, and how many laps of a path it comes to.

use crate::kernels::TICK;
use crate::params::Values;
use crate::params::common::{ClockParams, ClockUnit};

/// Where a song is at one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    pub seconds: f64,
    /// In quarter notes.
    pub beats: f64,
    /// In quarter notes a minute.
    pub tempo: f64,
    pub is_playing: bool,
}

impl Transport {
    /// For a song that states none.
    pub const USUAL_TEMPO: f64 = 120.0;

    /// A song that has played for this long at one tempo.
    pub fn playing(seconds: f64, tempo: f64) -> Self {
        Self { seconds, beats: seconds * tempo / 60.0, tempo, is_playing: true }
    }

    /// From what a host knows. It needs one of the two positions, and works out the other.
    pub fn from_host(
        seconds: Option<f64>,
        beats: Option<f64>,
        tempo: Option<f64>,
        is_playing: bool,
    ) -> Option<Self> {
        let [seconds, beats, tempo] =
            [seconds, beats, tempo].map(|number| number.filter(|number| number.abs() < 1e12));
        let tempo = tempo.filter(|&tempo| tempo > 1e-3).unwrap_or(Self::USUAL_TEMPO);
        let steady = Self::playing(seconds.or(beats.map(|beats| beats * 60.0 / tempo))?, tempo);
        Some(Self { beats: beats.unwrap_or(steady.beats), is_playing, ..steady })
    }

    /// The same song some seconds later.
    pub fn after(self, seconds: f64) -> Self {
        let played = if self.is_playing { seconds } else { 0.0 };
        let beats = self.beats + played * self.tempo / 60.0;
        Self { seconds: self.seconds + played, beats, ..self }
    }
}

impl ClockUnit {
    /// Where the song is in this unit, and how much of it passes in a second.
    pub fn read(self, song: Transport) -> Option<(f64, f64)> {
        match self {
            Self::Off => None,
            Self::Beats => Some((song.beats, song.tempo / 60.0)),
            Self::Minutes => Some((song.seconds / 60.0, 1.0 / 60.0)),
            Self::Seconds => Some((song.seconds, 1.0)),
        }
    }
}

/// Keeps [`Values::laps`] up to date. It is the engine's, so that a new design goes on from
/// where the old one is.
pub(super) struct Clock {
    /// If the stage has a path.
    params: Option<ClockParams>,
    frame_seconds: f64,
    transport: Option<Transport>,
    frames_since_transport: u64,
    /// Where the next tick starts if there is no song to follow.
    free_laps: f64,
}

impl Clock {
    pub(super) fn new(values: &Values, sample_rate: f64) -> Self {
        Self {
            params: values.table().roles.clock,
            frame_seconds: 1.0 / sample_rate,
            transport: None,
            frames_since_transport: 0,
            free_laps: 0.0,
        }
    }

    pub(super) fn has_path(&self, values: &Values) -> bool {
        self.params.is_some_and(|params| values[params.path] != 0.0)
    }

    /// Leaves the laps alone from now on.
    pub(super) fn stop(&mut self) {
        self.params = None;
    }

    pub(super) fn set_transport(&mut self, transport: Option<Transport>) {
        (self.transport, self.frames_since_transport) = (transport, 0);
    }

    pub(super) fn transport(&self) -> Option<Transport> {
        Some(self.transport?.after(self.frames_since_transport as f64 * self.frame_seconds))
    }

    pub(super) fn count(&mut self, frames: usize) {
        self.frames_since_transport += frames as u64;
    }

    pub(super) fn rewind(&mut self, values: &mut Values) {
        self.free_laps = 0.0;
        self.start_tick(values);
        self.free_laps = 0.0;
    }

    pub(super) fn start_tick(&mut self, values: &mut Values) {
        let Some(ClockParams { unit, period, runs_when_stopped, .. }) = self.params else { return };
        let (laps, per_second) = match self.has_path(values) {
            true => self.read(values.get(unit), values[period], values.get(runs_when_stopped)),
            false => (0.0, 0.0),
        };
        let start = values.table().roles.span.filter(|_| self.has_path(values));
        let start = start.filter(|_| values.get(unit) != ClockUnit::Off);
        let before = start.map_or(0.0, |span| values[span.start] / values[period]);
        values.set_moving_laps(laps - before, per_second);
        self.free_laps = laps + per_second * TICK as f64 * self.frame_seconds;
    }

    /// The laps since the song's start, and the laps per second.
    fn read(&self, unit: ClockUnit, period: f64, runs_when_stopped: bool) -> (f64, f64) {
        let song = self.transport().unwrap_or(Transport::playing(0.0, Transport::USUAL_TEMPO));
        let Some((time, pace)) = unit.read(song) else { return (0.0, 0.0) };
        match self.transport {
            Some(_) if song.is_playing => (time / period, pace / period),
            Some(_) if !runs_when_stopped => (time / period, 0.0),
            // Adding up the laps lets a performer change the period with no jump.
            _ => (self.free_laps, pace / period),
        }
    }
}
