//! The audio thread's side of an active plugin.

use super::{handlers::Host, value_event};
use crate::{Buffers, ParamId, Wiring};
use anyhow::{Result, ensure};
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::ParamModEvent;
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;
use std::ptr;

/// It can be sent to another thread. Queueing events and processing do not allocate.
pub struct Audio {
    processor: PluginAudioProcessor<Host>,
    tail: PluginTail,
    buffers: Buffers,
    ports: [Vec<clap_audio_buffer>; 2],
    events: EventBuffer,
    sent: EventBuffer,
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
        let status = processor.process(&inputs, &mut outputs, &events, &mut sent, None, None);
        self.events.clear();
        Ok(status?)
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
