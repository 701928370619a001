//! What may have to be done to sound on its way to a file.

use crate::{Sink, part_within};
use periphon_dsp::spatial::{Normalization, Order};
use periphon_dsp::{Error, Result};
use periphon_io::wav::Reader;
use rubato::{FftFixedIn, Resampler};
use std::ops::Range;

/// Hands on some of the channels, each with a gain.
pub struct Routed {
    routes: Vec<(usize, f32)>,
    block: Vec<Vec<f32>>,
    next: Box<dyn Sink>,
}

impl Routed {
    pub fn new(routes: Vec<(usize, f32)>, next: Box<dyn Sink>) -> Self {
        Self { block: vec![Vec::new(); routes.len()], routes, next }
    }

    /// Gives ambiX up to an order, from a bus in any convention.
    pub fn to_ambix(
        convention: Normalization,
        order: Order,
        gain: f64,
        next: Box<dyn Sink>,
    ) -> Self {
        let route = |acn: usize| {
            let (channel, own) = convention.channel(acn);
            (channel, (gain * Normalization::Sn3d.channel(acn).1 / own) as f32)
        };
        Self::new((0..order.channels()).map(route).collect(), next)
    }
}

impl Sink for Routed {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        for (own, &(channel, gain)) in self.block.iter_mut().zip(&self.routes) {
            own.clear();
            own.extend(buffers[channel][range.clone()].iter().map(|sample| sample * gain));
        }
        self.next.write(&self.block, 0..range.len())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.next.finish()
    }
}

/// Hands everything to each.
impl Sink for Vec<Box<dyn Sink>> {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        self.iter_mut().try_for_each(|sink| sink.write(buffers, range.clone()))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.into_iter().try_for_each(Sink::finish)
    }
}

/// Puts a stereo file's channels after the others. The longer of the two sets the length.
pub struct WithPair {
    pair: Reader,
    gain: f32,
    block: Vec<Vec<f32>>,
    next: Box<dyn Sink>,
}

impl WithPair {
    pub fn new(channels: usize, pair: Reader, gain: f32, next: Box<dyn Sink>) -> Self {
        Self { pair, gain, block: vec![Vec::new(); channels + 2], next }
    }

    /// Returns how many of the frames the file still had.
    fn add_pair(&mut self, frames: usize) -> Result<usize> {
        let first = self.block.len() - 2;
        self.block[first..].fill(vec![0.0; frames]);
        let read = self.pair.read(&mut self.block[first..])?;
        self.block[first..].iter_mut().flatten().for_each(|sample| *sample *= self.gain);
        Ok(read)
    }
}

impl Sink for WithPair {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        self.block
            .iter_mut()
            .zip(buffers)
            .for_each(|(own, buffer)| buffer[range.clone()].clone_into(own));
        self.add_pair(range.len())?;
        self.next.write(&self.block, 0..range.len())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        const BLOCK: usize = 4096;
        self.block.fill(vec![0.0; BLOCK]);
        while let frames @ 1.. = self.add_pair(BLOCK)? {
            self.next.write(&self.block, 0..frames)?;
        }
        self.next.finish()
    }
}

/// Adds the last two of four channels to the first two.
pub struct PairAdded(pub Box<dyn Sink>);

impl Sink for PairAdded {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        let sum = |side: usize| {
            Vec::from_iter(range.clone().map(|at| buffers[side][at] + buffers[2 + side][at]))
        };
        self.0.write(&[0, 1].map(sum), 0..range.len())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.0.finish()
    }
}

/// Gathers frames into blocks of one length.
pub(crate) struct Blocks {
    pub channels: Vec<Vec<f32>>,
    length: usize,
    /// All that have come so far.
    pub frames: u64,
}

impl Blocks {
    pub fn new(channels: usize, length: usize) -> Self {
        Self { channels: vec![Vec::new(); channels], length, frames: 0 }
    }

    /// A block is only given to `take` once a frame follows it, so the last one stays.
    pub fn add(
        &mut self,
        buffers: &[Vec<f32>],
        mut range: Range<usize>,
        mut take: impl FnMut(&[Vec<f32>]) -> Result<()>,
    ) -> Result<()> {
        self.frames += range.len() as u64;
        while !range.is_empty() {
            if self.channels[0].len() == self.length {
                take(&self.channels)?;
                self.channels.iter_mut().for_each(Vec::clear);
            }
            let end = range.end.min(range.start + self.length - self.channels[0].len());
            for (own, buffer) in self.channels.iter_mut().zip(buffers) {
                own.extend_from_slice(&buffer[range.start..end]);
            }
            range.start = end;
        }
        Ok(())
    }

    /// What is left, filled up with silence. The next call gives silence alone.
    pub fn rest(&mut self) -> Vec<Vec<f32>> {
        let fill = |own: &mut Vec<f32>| {
            own.resize(self.length, 0.0);
            std::mem::take(own)
        };
        self.channels.iter_mut().map(fill).collect()
    }
}

/// Changes the sample rate, and keeps the start and the length.
pub struct Resampled {
    blocks: Blocks,
    converter: Converter,
    rates: [u64; 2],
}

struct Converter {
    resampler: FftFixedIn<f32>,
    /// The frames that it has made, of which the first are its delay.
    made: u64,
    next: Box<dyn Sink>,
}

impl Resampled {
    /// With no step at all if the rates are equal.
    pub fn between(
        from: u32,
        to: u32,
        channels: usize,
        next: Box<dyn Sink>,
    ) -> Result<Box<dyn Sink>> {
        const BLOCK: usize = 4096;
        if from == to {
            return Ok(next);
        }
        let resampler =
            FftFixedIn::new(from as usize, to as usize, BLOCK, 2, channels).map_err(Error::new)?;
        let (blocks, rates) = (Blocks::new(channels, BLOCK), [from, to].map(u64::from));
        Ok(Box::new(Self { blocks, converter: Converter { resampler, made: 0, next }, rates }))
    }
}

impl Converter {
    /// Returns whether `length` frames have been handed on.
    fn convert(&mut self, block: &[Vec<f32>], length: u64) -> Result<bool> {
        let output = self.resampler.process(block, None).map_err(Error::new)?;
        let (delay, count) = (self.resampler.output_delay() as u64, output[0].len() as u64);
        let end = delay.saturating_add(length);
        self.next.write(&output, part_within(self.made..self.made + count, delay..end))?;
        self.made += count;
        Ok(self.made >= end)
    }
}

impl Sink for Resampled {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        self.blocks.add(buffers, range, |block| self.converter.convert(block, u64::MAX).map(drop))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let length = (self.blocks.frames * self.rates[1]).div_ceil(self.rates[0]);
        while !self.converter.convert(&self.blocks.rest(), length)? {}
        self.converter.next.finish()
    }
}
