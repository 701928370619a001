//! Activation, audio, parameter events and the transport.

use super::plugin::{MainThread, Shared};
use crate::instance::{HostPort, Instance, Player, silence_mask};
use crate::shared::{Edit, Notice, Parameters};
use clack_extensions::params::PluginAudioProcessorParams;
use clack_plugin::events::event_types::*;
use clack_plugin::events::{EventFlags, spaces::CoreEventSpace};
use clack_plugin::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;
use periphon_dsp::{engine::Transport, params::Slot};
use std::sync::atomic::Ordering::Relaxed;

/// It exists while the plugin is active.
pub struct AudioThread<'a> {
    handle: HostAudioProcessorHandle<'a>,
    shared: &'a Shared,
}

enum Change {
    Value(Slot, f64),
    Modulation(Slot, f64),
    Transport(Option<Transport>),
}

impl<'a> PluginAudioProcessor<'a, Shared, MainThread<'a>> for AudioThread<'a> {
    fn activate(
        handle: HostAudioProcessorHandle<'a>,
        main: &MainThread<'a>,
        shared: &'a Shared,
        audio: PluginAudioConfiguration,
    ) -> Result<Self, PluginError> {
        let instance = &shared.instance;
        // A host may restart the plugin with no turn of its main loop in between.
        main.change_while_inactive();
        instance.set_sample_rate(audio.sample_rate);
        instance.set_longest_block(audio.max_frames_count as usize);
        instance.activate().inspect_err(|error| instance.report(error))?;
        if instance.timing.latency() != instance.announce_latency() {
            shared.host.latency.inspect(|latency| latency.changed(&main.handle));
        }
        Ok(Self { handle, shared })
    }

    fn deactivate(self, main: &MainThread<'a>) {
        main.instance.deactivate();
        // To the host it is still active, so changes wait for the next call.
        main.instance.messenger.notify(Notice::Ports);
    }

    fn reset(&mut self) {
        self.shared.instance.with_player(Player::reset);
    }

    #[expect(
        unsafe_code,
        reason = "clack's safe buffers cannot be null, or shared across channels"
    )]
    fn process(
        &mut self,
        process: Process,
        audio: Audio,
        events: Events,
    ) -> Result<ProcessStatus, PluginError> {
        let Shared { instance, host, is_offline, .. } = self.shared;
        let (frames, tail) = (audio.frames_count() as usize, instance.timing.tail());
        let (inputs, outputs) = audio.to_raw_buffers();
        let play = |player: &mut Player| {
            let (inputs, outputs) = (inputs.iter().map(port), outputs.iter().map(port));
            // SAFETY: each of the host's pointers is null or leads to `frames` samples, which are the
            // plugin's alone until this call returns. The block ends before that.
            let mut block =
                unsafe { player.begin(inputs, outputs, frames, is_offline.load(Relaxed)) };
            block.set_transport(0, process.transport.and_then(transport));
            for (time, change) in changes(events.input, &instance.parameters) {
                block.play_until(time);
                match change {
                    Change::Value(slot, value) => block.set(slot, value),
                    Change::Modulation(slot, offset) => block.modulate(slot, offset),
                    Change::Transport(song) => block.set_transport(time, song),
                }
            }
            block.finish();
            (player.must_keep_running(), player.was_silent_for(frames))
        };
        let (keep_running, is_silent) = instance.with_player(play).unwrap_or_else(|| {
            // SAFETY: as above.
            outputs.iter().for_each(|output| unsafe { port(output).silence(frames) });
            (true, false)
        });
        for output in outputs {
            output.constant_mask = silence_mask(is_silent, output.channel_count);
        }
        let has_edits_left = !write_edits(events.output, &instance.parameters);
        if instance.timing.tail() != tail {
            host.tail.inspect(|tail| tail.changed(&mut self.handle));
        }
        Ok(match (keep_running || has_edits_left, is_silent) {
            (true, _) => ProcessStatus::Continue,
            (false, true) => ProcessStatus::Sleep,
            (false, false) => ProcessStatus::Tail,
        })
    }
}

impl PluginAudioProcessorParams for AudioThread<'_> {
    fn flush(&mut self, input: &InputEvents, output: &mut OutputEvents) {
        flush(&self.shared.instance, input, output);
    }
}

/// Parameter events with no audio, on either thread.
pub fn flush(instance: &Instance, input: &InputEvents, output: &mut OutputEvents) {
    for (_, change) in changes(input, &instance.parameters) {
        match change {
            Change::Value(slot, value) => instance.set_value(slot, value),
            Change::Modulation(slot, offset) => instance.parameters.modulate(slot, offset),
            Change::Transport(_) => {}
        }
    }
    if !write_edits(output, &instance.parameters) {
        instance.messenger.notify(Notice::Edits);
    }
}

fn port(buffer: &clap_audio_buffer) -> HostPort {
    HostPort {
        channels: buffer.data32,
        doubles: buffer.data64,
        count: buffer.channel_count as usize,
    }
}

fn transport(event: &TransportEvent) -> Option<Transport> {
    let has = |flag| event.flags.contains(flag);
    Transport::from_host(
        has(TransportFlags::HAS_SECONDS_TIMELINE).then(|| event.song_pos_seconds.to_float()),
        has(TransportFlags::HAS_BEATS_TIMELINE).then(|| event.song_pos_beats.to_float()),
        has(TransportFlags::HAS_TEMPO).then_some(event.tempo),
        has(TransportFlags::IS_PLAYING),
    )
}

/// Each with its frame.
fn changes(events: &InputEvents, parameters: &Parameters) -> impl Iterator<Item = (usize, Change)> {
    let slot = |id: Option<ClapId>| parameters.find(id?.get());
    (0..events.len()).filter_map(move |index| {
        let event = events.get(index)?;
        let change = match event.as_core_event()? {
            CoreEventSpace::ParamValue(it) => Change::Value(slot(it.param_id())?, it.value()),
            CoreEventSpace::ParamMod(it) => Change::Modulation(slot(it.param_id())?, it.amount()),
            CoreEventSpace::Transport(it) => Change::Transport(transport(it)),
            _ => return None,
        };
        Some((event.header().time() as usize, change))
    })
}

/// Returns false if the host had no room for some, which then wait.
fn write_edits(events: &mut OutputEvents, parameters: &Parameters) -> bool {
    let (id, live) = (|slot| ClapId::new(parameters.id(slot)), EventFlags::IS_LIVE);
    parameters.pass_edits(|edit| {
        let pushed = match edit {
            Edit::Begin(slot) => {
                events.try_push(ParamGestureBeginEvent::new(0, id(slot)).with_flags(live))
            }
            Edit::Value(slot) => {
                let event =
                    ParamValueEvent::new(0, id(slot), Pckn::match_all(), parameters.get(slot));
                events.try_push(event.with_flags(live))
            }
            Edit::End(slot) => {
                events.try_push(ParamGestureEndEvent::new(0, id(slot)).with_flags(live))
            }
        };
        pushed.is_ok()
    })
}
