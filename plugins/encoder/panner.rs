//! The Encoder's processor for sources that are placed one by one.

use super::travel::Travel;
use super::{PARAMS, stereo_pair};
use periphon_dsp::engine::{Processor, Setup};
use periphon_dsp::filters::{AngleGlide, BearingGlide, Glide};
use periphon_dsp::kernels::{Lane, RampedPanner, Span};
use periphon_dsp::params::common::SourceParams;
use periphon_dsp::params::{Number, Values};
use periphon_dsp::spatial::spread;
use periphon_dsp::spatial::{Direction, Order, turns};
use periphon_dsp::units::db_to_gain;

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

/// One source's parameters as they glide.
pub(super) struct Source {
    slots: SourceParams,
    pub azimuth: AngleGlide,
    pub elevation: AngleGlide,
    pub spread: Glide,
    pub decibels: Glide,
}

impl Source {
    pub fn new(setup: &Setup, index: usize) -> Self {
        let rate = setup.sample_rate;
        Self {
            slots: PARAMS.each[index],
            azimuth: AngleGlide::new(rate),
            elevation: AngleGlide::new(rate),
            spread: Glide::new(rate).with_speed_limit(rate, 1800.0),
            decibels: level_glide(rate),
        }
    }

    #[inline(always)]
    fn angles(&self, values: &Values, on_path: Option<Direction>) -> [f64; 2] {
        match on_path {
            Some(way) => {
                let [x, y, z] = way.vector().into();
                [turns::of_point(x, y), turns::of_point((x * x + y * y).sqrt(), z)]
                    .map(|turns| 360.0 * turns)
            }
            None => [values[self.slots.azimuth], values[self.slots.elevation]],
        }
    }

    fn direction(&self) -> Direction {
        turns::direction(self.azimuth.value(), self.elevation.value())
    }

    pub fn jump(&mut self, values: &Values, on_path: Option<Direction>) {
        let [azimuth, elevation] = self.angles(values, on_path);
        self.azimuth.jump(azimuth);
        self.elevation.jump(elevation);
        self.spread.jump(values[self.slots.spread]);
        self.decibels.jump(values[self.slots.gain]);
    }

    /// Says whether it has moved, and whether its spread or its level has changed.
    #[inline]
    pub fn advance(&mut self, values: &Values, on_path: Option<Direction>) -> (bool, bool) {
        let [azimuth, elevation] = self.angles(values, on_path);
        let moved = self.azimuth.advance(azimuth) | self.elevation.advance(elevation);
        let reweighted = self.spread.advance(values[self.slots.spread])
            | self.decibels.advance(values[self.slots.gain]);
        (moved, reweighted)
    }
}

/// For a value in decibels.
pub(super) fn level_glide(sample_rate: f64) -> Glide {
    Glide::new(sample_rate).with_speed_limit(sample_rate, 1500.0)
}

pub(super) struct Panner {
    order: Order,
    feed: Feed,
    sources: Vec<Source>,
    travel: Travel,
    /// For each single source, from the start of a path until it is back where its angles say.
    /// Those would swing round at a pole. A pair keeps to them, since it has to stay level.
    bearings: Vec<Option<BearingGlide>>,
    sample_rate: f64,
    width_slot: Number,
    width: Glide,
    kernel: RampedPanner,
}

impl Panner {
    pub fn new(order: Order, feed: Feed, setup: &Setup) -> Self {
        let rate = setup.sample_rate;
        Self {
            order,
            feed,
            sources: (0..feed.sources()).map(|index| Source::new(setup, index)).collect(),
            travel: Travel::new(setup, feed.sources()),
            bearings: vec![None; feed.sources()],
            sample_rate: rate,
            width_slot: PARAMS.width,
            width: Glide::new(rate).with_speed_limit(rate, 7200.0),
            kernel: RampedPanner::new(order, feed.inputs()),
        }
    }

    /// The matrix columns that a source plays through.
    fn columns_of(&self, source: usize) -> std::ops::Range<usize> {
        if let Feed::Separate(_) = self.feed { source..source + 1 } else { 0..2 }
    }

    /// Where the path has a source, as a target for its angles and as one for its bearing.
    #[inline]
    fn targets(&self, source: usize) -> [Option<Direction>; 2] {
        let direction = self.travel.direction(source);
        if self.feed == Feed::Stereo { [direction, None] } else { [None, direction] }
    }

    fn bearing_at(&self, direction: Direction) -> BearingGlide {
        let mut glide = BearingGlide::new(self.sample_rate);
        glide.jump(direction);
        glide
    }

    /// Says whether a source has moved, given whether its angles have.
    #[inline]
    fn steer(&mut self, source: usize, target: Option<Direction>, turned: bool) -> bool {
        match (&mut self.bearings[source], target) {
            (None, None) => turned,
            (Some(glide), Some(target)) => glide.advance(target),
            (None, Some(_)) => {
                self.bearings[source] = Some(self.bearing_at(self.sources[source].direction()));
                turned
            }
            (Some(glide), None) => {
                if !glide.advance(self.sources[source].direction()) {
                    self.bearings[source] = None;
                }
                true
            }
        }
    }

    fn place(&mut self, source: usize) {
        let Source { azimuth, elevation, .. } = self.sources[source];
        let directions = match (self.feed, &self.bearings[source]) {
            (Feed::Stereo, _) => {
                stereo_pair(azimuth.value(), elevation.value(), self.width.value())
            }
            (_, Some(bearing)) => [bearing.value(); 2],
            (_, None) => [self.sources[source].direction(); 2],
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
        self.travel.jump(values);
        for index in 0..self.sources.len() {
            let [angles, bearing] = self.targets(index);
            self.sources[index].jump(values, angles);
            self.bearings[index] = bearing.map(|direction| self.bearing_at(direction));
            self.place(index);
            self.weigh(index);
        }
        self.kernel.ramp();
        self.kernel.hold();
    }

    fn control(&mut self, values: &Values) {
        let widened = self.feed == Feed::Stereo && self.width.advance(values[self.width_slot]);
        let mut changed = false;
        self.travel.advance(values);
        for index in 0..self.sources.len() {
            let [angles, bearing] = self.targets(index);
            let (turned, reweighted) = self.sources[index].advance(values, angles);
            let moved = self.steer(index, bearing, turned);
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

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }
}
