//! A host's own buffers as the engine's channels, with no copy unless they are of 64 bits.
#![allow(unsafe_code, reason = "hosts pass their audio as raw pointers")]

use crate::ports::Ports;
use periphon_dsp::{engine::Channels, kernels::TICK};
use std::ops::Range;
use std::{ptr, slice};

/// The longest stretch that the engine is given at once, and so the length of the stand-ins.
const LONGEST_STRETCH: usize = 1024;

static SILENCE: [f32; LONGEST_STRETCH] = [0.0; LONGEST_STRETCH];

/// One port of one block. The list, and any pointer in it, may be null.
#[derive(Clone, Copy)]
pub struct HostPort {
    pub channels: *const *mut f32,
    /// Counts only if `channels` is null. Some hosts bring these though we never ask for them.
    pub doubles: *const *mut f64,
    pub count: usize,
}

impl HostPort {
    pub const NONE: Self = Self { channels: ptr::null(), doubles: ptr::null(), count: 0 };

    /// # Safety
    /// Each list that is not null holds `count` pointers.
    unsafe fn pointers<'a>(self) -> (&'a [*mut f32], &'a [*mut f64]) {
        // SAFETY: the caller's promise.
        unsafe {
            match (self.channels.is_null(), self.doubles.is_null()) {
                (false, _) => (slice::from_raw_parts(self.channels, self.count), &[]),
                (true, false) => (&[], slice::from_raw_parts(self.doubles, self.count)),
                (true, true) => (&[], &[]),
            }
        }
    }

    /// # Safety
    /// Each pointer that is not null is valid for writing `frames` samples.
    pub unsafe fn silence(self, frames: usize) {
        // SAFETY: the caller's promise.
        unsafe { self.silence_from(0, frames) }
    }

    /// # Safety
    /// As for [`Self::silence`].
    unsafe fn silence_from(self, first: usize, frames: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            let (singles, doubles) = self.pointers();
            singles
                .iter()
                .skip(first)
                .filter(|it| !it.is_null())
                .for_each(|it| it.write_bytes(0, frames));
            doubles
                .iter()
                .skip(first)
                .filter(|it| !it.is_null())
                .for_each(|it| it.write_bytes(0, frames));
        }
    }
}

/// The channels on one side that are of 64 bits, each with a tick of 32 bits that stands in for it.
struct Doubles {
    /// For every channel, or empty if there is no such one. The others are null.
    channels: Vec<*mut f64>,
    stand_ins: Vec<[f32; TICK]>,
}

impl Doubles {
    fn new() -> Self {
        let stand_ins = vec![[0.0; TICK]; Ports::MOST_CHANNELS];
        Self { channels: Vec::with_capacity(Ports::MOST_CHANNELS), stand_ins }
    }

    fn has(&self, channel: usize) -> bool {
        self.channels.get(channel).is_some_and(|samples| !samples.is_null())
    }

    fn each(&mut self) -> impl Iterator<Item = (&mut *mut f64, &mut [f32; TICK])> {
        self.channels.iter_mut().zip(&mut self.stand_ins).filter(|(samples, _)| !samples.is_null())
    }
}

/// The channels of all ports in one row. A null input is silent, and a null output is discarded.
pub(super) struct Buffers {
    inputs: Vec<*mut f32>,
    outputs: Vec<*mut f32>,
    doubles: [Doubles; 2],
    frames: usize,
    stretch: Range<usize>,
    discard: Vec<f32>,
}

// SAFETY: the pointers are used only within the block that brought them, on that block's thread.
unsafe impl Send for Buffers {}

impl Buffers {
    pub fn new() -> Self {
        Self {
            inputs: Vec::with_capacity(Ports::MOST_CHANNELS),
            outputs: Vec::with_capacity(Ports::MOST_CHANNELS),
            doubles: [Doubles::new(), Doubles::new()],
            frames: 0,
            stretch: 0..0,
            discard: vec![0.0; LONGEST_STRETCH],
        }
    }

    /// # Safety
    /// Until the next [`Self::release`], each pointer that is not null is valid for `frames`
    /// samples, and nothing else touches them. They may overlap one another.
    pub unsafe fn take(
        &mut self,
        inputs: impl ExactSizeIterator<Item = HostPort>,
        outputs: impl ExactSizeIterator<Item = HostPort> + Clone,
        frames: usize,
    ) {
        // SAFETY: the caller's promise.
        unsafe {
            gather(inputs, &mut self.inputs, &mut self.doubles[0].channels);
            gather(outputs.clone(), &mut self.outputs, &mut self.doubles[1].channels);
            let mut room = Ports::MOST_CHANNELS;
            for port in outputs {
                port.silence_from(room, frames);
                room = room.saturating_sub(port.count.max(2));
            }
        }
        self.frames = frames;
    }

