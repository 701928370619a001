use super::limiter::{Destination, GainReduction, Limiter, Thresholds};
use super::{Channels, Setup, Summary};
use crate::kernels::{Lane, Span, TICK, is_silent, transfer::Transfer};
use crate::params::{Number, Values};
use fearless_simd::Simd;

/// The input, delayed by the latency, for bypass.
pub(super) struct DryPath {
    rings: Rings,
    latency: usize,
    /// Since the input last had a sample.
    silent_frames: usize,
    guard: Option<Guard>,
}

/// A ring per channel, each a whole number of ticks long.
struct Rings {
    samples: Vec<f32>,
    length: usize,
    tick_start: usize,
}

impl Rings {
    /// Each channel, from so many frames before this tick's `frame` on.
    fn delayed(
        &self,
        frame: usize,
        delay: usize,
    ) -> impl Iterator<Item = impl Iterator<Item = &f32>> {
        let first = (self.tick_start + frame + self.length - delay) % self.length;
        self.samples.chunks_exact(self.length).map(move |ring| ring[first..].iter().chain(ring))
    }
}

/// Holds the dry sound under the design's ceiling. It runs only while that sound is heard live.
struct Guard {
    limiter: Limiter,
    ceiling: Number,
    lanes: Vec<Lane>,
    is_running: bool,
}

impl Guard {
    fn process(&mut self, rings: &Rings, delay: usize, span: Span) {
        for (lane, delayed) in self.lanes.iter_mut().zip(rings.delayed(span.start, delay)) {
            lane[span.range()].iter_mut().zip(delayed).for_each(|(to, from)| *to = *from);
        }
        self.limiter.process(&mut self.lanes, span);
    }
}

impl DryPath {
    pub fn new(summary: &Summary, setup: &Setup) -> Self {
        let channels = setup.inputs.min(setup.outputs.unwrap_or(summary.output.channels()));
        let length = summary.latency.next_multiple_of(TICK) + TICK;
        let guard = summary.protection.and_then(|protection| protection.ceiling).map(|ceiling| {
            let outputs: Vec<_> = (0..channels).map(|at| (at, Destination::Mains)).collect();
            let limiter = Limiter::new(&outputs, GainReduction::default(), setup.sample_rate);
            Guard { limiter, ceiling, lanes: Lane::silent(channels), is_running: false }
        });
        let rings = Rings { samples: vec![0.0; channels * length], length, tick_start: 0 };
        Self { rings, latency: summary.latency, silent_frames: 0, guard }
    }

    /// A delay has to be fed all the time, so that it is full when bypass comes on.
    pub(crate) fn has_memory(&self) -> bool {
        self.latency > 0
    }

    pub fn clear(&mut self) {
        self.rings.samples.fill(0.0);
        self.guard.iter_mut().for_each(|guard| guard.is_running = false);
    }

    pub(crate) fn start_tick(&mut self, values: &Values, is_heard_live: bool) {
        self.rings.tick_start = (self.rings.tick_start + TICK) % self.rings.length;
        let Some(guard) = &mut self.guard else { return };
        let was_running = std::mem::replace(&mut guard.is_running, is_heard_live);
        if !is_heard_live {
            return;
        }
        let thresholds = Thresholds { drive: 0.0, ceiling: values[guard.ceiling] };
        if !was_running {
            // The rings still hold what it would have been looking ahead at.
            guard.limiter.clear();
            guard.limiter.jump(thresholds);
            for tick in 0..guard.limiter.latency() / TICK {
                guard.limiter.control(thresholds);
                guard.process(&self.rings, self.latency - tick * TICK, Span::WHOLE);
            }
        }
        guard.limiter.control(thresholds);
    }

    fn running_guard(&self) -> Option<&Guard> {
        self.guard.as_ref().filter(|guard| guard.is_running)
    }

    /// As a [`Processor`](super::Processor)'s.
    pub fn pending_peak(&self) -> f32 {
        self.running_guard().map_or(0.0, |guard| guard.limiter.pending_peak())
    }

    pub(crate) fn leave_room_for(&mut self, peak: f32) {
        self.guard.iter_mut().for_each(|guard| guard.limiter.leave_room_for(peak));
    }

    #[inline(always)]
    pub fn record<S: Simd>(
        &mut self,
        transfer: &mut Transfer<S>,
        channels: &dyn Channels,
        offset: usize,
        span: Span,
        envelope: &[f32],
    ) {
        let mut is_idle = self.has_memory();
        let Rings { samples, length, tick_start } = &mut self.rings;
        for channel in 0..channels.inputs().min(samples.len() / *length) {
            is_idle = is_idle && is_silent(&channels.input(channel)[offset..][..span.frames()]);
        }
        self.silent_frames =
            if is_idle { self.silent_frames.saturating_add(span.frames()) } else { 0 };
        // Long rings lie outside the near caches, and these hold nothing but silence by now.
        if self.silent_frames >= *length + span.frames() {
            return;
        }
        for (channel, ring) in samples.chunks_exact_mut(*length).enumerate() {
            let target = &mut ring[*tick_start..][span.range()];
            if channel < channels.inputs() {
                transfer.copy::<false>(&channels.input(channel)[offset..], envelope, 1.0, target);
            } else {
                target.fill(0.0);
            }
        }
    }

    /// Follows [`Self::record`].
    pub fn limit(&mut self, span: Span) {
        if let Some(guard) = self.guard.as_mut().filter(|guard| guard.is_running) {
            guard.process(&self.rings, self.latency - guard.limiter.latency(), span);
        }
    }

    pub fn add_to(&self, channels: &mut dyn Channels, offset: usize, span: Span, envelope: &[f32]) {
        match self.running_guard() {
            Some(guard) => {
                let limited = guard.lanes.iter().map(|lane| lane[span.range()].iter());
                add(limited, channels, offset, envelope);
            }
            None => add(self.rings.delayed(span.start, self.latency), channels, offset, envelope),
        }
    }
}

fn add<'a>(
    sound: impl Iterator<Item = impl Iterator<Item = &'a f32>>,
    channels: &mut dyn Channels,
    offset: usize,
    envelope: &[f32],
) {
    for (channel, samples) in sound.take(channels.outputs()).enumerate() {
        let outputs = channels.output(channel)[offset..].iter_mut();
        outputs.zip(samples.zip(envelope)).for_each(|(sum, (sample, gain))| *sum += sample * gain);
    }
}
