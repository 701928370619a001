//! The audio thread's side of an instance.
#![allow(unsafe_code, reason = "hosts pass their audio as raw pointers")]

use super::back_crossing::{BackCrossings, Step};
use super::buffers::{Buffers, HostPort};
use super::designer::Designer;
use super::linked::Linked;
use crate::guard::catch;
use crate::ports::Ports;
use crate::shared::{Core, ENDLESS_TAIL, Excerpt, Parameters};
use periphon_dsp::Error;
use periphon_dsp::engine::{Channels, Engine, Linkage, Setup, Transport};
use periphon_dsp::kernels::{Span, TICK};
use periphon_dsp::params::Slot;
use periphon_link::Recorder;
use std::sync::{Arc, atomic::Ordering::Relaxed};

/// Longer than any glide or crossfade.
const SETTLING_SECONDS: f64 = 0.5;
/// The effort that a bounce spends on designs for each of its seconds. The crossfades between them
/// take time too.
const DESIGN_SHARE: f64 = 0.2;
/// In seconds of a bounce. The unused share of this much time may be spent at once, so that a few
/// changes close together are all on time.
const SAVING_SECONDS: f64 = 0.5;

pub struct Player {
    /// As they were at activation.
    pub(super) ports: Ports,
    core: Arc<Core>,
    /// Only for offline blocks.
    designer: Arc<Designer>,
    /// `None` from a panic until the next voice.
    engine: Option<Engine>,
    setup: Setup,
    buffers: Buffers,
    linked: Linked,
    excerpt: Option<Box<Excerpt>>,
    recorder: Recorder,
    /// Of the parameter values that the engine has.
    revision: Option<u32>,
    /// The frame of the engine's tick that comes next.
    position: usize,
    /// Frames before this block, since activation.
    clock: u64,
    crossings: BackCrossings,
    /// The worker has to be woken when the block ends.
    needs_design: bool,
    /// There may be a design that is due or under way, which an offline block waits for.
    unsettled: bool,
    /// The frame at which a bounce's designs so far are within [`DESIGN_SHARE`] again.
    paid_until: u64,
    /// At activation, in frames.
    first_latency: usize,
    /// It has been kept through a restart, and has not played since.
    is_resumed: bool,
    /// Each counts frames down: since a change, since a sound, and since a panic.
    settling: usize,
    metering: usize,
    recovering: usize,
}

/// One call's worth of frames. Give it the events in order, each after [`Self::play_until`] its
/// time, and then [`Self::finish`] it.
pub struct Block<'a> {
    player: &'a mut Player,
    frames: usize,
    played: usize,
    offline: bool,
    changed: bool,
    /// The host's song is playing, so its values are automation.
    rolling: bool,
}

impl Player {
    pub(super) fn new(core: Arc<Core>, designer: Arc<Designer>) -> Self {
        let (voice, setup) = designer.first_voice();
        core.prepare_link(voice.summary());
        let mut player = Self {
            linked: Linked::new(core.clone(), setup.sample_rate),
            ports: core.routing.ports(),
            first_latency: voice.summary().whole_latency(),
            engine: Some(Engine::new(voice, &setup)),
            crossings: BackCrossings::new(setup.values.table(), setup.sample_rate),
            clock: 0,
            recorder: core.endpoint.recorder(&setup),
            core,
            designer,
            setup,
            buffers: Buffers::new(),
            excerpt: None,
            revision: None,
            position: 0,
            needs_design: false,
            unsettled: true,
            paid_until: 0,
            is_resumed: false,
            settling: 0,
            metering: 0,
            recovering: 0,
        };
        player.reset();
        player.publish_tail();
        player
    }

    /// Forgets all audio, as after a jump in the timeline.
    pub fn reset(&mut self) {
        // A VST3 host resets as part of a restart.
        if self.is_resumed {
            return;
        }
        self.follow_parameters();
        (self.position, self.paid_until) = (0, 0);
        if let Some(engine) = &mut self.engine {
            engine.reset();
            self.linked.reset(engine);
        }
    }

