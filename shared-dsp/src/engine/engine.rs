use super::mutes::Mutes;
use super::voice::Levels;
use super::{Channels, Clock, Planar, Setup, Summary, Transport, Voice};
use crate::filters::{Glide, smooth_step};
use crate::kernels::{FlushDenormals, Span, TICK};
use crate::params::{Values, common};
use crate::units::db_to_gain;

const FADE_SECONDS: f64 = 0.03;

/// Plays one stage. Only [`Self::new`], [`Self::render`] and dropping it touch the allocator.
///
/// A new design takes over by crossfading the *input*, and the old one rings out. Crossfading the
/// outputs would cut reverberation short, and click when the new delay lines fill. Of two latencies
/// the shorter one's fade starts that much later, so that the two are heard together.
pub struct Engine {
    values: Values,
    clock: Clock,
    current: Box<Voice>,
    outgoing: Option<Outgoing>,
    waiting: Option<Box<Voice>>,
    #[expect(clippy::vec_box, reason = "unboxing would free memory on the audio thread")]
    retired: Vec<Box<Voice>>,
    gain: Glide,
    bypass: Glide,
    mutes: Mutes,
    fade_ticks: usize,
    /// The frame of the tick that comes next.
    position: usize,
    /// Until the first frame after a reset, nothing glides.
    started: bool,
    is_live: bool,
    silent_frames: usize,
    faults: u64,
}

struct Outgoing {
    voice: Box<Voice>,
    ticks_played: usize,
    ticks_fading_out: usize,
    /// It lost its input at a stroke, by [`Engine::cut_to`].
    is_cut: bool,
}

/// Channels with no input.
fn silence() -> Planar<'static> {
    Planar { input: &[], output: &mut [], range: 0..0 }
}

impl Engine {
    pub fn new(voice: Box<Voice>, setup: &Setup) -> Self {
        let fade_ticks = (FADE_SECONDS * setup.sample_rate / TICK as f64).ceil() as usize;
        Self {
            values: setup.values.clone(),
            clock: Clock::new(&setup.values, setup.sample_rate),
            current: voice,
            outgoing: None,
            waiting: None,
            // An offer is taken only while this is empty, and ends at most two voices.
            retired: Vec::with_capacity(2),
            gain: Glide::new(setup.sample_rate),
            bypass: Glide::new(setup.sample_rate),
            mutes: Mutes::new(fade_ticks),
            fade_ticks,
            position: 0,
            started: false,
            is_live: true,
            silent_frames: 0,
            faults: 0,
        }
    }

    pub fn values(&self) -> &Values {
        &self.values
    }

    /// Changes take effect at the next tick. Structural ones also need a new voice.
    pub fn values_mut(&mut self) -> &mut Values {
        self.values.set_frames_to_tick((TICK - self.position) % TICK);
        &mut self.values
    }

    /// Where the song is at the next frame. It goes on from there until it is set again. With
    /// `None`, as at the start, there is no song and a path runs free.
    pub fn set_transport(&mut self, transport: Option<Transport>) {
        self.clock.set_transport(transport);
    }

    /// Where the song is at the next frame, if there is one.
    pub fn transport(&self) -> Option<Transport> {
        self.clock.transport()
    }

    /// Whether it renders a file, where bypass is exact. Live, as at the start, a stage that plays
    /// to loudspeakers or ears keeps its ceiling in bypass, and its gain if that is below 0 dB.
    pub fn set_offline(&mut self, is_offline: bool) {
        self.is_live = !is_offline;
    }

    /// Fades out the inputs whose bits are set, and the others in. The last bit counts for all
    /// further inputs too. What has already come in rings out.
    pub fn mute_inputs(&mut self, bits: u64) {
        self.mutes.wanted = bits;
    }

    /// Lets all inputs in with no fade, as if none had ever been muted.
    pub fn drop_mutes(&mut self) {
        self.mutes.wanted = 0;
        self.mutes.jump();
    }

    /// Whether a path is on, so that the engine has to see time pass even in silence.
    pub fn has_path(&self) -> bool {
        self.clock.has_path(&self.values)
    }

    /// Keeps a path at the laps that the setup came with, for a picture of one moment.
    pub(crate) fn stop_clock(&mut self) {
        self.clock.stop();
        self.values.set_laps(self.values.laps());
    }

