//! Splits a region off the bus, to give it a gain of its own.

use super::compressor::Compressor;
use super::params::Region;
use periphon_dsp::axial::{AxialMap, AxialMatrix, AxialTable, RegionParams, Wanted};
use periphon_dsp::filters::{Fader, smooth_step};
use periphon_dsp::kernels::transfer::Mixer;
use periphon_dsp::kernels::{Lane, Pool, Span, TICK};
use periphon_dsp::params::Values;
use periphon_dsp::spatial::Order;
use periphon_dsp::units::db_to_gain;
use std::sync::Arc;

/// What an error counts for on the edge, and at the centre and opposite it. The whole sphere counts 1.
const EDGE_WEIGHT: f64 = 0.05;
const POLE_WEIGHT: f64 = 1000.0;

/// In degrees: the narrowest edge that an order can draw with little ripple beside it.
fn edge(order: Order) -> f64 {
    270.0 / (order.0.max(1) + 1) as f64
}

/// A region cannot be narrower than its edge, and neither can the rest of the sphere.
pub fn played_width(width: f64, order: Order) -> f64 {
    width.clamp(edge(order), 360.0 - edge(order))
}

/// Fitted as a filter is, with a band between pass and stop in which errors hardly count. A plain
/// window on the sphere would lower a source at its very centre by only 6 to 16 dB.
fn window(order: Order, width: f64) -> AxialMap {
    let ring = |ring: Wanted| {
        let outside = (ring.from - played_width(width, order) / 2.0) / edge(order);
        let weight = if outside.abs() < 0.5 { EDGE_WEIGHT } else { 1.0 };
        Wanted { gain: smooth_step(0.5 - outside), weight: weight * ring.weight, ..ring }
    };
    let poles = [(0.0, 1.0), (180.0, 0.0)]
        .map(|(angle, gain)| Wanted { gain, ..Wanted::ring(angle, POLE_WEIGHT) });
    // W alone has no directions, so all of it is in every region.
    let poles = poles.into_iter().take(order.0 + 1);
    AxialMap::fit(order, Wanted::rings().into_iter().filter(|_| order.0 > 0).map(ring).chain(poles))
}

fn windows(order: Order) -> Arc<AxialTable> {
    static IN_USE: Pool<Order, AxialTable> = Pool::new();
    IN_USE
        .get(order, || AxialTable::new(order, |place| window(order, RegionParams::width_at(place))))
}

/// Buses for a region to work in.
pub(super) struct Scratch {
    pub inside: Vec<Lane>,
    pub spare: Vec<Lane>,
    pub mixer: Mixer,
}

pub(super) struct RegionGain {
    params: Region,
    window: AxialMatrix,
    gain: Fader,
    pub solo: Fader,
    pub compressor: Compressor,
}

impl RegionGain {
    pub fn new(params: Region, order: Order, sample_rate: f64) -> Self {
        Self {
            params,
            window: AxialMatrix::new(windows(order), sample_rate),
            gain: Fader::new(sample_rate),
            solo: Fader::new(sample_rate),
            compressor: Compressor::new(params.compressor, sample_rate),
        }
    }

    fn has_gain(&self) -> bool {
        !self.gain.rests_at(1.0) || !self.compressor.is_idle()
    }

    pub fn is_soloed(&self) -> bool {
        !self.solo.rests_at(0.0)
    }

    pub fn is_idle(&self) -> bool {
        !self.has_gain() && !self.is_soloed()
    }

    pub fn jump(&mut self, values: &Values) {
        self.gain.jump(db_to_gain(values[self.params.gain]));
        self.solo.jump(values[self.params.solo]);
        self.compressor.jump(values);
        self.window.jump(self.params.place.steering(values));
    }

    pub fn control(&mut self, values: &Values) {
        self.gain.advance(db_to_gain(values[self.params.gain]));
        self.solo.advance(values[self.params.solo]);
        self.compressor.control(values);
        self.window.control(self.params.place.steering(values), !self.is_idle());
    }

    /// Regions act one after another, so where they overlap their gains multiply.
    pub fn apply_gain(&mut self, bus: &mut [Lane], scratch: &mut Scratch, span: Span) {
        if self.has_gain() {
            self.split(bus, scratch, span);
            let mut gains = self.gain.ramp();
            self.compressor.follow(&scratch.inside, &mut gains, span);
            scratch.mixer.add_scaled(
                &scratch.inside,
                &Lane(gains.map(|gain| gain - 1.0)),
                bus,
                span,
            );
        }
    }

    /// Takes the region out of what a solo is going to remove.
    pub fn spare_from(&mut self, removed: &mut [Lane], scratch: &mut Scratch, span: Span) {
        if self.is_soloed() {
            self.split(removed, scratch, span);
            let shares: [f32; TICK] = self.solo.ramp().map(|share| -share);
            scratch.mixer.add_scaled(&scratch.inside, &Lane(shares), removed, span);
        }
    }

    fn split(&mut self, bus: &[Lane], scratch: &mut Scratch, span: Span) {
        scratch.inside.copy_from_slice(bus);
        self.window.process(&mut scratch.inside, &mut scratch.spare, span);
    }
}