    /// Whether the player should be kept across the restart by which the host learns a new latency.
    /// A new player would start with a gap as long as that latency.
    pub(super) fn should_outlast_restart(&self) -> bool {
        let has_new_latency =
            |engine: &Engine| engine.summary().whole_latency() != self.first_latency;
        let is_sounding = |engine: &Engine| engine.silent_frames() == 0;
        self.engine.as_ref().is_some_and(|engine| has_new_latency(engine) && is_sounding(engine))
    }

    /// Plays on after a restart, if that has changed nothing else.
    pub(super) fn resume(self) -> Option<Self> {
        let summary = self.core.session().status.summary.clone();
        summary.inspect(|summary| self.core.prepare_link(summary));
        let is_same = self.ports == self.core.routing.ports()
            && self.setup.sample_rate == self.core.session().sample_rate;
        let first_latency = self.engine.as_ref()?.summary().whole_latency();
        is_same.then_some(Self { is_resumed: true, first_latency, ..self })
    }

    /// Whether suspending the plugin now would cut a glide or a sound of its own short, or leave a
    /// source behind on its path. A linked plugin always runs, as a host may take marks for silence.
    pub fn must_keep_running(&self) -> bool {
        let is_busy = |engine: &Engine| engine.is_generating() || engine.has_path();
        self.settling > 0 || self.linked.is_needed() || self.engine.as_ref().is_none_or(is_busy)
    }

    /// Whether the last `frames` were slept through, with zeros on every output.
    pub fn was_silent_for(&self, frames: usize) -> bool {
        let is_asleep = |engine: &Engine| engine.silent_frames() >= frames;
        frames > 0 && !self.linked.is_needed() && self.engine.as_ref().is_some_and(is_asleep)
    }

