//! A host's audio buffers, and the ways in which it may hand them to a plugin.

use std::ptr;

/// For each port, the buffer behind each of its channels. `None` is a null pointer.
#[derive(Clone, Debug)]
pub struct Wiring {
    pub inputs: Vec<Vec<Option<usize>>>,
    pub outputs: Vec<Vec<Option<usize>>>,
}

impl Wiring {
    /// Ports of these widths, each channel with a buffer of its own.
    pub fn separate(inputs: &[usize], outputs: &[usize]) -> Self {
        Self { inputs: number(inputs, 0), outputs: number(outputs, inputs.iter().sum()) }
    }

    /// Each output shares its buffer with the input of the same number.
    pub fn in_place(inputs: &[usize], outputs: &[usize]) -> Self {
        Self { inputs: number(inputs, 0), outputs: number(outputs, 0) }
    }
}

fn number(widths: &[usize], first: usize) -> Vec<Vec<Option<usize>>> {
    let mut buffers = (first..).map(Some);
    widths.iter().map(|&width| buffers.by_ref().take(width).collect()).collect()
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct CacheLine(#[expect(dead_code, reason = "it is reached through pointers")] [f32; 16]);

/// Channels are numbered straight through the ports of a side.
pub struct Buffers {
    _memory: Vec<CacheLine>,
    frames: usize,
    /// For each side and port, the pointers that the plugin gets.
    pub(crate) ports: [Vec<Vec<*mut f32>>; 2],
    channels: [Vec<*mut f32>; 2],
}

// SAFETY: the pointers lead only into the memory that it owns.
unsafe impl Send for Buffers {}

impl Buffers {
    pub fn new(wiring: &Wiring, frames: usize) -> Self {
        let sides = [&wiring.inputs, &wiring.outputs];
        let count =
            sides.into_iter().flatten().flatten().flatten().max().map_or(0, |last| last + 1);
        // An odd number of lines keeps the channels from sharing cache sets.
        let stride = frames.div_ceil(16) | 1;
        let mut memory = vec![CacheLine([0.0; 16]); count * stride];
        let start = memory.as_mut_ptr();
        let pointer = |buffer: &Option<usize>| {
            buffer.map_or(ptr::null_mut(), |buffer| start.wrapping_add(buffer * stride).cast())
        };
        let ports: [Vec<Vec<_>>; 2] =
            sides.map(|side| side.iter().map(|port| port.iter().map(pointer).collect()).collect());
        let channels = ports.each_ref().map(|side| side.concat());
        Self { _memory: memory, frames, ports, channels }
    }

    pub fn frames(&self) -> usize {
        self.frames
    }

    pub fn inputs(&self) -> usize {
        self.channels[0].len()
    }

    pub fn outputs(&self) -> usize {
        self.channels[1].len()
    }

    /// Empty for a null pointer.
    pub fn input(&mut self, channel: usize) -> &mut [f32] {
        self.samples(self.channels[0][channel])
    }

    /// Empty for a null pointer.
    pub fn output(&mut self, channel: usize) -> &mut [f32] {
        self.samples(self.channels[1][channel])
    }

    fn samples(&mut self, buffer: *mut f32) -> &mut [f32] {
        if buffer.is_null() {
            return &mut [];
        }
        // SAFETY: a buffer of its own, and `&mut self` rules out a second borrow of it.
        unsafe { std::slice::from_raw_parts_mut(buffer, self.frames) }
    }

    /// Loads one block of a signal. Inputs that it lacks are silent, and the outputs are left
    /// holding rubbish, as a host's would.
    pub fn load(&mut self, signal: &[Vec<f32>], block: std::ops::Range<usize>) {
        (0..self.outputs()).for_each(|channel| self.output(channel).fill(f32::NAN));
        for channel in 0..self.inputs() {
            let (target, source) = (self.input(channel), signal.get(channel));
            for (target, frame) in target.iter_mut().zip(block.clone()) {
                *target = source.map_or(0.0, |source| source[frame]);
            }
        }
    }

    /// Appends the first `frames` of each output to a recording.
    pub fn record(&mut self, frames: usize, recording: &mut Vec<Vec<f32>>) {
        recording.resize(self.outputs(), Vec::new());
        for (channel, recorded) in recording.iter_mut().enumerate() {
            recorded.extend_from_slice(self.output(channel).get(..frames).unwrap_or_default());
        }
    }
}