    /// The inputs and the outputs, each up to the last that has a buffer.
    pub fn connected(&self) -> [usize; 2] {
        fn count<T>(row: &[*mut T]) -> usize {
            row.iter().rposition(|buffer| !buffer.is_null()).map_or(0, |last| last + 1)
        }
        let [inputs, outputs] = &self.doubles;
        [(&self.inputs, inputs), (&self.outputs, outputs)]
            .map(|(singles, doubles)| count(singles).max(count(&doubles.channels)))
    }

    /// The most frames that [`Self::select`] takes.
    pub fn longest_stretch(&self) -> usize {
        if self.doubles.iter().all(|side| side.channels.is_empty()) {
            LONGEST_STRETCH
        } else {
            TICK
        }
    }

    pub fn release(&mut self) {
        (self.frames, self.stretch) = (0, 0..0);
        self.inputs.clear();
        self.outputs.clear();
        self.doubles.iter_mut().for_each(|side| side.channels.clear());
    }

    pub fn select(&mut self, stretch: Range<usize>) {
        assert!(stretch.start <= stretch.end && stretch.end <= self.frames);
        assert!(stretch.len() <= self.longest_stretch());
        for (samples, stand_in) in self.doubles[0].each() {
            // SAFETY: the stretch lies within the block that `take` was promised.
            let samples =
                unsafe { slice::from_raw_parts(samples.add(stretch.start), stretch.len()) };
            stand_in.iter_mut().zip(samples).for_each(|(single, &double)| *single = double as f32);
        }
        self.stretch = stretch;
    }

    /// Call it when the selected stretch has been played.
    pub fn deliver(&mut self) {
        let (start, frames) = (self.stretch.start, self.stretch.len());
        for (samples, stand_in) in self.doubles[1].each() {
            // SAFETY: as in `select`, and no other channel is borrowed.
            let samples = unsafe { slice::from_raw_parts_mut(samples.add(start), frames) };
            samples
                .iter_mut()
                .zip(stand_in)
                .for_each(|(double, single)| *double = (*single).into());
        }
    }
}

/// Among several ports each takes at least two places, so that a pair which the host has switched
/// off does not shift the ones after it.
///
/// # Safety
/// Each list that is not null holds its count of pointers.
unsafe fn gather(
    ports: impl ExactSizeIterator<Item = HostPort>,
    row: &mut Vec<*mut f32>,
    doubles: &mut Vec<*mut f64>,
) {
    let least = if ports.len() > 1 { 2 } else { 0 };
    row.clear();
    doubles.clear();
    for port in ports {
        let end = row.len().saturating_add(port.count.max(least)).min(Ports::MOST_CHANNELS);
        // SAFETY: the caller's promise.
        let (pointers, wide) = unsafe { port.pointers() };
        if !wide.is_empty() {
            doubles.resize(row.len(), ptr::null_mut());
            doubles.extend(wide.iter().take(end - row.len()));
        }
        row.extend_from_slice(&pointers[..pointers.len().min(end - row.len())]);
        row.resize(end, ptr::null_mut());
    }
}

impl Channels for Buffers {
    fn frames(&self) -> usize {
        self.stretch.len()
    }

    fn inputs(&self) -> usize {
        self.inputs.len()
    }

    fn outputs(&self) -> usize {
        self.outputs.len()
    }

    fn input(&self, channel: usize) -> &[f32] {
        let samples = self.inputs[channel];
        if samples.is_null() {
            let doubles = &self.doubles[0];
            let stand_in =
                if doubles.has(channel) { &doubles.stand_ins[channel][..] } else { &SILENCE };
            return &stand_in[..self.frames()];
        }
        // SAFETY: the stretch lies within the block that `take` was promised. No output, which
        // may be the same memory, can be borrowed while this is.
        unsafe { slice::from_raw_parts(samples.add(self.stretch.start), self.frames()) }
    }

    fn output(&mut self, channel: usize) -> &mut [f32] {
        let (samples, frames) = (self.outputs[channel], self.frames());
        if samples.is_null() {
            return match self.doubles[1].has(channel) {
                true => &mut self.doubles[1].stand_ins[channel][..frames],
                false => &mut self.discard[..frames],
            };
        }
        // SAFETY: as for `input`, and no other channel can be borrowed while this is.
        unsafe { slice::from_raw_parts_mut(samples.add(self.stretch.start), frames) }
    }
}

/// Tells a host which of a port's channels are silent, with a bit for each of the first 64.
pub fn silence_mask(is_silent: bool, channels: u32) -> u64 {
    if is_silent { !u64::MAX.unbounded_shl(channels) } else { 0 }
}