    /// Offline, a block waits for the designs that it calls for, so that a bounce is repeatable.
    ///
    /// # Safety
    /// While the block lives, each pointer that is not null is valid for `frames` samples, and
    /// nothing else touches them. They may overlap one another.
    pub unsafe fn begin(
        &mut self,
        inputs: impl ExactSizeIterator<Item = HostPort>,
        outputs: impl ExactSizeIterator<Item = HostPort> + Clone,
        frames: usize,
        offline: bool,
    ) -> Block<'_> {
        // SAFETY: the caller's promise, and the block releases the buffers when it is dropped.
        unsafe { self.buffers.take(inputs, outputs, frames) };
        if frames > 0 {
            // A bounce starts from silence.
            if std::mem::take(&mut self.is_resumed) && offline {
                self.reset();
            }
            self.core.exchange.set_bouncing(offline);
            self.follow_channels();
            self.crossings.start_block();
            self.linked.begin_block(frames, offline);
        }
        let changed = self.follow_parameters();
        Block { player: self, frames, played: 0, offline, changed, rolling: false }
    }

    /// Some hosts ignore the ports, and bring buffers only for the channels that their track has.
    /// A standalone changes its inputs from piece to piece, and has a spare voice ready for each.
    fn follow_channels(&mut self) {
        let mut has_changed = false;
        for (known, brought) in self.core.routing.channels.iter().zip(self.buffers.connected()) {
            if brought > 0 && known.load(Relaxed) != brought as u32 {
                known.store(brought as u32, Relaxed);
                (self.needs_design, has_changed) = (true, true);
            }
        }
        let exchange = &self.core.exchange;
        if let Some(engine) = self.engine.as_mut().filter(|it| has_changed && it.can_cut())
            && exchange.voice.is_empty()
            && let Some(voice) =
                exchange.spare(self.buffers.connected()[0]).and_then(|it| it.take())
        {
            engine.cut_to(voice);
        }
    }

    /// Takes over what other threads have set. Returns whether there was anything.
    fn follow_parameters(&mut self) -> bool {
        let revision = Some(self.core.parameters.revision());
        let changed = std::mem::replace(&mut self.revision, revision) != revision;
        if changed {
            self.unsettled = true;
            self.setup.values.slots().for_each(|slot| self.hear(slot));
        }
        changed
    }

    fn hear(&mut self, slot: Slot) {
        if let Some(engine) = &mut self.engine {
            let value = self.core.parameters.heard(slot) + self.crossings.correction(slot);
            engine.values_mut().set(slot, value);
        }
    }

    /// Passes finished voices to the worker, and takes a new one. Returns whether there was one.
    fn exchange_voices(&mut self, offline: bool) -> bool {
        let exchange = &self.core.exchange;
        let Some(engine) = &mut self.engine else { return self.recover() };
        if offline {
            // The worker's timing must not decide when the next voice can start.
            while engine.take_retired().is_some() {}
        }
        for place in exchange.finished.iter().filter(|place| place.is_empty()) {
            let Some(voice) = engine.take_retired() else { break };
            place.put(voice);
            exchange.wake();
        }
        engine.has_room()
            && self.linked.pass_voice(engine, self.position == 0, || exchange.voice.take())
    }

    /// Gives up an engine that panicked, and asks for a new voice. The panic itself has allocated,
    /// so this and [`Self::recover`] are the exception to the audio thread's rule.
    pub(super) fn crash(&mut self, error: Error) {
        let _ = catch(|| (self.engine, _) = (None, self.linked.take_waiting_voice()));
        self.unsettled = true;
        self.core.exchange.crash.put(Box::new(error));
        self.core.exchange.wake();
    }

    /// A fault that comes back at once is retried only now and then.
    fn recover(&mut self) -> bool {
        if self.recovering > 0 {
            return false;
        }
        let Some(voice) = self.core.exchange.voice.take() else { return false };
        self.engine = Some(Engine::new(voice, &self.setup));
        self.recovering = self.settling_frames();
        self.revision = None;
        self.reset();
        true
    }

    /// Makes any design that a bounce calls for at this frame, unless it has made too many. Returns
    /// whether one has to wait.
    fn design_for_bounce(&mut self, frame: u64) -> bool {
        let frames = |seconds: f64| (seconds * self.setup.sample_rate) as u64;
        // Only at the start of a tick, so that the host's blocks make no difference.
        let may_design = self.position == 0 && self.paid_until <= frame + frames(SAVING_SECONDS);
        let is_called_for = self.needs_design || self.unsettled;
        if is_called_for && may_design {
            let effort = self.designer.refresh();
            self.paid_until = self.paid_until.max(frame) + frames(effort / DESIGN_SHARE);
            (self.needs_design, self.unsettled) = (false, false);
        }
        is_called_for && !may_design
    }

    fn settling_frames(&self) -> usize {
        (SETTLING_SECONDS * self.setup.sample_rate) as usize
    }

    fn play(&mut self, offline: bool) {
        let Self { core, buffers, linked, recorder, excerpt, .. } = self;
        let (watched, mut sounding) = (core.meters.is_watched(), false);
        let mut play = |engine: &mut Engine, channels: &mut dyn Channels| {
            sounding = watched && core.meters.measure_input(channels, excerpt);
            recorder.attend(engine, channels, offline);
            engine.set_offline(offline);
            engine.process(channels);
            sounding |= watched && core.meters.measure_output(channels);
        };
        match &mut self.engine {
            Some(engine) if linked.is_needed() => {
                let span = Span { start: self.position, end: self.position + buffers.frames() };
                linked.play(engine, buffers, span, play);
            }
            Some(engine) => {
                linked.pass_over();
                play(engine, buffers);
            }
            None => (0..buffers.outputs()).for_each(|channel| buffers.output(channel).fill(0.0)),
        }
        buffers.deliver();
        self.position = (self.position + buffers.frames()) % TICK;
        if sounding {
            self.metering = self.settling_frames();
        }
    }

    /// The output goes on for the latency too, and a host that suspends on silence must know.
    fn publish_tail(&self) {
        let Some(engine) = &self.engine else { return };
        let frames = engine.tail().saturating_add(engine.summary().latency);
        let frames = frames.min(i32::MAX as usize - 1) as u32;
        let is_endless = engine.is_generating() || self.linked.linkage() != Linkage::Off;
        let tail = if is_endless { ENDLESS_TAIL } else { frames };
        self.core.timing.set_tail(tail);
    }
}

