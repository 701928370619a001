//! Absorption by air at 20 °C and 50% humidity.
//!
//! Oxygen's relaxation takes most of it, at A·f²/(1 + f²/fᵣ²) decibels a metre. With t = tan(ω/2),
//! that is close to a multiple of t²/(1 + λt²) at any sample rate. For a loss in power of eˣ, each
//! of the sections gives the first three terms of the series of e^(x/3).

use crate::filters::Glide;
use crate::kernels::bank::{FilterBank, Section};
use crate::kernels::{Lane, Span};
use std::f64::consts::{LN_10, PI};

/// A, in decibels per metre and hertz squared, and fᵣ in hertz.
const ABSORPTION: f64 = 1.66e-9;
const RELAXATION: f64 = 35_400.0;
const SECTIONS: usize = 3;

pub(super) struct Air {
    sample_rate: f64,
    channels: usize,
    metres: Glide,
    bank: FilterBank,
    active: bool,
}

impl Air {
    /// In seconds, at the longest distance.
    pub const TAIL: f64 = 0.001;

    pub fn new(channels: usize, sample_rate: f64) -> Self {
        let metres = Glide::new(sample_rate).with_speed_limit(sample_rate, 1000.0);
        let bank = FilterBank::new(channels, SECTIONS);
        Self { sample_rate, channels, metres, bank, active: false }
    }

    pub fn clear(&mut self) {
        self.bank.clear();
    }

    pub fn jump(&mut self, metres: f64) {
        self.metres.jump(metres);
        self.active = metres > 0.0;
        self.tune();
        self.bank.hold();
    }

    pub fn control(&mut self, metres: f64) {
        let moved = self.metres.advance(metres);
        if moved {
            self.tune();
        }
        if moved && !self.active {
            self.bank.clear();
        }
        self.active = moved || metres > 0.0;
    }

    pub fn process(&mut self, lanes: &mut [Lane], span: Span) {
        if self.active {
            self.bank.process(lanes, span);
        }
    }

    fn tune(&mut self) {
        let hertz = self.sample_rate / PI;
        let lambda = 2.0 / 3.0 + (hertz / RELAXATION).powi(2);
        let loss = 0.1 * LN_10 * ABSORPTION * hertz * hertz * self.metres.value() / SECTIONS as f64;
        let a2 = (lambda * lambda + loss * lambda + 0.5 * loss * loss).sqrt();
        let a1 = (2.0 * lambda + loss + 2.0 * a2).sqrt();
        // At this nominal rate the transform's s is i·t.
        let section = Section::analog([1.0, 2.0 * lambda.sqrt(), lambda], [1.0, a1, a2], 0.5);
        for channel in 0..self.channels {
            (0..SECTIONS).for_each(|index| self.bank.ramp(channel, index, section));
        }
    }
}
