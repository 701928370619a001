//! Audio, parameter events and the transport.

use super::plugin::Plugin;
use crate::instance::{HostPort, Player, silence_mask};
use crate::shared::{Edit, Notice, Parameters};
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::{audio_buffer::clap_audio_buffer, events::*, plugin::clap_plugin, process::*};
use periphon_dsp::{engine::Transport, params::Slot};
use std::sync::atomic::Ordering::Relaxed;
use std::{ptr, slice};

enum Change {
    Value(Slot, f64),
    Modulation(Slot, f64),
    Transport(Option<Transport>),
}

pub unsafe extern "C" fn process(
    raw: *const clap_plugin,
    process: *const clap_process,
) -> clap_process_status {
    // SAFETY: CLAP's contract.
    unsafe {
        Plugin::with(raw, |plugin| process.as_ref().map_or(CLAP_PROCESS_ERROR, |p| run(plugin, p)))
    }
}

/// # Safety
/// `process` is as a host passes it.
unsafe fn run(plugin: &Plugin, process: &clap_process) -> clap_process_status {
    let (instance, frames) = (&plugin.instance, process.frames_count as usize);
    let tail = instance.timing.tail();
    // SAFETY: the caller's promise covers the buffers and the event lists for this call. Input and
    // output descriptions are only read while both are borrowed, in case they are the same.
    unsafe {
        let inputs = ports(process.audio_inputs, process.audio_inputs_count);
        let outputs = ports(process.audio_outputs, process.audio_outputs_count);
        let play = |player: &mut Player| {
            let offline = plugin.offline.load(Relaxed);
            let mut block = player.begin(inputs, outputs.clone(), frames, offline);
            block.set_transport(0, process.transport.as_ref().and_then(transport));
            read_changes(process.in_events, &instance.parameters, |time, change| {
                block.play_until(time);
                match change {
                    Change::Value(slot, value) => block.set(slot, value),
                    Change::Modulation(slot, offset) => block.modulate(slot, offset),
                    Change::Transport(song) => block.set_transport(time, song),
                }
            });
            block.finish();
            (player.must_keep_running(), player.was_silent_for(frames))
        };
        let (keep_running, is_silent) = instance.with_player(play).unwrap_or_else(|| {
            outputs.for_each(|port| port.silence(frames));
            (true, false)
        });
        if !process.audio_outputs.is_null() {
            for index in 0..process.audio_outputs_count as usize {
                let port = &mut *process.audio_outputs.add(index);
                port.constant_mask = silence_mask(is_silent, port.channel_count);
            }
        }
        let has_edits_left = !write_edits(process.out_events, &instance.parameters);
        if instance.timing.tail() != tail {
            plugin.host.tail_changed();
        }
        match (keep_running || has_edits_left, is_silent) {
            (true, _) => CLAP_PROCESS_CONTINUE,
            (false, true) => CLAP_PROCESS_SLEEP,
            (false, false) => CLAP_PROCESS_TAIL,
        }
    }
}

fn transport(event: &clap_event_transport) -> Option<Transport> {
    let has = |flag| event.flags & flag != 0;
    let seconds = event.song_pos_seconds as f64 / CLAP_SECTIME_FACTOR as f64;
    let beats = event.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64;
    Transport::from_host(
        has(CLAP_TRANSPORT_HAS_SECONDS_TIMELINE).then_some(seconds),
        has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE).then_some(beats),
        has(CLAP_TRANSPORT_HAS_TEMPO).then_some(event.tempo),
        has(CLAP_TRANSPORT_IS_PLAYING),
    )
}

/// Parameter events with no audio. It may run on the audio thread.
pub unsafe extern "C" fn flush(
    raw: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: CLAP's contract.
    unsafe {
        Plugin::with(raw, |Plugin { instance, .. }| {
            read_changes(input, &instance.parameters, |_, change| match change {
                Change::Value(slot, value) => instance.set_value(slot, value),
                Change::Modulation(slot, offset) => instance.parameters.modulate(slot, offset),
                Change::Transport(_) => {}
            });
            if !write_edits(output, &instance.parameters) {
                instance.messenger.notify(Notice::Edits);
            }
        })
    }
}

/// # Safety
/// `buffers` is null or holds `count` descriptions that last for `'a`.
unsafe fn ports<'a>(
    buffers: *const clap_audio_buffer,
    count: u32,
) -> impl ExactSizeIterator<Item = HostPort> + Clone + 'a {
    let buffers = match buffers.is_null() {
        true => &[],
        // SAFETY: the caller's promise.
        false => unsafe { slice::from_raw_parts(buffers, count as usize) },
    };
    buffers.iter().map(|port| HostPort {
        channels: port.data32,
        doubles: port.data64,
        count: port.channel_count as usize,
    })
}

/// # Safety
/// `events` is null or a host's event list.
unsafe fn read_changes(
    events: *const clap_input_events,
    parameters: &Parameters,
    mut take: impl FnMut(usize, Change),
) {
    // SAFETY: the caller's promise, and an event's header says which structure it starts.
    unsafe {
        let Some(&clap_input_events { size: Some(size), get: Some(get), .. }) = events.as_ref()
        else {
            return;
        };
        for event in (0..size(events)).map(|index| get(events, index)) {
            let Some(header) = event.as_ref() else { continue };
            let change = match (header.space_id, header.type_) {
                (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_PARAM_VALUE) => {
                    let event = &*event.cast::<clap_event_param_value>();
                    parameters.find(event.param_id).map(|slot| Change::Value(slot, event.value))
                }
                (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_PARAM_MOD) => {
                    let event = &*event.cast::<clap_event_param_mod>();
                    let slot = parameters.find(event.param_id);
                    slot.map(|slot| Change::Modulation(slot, event.amount))
                }
                (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_TRANSPORT) => {
                    Some(Change::Transport(transport(&*event.cast())))
                }
                _ => None,
            };
            if let Some(change) = change {
                take(header.time as usize, change);
            }
        }
    }
}

/// Returns false if the host had no room for some, which then wait.
///
/// # Safety
/// `events` is null or a host's event list.
unsafe fn write_edits(events: *const clap_output_events, parameters: &Parameters) -> bool {
    // SAFETY: the caller's promise.
    let Some(push) = unsafe { events.as_ref() }.and_then(|events| events.try_push) else {
        return true;
    };
    let header = |type_, size: usize| clap_event_header {
        size: size as u32,
        time: 0,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_,
        flags: CLAP_EVENT_IS_LIVE,
    };
    let push_gesture = |kind, slot| {
        let header = header(kind, size_of::<clap_event_param_gesture>());
        let event = clap_event_param_gesture { header, param_id: parameters.id(slot) };
        // SAFETY: the host copies as many bytes as the header gives.
        unsafe { push(events, ptr::from_ref(&event).cast()) }
    };
    let push_value = |slot| {
        let event = clap_event_param_value {
            header: header(CLAP_EVENT_PARAM_VALUE, size_of::<clap_event_param_value>()),
            param_id: parameters.id(slot),
            cookie: ptr::null_mut(),
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value: parameters.get(slot),
        };
        // SAFETY: as above.
        unsafe { push(events, ptr::from_ref(&event).cast()) }
    };
    parameters.pass_edits(|edit| match edit {
        Edit::Begin(slot) => push_gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN, slot),
        Edit::Value(slot) => push_value(slot),
        Edit::End(slot) => push_gesture(CLAP_EVENT_PARAM_GESTURE_END, slot),
    })
}
