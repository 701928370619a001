//! Stands between the host's buffers and the engine while `link` is on.

use crate::shared::Core;
use periphon_dsp::engine::{Channels, Engine, Linkage, Transport, Voice};
use periphon_dsp::filters::{Glide, smooth_step};
use periphon_dsp::kernels::{Lane, Span, TICK, transfer::is_audio};
use periphon_dsp::params::common;
use periphon_dsp::units::db_to_gain;
use periphon_link::bus::{Ends, Start};
use std::sync::Arc;

/// Two voices that play to different places cannot be crossfaded. So one fades out in this many
/// ticks, and then the other fades in.
const FADE_TICKS: usize = 8;
/// In seconds. A song that is further from where it should be has jumped.
const LEAST_JUMP: f64 = 0.002;

pub(super) struct Linked {
    core: Arc<Core>,
    /// Of the engine's voices.
    linkage: Linkage,
    ends: Option<Box<Ends>>,
    /// A voice of another linkage, which waits for the fade.
    next: Option<Box<Voice>>,
    /// From 0 for silence up to [`FADE_TICKS`].
    fade: usize,
    /// Ticks before the fade in, in which the new voice's sudden start passes through its latency.
    wait: usize,
    /// Of a track that is passed on.
    gain: Glide,
    /// What the host's outputs are multiplied by in this tick, unless that is 1.
    envelope: Option<Lane>,
    /// What has happened since the last frame.
    reset: Option<Start>,
    bounce_begins: bool,
    has_jumped: bool,
    is_offline: bool,
    /// The length of a block that has not begun to play.
    block: Option<usize>,
}

impl Linked {
    pub fn new(core: Arc<Core>, sample_rate: f64) -> Self {
        Self {
            core,
            linkage: Linkage::Off,
            ends: None,
            next: None,
            fade: FADE_TICKS,
            wait: 0,
            gain: Glide::new(sample_rate),
            envelope: None,
            reset: None,
            bounce_begins: false,
            has_jumped: false,
            is_offline: false,
            block: None,
        }
    }

    pub fn linkage(&self) -> Linkage {
        self.linkage
    }

    /// Whether it has to be in the way, a tick at a time.
    pub fn is_needed(&self) -> bool {
        self.linkage != Linkage::Off
            || self.next.is_some()
            || self.envelope.is_some()
            || self.fade < FADE_TICKS
            || self.ends.is_some()
    }

    /// For an engine that has been reset, or is new.
    pub fn reset(&mut self, engine: &Engine) {
        self.linkage = engine.summary().linkage;
        (self.reset, self.fade, self.envelope) = (Some(Start::Sharp), FADE_TICKS, None);
    }

    pub fn begin_block(&mut self, frames: usize, is_offline: bool) {
        let was_offline = std::mem::replace(&mut self.is_offline, is_offline);
        self.bounce_begins = is_offline && (self.bounce_begins || !was_offline);
        self.block = Some(frames);
    }

    /// Call it with where the song would be, and where the host says it is.
    pub fn follow_song(&mut self, expected: Option<Transport>, told: Option<Transport>) {
        let seconds = |song: Option<Transport>| Some(song.filter(|song| song.is_playing)?.seconds);
        let goes_on =
            |told: f64| seconds(expected).is_some_and(|it| (it - told).abs() < LEAST_JUMP);
        self.has_jumped |= !seconds(told).is_none_or(goes_on);
    }

    /// Gives the engine the next voice that `take` has, when the time has come. Returns whether it did.
    pub fn pass_voice(
        &mut self,
        engine: &mut Engine,
        starts_tick: bool,
        take: impl FnOnce() -> Option<Box<Voice>>,
    ) -> bool {
        let Some(voice) = self.next.take().or_else(take) else { return false };
        let linkage = voice.summary().linkage;
        if linkage == self.linkage {
            return engine.offer(voice).is_ok();
        }
        let is_unheard = self.reset.is_some() || voice.summary().is_transparent();
        if !starts_tick || !(is_unheard || self.fade == 0) {
            self.next = Some(voice);
            return false;
        }
        let is_taken = engine.offer(voice).is_ok();
        engine.reset();
        self.wait = engine.summary().latency.div_ceil(TICK) + 1;
        (self.linkage, self.reset) = (linkage, self.reset.or(Some(Start::Soft)));
        is_taken
    }

    /// For an engine that is gone.
    pub fn take_waiting_voice(&mut self) -> Option<Box<Voice>> {
        self.next.take()
    }

    /// For stretches that are played without it.
    pub fn pass_over(&mut self) {
        (self.reset, self.bounce_begins, self.has_jumped) = (None, false, false);
    }