    /// Of the voice that is playing, or that the next frame starts with.
    pub fn summary(&self) -> &Summary {
        self.current.summary()
    }

    /// The most inputs and outputs that any of its voices has.
    pub fn widths(&self) -> [usize; 2] {
        let others = self.outgoing.iter().map(|old| &old.voice).chain(&self.waiting);
        others.chain([&self.current]).map(|voice| voice.summary()).fold([0; 2], |most, summary| {
            [most[0].max(summary.input.channels()), most[1].max(summary.output.channels())]
        })
    }

    /// Frames, beyond the latency, for which the output goes on after the input stops.
    pub fn tail(&self) -> usize {
        let ringing = self.outgoing.as_ref().map_or(0, |old| old.voice.processor.tail());
        self.current.processor.tail().max(ringing)
    }

    pub fn is_generating(&self) -> bool {
        self.current.processor.is_generating()
    }

    /// How many of the latest frames it has slept through, with nothing but zeros on every output.
    pub fn silent_frames(&self) -> usize {
        self.silent_frames
    }

    /// How often a processor's own output was not finite and had to be silenced. Tests expect 0.
    pub fn faults(&self) -> u64 {
        self.faults
    }

    /// Whether [`Self::offer`] would take a voice now.
    pub fn has_room(&self) -> bool {
        self.waiting.is_none() && self.retired.is_empty()
    }

    /// Queues the next voice. It comes back if another is waiting or has not been collected.
    pub fn offer(&mut self, voice: Box<Voice>) -> Result<(), Box<Voice>> {
        if !self.has_room() {
            return Err(voice);
        }
        self.waiting = Some(voice);
        if !self.started {
            self.settle();
        }
        Ok(())
    }

    /// Whether [`Self::cut_to`] may be called.
    pub fn can_cut(&self) -> bool {
        self.has_room() && self.outgoing.is_none()
    }

    /// Gives a voice the input from the very next frame, and lets the present one ring out. This is
    /// for where another sound begins, such as the next piece of a concert.
    pub fn cut_to(&mut self, mut voice: Box<Voice>) {
        assert!(self.can_cut());
        if !self.started {
            self.waiting = Some(voice);
            return self.settle();
        }
        let levels = self.levels(&voice, 1.0, 1.0);
        voice.jump(&self.values, levels);
        // Processors count on whole ticks.
        if self.position > 0 {
            voice.start_tick(&self.values, levels, self.is_live);
            voice.render(&silence(), 0, Span { start: 0, end: self.position }, &self.mutes);
        }
        let voice = std::mem::replace(&mut self.current, voice);
        self.outgoing =
            Some(Outgoing { voice, ticks_played: 0, ticks_fading_out: 0, is_cut: true });
    }

    /// A voice that has finished, to be dropped on another thread.
    pub fn take_retired(&mut self) -> Option<Box<Voice>> {
        self.retired.pop()
    }

    /// Forgets all audio and ends every glide and crossfade.
    pub fn reset(&mut self) {
        if self.started {
            self.current.clear();
        }
        self.started = false;
        (self.position, self.silent_frames) = (0, 0);
        self.settle();
    }

    fn settle(&mut self) {
        self.retired.extend(self.outgoing.take().map(|old| old.voice));
        if let Some(voice) = self.waiting.take() {
            self.retired.push(std::mem::replace(&mut self.current, voice));
        }
        self.gain.jump(db_to_gain(self.values[common::GAIN]));
        self.bypass.jump(self.values[common::BYPASS]);
        self.mutes.jump();
        self.clock.rewind(&mut self.values);
        self.current.jump(&self.values, self.levels(&self.current, 1.0, 1.0));
    }

    /// Plays one block of any length, and writes every output channel.
    pub fn process(&mut self, channels: &mut dyn Channels) {
        let _flush = FlushDenormals::enable();
        let (frames, mut offset) = (channels.frames(), 0);
        if !self.started && frames > 0 {
            self.settle();
            self.started = true;
        }
        while offset < frames {
            let span =
                Span { start: self.position, end: TICK.min(self.position + frames - offset) };
            if span.start == 0 {
                self.start_tick();
            }
            self.play(channels, offset, span);
            self.clock.count(span.frames());
            offset += span.frames();
            self.position = span.end % TICK;
        }
    }

