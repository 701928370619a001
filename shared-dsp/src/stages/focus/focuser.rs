//! Focus's processor.

use super::Focusing;
use super::aperture::Aperture;
use super::circles::Circles;
use super::placement::{PlacementSlots, PoseGlide};
use super::ring::Ring;
use crate::engine::{Processor, Setup};
use crate::filters::{Glide, near_field};
use crate::kernels::bank::FilterBank;
use crate::kernels::{Lane, RampedMatrix, Span};
use crate::params::{Slot, Values};
use crate::spatial::{Order, order_and_degree};
use crate::stages::source::pattern::{Pattern, Radiator};
use crate::units::SPEED_OF_SOUND;

/// The slowest pole is at c/radius, and has died away after this many of its time constants.
const TIME_CONSTANTS: f64 = 10.0;

/// What takes the focus's harmonics to the output.
pub(super) enum Outlet {
    Bus(FilterBank),
    Ring(Box<Ring>),
}

impl Outlet {
    pub fn bus(order: Order, reference: Option<f64>, sample_rate: f64) -> Self {
        let orders: Vec<_> = (0..order.channels()).map(|lane| order_and_degree(lane).0).collect();
        Self::Bus(inverse_near_field(&orders, reference, sample_rate))
    }
}

/// 1/Fₙ(k·`radius`) for lanes of these orders, which ascend.
pub(super) fn inverse_near_field(orders: &[usize], radius: Option<f64>, rate: f64) -> FilterBank {
    let highest = orders[orders.len() - 1];
    let cascade = |n| near_field::sections(n, None, radius, 1.0, rate);
    let cascades: Vec<_> = (0..=highest).map(cascade).collect();
    let mut bank = FilterBank::new(orders.len(), highest.div_ceil(2));
    for (lane, &n) in orders.iter().enumerate() {
        cascades[n].iter().enumerate().for_each(|(index, &section)| bank.set(lane, index, section));
    }
    bank
}

pub(super) struct Focuser {
    pose: PoseGlide,
    taper: (Slot, Glide),
    attenuation: (Slot, Glide),
    radiator: Radiator,
    circles: Circles,
    aperture: Aperture,
    gains: RampedMatrix,
    outlet: Outlet,
    ringing: usize,
    signals: Vec<Lane>,
    harmonics: Vec<Lane>,
}

impl Focuser {
    pub fn new(focusing: &Focusing, pattern: &Pattern, outlet: Outlet, setup: &Setup) -> Self {
        let (values, rate) = (&setup.values, setup.sample_rate);
        let aperture = Aperture::new(focusing, pattern);
        let circles = Circles::new(focusing, pattern.signals(), &aperture, rate);
        Self {
            pose: PoseGlide::new(PlacementSlots::new(focusing, values), rate),
            taper: (values.slot("taper"), Glide::new(rate)),
            attenuation: (values.slot("attenuation"), Glide::new(rate)),
            radiator: Radiator::new(pattern, setup),
            gains: RampedMatrix::new(aperture.channels(), circles.output.len()),
            ringing: (TIME_CONSTANTS * focusing.radius / SPEED_OF_SOUND * rate) as usize,
            signals: Lane::silent(pattern.signals()),
            harmonics: Lane::silent(aperture.channels()),
            circles,
            aperture,
            outlet,
        }
    }

    pub fn latency(&self) -> usize {
        self.circles.latency + self.ring().map_or(0, Ring::latency)
    }

    fn ring(&self) -> Option<&Ring> {
        if let Outlet::Ring(ring) = &self.outlet { Some(ring) } else { None }
    }

    fn ramp_gains(&mut self) {
        let (pose, taper) = (self.pose.value(), self.taper.1.value());
        self.gains.ramp(|gains| self.aperture.fill(&pose, taper, gains));
    }
}

impl Processor for Focuser {
    fn clear(&mut self) {
        self.radiator.clear();
        self.circles.clear();
        match &mut self.outlet {
            Outlet::Bus(bank) => bank.clear(),
            Outlet::Ring(ring) => ring.clear(),
        }
    }

    fn jump(&mut self, values: &Values) {
        self.pose.jump(values);
        for (slot, glide) in [&mut self.taper, &mut self.attenuation] {
            glide.jump(values[*slot]);
        }
        self.radiator.jump(values);
        self.circles.jump(self.pose.value().distance, self.attenuation.1.value());
        self.ramp_gains();
        self.gains.hold();
    }

    fn control(&mut self, values: &Values) {
        self.radiator.control(values);
        if self.pose.advance(values) | self.taper.1.advance(values[self.taper.0]) {
            self.ramp_gains();
        } else {
            self.gains.hold();
        }
        self.attenuation.1.advance(values[self.attenuation.0]);
        self.circles.follow(self.pose.value().distance, self.attenuation.1.value());
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.radiator.process(input, &mut self.signals, span);
        self.circles.process(&self.signals, span);
        self.gains.process(&self.circles.output, &mut self.harmonics, span);
        match &mut self.outlet {
            Outlet::Bus(bank) => bank.process_into(&self.harmonics, output, span),
            Outlet::Ring(ring) => ring.process(&self.harmonics, output, span),
        }
    }

    fn tail(&self) -> usize {
        self.radiator.tail() + self.ringing + self.ring().map_or(0, Ring::longest_delay)
    }
}
