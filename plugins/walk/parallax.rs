//! Parallax over the whole band: one matrix, and no latency.

use super::Route;
use periphon_dsp::engine::Processor;
use periphon_dsp::filters::Glide;
use periphon_dsp::kernels::{Lane, RampedMatrix, Span, TICK};
use periphon_dsp::params::Values;
use periphon_dsp::shift::{Alignment, OffsetGlide, ShiftSpec, Warp};

pub(super) struct Parallax {
    spec: ShiftSpec,
    route: Route,
    offset: OffsetGlide,
    alignment: Alignment,
    warp: Warp,
    matrix: RampedMatrix,
    columns: Vec<Lane>,
    aligned: Vec<Lane>,
}

impl Parallax {
    pub fn new(spec: &ShiftSpec, route: Route) -> Self {
        let (order, channels) = (spec.input, spec.input.channels());
        let warp = Warp::new(order, order);
        Self {
            spec: *spec,
            route,
            offset: OffsetGlide::new(spec, Glide::new(spec.sample_rate)),
            alignment: Alignment::new(order, order),
            matrix: RampedMatrix::new(channels, channels),
            columns: Lane::silent(channels),
            aligned: Lane::silent(channels),
            warp,
        }
    }

    /// Finds the matrix by passing the identity through, a lane of columns at a time. Ramping the
    /// three steps apart would click where the axis flips at the centre.
    fn ramp(&mut self) {
        let Self { alignment, warp, columns, aligned, .. } = self;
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
                    warp.process(aligned, columns);
                    alignment.restore(columns, aligned);
                    std::mem::swap(columns, aligned);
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
        self.offset.jump(self.route.place(values, 0.0));
        self.wake();
    }

    fn control(&mut self, values: &Values) {
        if self.offset.advance(self.route.place(values, Glide::LAG)) {
            self.ramp();
        } else {
            self.matrix.hold();
        }
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.matrix.process(input, output, span);
    }

    fn memory(&self, _: &Values) -> Option<usize> {
        Some(0)
    }

    fn rest(&mut self, values: &Values) {
        self.offset.advance(self.route.place(values, Glide::LAG));
    }

    fn wake(&mut self) {
        self.ramp();
        self.matrix.hold();
    }
}
