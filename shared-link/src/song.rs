//! Where an instance's song is. Instances of one project agree on it.

use crate::record_file::{Stamp, between};
use periphon_dsp::engine::Transport;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// With no block for this long, the host is not playing the instance.
const SILENCE: Duration = Duration::from_millis(900);
/// In seconds. Blocks, latency and the usual rendering ahead put two tracks less far apart.
const NEAR: f64 = 0.5;
/// In seconds. No host renders a track further ahead.
const FURTHEST_AHEAD: f64 = 5.0;

/// The audio thread's latest transport. A reading that mixes two blocks only looks like a seek.
#[derive(Default)]
pub(crate) struct SharedTransport {
    blocks: AtomicU64,
    seconds: AtomicU64,
    tempo: AtomicU64,
    is_playing: AtomicBool,
}

impl SharedTransport {
    #[inline]
    pub fn store(&self, transport: Transport) {
        self.seconds.store(transport.seconds.to_bits(), Relaxed);
        self.tempo.store(transport.tempo.to_bits(), Relaxed);
        self.is_playing.store(transport.is_playing, Relaxed);
        self.blocks.store(self.blocks.load(Relaxed) + 1, Relaxed);
    }

    /// The song as it is now, or `known` if no block has come since.
    pub fn follow(&self, known: Option<Song>, now: Stamp) -> Option<Song> {
        let blocks = self.blocks.load(Relaxed);
        if blocks == known.map_or(0, |song| song.blocks) {
            return known;
        }
        let [seconds, tempo] =
            [&self.seconds, &self.tempo].map(|x| f64::from_bits(x.load(Relaxed)));
        let is_playing = self.is_playing.load(Relaxed);
        let song = Song { seconds, tempo, is_playing, read: now, steady_since: now, blocks };
        let goes_on =
            known.filter(|known| known.is_live(now) && known.likeness(song) >= Likeness::Alike);
        Some(Song { steady_since: goes_on.map_or(now, |known| known.steady_since), ..song })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Song {
    pub seconds: f64,
    pub tempo: f64,
    pub is_playing: bool,
    /// The time at which the song was at `seconds`.
    pub read: Stamp,
    /// Its last start, stop or seek.
    pub steady_since: Stamp,
    #[serde(skip)]
    pub blocks: u64,
}

/// What two songs say about their instances being in one project.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Likeness {
    Different,
    Unknown,
    /// They stand at one place, as two projects may do by chance.
    Alike,
    /// They play at one place.
    Same,
}

impl Song {
    pub fn is_live(self, now: Stamp) -> bool {
        between(self.read, now) < SILENCE
    }

    pub fn has_been_steady(self, time: Duration, now: Stamp) -> bool {
        self.is_live(now) && between(self.steady_since, now) >= time
    }

    /// In seconds, as if both had been read at once.
    fn gap(self, other: Self) -> f64 {
        let later = (other.read as f64 - self.read as f64) * 1e-6;
        (self.seconds + if self.is_playing { later } else { 0.0 } - other.seconds).abs()
    }

    fn likeness(self, other: Self) -> Likeness {
        let is_near = self.gap(other) < NEAR;
        match (self.is_playing, other.is_playing) {
            (true, true) if is_near => Likeness::Same,
            (true, true) if self.gap(other) < FURTHEST_AHEAD => Likeness::Unknown,
            (false, false) if is_near && (self.tempo - other.tempo).abs() < 0.5 => Likeness::Alike,
            _ => Likeness::Different,
        }
    }

    /// Tracks hear of a start or a seek at different moments, so both have to be steady for a time.
    pub fn compare(self, other: Self, time: Duration, now: Stamp) -> Likeness {
        let likeness = self.likeness(other);
        // A track that is rendered ahead goes round a loop that much earlier.
        let may_have_looped =
            self.is_playing && other.is_playing && likeness == Likeness::Different;
        let since = |song: Self| between(song.steady_since, now).as_secs_f64();
        let is_in_doubt = may_have_looped && since(self).min(since(other)) < FURTHEST_AHEAD;
        match self.has_been_steady(time, now) && other.has_been_steady(time, now) {
            true if !is_in_doubt => likeness,
            _ => Likeness::Unknown,
        }
    }
}
