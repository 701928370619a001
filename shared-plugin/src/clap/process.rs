//! Audio and parameter events.

use super::plugin::Plugin;
use crate::instance::{Edit, HostPort, Parameters, Player};
use clap_sys::{audio_buffer::clap_audio_buffer, events::*, plugin::clap_plugin, process::*};
use periphon_dsp::params::Slot;
use std::sync::atomic::Ordering::Relaxed;
use std::{ptr, slice};

enum Change {
    Value(f64),
    Modulation(f64),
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
    let tail = instance.tail();
    // SAFETY: the caller's promise covers the buffers and the event lists for this call. Input and
    // output descriptions are only read while both are borrowed, in case they are the same.
    unsafe {
        if !process.audio_outputs.is_null() {
            for index in 0..process.audio_outputs_count as usize {
                (*process.audio_outputs.add(index)).constant_mask = 0;
            }
        }
        let inputs = ports(process.audio_inputs, process.audio_inputs_count);
        let outputs = ports(process.audio_outputs, process.audio_outputs_count);
        let play = |player: &mut Player| {
            let offline = plugin.offline.load(Relaxed);
            let mut block = player.begin(inputs, outputs.clone(), frames, offline);
            read_changes(process.in_events, &instance.parameters, |time, slot, change| {
                block.play_until(time);
                match change {
                    Change::Value(value) => block.set(slot, value),
                    Change::Modulation(offset) => block.modulate(slot, offset),
                }
            });
            block.finish();
            player.must_keep_running()
        };
        let keep_running = instance.with_player(play);
        if keep_running.is_none() {
            outputs.for_each(|port| port.silence(frames));
        }
        write_edits(process.out_events, &instance.parameters);
        if instance.tail() != tail {
            plugin.host.tail_changed();
        }
        if keep_running == Some(false) { CLAP_PROCESS_TAIL } else { CLAP_PROCESS_CONTINUE }
    }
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
            read_changes(input, &instance.parameters, |_, slot, change| match change {
                Change::Value(value) => instance.set_value(slot, value),
                Change::Modulation(offset) => instance.parameters.modulate(slot, offset),
            });
            write_edits(output, &instance.parameters);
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
    buffers
        .iter()
        .map(|port| HostPort { channels: port.data32, count: port.channel_count as usize })
}

/// # Safety
/// `events` is null or a host's event list.
unsafe fn read_changes(
    events: *const clap_input_events,
    parameters: &Parameters,
    mut take: impl FnMut(usize, Slot, Change),
) {
    // SAFETY: the caller's promise, and an event's header says which structure it starts.
    unsafe {
        let Some(&clap_input_events { size: Some(size), get: Some(get), .. }) = events.as_ref()
        else {
            return;
        };
        for event in (0..size(events)).map(|index| get(events, index)) {
            let Some(header) = event.as_ref() else { continue };
            let (id, change) = match (header.space_id, header.type_) {
                (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_PARAM_VALUE) => {
                    let event = &*event.cast::<clap_event_param_value>();
                    (event.param_id, Change::Value(event.value))
                }
                (CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_PARAM_MOD) => {
                    let event = &*event.cast::<clap_event_param_mod>();
                    (event.param_id, Change::Modulation(event.amount))
                }
                _ => continue,
            };
            if let Some(slot) = parameters.find(id) {
                take(header.time as usize, slot, change);
            }
        }
    }
}

/// # Safety
/// `events` is null or a host's event list.
unsafe fn write_edits(events: *const clap_output_events, parameters: &Parameters) {
    // SAFETY: the caller's promise.
    let Some(push) = unsafe { events.as_ref() }.and_then(|events| events.try_push) else { return };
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
    for edit in parameters.take_edits() {
        match edit {
            Edit::Begin(slot) => push_gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN, slot),
            Edit::Value(slot) => push_value(slot),
            Edit::End(slot) => push_gesture(CLAP_EVENT_PARAM_GESTURE_END, slot),
        };
    }
}
