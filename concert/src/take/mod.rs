//! One playing of a piece, from some place to its end.
//!
//! A thread of its own fills a ring from the file, the audio thread empties it through a [`Take`], and
//! the concert steers both through their [`Signals`].

mod playing;
mod reading;

pub use playing::Take;

use crate::inspection::Facts;
use crate::programme::{PerPiece, Piece};
use atomic_float::AtomicF64;
use periphon_dsp::{Error, Result};
use periphon_plugin::guard::lock;
use reading::{Frames, Reading, Tail};
use rtrb::RingBuffer;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock, Weak};

/// In seconds: how far a file is read ahead, and how far before it may start.
const AHEAD: f64 = 5.0;
const READY: f64 = 3.0;
/// In seconds, for a pause, a seek and whatever else would click.
pub const QUICK_FADE: f64 = 0.02;

#[derive(Default)]
pub struct Signals {
    /// In seconds of the piece.
    start: f64,
    length: f64,
    sample_rate: f64,

    // From the concert.
    values: [AtomicF64; PerPiece::ALL.len()],
    should_play: AtomicBool,
    /// Once it is above 0 the take is given up, with a fade of this many seconds.
    last_fade: AtomicF64,
    has_follower: AtomicBool,
    follower: Mutex<Weak<Signals>>,

    // From the reader.
    head: OnceLock<Frames>,
    tail: OnceLock<Tail>,
    /// Nothing more goes into the ring.
    outcome: OnceLock<Result<()>>,

    // From the audio thread.
    has_begun: AtomicBool,
    played: AtomicU64,
    has_starved: AtomicBool,
    is_over: AtomicBool,
}

/// The take is read from `start` seconds on. It joins on to any `previous` one without a seam.
pub fn start(
    piece: &Piece,
    facts: &Arc<Facts>,
    start: f64,
    sample_rate: u32,
    previous: Option<&Arc<Signals>>,
) -> Result<(Take, Arc<Signals>)> {
    let (length, rate) = (facts.seconds(), f64::from(sample_rate));
    let signals = Arc::new(Signals { start, length, sample_rate: rate, ..Signals::default() });
    signals.follow(piece);
    // Until the concert says otherwise, which a short file might not wait for.
    signals.expect_follower(true);
    let frames = ((length - start + 1.0).clamp(1.0, AHEAD) * rate) as usize;
    let (ring, consumer) = RingBuffer::new(frames * facts.order.channels());
    let take = Take::new(consumer, facts.order, signals.clone())?;
    previous.inspect(|previous| *lock(&previous.follower) = Arc::downgrade(&signals));
    let (source, facts, previous) = (piece.source.clone(), facts.clone(), previous.cloned());
    let reading = Reading { source, facts, signals: signals.clone(), previous };
    let builder = std::thread::Builder::new().name("periphon-read".into());
    builder.spawn(|| reading.run(ring)).map_err(Error::new)?;
    Ok((take, signals))
}

impl Signals {
    /// Takes on the piece's trim, turn and fades.
    pub fn follow(&self, piece: &Piece) {
        PerPiece::ALL.iter().for_each(|&it| self.values[it as usize].store(piece.get(it), Relaxed));
    }

    pub fn set_playing(&self, should_play: bool) {
        self.should_play.store(should_play, Release);
    }

    pub fn expect_follower(&self, has_follower: bool) {
        self.has_follower.store(has_follower, Relaxed);
    }

    pub fn give_up(&self, fade_seconds: f64) {
        self.last_fade.store(fade_seconds.max(QUICK_FADE), Relaxed);
    }

    pub fn is_given_up(&self) -> bool {
        self.last_fade.load(Relaxed) > 0.0
    }

    /// In seconds of the piece.
    pub fn position(&self) -> f64 {
        self.length.min(self.start + self.played.load(Relaxed) as f64 / self.sample_rate)
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun.load(Relaxed)
    }

    /// Whether it has had to wait for its file while it played, since the last call.
    pub fn take_starvation(&self) -> bool {
        self.has_starved.swap(false, Relaxed)
    }

    pub fn is_over(&self) -> bool {
        self.is_over.load(Acquire)
    }

    #[cfg(test)]
    pub fn is_read(&self) -> bool {
        self.outcome.get().is_some()
    }

    pub fn failure(&self) -> Option<&Error> {
        self.outcome.get()?.as_ref().err()
    }
}
