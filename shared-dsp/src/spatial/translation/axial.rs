//! The kernel along z, where it couples only equal degrees.

use crate::spatial::{Direction, Order, Rotation, acn, harmonics::harmonics};
use crate::special::legendre::{gauss_legendre, legendre_series};

/// (2l + 1)·⟨Yₙₘ·Yₙ′ₘ·Pₗ(z)⟩ for output orders n and input orders n′.
///
/// It is the same for ±m, and zero unless l is one of |n − n′|, |n − n′| + 2, … n + n′.
#[derive(Clone, Debug)]
pub struct AxialKernel {
    input: Order,
    /// `[n][n′]`, each a row per m with a gain per l.
    blocks: Vec<Vec<f64>>,
}

impl AxialKernel {
    pub fn new(output: Order, input: Order) -> Self {
        let highest = output.0 + input.0;
        let nodes: Vec<_> = gauss_legendre(highest + 1)
            .into_iter()
            .map(|(z, weight)| {
                let on_meridian = Direction::from_radians(0.0, z.asin());
                let legendre: Vec<f64> = legendre_series(z).take(highest + 1).collect();
                (weight, harmonics(output.max(input), on_meridian), legendre)
            })
            .collect();
        let gain = |n: usize, n_in: usize, m: usize, l: usize| {
            let (a, b) = (acn(n, m as isize), acn(n_in, m as isize));
            let integral: f64 = nodes.iter().map(|(w, y, p)| w * y[a] * y[b] * p[l]).sum();
            // Half the integral is the mean over z, and the mean of cos²mφ is a further half.
            (2 * l + 1) as f64 * integral * if m == 0 { 0.5 } else { 0.25 }
        };
        let block = |n: usize, n_in: usize| -> Vec<f64> {
            let row = |m| radial_orders(n, n_in).map(move |l| gain(n, n_in, m, l));
            (0..=n.min(n_in)).flat_map(row).collect()
        };
        let pairs = (0..=output.0).flat_map(|n| (0..=input.0).map(move |n_in| (n, n_in)));
        Self { input, blocks: pairs.map(|(n, n_in)| block(n, n_in)).collect() }
    }

    /// Each l with its gain from order `n_in` to order `n`, for degrees ±`m`. There are none if
    /// either order is below `m`. Does not allocate.
    pub fn terms(&self, n: usize, n_in: usize, m: usize) -> impl Iterator<Item = (usize, f64)> {
        assert!(n_in <= self.input.0);
        let block = &self.blocks[n * (self.input.0 + 1) + n_in];
        let row = block.chunks_exact(n.min(n_in) + 1).nth(m).unwrap_or_default();
        radial_orders(n, n_in).zip(row.iter().copied())
    }
}

fn radial_orders(n: usize, n_in: usize) -> impl Iterator<Item = usize> {
    (n.abs_diff(n_in)..=n + n_in).step_by(2)
}

/// A rotation that takes +z to `axis`. Its turn about that axis jumps at the poles.
pub fn onto_axis(axis: Direction) -> Rotation {
    Rotation::from_degrees(axis.azimuth(), 90.0 - axis.elevation(), 0.0)
}