    /// Plays the host's buffers as one span of a tick. `play` runs the engine on the channels that
    /// it is given.
    pub fn play(
        &mut self,
        engine: &mut Engine,
        host: &mut dyn Channels,
        span: Span,
        play: impl FnOnce(&mut Engine, &mut dyn Channels),
    ) {
        if span.start == 0 {
            self.start_tick(engine);
        }
        self.tell_ends(engine.summary().latency);
        let mut track = [Lane::SILENT; 2];
        if let Some(last) = host.inputs().checked_sub(1).filter(|_| self.linkage.receives()) {
            for (side, lane) in track.iter_mut().enumerate() {
                // A track that is passed on does not go through the engine, which stops bad samples.
                for (own, &sample) in lane[span.range()].iter_mut().zip(host.input(side.min(last)))
                {
                    *own = if is_audio(sample) { sample } else { 0.0 };
                }
            }
        }
        let ([inputs, outputs], [has_input, has_output]) = (engine.widths(), self.linkage.sides());
        let (receiver, mut sender) = match &mut self.ends {
            Some(ends) => (ends.receiver.as_mut(), ends.sender.as_mut()),
            None => (None, None),
        };
        let marks = track.each_ref().map(|lane| &lane[span.range()]);
        let input = receiver.map(|receiver| receiver.receive(marks, span, inputs));
        let output = sender.as_mut().map(|sender| sender.bus(span, outputs));
        let input = has_input.then(|| input.unwrap_or_default());
        let output = has_output.then(|| output.unwrap_or_default());
        play(engine, &mut Buses { host, input, output, span });

        if self.linkage.sends() {
            let is_silent = engine.silent_frames() >= span.frames();
            let marks = sender.and_then(|sender| sender.send(span, is_silent));
            track = [marks.unwrap_or(Lane::SILENT); 2];
        }
        for channel in 0..host.outputs() {
            let output = host.output(channel);
            if has_output {
                output.copy_from_slice(&track.get(channel).unwrap_or(&Lane::SILENT)[span.range()]);
            }
            // Marks are not faded: a receiver fades a sender that stops.
            if let Some(envelope) = self.envelope.as_ref().filter(|_| !self.linkage.sends()) {
                output.iter_mut().zip(&envelope[span.range()]).for_each(|(it, gain)| *it *= gain);
            }
        }
    }

    fn start_tick(&mut self, engine: &Engine) {
        let (shelf, bin) = (&self.core.bus_link.ends, &self.core.bus_link.old_ends);
        if let Some(old) = self.ends.take_if(|_| !shelf.is_empty() && bin.is_empty()) {
            bin.put(old);
        }
        if self.linkage != Linkage::Off && self.ends.is_none() {
            self.ends = shelf.take();
            self.reset = self.reset.or(self.ends.as_ref().map(|_| Start::Soft));
        } else if let Some(ends) =
            self.ends.take_if(|_| self.linkage == Linkage::Off && shelf.is_empty())
        {
            shelf.put(ends);
            self.core.exchange.wake();
        }
        let values = engine.values();
        let is_scaled = self.linkage == Linkage::Observes && !values.get(common::BYPASS);
        let gain = if is_scaled { db_to_gain(values[common::GAIN]) } else { 1.0 };
        if self.reset.is_some() {
            self.gain.jump(gain);
        }
        let level = |this: &Self| {
            (this.gain.value() * smooth_step(this.fade as f64 / FADE_TICKS as f64)) as f32
        };
        let from = level(self);
        self.gain.advance(gain);
        self.wait = self.wait.saturating_sub(1);
        self.fade = match self.next {
            Some(_) => self.fade.saturating_sub(1),
            None if self.wait > 0 => self.fade,
            None => FADE_TICKS.min(self.fade + 1),
        };
        self.envelope = ([from, level(self)] != [1.0; 2]).then(|| Lane::ramp(from, level(self)));
    }

    /// Passes on what has happened since the last frame.
    fn tell_ends(&mut self, latency: usize) {
        let (reset, block) = (self.reset.take(), self.block.take());
        let bounce_begins = std::mem::take(&mut self.bounce_begins);
        let has_jumped = std::mem::take(&mut self.has_jumped);
        let Some(ends) = &mut self.ends else { return };
        match (&mut ends.sender, reset) {
            (Some(sender), Some(start)) => sender.reset(start, latency),
            (Some(sender), None) if bounce_begins => sender.start(Start::Sharp, latency),
            (Some(sender), None) if has_jumped => sender.jump(latency),
            _ => {}
        }
        let Some(receiver) = &mut ends.receiver else { return };
        if self.is_offline && (bounce_begins || reset.is_some()) {
            self.core.bus_link.look_for_rings();
        }
        if reset.is_some() {
            receiver.reset();
        }
        if let Some(frames) = block.or(reset.map(|_| 0)) {
            receiver.begin_block(frames);
        }
    }
}

impl Drop for Linked {
    fn drop(&mut self) {
        if let Some(ends) = self.ends.take().filter(|_| self.core.bus_link.ends.is_empty()) {
            self.core.bus_link.ends.put(ends);
        }
    }
}

/// The host's channels, with the link's in place of one side or both.
struct Buses<'a> {
    host: &'a mut dyn Channels,
    input: Option<&'a [Lane]>,
    output: Option<&'a mut [Lane]>,
    span: Span,
}

impl Channels for Buses<'_> {
    fn frames(&self) -> usize {
        self.span.frames()
    }

    fn inputs(&self) -> usize {
        self.input.map_or_else(|| self.host.inputs(), <[Lane]>::len)
    }

    fn outputs(&self) -> usize {
        self.output.as_ref().map_or_else(|| self.host.outputs(), |lanes| lanes.len())
    }

    fn input(&self, channel: usize) -> &[f32] {
        match self.input {
            Some(lanes) => &lanes[channel][self.span.range()],
            None => self.host.input(channel),
        }
    }

    fn output(&mut self, channel: usize) -> &mut [f32] {
        match &mut self.output {
            Some(lanes) => &mut lanes[channel][self.span.range()],
            None => self.host.output(channel),
        }
    }
}
