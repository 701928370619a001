//! The audio thread's side of an active plugin.

use super::{handlers::Host, value_event};
use crate::{Buffers, ParamId, Song, Wiring};
use anyhow::{Result, ensure};
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::{ParamModEvent, TransportEvent};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use std::ptr;

/// It can be sent to another thread. Queueing events and processing do not allocate.
pub struct Audio {
    processor: PluginAudioProcessor<Host>,
    tail: PluginTail,
    buffers: Buffers,
    ports: [Vec<clap_audio_buffer>; 2],
    events: EventBuffer,
    sent: EventBuffer,
    /// With `None` the host has no transport.
    pub song: Option<Song>,
    /// Takes over within the next block, and is dated back to its start.
    leap: Option<Song>,
}

/// An event from the plugin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sent {
    Begin(ParamId),
    Value(ParamId, f64),
    End(ParamId),
}

fn describe(buffers: &mut Buffers) -> [Vec<clap_audio_buffer>; 2] {
    let port = |channels: &mut Vec<*mut f32>| clap_audio_buffer {
        data32: if channels.is_empty() { ptr::null_mut() } else { channels.as_mut_ptr() },
        data64: ptr::null_mut(),
        channel_count: channels.len() as u32,
        latency: 0,
        constant_mask: 0,
    };
    buffers.ports.each_mut().map(|side| side.iter_mut().map(port).collect())
}

fn transport_event(frame: usize, song: &Song) -> TransportEvent {
    let fixed = |time: f64| (time * 2f64.powi(31)).round() as i64;
    let timelines = CLAP_TRANSPORT_HAS_BEATS_TIMELINE | CLAP_TRANSPORT_HAS_SECONDS_TIMELINE;
    let playing = if song.is_playing { CLAP_TRANSPORT_IS_PLAYING } else { 0 };
    TransportEvent::from_raw(&clap_event_transport {
        header: clap_event_header {
            size: size_of::<clap_event_transport>() as u32,
            time: frame as u32,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_: CLAP_EVENT_TRANSPORT,
            flags: 0,
        },
        flags: CLAP_TRANSPORT_HAS_TEMPO | timelines | playing,
        song_pos_beats: fixed(song.beats),
        song_pos_seconds: fixed(song.seconds()),
        tempo: song.tempo,
        // SAFETY: the structure is plain data.
        ..unsafe { std::mem::zeroed() }
    })
}

impl Audio {
    /// In one block.
    pub const MOST_EVENTS: usize = 2048;

    pub(super) fn new(
        processor: StoppedPluginAudioProcessor<Host>,
        tail: PluginTail,
        wiring: &Wiring,
        frames: usize,
    ) -> Self {
        let mut buffers = Buffers::new(wiring, frames);
        let [events, sent] = [(); 2].map(|()| EventBuffer::with_capacity(Self::MOST_EVENTS));
        Self {
            processor: processor.into(),
            tail,
            ports: describe(&mut buffers),
            buffers,
            events,
            sent,
            song: None,
            leap: None,
        }
    }

    pub(super) fn stop(self) -> StoppedPluginAudioProcessor<Host> {
        self.processor.into_stopped()
    }

    pub fn buffers(&mut self) -> &mut Buffers {
        &mut self.buffers
    }

    /// Brings other buffers than the plugin's ports call for, as careless hosts do.
    pub fn rewire(&mut self, wiring: &Wiring) {
        self.buffers = Buffers::new(wiring, self.buffers.frames());
        self.ports = describe(&mut self.buffers);
    }

    /// Queues a plain value for a frame of the next block. Frames have to come in order.
    pub fn set(&mut self, frame: usize, id: ParamId, value: f64) {
        self.events.push(&value_event(frame, id, value));
    }

    pub fn modulate(&mut self, frame: usize, id: ParamId, offset: f64) {
        let id = ClapId::new(id.0);
        self.events.push(&ParamModEvent::new(frame as u32, id, Pckn::match_all(), offset));
    }

    /// Queues a change of the song for a frame of the next block, as at a loop's end.
    pub fn leap(&mut self, frame: usize, mut song: Song) {
        self.events.push(&transport_event(frame, &song));
        song.advance(-(frame as i64));
        self.leap = Some(song);
    }

