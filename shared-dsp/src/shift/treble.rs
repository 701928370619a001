//! The parallax half of a blend, which also stands in for what the boost limit takes away.
//!
//! The exact translation also changes when each direction arrives, and plain parallax does not, so
//! a crossfade between the two would cut notches. Here the rings enter the crossover with their true
//! phases, and lose them gradually, before a finite order fails to carry them.

use super::bins::{Bins, Gains, add_product, silent_bins};
use super::warp::Warp;
use crate::filters::smooth_step;
use crate::kernels::{Lane, TICK};
use crate::spatial::Order;
use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use num_complex::Complex64;

/// The corners of a blend, as values of kd. They come from a search for the flattest pressure over
/// all directions, at orders 1 to 10.
#[derive(Clone, Copy)]
pub struct Crossover {
    pub start: f64,
    end: f64,
    phases_fade: f64,
    phases_gone: f64,
}

impl Crossover {
    pub fn new(order: Order) -> Self {
        let start = 0.5 * (order.0 + 1) as f64;
        Self { start, end: start + 2.0, phases_fade: start - 1.0, phases_gone: 3.0 * start + 1.0 }
    }

    pub(crate) fn exact_share(self, kd: f64) -> f64 {
        1.0 - smooth_step((kd - self.start) / (self.end - self.start))
    }

    fn phase_share(self, kd: f64) -> f64 {
        1.0 - smooth_step((kd - self.phases_fade) / (self.phases_gone - self.phases_fade))
    }

    /// The blur, in moves of one block, at which the rings' phases turn by about 0.1 rad a block.
    pub(crate) fn blur_per_move(self) -> f64 {
        4.0 * self.phases_gone
    }
}

pub(super) struct Rings {
    level: Level,
    pub crossover: Crossover,
    pub warp: Warp,
    signals: Bins,
    encoded: Vec<Lane>,
}

/// What the rings need to know of one band.
pub(super) struct RingsBand {
    wavenumbers: [f64; TICK],
    /// Each ring's phase.
    phases: Vec<Gains>,
}

impl Rings {
    pub fn new(input: Order, output: Order) -> Self {
        let (warp, crossover) = (Warp::new(input, output), Crossover::new(input.max(output)));
        let (signals, encoded) = (silent_bins(warp.ring_lanes()), Lane::silent(output.channels()));
        Self { level: crate::kernels::level(), crossover, warp, signals, encoded }
    }

    pub fn band(&self, wavenumbers: [f64; TICK]) -> RingsBand {
        let phases = vec![Gains::SILENT; self.warp.approaches().len()];
        RingsBand { wavenumbers, phases }
    }

    /// With the crossover of a step of `span`. A band with no phases has nothing exact either.
    pub(crate) fn has_phases(&self, band: &RingsBand, span: f64) -> bool {
        band.wavenumbers[0] * span < self.crossover.phases_gone
    }

    /// Sets a band to a step of `distance`, with the crossover of a step of `span`.
    pub fn tune(&self, band: &mut RingsBand, distance: f64, span: f64) {
        let turns = band.wavenumbers.map(|k| k * distance * self.crossover.phase_share(k * span));
        for (phases, approach) in band.phases.iter_mut().zip(self.warp.approaches()) {
            *phases = Gains::from_fn(|bin| {
                let (sine, cosine) = ((turns[bin] * approach) as f32).sin_cos();
                Complex64::new(cosine.into(), sine.into())
            });
        }
    }

    /// Writes the whole of a band.
    pub fn process(&mut self, band: &RingsBand, input: &Bins, output: &mut Bins) {
        self.sample(band, input);
        for (signals, output) in self.signals.iter().zip(output) {
            output.fill(Lane::SILENT);
            self.warp.add_rings(signals, output);
        }
    }

    /// Adds a share of each order.
    pub fn add(&mut self, band: &RingsBand, shares: &[Lane], input: &Bins, output: &mut Bins) {
        self.sample(band, input);
        for (signals, output) in self.signals.iter().zip(output) {
            self.encoded.fill(Lane::SILENT);
            self.warp.add_rings(signals, &mut self.encoded);
            dispatch!(self.level, simd => add_shares(simd, shares, &self.encoded, output));
        }
    }

    fn sample(&mut self, band: &RingsBand, input: &Bins) {
        for (input, signals) in input.iter().zip(&mut self.signals) {
            self.warp.to_rings(input, signals);
        }
        for (ring, phases) in band.phases.iter().enumerate() {
            phases.apply(self.level, &mut self.signals, self.warp.lanes_of_ring(ring));
        }
    }
}

#[simd]
fn add_shares<S: Simd>(_: S, shares: &[Lane], input: &[Lane], output: &mut [Lane]) {
    for (n, share) in shares.iter().enumerate() {
        for channel in Order(n).own_channels() {
            add_product(&mut output[channel], &input[channel], share);
        }
    }
}
