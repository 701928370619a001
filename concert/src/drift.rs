//! Carries the live input from one device's clock to another's, by resampling it for their drift.
//!
//! The resampler's ratio is steered so that the delay between the two stays the same, as in Adriaensen,
//! "Controlling adaptive resampling" (2012). Times are seconds on any clock that both sides can read.

use crate::mixer::BLOCK;
use crate::take::QUICK_FADE;
use atomic_float::AtomicF64;
use periphon_dsp::filters::smooth_step;
use periphon_dsp::{Error, Result};
use rtrb::{Consumer, Producer, RingBuffer};
use rubato::{
    Resampler, SincFixedOut, SincInterpolationParameters, SincInterpolationType, WindowFunction,
};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Far more than two crystals differ by.
const MOST_DRIFT: f64 = 0.002;
/// Per second. The loop is critically damped, and too slow to be heard as vibrato.
const GAIN: f64 = 0.2;
/// In seconds: for the jitter of the callbacks, and the delay that is kept in hand against it.
const SMOOTHING: f64 = 0.5;
const MARGIN: f64 = 0.005;
/// In seconds: input that is kept in hand as well, to fade out on if no more comes.
const RESERVE: f64 = 0.004;
/// The resampler's length, and the frames that it makes at a time.
const TAPS: usize = 128;
const CHUNK: usize = 64;

#[derive(Default)]
struct Clock {
    /// The frames that the input would have brought by time 0, going back from its latest callback.
    origin: AtomicF64,
    /// The most frames that one callback has brought.
    burst: AtomicUsize,
}

pub struct Capture {
    ring: Producer<f32>,
    channels: usize,
    sample_rate: f64,
    frames: u64,
    clock: Arc<Clock>,
}

pub struct Playback {
    ring: Consumer<f32>,
    clock: Arc<Clock>,
    /// Of the input and of the output.
    rates: [f64; 2],
    resampler: SincFixedOut<f32>,
    taken: u64,
    /// `None` while the ring fills, at the start and after it has run dry.
    steering: Option<Steering>,
    /// The drift, which outlasts a restart.
    integral: f64,
    input: Vec<Vec<f32>>,
    chunk: Vec<Vec<f32>>,
    /// The frames of `chunk` that have been handed out.
    used: usize,
    block: Vec<Vec<f32>>,
}

struct Steering {
    /// In frames of the input.
    delay: f64,
    /// In seconds.
    error: f64,
    /// From 0 to 1, as the input fades in or out. Below 0 it is silent for a while longer.
    level: f64,
}

/// The `rates` are those that the input and the output say they have.
pub fn bridge(channels: usize, rates: [u32; 2]) -> Result<(Capture, Playback)> {
    let (ring, consumer) = RingBuffer::new(rates[0] as usize * channels);
    let (rates, clock, window) =
        (rates.map(f64::from), Arc::<Clock>::default(), WindowFunction::BlackmanHarris2);
    let design = SincInterpolationParameters {
        sinc_len: TAPS,
        f_cutoff: rubato::calculate_cutoff(TAPS, window),
        oversampling_factor: 256,
        interpolation: SincInterpolationType::Linear,
        window,
    };
    let resampler =
        SincFixedOut::new(rates[1] / rates[0], 1.0 + 2.0 * MOST_DRIFT, design, CHUNK, channels);
    let resampler = resampler.map_err(Error::new)?;
    let playback = Playback {
        ring: consumer,
        clock: clock.clone(),
        rates,
        taken: 0,
        steering: None,
        integral: 0.0,
        input: resampler.input_buffer_allocate(true),
        chunk: vec![vec![0.0; CHUNK]; channels],
        used: CHUNK,
        block: vec![vec![0.0; BLOCK]; channels],
        resampler,
    };
    Ok((Capture { ring, channels, sample_rate: rates[0], frames: 0, clock }, playback))
}

