//! The Encoder's processor.

use super::{SourceSlots, spread, stereo_pair};
use crate::engine::{Processor, Setup};
use crate::filters::{AngleGlide, Glide};
use crate::kernels::{Lane, RampedPanner, Span};
use crate::params::{Slot, Values};
use crate::spatial::{Direction, Order};
use crate::units::db_to_gain;

/// How inputs become sources.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Feed {
    MeanOfTwo,
    Stereo,
    Separate(usize),
}

impl Feed {
    pub fn inputs(self) -> usize {
        if let Self::Separate(count) = self { count } else { 2 }
    }

    fn sources(self) -> usize {
        if let Self::Separate(count) = self { count } else { 1 }
    }
}

struct Source {
    slots: SourceSlots,
    azimuth: AngleGlide,
    elevation: AngleGlide,
    spread: Glide,
    decibels: Glide,
}

pub(super) struct Panner {
    order: Order,
    feed: Feed,
    sources: Vec<Source>,
    width_slot: Slot,
    width: Glide,
    kernel: RampedPanner,
}

impl Panner {
    pub fn new(order: Order, feed: Feed, setup: &Setup) -> Self {
        let rate = setup.sample_rate;
        let source = |index| Source {
            slots: SourceSlots::new(&setup.values, index),
            azimuth: AngleGlide::new(rate),
            elevation: AngleGlide::new(rate),
            spread: Glide::new(rate).with_speed_limit(rate, 1800.0),
            decibels: Glide::new(rate).with_speed_limit(rate, 1500.0),
        };
        Self {
            order,
            feed,
            sources: (0..feed.sources()).map(source).collect(),
            width_slot: setup.values.slot("width"),
            width: Glide::new(rate).with_speed_limit(rate, 7200.0),
            kernel: RampedPanner::new(order, feed.inputs()),
        }
    }

    /// The matrix columns that a source plays through.
    fn columns_of(&self, source: usize) -> std::ops::Range<usize> {
        if let Feed::Separate(_) = self.feed { source..source + 1 } else { 0..2 }
    }

    fn place(&mut self, source: usize) {
        let Source { azimuth, elevation, .. } = self.sources[source];
        let directions = match self.feed {
            Feed::Stereo => stereo_pair(azimuth.value(), elevation.value(), self.width.value()),
            _ => [Direction::from_degrees(azimuth.value(), elevation.value()); 2],
        };
        for (column, direction) in self.columns_of(source).zip(directions) {
            self.kernel.aim(column, direction);
        }
    }

    fn weigh(&mut self, source: usize) {
        let Source { spread, decibels, .. } = self.sources[source];
        let share = if self.feed == Feed::MeanOfTwo { 0.5 } else { 1.0 };
        let level = share * db_to_gain(decibels.value());
        let gains = spread::order_gains(self.order, spread.value());
        for column in self.columns_of(source) {
            self.kernel.weigh(column, gains.map(|gain| gain * level));
        }
    }
}

impl Processor for Panner {
    fn clear(&mut self) {}

    fn jump(&mut self, values: &Values) {
        self.width.jump(values[self.width_slot]);
        for index in 0..self.sources.len() {
            let source = &mut self.sources[index];
            source.azimuth.jump(values[source.slots.azimuth]);
            source.elevation.jump(values[source.slots.elevation]);
            source.spread.jump(values[source.slots.spread]);
            source.decibels.jump(values[source.slots.gain]);
            self.place(index);
            self.weigh(index);
        }
        self.kernel.ramp();
        self.kernel.hold();
    }

    fn control(&mut self, values: &Values) {
        let widened = self.feed == Feed::Stereo && self.width.advance(values[self.width_slot]);
        let mut changed = false;
        for index in 0..self.sources.len() {
            let source = &mut self.sources[index];
            let moved = source.azimuth.advance(values[source.slots.azimuth])
                | source.elevation.advance(values[source.slots.elevation]);
            let reweighted = source.spread.advance(values[source.slots.spread])
                | source.decibels.advance(values[source.slots.gain]);
            if moved || widened {
                self.place(index);
            }
            if reweighted {
                self.weigh(index);
            }
            changed |= moved || widened || reweighted;
        }
        if changed { self.kernel.ramp() } else { self.kernel.hold() }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.kernel.process(input, output, span);
    }
}
