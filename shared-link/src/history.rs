//! What an instance has played, with the song time of each moment. A host may render a track well
//! before it is heard.

use crate::record_file::{Stamp, between};
use crate::song::SharedTransport;
use periphon_dsp::engine::{Channels, Engine, Role, Setup};
use periphon_dsp::params::Values;
use rtrb::{Consumer, Producer, RingBuffer};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

const MOMENTS_PER_SECOND: f64 = 50.0;
/// How many moments can wait for the hub, and how many the hub keeps.
const MOMENTS_QUEUED: usize = 32;
const MOMENTS_KEPT: usize = 250;
/// A level that is only drawn can do with one sample in so many.
const STRIDE: usize = 29;
/// In seconds. Longer than a host's block.
const LONGEST_MOMENT: f64 = 0.25;
/// With no new moment for this long, the host has stopped playing the plugin.
const SILENCE: Duration = Duration::from_millis(400);

/// Between the hub and the audio thread.
#[derive(Default)]
pub(crate) struct Signals {
    pub is_followed: AtomicBool,
    /// There may be something new to tell the others.
    pub is_stirred: AtomicBool,
    /// A bit for each input.
    pub muted: AtomicU64,
    pub transport: SharedTransport,
}

/// The audio thread's side of the link. It never allocates, locks or waits.
pub struct Recorder {
    signals: Arc<Signals>,
    queue: Producer<f64>,
    /// Of each source, since the last moment.
    peaks: Vec<f32>,
    interval: usize,
    frames: usize,
    /// The values' count of changes and the laps at the last moment.
    noted: (u64, f64),
    /// For how many moments nothing has sounded or changed. A Scene's moments always count, since
    /// they tell where its song is.
    stillness: Option<usize>,
}

impl Recorder {
    pub(crate) fn new(setup: &Setup, signals: Arc<Signals>) -> (Self, History) {
        let sources = match setup.stage.input {
            Role::Sources => setup.stage.params().roles.polar.len().max(1),
            _ => 0,
        };
        let width = 2 + sources + setup.values.table().len();
        let (mut queue, mut reader) = RingBuffer::new(MOMENTS_QUEUED * width);
        // Writing to fresh memory here spares the audio thread its page faults.
        while queue.push(0.0).is_ok() {}
        while reader.pop().is_ok() {}
        let interval = (setup.sample_rate / MOMENTS_PER_SECOND) as usize;
        let (peaks, stillness) = (vec![0.0; sources], (!setup.stage.is_scene()).then_some(0));
        let recorder =
            Self { signals, queue, peaks, interval, frames: 0, noted: (0, 0.0), stillness };
        (recorder, History { reader: Some(reader), width, sources, ..History::default() })
    }

    /// Call it before the engine plays these channels. A bounce is never muted.
    #[inline]
    pub fn attend(&mut self, engine: &mut Engine, channels: &dyn Channels, is_offline: bool) {
        match is_offline {
            true => engine.drop_mutes(),
            false => engine.mute_inputs(self.signals.muted.load(Relaxed)),
        }
        if let Some(transport) = engine.transport().filter(|_| !is_offline) {
            self.signals.transport.store(transport);
        }
        if !self.signals.is_followed.load(Relaxed) {
            return;
        }
        if self.frames >= self.interval {
            self.note(engine);
        }
        self.frames += channels.frames();
        let Some(last) = self.peaks.len().checked_sub(1) else { return };
        for input in 0..channels.inputs().min(engine.summary().input.channels()) {
            let samples = channels.input(input).iter().step_by(STRIDE).map(|sample| sample.abs());
            let peak = &mut self.peaks[input.min(last)];
            *peak = samples.fold(*peak, |peak, sample| if sample > peak { sample } else { peak });
        }
    }

    /// Queues the present values for the hub. If the queue is full, they are dropped.
    #[cold]
    fn note(&mut self, engine: &Engine) {
        let (values, song) = (engine.values(), engine.transport().filter(|song| song.is_playing));
        let now = (values.changes(), values.laps());
        let is_still = std::mem::replace(&mut self.noted, now) == now
            && self.peaks.iter().all(|&peak| peak == 0.0);
        self.stillness = self.stillness.map(|moments| if is_still { moments + 1 } else { 0 });
        self.frames = 0;
        // By then Scene has played all that went before.
        if self.stillness > Some(MOMENTS_KEPT) {
            return;
        }
        let times = [song.map_or(f64::NAN, |song| song.seconds), values.laps()];
        let peaks = self.peaks.iter().map(|&peak| peak.min(1e3).into());
        let length = times.len() + peaks.len() + values.table().len();
        if let Ok(chunk) = self.queue.write_chunk_uninit(length) {
            chunk.fill_from_iter(
                times.into_iter().chain(peaks).chain(values.slots().map(|slot| values[slot])),
            );
        }
        self.peaks.fill(0.0);
        self.signals.is_stirred.store(true, Relaxed);
    }
}

/// The hub's side.
#[derive(Default)]
pub(crate) struct History {
    reader: Option<Consumer<f64>>,
    width: usize,
    sources: usize,
    /// The newest last. Each is the song time, the laps, the peaks and the values.
    moments: VecDeque<Vec<f64>>,
    arrival: Stamp,
}

impl History {
    pub fn gather(&mut self, now: Stamp) {
        let Some(reader) = &mut self.reader else { return };
        while let Ok(chunk) = reader.read_chunk(self.width) {
            let is_full = self.moments.len() == MOMENTS_KEPT;
            let mut moment = self.moments.pop_front_if(|_| is_full).unwrap_or_default();
            moment.clear();
            moment.extend(chunk);
            self.moments.push_back(moment);
            self.arrival = now;
        }
    }

    pub fn forget(&mut self, now: Stamp) {
        self.gather(now);
        self.moments = VecDeque::new();
    }

    fn newest(&self, now: Stamp) -> Option<usize> {
        self.moments.len().checked_sub(1).filter(|_| between(self.arrival, now) < SILENCE)
    }

    /// Where the song is here, while it plays.
    pub fn song(&self, now: Stamp) -> Option<f64> {
        Some(self.moments[self.newest(now)?][0]).filter(|seconds| !seconds.is_nan())
    }

    /// The moment at a song time, or else the newest.
    pub fn moment(&self, heard: Option<f64>, now: Stamp) -> Option<Moment<'_>> {
        let is_heard = |moment: &Vec<f64>| {
            heard.is_some_and(|heard| (-1e-3..LONGEST_MOMENT).contains(&(heard - moment[0])))
        };
        let newest = self.newest(now)?;
        Some(Moment {
            history: self,
            index: self.moments.iter().rposition(is_heard).unwrap_or(newest),
        })
    }
}

pub(crate) struct Moment<'a> {
    history: &'a History,
    index: usize,
}

impl Moment<'_> {
    pub fn copy_to(&self, values: &mut Values) {
        let moment = &self.history.moments[self.index];
        values
            .slots()
            .zip(&moment[2 + self.history.sources..])
            .for_each(|(slot, &value)| values.set(slot, value));
        values.set_laps(moment[1]);
    }

    /// The peak of one source or of all, over enough moments that a viewer misses none between
    /// updates.
    pub fn peak(&self, source: Option<usize>) -> f64 {
        let latest = self.history.moments.range(self.index.saturating_sub(2)..=self.index);
        let inputs = source.map_or(0..self.history.sources, |source| source..source + 1);
        latest
            .flat_map(|moment| &moment[2..][inputs.clone()])
            .fold(0.0, |most, &peak| peak.max(most))
    }
}
