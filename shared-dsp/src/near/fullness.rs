//! Keeps a source loud while the listener is inside it.
//!
//! There the orders above 0 fade, and the sound spreads over all loudspeakers. Their bass still adds
//! in pressure, but their treble adds in energy, at the ears as in the room, and would fall by 12 dB
//! at order 7. A shelf gives that back.

use crate::kernels::bank::{FilterBank, Section};
use crate::kernels::{Lane, Span};
use crate::spatial::Order;
use crate::units::gain_to_db;

/// In hertz: about where a head stops being small against the wavelength.
const CORNER: f64 = 500.0;
/// An ideal decoder would need 1. Domes and heads resolve less than the bus's order, and this
/// keeps both nearest to a steady loudness.
const EXPONENT: f64 = 0.65;

pub(super) struct Fullness {
    order: Order,
    sample_rate: f64,
    presence: f64,
    gain: f64,
    bank: FilterBank,
    active: bool,
}

impl Fullness {
    /// In seconds.
    pub const TAIL: f64 = 0.004;

    pub fn new(order: Order, channels: usize, sample_rate: f64) -> Self {
        let bank = FilterBank::new(channels, 1);
        Self { order, sample_rate, presence: 1.0, gain: 1.0, bank, active: false }
    }

    pub fn clear(&mut self) {
        self.bank.clear();
    }

    pub fn jump(&mut self, presence: f64) {
        self.tune(presence);
        self.bank.hold();
        self.active = presence < 1.0;
    }

    /// Starts a tick, in which order n is scaled by `presence`ⁿ. Says whether that changed.
    pub fn control(&mut self, presence: f64) -> bool {
        let moved = presence != self.presence;
        if moved {
            self.tune(presence);
        }
        if moved && !self.active {
            self.bank.clear();
        }
        self.active = moved || presence < 1.0;
        moved
    }

    /// The most that an order above 0 gains in all, in decibels. It counts against the boost limit.
    pub fn lift(&self) -> f64 {
        gain_to_db((self.gain * self.presence).max(1.0))
    }

    pub fn hold(&mut self) {
        self.bank.hold();
    }

    pub fn process(&mut self, lanes: &mut [Lane], span: Span) {
        if self.active {
            self.bank.process(lanes, span);
        }
    }

    fn tune(&mut self, presence: f64) {
        self.presence = presence;
        let kept: f64 = (0..=self.order.0).map(|n| presence.powi(2 * n as i32)).sum();
        self.gain = ((self.order.0 + 1) as f64 / kept).powf(EXPONENT);
        let section = Section::high_shelf(CORNER, self.gain, self.sample_rate);
        self.bank.ramp_all(0, section);
    }
}
