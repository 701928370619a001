//! What the editor shows.

use periphon_dsp::capsules::radial::{Analysis, RadialFilters, grid_frequency};
use periphon_dsp::capsules::sampling::Sampling;
use periphon_dsp::capsules::{Capsule, Geometry, Surface};
use periphon_dsp::spatial::Order;
use periphon_dsp::units::{gain_to_db, wavenumber};
use std::ops::RangeInclusive;

/// From 20 Hz to 20.5 kHz.
const STEPS: usize = 121;

#[derive(Clone, Debug)]
pub struct Report {
    pub capsules: Vec<Capsule>,
    /// In metres, with `auto` worked out.
    pub radius: f64,
    pub order: Order,
    /// The most that the capsules could give.
    pub highest_order: Order,
    /// On a ring each filter serves one degree of every order. An order is then usable where the
    /// degree of the same number is.
    pub by_degree: bool,
    /// One for each order or degree, from 0.
    pub curves: Vec<Curve>,
}

/// One radial filter.
#[derive(Clone, Debug)]
pub struct Curve {
    /// At [`Report::frequencies`].
    pub gains_db: Vec<f32>,
    /// In hertz: the widest band below the aliasing frequency in which the error stays under
    /// [`Report::USABLE_ERROR`]. Round a source, its top depends on the source's size instead, which
    /// is not known here.
    pub usable: Option<RangeInclusive<f64>>,
    /// As played, modelling delay included.
    pub taps: Vec<f32>,
}

impl Report {
    /// Of the signal's amplitude, from regularisation and aliasing together.
    pub const USABLE_ERROR: f64 = 0.1;

    /// Where the curves are given, in hertz: every semitone from 20 Hz to 20 kHz.
    pub fn frequencies() -> Vec<f64> {
        (0..STEPS).map(grid_frequency).collect()
    }

    pub(super) fn new(geometry: &Geometry, sampling: &Sampling, filters: &RadialFilters) -> Self {
        let is_below_aliasing = |&step: &usize| {
            let kr = wavenumber(grid_frequency(step)) * geometry.radius;
            geometry.surface == Surface::RoundSource || kr <= sampling.aliasing_limit()
        };
        let steps_below_aliasing = (0..STEPS).take_while(is_below_aliasing).count();
        let curve = |(taps, analysis): (&Vec<f64>, &Vec<Analysis>)| Curve {
            gains_db: analysis[..STEPS]
                .iter()
                .map(|step| gain_to_db(step.gain.max(1e-10)) as f32)
                .collect(),
            usable: usable_band(&analysis[..steps_below_aliasing]),
            taps: taps.iter().map(|&tap| tap as f32).collect(),
        };
        Self {
            capsules: geometry.capsules.clone(),
            radius: geometry.radius,
            order: filters.order(),
            highest_order: sampling.order,
            by_degree: geometry.is_ring,
            curves: filters.taps.iter().zip(&filters.analysis).map(curve).collect(),
        }
    }
}

fn usable_band(analysis: &[Analysis]) -> Option<RangeInclusive<f64>> {
    let usable: Vec<usize> =
        (0..analysis.len()).filter(|&step| analysis[step].error < Report::USABLE_ERROR).collect();
    let widest = usable.chunk_by(|step, next| step + 1 == *next).max_by_key(|run| run.len())?;
    Some(grid_frequency(widest[0])..=grid_frequency(widest[widest.len() - 1]))
}