impl Block<'_> {
    pub fn parameters(&self) -> &Parameters {
        &self.player.core.parameters
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    pub fn played(&self) -> usize {
        self.played
    }

    /// Where the host's song is at a frame that has been played up to, if it has a song.
    pub fn set_transport(&mut self, frame: usize, transport: Option<Transport>) {
        let late = self.played.saturating_sub(frame) as f64 / self.player.setup.sample_rate;
        self.rolling = transport.is_some_and(|transport| transport.is_playing);
        self.parameters().set_rolling(self.rolling);
        if let Some(engine) = &mut self.player.engine {
            let transport = transport.map(|transport| transport.after(late));
            self.player.linked.follow_song(engine.transport(), transport);
            engine.set_transport(transport);
        }
    }

    pub fn sample_rate(&self) -> f64 {
        self.player.setup.sample_rate
    }

    pub fn set(&mut self, slot: Slot, value: f64) {
        let Player { core, crossings, needs_design, clock, .. } = &mut *self.player;
        let from = core.parameters.get(slot);
        *needs_design |= core.parameters.set_unnoticed(slot, value);
        if self.rolling && core.parameters.has_recorded_crossing() {
            let (to, frame) = (core.parameters.get(slot), *clock + self.played as u64);
            crossings.watch(slot, Step { from, to, frame, block: self.frames });
        }
        self.player.hear(slot);
        self.changed = true;
    }

    pub fn modulate(&mut self, slot: Slot, offset: f64) {
        self.parameters().modulate_unnoticed(slot, offset);
        self.player.hear(slot);
        self.changed = true;
    }

    /// Plays every tick that starts before `frame`. The engine reads parameters only where a tick
    /// starts, so there is no need to stop in the middle of one.
    #[inline]
    pub fn play_until(&mut self, frame: usize) {
        if frame > self.played {
            self.play_ticks_before(frame);
        }
    }

    fn play_ticks_before(&mut self, frame: usize) {
        let (player, start) = (&mut *self.player, self.played);
        let ahead = (player.position + frame - start).next_multiple_of(TICK) - player.position;
        let end = self.frames.min(start + ahead);
        while self.played < end {
            let waits = self.offline && player.design_for_bounce(player.clock + self.played as u64);
            // A bounce takes a voice at the start of the first tick that has room for it.
            if !self.offline || player.position == 0 {
                self.changed |= player.exchange_voices(self.offline);
            }
            let waits = waits || (self.offline && !player.core.exchange.voice.is_empty());
            let is_by_ticks = waits || player.linked.is_needed();
            let stretch = if is_by_ticks { TICK } else { player.buffers.longest_stretch() };
            let next = end.min(self.played + stretch - player.position);
            player.buffers.select(self.played..next);
            player.play(self.offline);
            self.played = next;
        }
    }

    pub fn finish(mut self) {
        self.play_until(self.frames);
        let player = &mut *self.player;
        if std::mem::take(&mut player.needs_design) {
            player.unsettled = true;
            player.core.exchange.wake();
        }
        player.clock += self.frames as u64;
        while let Some(slot) = player.crossings.end_stalled() {
            player.hear(slot);
        }
        let laps = player.engine.as_ref().map_or(0.0, |engine| engine.values().laps());
        player.core.meters.show_song(player.engine.as_ref().and_then(|engine| engine.transport()));
        if player.core.meters.show_laps(laps) || self.changed {
            player.core.messenger.repaint();
        } else if player.metering > 0 {
            player.core.messenger.show_meters();
        }
        for countdown in [&mut player.settling, &mut player.metering, &mut player.recovering] {
            *countdown = countdown.saturating_sub(self.frames);
        }
        if self.changed {
            player.settling = player.settling_frames();
        }
        player.publish_tail();
    }
}

impl Drop for Block<'_> {
    fn drop(&mut self) {
        self.player.buffers.release();
    }
}