impl Capture {
    /// Takes the first channels of interleaved frames that are `width` wide.
    pub fn write<T: Copy>(
        &mut self,
        samples: &[T],
        width: usize,
        convert: impl Fn(T) -> f32,
        now: f64,
    ) {
        let frames = samples.len() / width;
        if let Ok(room) = self.ring.write_chunk_uninit(frames * self.channels) {
            let own = samples.chunks_exact(width).flat_map(|frame| &frame[..self.channels]);
            room.fill_from_iter(own.map(|&sample| convert(sample)));
            self.frames += frames as u64;
        }
        self.clock.burst.fetch_max(frames, Relaxed);
        self.clock.origin.store(self.frames as f64 - now * self.sample_rate, Relaxed);
    }
}

impl Playback {
    /// At the start of the output's callback, which is for `frames`.
    pub fn steer(&mut self, frames: usize, now: f64) {
        let ([from, to], channels) = (self.rates, self.block.len());
        let (waiting, burst) = (self.ring.slots() / channels, self.clock.burst.load(Relaxed));
        // The ring's own level leaps with each callback, and this does not.
        let brought = self.clock.origin.load(Relaxed) + now * from;
        let delay = brought - self.taken as f64 + (CHUNK - self.used) as f64 * from / to;
        let least =
            (frames + CHUNK) as f64 * from / to + (burst + TAPS) as f64 + (MARGIN + RESERVE) * from;
        match &mut self.steering {
            Some(steering) if delay < 4.0 * steering.delay => {
                let seconds = frames as f64 / to;
                let error = (delay - steering.delay) / from;
                steering.error += (error - steering.error) * (seconds / SMOOTHING).min(1.0);
                self.integral += 0.25 * GAIN * GAIN * steering.error * seconds;
                self.integral = self.integral.clamp(-MOST_DRIFT, MOST_DRIFT);
                let haste = (GAIN * steering.error + self.integral).clamp(-MOST_DRIFT, MOST_DRIFT);
                let _ = self.resampler.set_resample_ratio_relative(1.0 - haste, false);
            }
            _ if waiting as f64 >= least => {
                let excess = waiting - least as usize;
                self.ring.read_chunk(excess * channels).into_iter().for_each(|it| it.commit_all());
                self.taken += excess as u64;
                // The fade waits until the resampler has forgotten what came before.
                let level = -(TAPS as f64) / (QUICK_FADE * from);
                self.steering = Some(Steering { delay: delay - excess as f64, error: 0.0, level });
            }
            _ => self.steering = None,
        }
    }

    /// At most [`BLOCK`] frames.
    pub fn read(&mut self, frames: usize) -> &[Vec<f32>] {
        let mut start = 0;
        while start < frames {
            if self.used == CHUNK {
                self.convert();
            }
            let count = (frames - start).min(CHUNK - self.used);
            for (own, chunk) in self.block.iter_mut().zip(&self.chunk) {
                own[start..][..count].copy_from_slice(&chunk[self.used..][..count]);
            }
            (start, self.used) = (start + count, self.used + count);
        }
        &self.block
    }

    fn convert(&mut self) {
        let needed = self.resampler.input_frames_next();
        self.used = 0;
        self.steering.take_if(|_| !crate::ring::pop(&mut self.ring, &mut self.input, 0..needed));
        let Some(Steering { level, .. }) = &mut self.steering else {
            return self.chunk.iter_mut().for_each(|channel| channel.fill(0.0));
        };
        self.taken += needed as u64;
        let _ = self.resampler.process_into_buffer(&self.input, &mut self.chunk, None);
        let after_next = (self.ring.slots() / self.chunk.len()).saturating_sub(needed);
        let is_running_dry = (after_next as f64) < RESERVE * self.rates[0];
        if *level >= 1.0 && !is_running_dry {
            return;
        }
        let seconds = if is_running_dry { -RESERVE } else { QUICK_FADE };
        for frame in 0..CHUNK {
            *level = (*level + 1.0 / (seconds * self.rates[1])).clamp(-1.0, 1.0);
            self.chunk.iter_mut().for_each(|channel| channel[frame] *= smooth_step(*level) as f32);
        }
    }
}
