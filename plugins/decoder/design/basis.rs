//! The orthonormal harmonics that a decoder is designed in: spherical, or circular for a ring.

use nalgebra::DMatrix;
use periphon_dsp::spatial::harmonics::{fill_harmonics, harmonics};
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Order, acn, order_and_degree};
use std::f64::consts::SQRT_2;

pub(super) struct Basis {
    pub order: Order,
    pub geometry: Geometry,
    /// For each harmonic, its channel on the bus and the gain from there.
    members: Vec<(usize, f64)>,
}

impl Basis {
    pub fn new(order: Order, geometry: Geometry) -> Self {
        let front = harmonics(order, Direction::FRONT);
        let member = |channel| match (geometry, order_and_degree(channel)) {
            (Geometry::Sphere, _) | (_, (0, _)) => Some((channel, 1.0)),
            (_, (n, m)) => {
                (m.unsigned_abs() == n).then(|| (channel, SQRT_2 / front[acn(n, n as isize)]))
            }
        };
        Self { order, geometry, members: (0..order.channels()).filter_map(member).collect() }
    }

    /// The bus channel of each harmonic, and the gain that takes the channel to the harmonic.
    pub fn members(&self) -> &[(usize, f64)] {
        &self.members
    }

    /// The order of each harmonic.
    pub fn orders(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(|&(channel, _)| order_and_degree(channel).0)
    }

    /// A column of harmonics for each direction.
    pub fn sample(&self, directions: &[Direction]) -> DMatrix<f64> {
        let mut bus = vec![0.0; self.order.channels()];
        let mut values = Vec::with_capacity(self.members.len() * directions.len());
        for &direction in directions {
            fill_harmonics(self.order, direction, &mut bus);
            values.extend(self.members.iter().map(|&(channel, gain)| gain * bus[channel]));
        }
        DMatrix::from_vec(self.members.len(), directions.len(), values)
    }

    /// A decoder with each column scaled by its order's weight.
    pub fn weighted(&self, decoder: &DMatrix<f64>, gains: &[f64]) -> DMatrix<f64> {
        let mut weighted = decoder.clone();
        for (mut column, n) in weighted.column_iter_mut().zip(self.orders()) {
            column *= gains[n];
        }
        weighted
    }

    /// The same decoder with a column for every channel of the bus.
    pub fn on_bus(&self, decoder: &DMatrix<f64>) -> DMatrix<f64> {
        let mut wide = DMatrix::zeros(decoder.nrows(), self.order.channels());
        for (column, &(channel, gain)) in decoder.column_iter().zip(&self.members) {
            wide.set_column(channel, &(column * gain));
        }
        wide
    }
}
