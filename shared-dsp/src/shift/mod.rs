//! The real-time translation of a bus (Menzies, eq. 24) or of a source's pattern (eq. 26).

mod bins;
mod blocks;
mod exact;
mod filter;
mod fourier;
mod limit;
mod offset;
mod pace;
mod pair;
mod paths;
mod spec;
mod treble;
mod warp;

pub use offset::OffsetGlide;
pub use spec::{ShiftSpec, Treble};
pub use treble::Crossover;
pub use warp::{Alignment, Warp};

use crate::filters::Glide;
use crate::kernels::{Lane, Span};
use crate::spatial::Vector;
use crate::units::SPEED_OF_SOUND;
use blocks::Blocks;
use filter::Filter;

/// A filter's room before its centre, as a multiple of the time that sound takes for the step.
const ROOM_FOR_CROSSOVER: f64 = 1.5;
/// In seconds. The near-field filters ring on in the deep bass, however short the step.
const SHORTEST_HOP_WITH_NEAR_FIELD: f64 = 0.008;
/// In seconds. Phases show the steps of a host's automation more than gains do, so the offset glides
/// for longer than usual. The sound is later still.
const SMOOTHING: f64 = 0.015;

/// Moves a listener, or a source from its pattern's centre, by an offset that may change at any
/// time. With no offset it is a pure delay, and cheap. Its methods are those of a
/// [`Processor`](crate::engine::Processor), and none but [`Self::new`] allocates.
pub struct Shift {
    offset: OffsetGlide,
    blocks: Blocks,
    filter: Filter,
}

impl Shift {
    /// In seconds: how far the smoothed offset is behind a steady movement.
    pub const LAG: f64 = 2.0 * SMOOTHING;

    pub fn new(spec: &ShiftSpec) -> Self {
        assert!(spec.eccentricity(spec.reach) < 1.0);
        let shortest = spec.reference.map_or(0.0, |_| SHORTEST_HOP_WITH_NEAR_FIELD);
        let hop = (ROOM_FOR_CROSSOVER * spec.reach / SPEED_OF_SOUND).max(shortest);
        let (inputs, outputs) = (spec.input.channels(), spec.output.channels());
        crate::effort::spend(0.4e-6 * hop * spec.sample_rate * inputs.max(outputs) as f64);
        let blocks = Blocks::new(inputs, outputs, (hop * spec.sample_rate).ceil() as usize);
        let glide = Glide::with_time_constant(spec.sample_rate, SMOOTHING);
        let filter = Filter::new(spec, blocks.frequencies());
        Self { offset: OffsetGlide::new(spec, glide), filter, blocks }
    }

    pub fn latency(&self) -> usize {
        self.blocks.latency()
    }

    pub fn tail(&self) -> usize {
        self.blocks.tail()
    }

    pub fn clear(&mut self) {
        self.blocks.clear();
    }

    pub fn jump(&mut self, offset: Vector) {
        self.offset.jump(offset);
        self.filter.pace.jump(self.offset.value());
    }

    /// Starts a tick, and glides towards `offset`.
    pub fn control(&mut self, offset: Vector) {
        self.glide(offset);
        self.filter.prepare();
        self.blocks.control(&mut self.filter);
    }

    pub fn rest(&mut self, offset: Vector) {
        self.glide(offset);
        self.blocks.rest();
    }

    fn glide(&mut self, offset: Vector) {
        self.offset.advance(offset);
        if self.blocks.starts_block() {
            self.filter.advance(self.offset.value());
            self.blocks.bands_in_use = self.filter.bands_in_use;
        }
    }

    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.blocks.process(input, output, span);
    }
}