    /// Plays the first `frames` of the buffers, with the queued events.
    pub fn process(&mut self, frames: usize) -> Result<ProcessStatus> {
        ensure!(frames <= self.buffers.frames(), "the block is longer than the buffers");
        let [inputs, outputs] = &mut self.ports;
        // SAFETY: each pointer is null or leads to a buffer of at least `frames` samples.
        let (inputs, mut outputs) = unsafe {
            let inputs = InputAudioBuffers::from_raw_buffers(inputs, frames as u32);
            (inputs, OutputAudioBuffers::from_raw_buffers(outputs, frames as u32))
        };
        self.sent.clear();
        let (events, mut sent) = (self.events.as_input(), self.sent.as_output());
        let processor = self.processor.ensure_processing_started()?;
        let song = self.song.map(|song| transport_event(0, &song));
        let song = song.as_ref();
        let process = || processor.process(&inputs, &mut outputs, &events, &mut sent, None, song);
        let status = crate::threads::as_audio(process);
        self.events.clear();
        self.song = self.leap.take().or(self.song);
        self.song.iter_mut().for_each(|song| song.advance(frames as i64));
        Ok(status?)
    }

    /// Plays one block in 64-bit buffers alone, in place. There is one port on each side.
    pub fn process_doubles(&mut self, channels: &mut [Vec<f64>]) -> Result<()> {
        let (usual, frames) = (self.ports.clone(), channels[0].len());
        let mut pointers: Vec<_> =
            channels.iter_mut().map(|samples| samples.as_mut_ptr()).collect();
        for port in self.ports.iter_mut().flatten() {
            ensure!(port.channel_count as usize <= pointers.len(), "there are too few channels");
            (port.data32, port.data64) = (ptr::null_mut(), pointers.as_mut_ptr());
        }
        let outcome = self.process(frames);
        self.ports = usual;
        outcome.map(drop)
    }

    /// What the latest block said of each output port's channels.
    pub fn constant_masks(&self) -> Vec<u64> {
        self.ports[1].iter().map(|port| port.constant_mask).collect()
    }

    /// Plays a whole signal in the longest blocks. Inputs that it lacks are silent.
    pub fn render(&mut self, signal: &[Vec<f32>]) -> Result<Vec<Vec<f32>>> {
        self.render_with(signal, |audio, _| audio.buffers.frames())
    }

    /// Before each block, `prepare` gets its first frame, may queue events, and gives its length.
    pub fn render_with(
        &mut self,
        signal: &[Vec<f32>],
        mut prepare: impl FnMut(&mut Self, usize) -> usize,
    ) -> Result<Vec<Vec<f32>>> {
        let (length, mut start, mut output) = (signal.first().map_or(0, Vec::len), 0, Vec::new());
        while start < length {
            let frames = prepare(self, start).min(length - start);
            self.buffers.load(signal, start..start + frames);
            self.process(frames)?;
            self.buffers.record(frames, &mut output);
            start += frames;
        }
        Ok(output)
    }

    pub fn reset(&mut self) {
        self.processor.reset();
    }

    /// Frames from the end of the input to the end of the output, or `None` if that never comes.
    pub fn tail(&mut self) -> Option<usize> {
        match self.tail.get(&self.processor.plugin_handle()) {
            TailLength::Finite(frames) => Some(frames as usize),
            TailLength::Infinite => None,
        }
    }

    /// What the plugin sent during the last block.
    pub fn sent(&self) -> Vec<Sent> {
        let id = |id: Option<ClapId>| Some(ParamId(id?.get()));
        let read = |event: &UnknownEvent| match event.as_core_event()? {
            CoreEventSpace::ParamGestureBegin(event) => Some(Sent::Begin(id(event.param_id())?)),
            CoreEventSpace::ParamValue(event) => {
                Some(Sent::Value(id(event.param_id())?, event.value()))
            }
            CoreEventSpace::ParamGestureEnd(event) => Some(Sent::End(id(event.param_id())?)),
            _ => None,
        };
        self.sent.iter().filter_map(read).collect()
    }
}
