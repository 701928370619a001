//! A decoder's matrices, with the recursive filters for two bands and for the near field.

use crate::decoder::Decoding;
use crate::decoder::distance::{NearField, SAME_DISTANCE};
use crate::decoder::wiring::Wiring;
use nalgebra::DMatrix;
use periphon_dsp::filters::crossover::{self, Band};
use periphon_dsp::kernels::bank::{Cascade, FilteredMatrix, Part};
use periphon_dsp::kernels::{Lane, MirroredMatrix, Span};
use periphon_dsp::spatial::{Axis, Order, order_and_degree};

pub(super) struct Matrices {
    kernel: Kernel,
    /// Of the near field.
    pub tail: usize,
}

enum Kernel {
    Plain(MirroredMatrix),
    Filtered(FilteredMatrix),
}

impl Matrices {
    pub fn new(decoding: &Decoding, wiring: &Wiring, near: NearField) -> Self {
        let (plan, layout) = (decoding.plan, &decoding.layout);
        let bands = decoding.low_band.iter().map(|band| &band.gains).chain([&decoding.gains]);
        let bands: Vec<DMatrix<f64>> = bands.map(|gains| &wiring.feeds * gains).collect();
        let gain = |band: usize, output: usize, channel: usize| bands[band][(output, channel)];
        let outputs = wiring.feeds.nrows();
        let all_at = |radius: f64| {
            layout.mains().all(|main| (main.distance / radius - 1.0).abs() < SAME_DISTANCE)
        };
        let has_near_field = plan.compensation.near_field
            && decoding.rig.is_some()
            && !near.reference.is_some_and(all_at);
        let common_radius =
            Some(layout.radius()).filter(|&radius| has_near_field && all_at(radius));
        // Loudspeakers at one distance share their filters, which then go on the bus.
        let direct = if has_near_field && common_radius.is_none() { Order(0) } else { plan.order };
        let filtered = (direct.0 + 1..=plan.order.0).map(|n| Part {
            inputs: Order(n).own_channels(),
            cascades: loudspeaker_filters(n, wiring, near),
        });
        let unfiltered = Part { inputs: 0..direct.channels(), cascades: Vec::new() };
        let parts: Vec<Part> = std::iter::once(unfiltered).chain(filtered).collect();
        let kernel = if has_near_field || plan.crossover.is_some() {
            let on_bus = bus_filters(decoding, common_radius, near);
            Kernel::Filtered(FilteredMatrix::new(outputs, &on_bus, &parts, gain))
        } else {
            Kernel::Plain(MirroredMatrix::new(&bands[0], |input| Axis::Y.mirror_inverts(input)))
        };
        let farthest = layout.mains().map(|main| main.distance).fold(0.0, f64::max);
        Self { kernel, tail: if has_near_field { near.tail(farthest) } else { 0 } }
    }

    pub fn clear(&mut self) {
        if let Kernel::Filtered(matrix) = &mut self.kernel {
            matrix.clear();
        }
    }

    /// Only if there are two bands.
    pub fn split_at(&mut self, hertz: f64, sample_rate: f64) {
        if let Kernel::Filtered(matrix) = &mut self.kernel {
            for (index, band) in [Band::Low, Band::High].into_iter().enumerate() {
                matrix.retune(index, crossover::second_order(band, hertz, sample_rate));
            }
        }
    }

    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        match &mut self.kernel {
            Kernel::Plain(matrix) => matrix.process(input, output, span),
            Kernel::Filtered(matrix) => matrix.process(input, output, span),
        }
    }
}

/// The near field of order `n`, for each output.
fn loudspeaker_filters(n: usize, wiring: &Wiring, near: NearField) -> Vec<Cascade> {
    let mut cascades = vec![Cascade::new(); wiring.feeds.nrows()];
    for outlet in wiring.outlets.iter().filter(|outlet| !outlet.is_subwoofer) {
        if let Some(metres) = outlet.distance {
            cascades[outlet.output] = near.sections(n, metres);
        }
    }
    cascades
}

/// For each band and channel. `radius` is that of all loudspeakers, if their near field is to be
/// undone here.
fn bus_filters(decoding: &Decoding, radius: Option<f64>, near: NearField) -> Vec<Vec<Cascade>> {
    let (order, split) = (decoding.plan.order, decoding.plan.crossover);
    let cascade = |band: Band, channel: usize| {
        let split = split.map(|hertz| crossover::second_order(band, hertz, near.sample_rate));
        let n = order_and_degree(channel).0;
        split.into_iter().chain(radius.into_iter().flat_map(|at| near.sections(n, at))).collect()
    };
    let bands = [Band::Low, Band::High].into_iter().take(if split.is_some() { 2 } else { 1 });
    bands
        .map(|band| (0..order.channels()).map(|channel| cascade(band, channel)).collect())
        .collect()
}