    /// [`Self::process`] into new buffers as wide as the design's output and as long as the input.
    pub fn render(&mut self, input: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let frames = input.first().map_or(0, Vec::len);
        let mut output = vec![vec![0.0; frames]; self.summary().output.channels()];
        self.process(&mut Planar { input, output: &mut output, range: 0..frames });
        output
    }

    fn levels(&self, voice: &Voice, feed: f32, output: f32) -> Levels {
        let gain = if voice.processor.pending_peak().is_some() { 1.0 } else { self.gain.value() };
        let (gain, bypass) = (gain as f32, self.bypass.value() as f32);
        let is_guarded = self.is_live && voice.summary().protection.is_some();
        let dry_gain = if is_guarded { self.gain.value().min(1.0) as f32 } else { 1.0 };
        Levels { feed, wet: output * gain * (1.0 - bypass), dry: output * bypass * dry_gain }
    }

    /// A smooth step from 0 to 1 over the length of a fade.
    fn fade(&self, ticks: usize) -> f32 {
        smooth_step(ticks as f64 / self.fade_ticks as f64) as f32
    }

    fn start_tick(&mut self) {
        self.clock.start_tick(&mut self.values);
        self.mutes.start_tick();
        let silent = self.outgoing.take_if(|old| old.ticks_fading_out >= self.fade_ticks);
        self.retired.extend(silent.map(|old| old.voice));
        if self.outgoing.is_none()
            && let Some(mut voice) = self.waiting.take()
        {
            voice.jump(&self.values, self.levels(&voice, 0.0, 1.0));
            let voice = std::mem::replace(&mut self.current, voice);
            self.outgoing =
                Some(Outgoing { voice, ticks_played: 0, ticks_fading_out: 0, is_cut: false });
        }
        self.gain.advance(db_to_gain(self.values[common::GAIN]));
        self.bypass.advance(self.values[common::BYPASS]);

        let mut feed = 1.0;
        if let Some(mut old) = self.outgoing.take() {
            old.ticks_played += 1;
            let [old_latency, latency] = [&old.voice, &self.current].map(|it| it.summary().latency);
            let ticks_after =
                |wait: usize| old.ticks_played.saturating_sub((wait + TICK / 2) / TICK);
            let old_ticks = ticks_after(latency.saturating_sub(old_latency));
            if !old.is_cut {
                feed = self.fade(ticks_after(old_latency.saturating_sub(latency)));
            }
            // A further design should not have to wait for seconds of reverberation.
            let tail = if self.waiting.is_some() { 0 } else { old.voice.processor.tail() };
            let ringing = (old_latency + tail).div_ceil(TICK);
            if old.ticks_fading_out > 0 || old_ticks > self.fade_ticks + ringing {
                old.ticks_fading_out += 1;
            }
            let [old_feed, output] =
                [old_ticks, old.ticks_fading_out].map(|it| 1.0 - self.fade(it));
            let levels = self.levels(&old.voice, old_feed, output);
            old.voice.share_outputs_with(&mut self.current);
            old.voice.start_tick(&self.values, levels, self.is_live);
            self.outgoing = Some(old);
        }
        self.current.start_tick(&self.values, self.levels(&self.current, feed, 1.0), self.is_live);
    }

    fn play(&mut self, channels: &mut dyn Channels, offset: usize, span: Span) {
        self.current.render(channels, offset, span, &self.mutes);
        if let Some(old) = &mut self.outgoing {
            let input: &dyn Channels = if old.is_cut { &silence() } else { channels };
            old.voice.render(input, offset, span, &self.mutes);
        }
        self.silent_frames = match self.current.is_silent() && self.outgoing.is_none() {
            true => self.silent_frames.saturating_add(span.frames()),
            false => 0,
        };
        for channel in self.summary().output.channels()..channels.outputs() {
            channels.output(channel)[offset..][..span.frames()].fill(0.0);
        }
        let outgoing = self.outgoing.as_mut().map(|old| (&mut old.voice, true));
        for (voice, add) in std::iter::once((&mut self.current, false)).chain(outgoing) {
            if !voice.deliver(channels, offset, span, add) {
                self.faults += 1;
                voice.faulty = true;
            }
            // Processors count on whole ticks, so a faulty one is cleared only at the end of this
            // tick.
            if span.ends_tick() && std::mem::take(&mut voice.faulty) {
                voice.clear();
                voice.processor.jump(&self.values);
            }
        }
    }
}
