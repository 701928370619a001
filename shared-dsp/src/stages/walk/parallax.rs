//! Parallax over the whole band: one matrix, and no latency.

use super::warp::{Alignment, Warp};
use super::{OffsetGlide, PositionSlots, ShiftSpec};
use crate::engine::Processor;
use crate::kernels::{Lane, RampedMatrix, Span, TICK};
use crate::params::Values;

pub(super) struct Parallax {
    spec: ShiftSpec,
    slots: PositionSlots,
    offset: OffsetGlide,
    alignment: Alignment,
    warp: Warp,
    matrix: RampedMatrix,
    columns: Vec<Lane>,
    aligned: Vec<Lane>,
    rings: Vec<Lane>,
}

impl Parallax {
    pub fn new(spec: &ShiftSpec, slots: PositionSlots) -> Self {
        let (order, channels) = (spec.input, spec.input.channels());
        let warp = Warp::new(order, order);
        Self {
            spec: *spec,
            slots,
            offset: OffsetGlide::new(spec),
            alignment: Alignment::new(order, order),
            matrix: RampedMatrix::new(channels, channels),
            columns: Lane::silent(channels),
            aligned: Lane::silent(channels),
            rings: Lane::silent(warp.ring_lanes()),
            warp,
        }
    }

    /// Finds the matrix by passing the identity through, a lane of columns at a time. Ramping the
    /// three steps apart would click where the axis flips at the centre.
    fn ramp(&mut self) {
        let Self { alignment, warp, columns, aligned, rings, .. } = self;
        let (offset, channels) = (self.offset.value(), columns.len());
        alignment.set(offset);
        warp.set(self.spec.eccentricity(offset.norm()));
        self.matrix.ramp(|gains| {
            for first in (0..channels).step_by(TICK) {
                let width = TICK.min(channels - first);
                columns.fill(Lane::SILENT);
                (0..width).for_each(|column| columns[first + column][column] = 1.0);
                if offset.norm() > 0.0 {
                    alignment.align(columns, aligned);
                    warp.to_rings(aligned, rings);
                    aligned.fill(Lane::SILENT);
                    warp.add_rings(rings, aligned);
                    alignment.restore(aligned, columns);
                }
                for (row, lane) in gains.chunks_exact_mut(channels).zip(columns.iter()) {
                    row[first..][..width].copy_from_slice(&lane[..width]);
                }
            }
        });
    }
}

impl Processor for Parallax {
    fn clear(&mut self) {}

    fn jump(&mut self, values: &Values) {
        self.offset.jump(self.slots.read(values));
        self.ramp();
        self.matrix.hold();
    }

    fn control(&mut self, values: &Values) {
        if self.offset.advance(self.slots.read(values)) {
            self.ramp();
        } else {
            self.matrix.hold();
        }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.matrix.process(input, output, span);
    }
}
