//! Plays the matrix and the radial filters.

use super::radial::RadialFilters;
use super::sampling::{Row, Sampling};
use super::{Capsule, Geometry};
use crate::kernels::convolver::{Convolver, FilterMatrix, Filters};
use crate::kernels::{Lane, RampedMatrix, Span};

pub struct CapsuleEncoder {
    capsules: Vec<Capsule>,
    rows: Vec<Row>,
    matrix: RampedMatrix,
    harmonics: Vec<Lane>,
    convolver: Convolver,
    /// The filters' modelling delay, which is latency and not tail.
    delay: usize,
    filtered: Vec<Lane>,
    /// For each output, its row and that row's gain.
    routes: Vec<(usize, f32)>,
}

impl CapsuleEncoder {
    /// It is silent unless `connected`.
    pub fn new(
        geometry: &Geometry,
        sampling: &Sampling,
        filters: &RadialFilters,
        connected: bool,
    ) -> Self {
        let order = filters.order();
        let rows: Vec<Row> =
            sampling.rows.iter().filter(|row| row.mode <= order.0).cloned().collect();
        let mut paths = FilterMatrix::new(rows.len(), rows.len());
        for (index, row) in rows.iter().enumerate().filter(|_| connected) {
            paths.set(index, index, filters.taps[row.mode].iter().map(|&tap| tap as f32));
        }
        Self {
            capsules: geometry.capsules.clone(),
            matrix: RampedMatrix::new(rows.len(), geometry.channels()),
            harmonics: Lane::silent(rows.len()),
            convolver: Convolver::new(Filters::new(&paths)),
            delay: filters.latency,
            filtered: Lane::silent(rows.len()),
            routes: sampling
                .routes(order)
                .into_iter()
                .map(|(row, gain)| (row, gain as f32))
                .collect(),
            rows,
        }
    }

    /// Goes to an `offset` in degrees and a gain for each capsule, over the next tick.
    ///
    /// Turning the array by α mixes each degree m with −m by the angle m·α.
    pub fn ramp(&mut self, offset: f64, trims: &[f64]) {
        let (offset, stride) = (offset.to_radians(), self.matrix.stride());
        self.matrix.ramp(|gains| {
            gains.fill(0.0);
            for (row, gains) in self.rows.iter().zip(gains.chunks_exact_mut(stride)) {
                let (sine, cosine) = (row.degree as f64 * offset).sin_cos();
                let pairs = row.gains.iter().zip(&self.rows[row.partner].gains);
                for ((capsule, trim), (own, partner)) in self.capsules.iter().zip(trims).zip(pairs)
                {
                    gains[capsule.channel] +=
                        (capsule.gain * trim * (cosine * own - sine * partner)) as f32;
                }
            }
        });
    }

    /// Stays where the last ramp has led.
    pub fn hold(&mut self) {
        self.matrix.hold();
    }

    pub fn clear(&mut self) {
        self.convolver.clear();
    }

    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.matrix.process(input, &mut self.harmonics, span);
        self.convolver.process(&self.harmonics, &mut self.filtered, span);
        for (lane, &(row, gain)) in output.iter_mut().zip(&self.routes) {
            for (sample, filtered) in lane.iter_mut().zip(self.filtered[row].iter()) {
                *sample = gain * filtered;
            }
        }
    }

    pub fn tail(&self) -> usize {
        self.convolver.tail().saturating_sub(self.delay)
    }
}
