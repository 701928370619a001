//! One filter on many channels, of which a share from 0 to 1 is applied. At 0 it costs nothing.

use super::{Glide, crossover};
use crate::kernels::bank::{FilterBank, Section};
use crate::kernels::{Lane, Span};

/// In hertz. No section may ring for longer than a crossover here does.
const LOWEST_CORNER: f64 = 300.0;

pub trait Shape<const SECTIONS: usize> {
    /// The filter for a share, on the audio thread. At 0 it has to be flat.
    fn sections(&self, share: f64, sample_rate: f64) -> [Section; SECTIONS];
}

pub struct Equalizer<S, const SECTIONS: usize> {
    shape: S,
    sample_rate: f64,
    share: Glide,
    bank: FilterBank,
    active: bool,
    ringing: usize,
}

impl<S: Shape<SECTIONS>, const SECTIONS: usize> Equalizer<S, SECTIONS> {
    pub fn new(channels: usize, share: f64, sample_rate: f64, shape: S) -> Self {
        let mut equalizer = Self {
            shape,
            sample_rate,
            share: Glide::new(sample_rate).with_speed_limit(sample_rate, 10.0),
            bank: FilterBank::new(channels, SECTIONS),
            active: false,
            ringing: crossover::tail(LOWEST_CORNER, sample_rate),
        };
        equalizer.jump(share);
        equalizer
    }

    pub fn clear(&mut self) {
        self.bank.clear();
    }

    pub fn jump(&mut self, share: f64) {
        self.share.jump(share);
        self.active = share > 0.0;
        self.tune();
        self.bank.hold();
    }

    pub fn control(&mut self, share: f64) {
        if self.share.advance(share) {
            self.tune();
            if !std::mem::replace(&mut self.active, true) {
                self.bank.clear();
            }
        } else {
            self.active = share > 0.0;
        }
    }

    /// Changes the shape over the coming tick.
    pub fn reshape(&mut self, change: impl FnOnce(&mut S)) {
        change(&mut self.shape);
        self.tune();
    }

    /// Ends a ramp that was not played.
    pub fn hold(&mut self) {
        self.bank.hold();
    }

    pub fn process(&mut self, lanes: &mut [Lane], span: Span) {
        if self.active {
            self.bank.process(lanes, span);
        }
    }

    pub fn tail(&self) -> usize {
        if self.active { self.ringing } else { 0 }
    }

    fn tune(&mut self) {
        for (index, section) in
            self.shape.sections(self.share.value(), self.sample_rate).into_iter().enumerate()
        {
            self.bank.ramp_all(index, section);
        }
    }
}
