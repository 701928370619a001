//! The parallax half of a blend.
//!
//! The exact translation also changes when each direction arrives, and plain parallax does not, so
//! a crossfade between the two would cut notches. Here the rings enter the crossover with their true
//! phases, and lose them gradually, before a finite order fails to carry them.

use super::bins::{Bins, Gains, silent_bins};
use super::warp::Warp;
use crate::kernels::TICK;
use crate::spatial::Order;
use fearless_simd::Level;
use num_complex::Complex64;

/// The corners of a blend, as values of kd. They come from a search for the flattest pressure over
/// all directions, at orders 1 to 10.
#[derive(Clone, Copy)]
pub(super) struct Crossover {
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

    pub fn exact_share(self, kd: f64) -> f64 {
        1.0 - smooth_step((kd - self.start) / (self.end - self.start))
    }

    fn phase(self, kd: f64) -> f64 {
        kd * (1.0 - smooth_step((kd - self.phases_fade) / (self.phases_gone - self.phases_fade)))
    }
}

pub(super) struct Rings {
    level: Level,
    pub crossover: Crossover,
    pub warp: Warp,
    signals: Bins,
}

/// What the rings need to know of one band.
pub(super) struct RingsBand {
    wavenumbers: [f64; TICK],
    /// Each ring's phase, with the band's share. Stale unless `is_shaped`.
    gains: Vec<Gains>,
    is_shaped: bool,
    is_heard: bool,
}

impl Rings {
    pub fn new(input: Order, output: Order) -> Self {
        let (warp, crossover) = (Warp::new(input, output), Crossover::new(input.max(output)));
        Self { level: Level::new(), crossover, signals: silent_bins(warp.ring_lanes()), warp }
    }

    pub fn band(&self, wavenumbers: [f64; TICK]) -> RingsBand {
        let gains = vec![Gains::SILENT; self.warp.approaches().len()];
        RingsBand { wavenumbers, gains, is_shaped: false, is_heard: false }
    }

    pub fn tune(&self, band: &mut RingsBand, distance: f64) {
        let (crossover, steps) = (self.crossover, band.wavenumbers.map(|k| k * distance));
        band.is_heard = steps[TICK - 1] > crossover.start;
        band.is_shaped = band.is_heard && steps[0] < crossover.phases_gone;
        if band.is_shaped {
            let shapes = steps.map(|kd| (1.0 - crossover.exact_share(kd), crossover.phase(kd)));
            for (gains, approach) in band.gains.iter_mut().zip(self.warp.approaches()) {
                *gains = Gains::from_fn(|bin| {
                    let (share, phase) = shapes[bin];
                    let (sine, cosine) = ((phase * approach) as f32).sin_cos();
                    Complex64::new(cosine.into(), sine.into()) * share
                });
            }
        }
    }

    pub fn process_adding(&mut self, band: &RingsBand, input: &Bins, output: &mut Bins) {
        if !band.is_heard {
            return;
        }
        for (input, signals) in input.iter().zip(&mut self.signals) {
            self.warp.to_rings(input, signals);
        }
        if band.is_shaped {
            for (ring, gains) in band.gains.iter().enumerate() {
                gains.apply(self.level, &mut self.signals, self.warp.lanes_of_ring(ring));
            }
        }
        for (signals, output) in self.signals.iter().zip(output) {
            self.warp.add_rings(signals, output);
        }
    }
}

fn smooth_step(progress: f64) -> f64 {
    let progress = progress.clamp(0.0, 1.0);
    progress * progress * (3.0 - 2.0 * progress)
}
