//! The images' directions on the bus. Harmonics are evaluated for sixteen images at a time.

use super::geometry::Path;
use crate::kernels::{Lane, RampedMatrix, Span};
use crate::spatial::{Order, harmonics::for_each_harmonic};
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use fearless_simd_macros::simd;

const WIDTH: usize = 16;

pub(super) struct Panning {
    level: Level,
    order: Order,
    count: usize,
    groups: Vec<Columns>,
    matrix: RampedMatrix,
}

/// Directions, gains and presences of sixteen columns of the matrix.
#[derive(Clone, Copy, Default)]
struct Columns {
    unit: [[f32; WIDTH]; 3],
    gains: [f32; WIDTH],
    presences: [f32; WIDTH],
}

impl Panning {
    /// For the first `count` images.
    pub fn new(order: Order, count: usize) -> Self {
        let groups = vec![Columns::default(); count.div_ceil(WIDTH)];
        let matrix = RampedMatrix::with_stride(order.channels(), count, groups.len() * WIDTH);
        Self { level: Level::new(), order, count, groups, matrix }
    }

    pub fn ramp(&mut self, paths: &[Path], gain: impl Fn(usize) -> f64) {
        let Self { level, order, count, groups, matrix } = self;
        for (index, path) in paths[..*count].iter().enumerate() {
            let (group, column) = (&mut groups[index / WIDTH], index % WIDTH);
            for (axis, &coordinate) in group.unit.iter_mut().zip(path.arrival.vector().iter()) {
                axis[column] = coordinate as f32;
            }
            group.gains[column] = gain(index) as f32;
            group.presences[column] = path.presence() as f32;
        }
        matrix.ramp(|gains| dispatch!(*level, simd => fill_gains(simd, *order, groups, gains)));
    }

    pub fn hold(&mut self) {
        self.matrix.hold();
    }

    pub fn process(&mut self, images: &[Lane], output: &mut [Lane], span: Span) {
        self.matrix.process(images, output, span);
    }
}

#[simd]
fn fill_gains<S: Simd>(simd: S, order: Order, groups: &[Columns], target: &mut [f32]) {
    let stride = groups.len() * WIDTH;
    for (group, Columns { unit: [x, y, z], gains, presences }) in groups.iter().enumerate() {
        let mut order_gains = [f32x16::from_slice(simd, gains); Order::MAX.0 + 1];
        for n in 1..=order.0 {
            order_gains[n] = order_gains[n - 1] * f32x16::from_slice(simd, presences);
        }
        for_each_harmonic(
            order,
            [f32x16::from_slice(simd, x), f32x16::from_slice(simd, y), f32x16::from_slice(simd, z)],
            #[inline(always)]
            |constant| f32x16::splat(simd, constant as f32),
            #[inline(always)]
            |n, channel, harmonic| {
                let target = &mut target[channel * stride + group * WIDTH..][..WIDTH];
                (harmonic * order_gains[n]).store_slice(target);
            },
        );
    }
}
