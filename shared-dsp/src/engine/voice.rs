use super::dry_path::DryPath;
use super::mutes::Mutes;
use super::ramps::Ramps;
use super::sleep::Sleep;
use super::{Channels, Design, Port, Processor, Setup, Summary};
use crate::kernels::{Lane, Span, transfer::Transfer};
use crate::params::Values;
use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;

/// A design with all the buffers that playing it takes. Make and drop it off the audio thread.
pub struct Voice {
    pub(super) processor: Box<dyn Processor>,
    /// Its output was not finite in this tick.
    pub(super) faulty: bool,
    summary: Summary,
    level: Level,
    /// For each lane, the caller's channel and the gain between the two.
    input_routes: Vec<(usize, f32)>,
    output_routes: Vec<(usize, f32)>,
    /// Those gains are left out in this tick.
    only_copies: bool,
    input: Vec<Lane>,
    output: Vec<Lane>,
    ramps: Ramps,
    sleep: Sleep,
    dry_path: DryPath,
    feed: Envelope,
    wet: Envelope,
    dry: Envelope,
}

/// The gains that a voice reaches at the end of a tick.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    pub feed: f32,
    pub wet: f32,
    pub dry: f32,
}

struct Envelope {
    from: f32,
    to: f32,
    frames: Lane,
}

impl Envelope {
    const SILENT: Self = Self { from: 0.0, to: 0.0, frames: Lane::SILENT };

    fn ramp(&mut self, to: f32) {
        if self.from != to || self.to != to {
            *self = Self { from: self.to, to, frames: Lane::ramp(self.to, to) };
        }
    }

    fn is_silent(&self) -> bool {
        self.from == 0.0 && self.to == 0.0
    }
}

impl Voice {
    pub fn new(design: Design, setup: &Setup) -> Box<Self> {
        let Design { processor, summary } = design;
        let routes = |port: Port, exponent: i32| -> Vec<(usize, f32)> {
            let port = if summary.is_transparent() { Port::Plain(port.channels()) } else { port };
            let channels = (0..port.channels()).map(|lane| port.channel(lane));
            channels.map(|(channel, gain)| (channel, gain.powi(exponent) as f32)).collect()
        };
        let mut voice = Box::new(Self {
            processor,
            faulty: false,
            level: crate::kernels::level(),
            input_routes: routes(summary.input, -1),
            output_routes: routes(summary.output, 1),
            only_copies: false,
            input: Lane::silent(summary.input.channels()),
            output: Lane::silent(summary.output.channels()),
            ramps: Ramps::new(&summary.pitch_benders, setup),
            sleep: Sleep::new(setup, summary.latency),
            dry_path: DryPath::new(&summary, setup),
            feed: Envelope::SILENT,
            wet: Envelope::SILENT,
            dry: Envelope::SILENT,
            summary,
        });
        // Writing to fresh memory here spares the audio thread its page faults.
        voice.clear();
        voice
    }

    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    pub(super) fn clear(&mut self) {
        self.processor.clear();
        self.input.fill(Lane::SILENT);
        self.output.fill(Lane::SILENT);
        self.dry_path.clear();
    }

    pub(super) fn jump(&mut self, values: &Values, levels: Levels) {
        self.processor.jump(values);
        self.ramps.jump(values);
        self.sleep.start_over();
        self.ramp(levels);
    }

    pub(super) fn start_tick(&mut self, values: &Values, levels: Levels, is_live: bool) {
        self.sleep.start_tick(&mut *self.processor, self.ramps.follow(values), &mut self.output);
        self.only_copies = self.processor.only_copies(values);
        self.ramp(levels);
        self.dry_path.start_tick(values, is_live && !self.dry.is_silent());
    }

    /// Lets two voices that limit share one ceiling.
    pub(super) fn share_outputs_with(&mut self, other: &mut Self) {
        let peaks = self.processor.pending_peak().zip(other.processor.pending_peak());
        if let Some((own_peak, other_peak)) = peaks {
            self.processor.leave_room_for(other_peak);
            other.processor.leave_room_for(own_peak);
            self.dry_path.leave_room_for(other.dry_path.pending_peak());
            other.dry_path.leave_room_for(self.dry_path.pending_peak());
        }
    }

    /// Whether what it has rendered of this tick is known to be silence.
    pub(super) fn is_silent(&self) -> bool {
        self.sleep.is_asleep() && self.dry.is_silent()
    }

    fn ramp(&mut self, levels: Levels) {
        self.feed.ramp(levels.feed);
        self.wet.ramp(levels.wet);
        self.dry.ramp(levels.dry);
    }

    /// Reads the caller's frames from `offset` on, and processes them as `span`.
    pub(super) fn render(
        &mut self,
        channels: &dyn Channels,
        offset: usize,
        span: Span,
        mutes: &Mutes,
    ) {
        dispatch!(self.level, simd => read(simd, self, channels, offset, span));
        self.dry_path.limit(span);
        mutes.apply(&mut self.input, span);
        self.sleep.process(&mut *self.processor, &self.input, &mut self.output, span);
    }

    /// Writes or adds what was rendered. Returns false if the processor's output was not finite.
    pub(super) fn deliver(
        &self,
        channels: &mut dyn Channels,
        offset: usize,
        span: Span,
        add: bool,
    ) -> bool {
        let valid = dispatch!(self.level, simd => write(simd, self, channels, offset, span, add));
        if !self.dry.is_silent() {
            self.dry_path.add_to(channels, offset, span, &self.dry.frames[span.range()]);
        }
        valid
    }
}

#[simd]
fn read<S: Simd>(simd: S, voice: &mut Voice, channels: &dyn Channels, offset: usize, span: Span) {
    let (mut transfer, inputs) = (Transfer::new(simd), channels.inputs());
    let envelope = &voice.feed.frames[span.range()];
    for (lane, &(channel, gain)) in voice.input.iter_mut().zip(&voice.input_routes) {
        let (target, gain) = (&mut lane[span.range()], if voice.only_copies { 1.0 } else { gain });
        if channel < inputs {
            transfer.copy::<false>(&channels.input(channel)[offset..], envelope, gain, target);
        } else {
            target.fill(0.0);
        }
    }
    if voice.dry_path.has_memory() || !voice.dry.is_silent() {
        voice.dry_path.record(&mut transfer, channels, offset, span, envelope);
    }
}

#[simd]
fn write<S: Simd>(
    simd: S,
    voice: &Voice,
    channels: &mut dyn Channels,
    offset: usize,
    span: Span,
    add: bool,
) -> bool {
    let (mut transfer, outputs) = (Transfer::new(simd), channels.outputs());
    let envelope = &voice.wet.frames[span.range()];
    for (lane, &(channel, gain)) in voice.output.iter().zip(&voice.output_routes) {
        if channel < outputs {
            let gain = if voice.only_copies { 1.0 } else { gain };
            let target = &mut channels.output(channel)[offset..][..span.frames()];
            if add {
                transfer.copy::<true>(&lane[span.range()], envelope, gain, target);
            } else {
                transfer.copy::<false>(&lane[span.range()], envelope, gain, target);
            }
        }
    }
    transfer.all_valid()
}
