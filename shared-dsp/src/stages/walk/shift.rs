//! The real-time translation of a bus (Menzies, eq. 24) or of a source's pattern (eq. 26).

use super::OffsetGlide;
use super::bins::{Bins, silent_bins};
use super::blocks::Blocks;
use super::exact::{Exact, ExactBand};
use super::treble::{Rings, RingsBand};
use super::warp::Alignment;
use crate::kernels::{Lane, Span};
use crate::spatial::{Order, Vector};
use crate::units::{SPEED_OF_SOUND, wavenumber};

/// A filter's room before its centre, as a multiple of the time that sound takes for the step.
const ROOM_FOR_CROSSOVER: f64 = 1.5;
/// In seconds. The near-field filters ring on in the deep bass, however short the step.
const SHORTEST_HOP_WITH_NEAR_FIELD: f64 = 0.008;

/// What becomes of the frequencies at which the step is too long for the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treble {
    /// The paper's translation throughout. It loses the treble, first of sources to the side.
    Exact,
    /// Exact up to kd = (order + 1)/2, and parallax above. Without a reference that leaves the
    /// treble where it was.
    Parallax,
}

#[derive(Clone, Copy, Debug)]
pub struct ShiftSpec {
    pub input: Order,
    pub output: Order,
    /// The bus's radius in metres. `None` is for plane waves, and for a source's pattern.
    pub reference: Option<f64>,
    /// Offsets are held within this many metres, which sets the latency. Less than `reference`.
    pub reach: f64,
    pub treble: Treble,
    /// The most near-field boost of any order, as a gain. It may be infinite.
    pub boost_limit: f64,
    pub sample_rate: f64,
}

impl ShiftSpec {
    /// A step as a share of the reference radius.
    pub(super) fn eccentricity(&self, distance: f64) -> f64 {
        self.reference.map_or(0.0, |radius| distance / radius)
    }
}

/// Moves a listener, or a source from its pattern's centre, by an offset that may change at any
/// time. With no offset it is a pure delay, and cheap. Its methods are those of a
/// [`Processor`](crate::engine::Processor), and none but [`Self::new`] allocates.
pub struct Shift {
    offset: OffsetGlide,
    blocks: Blocks,
    filter: Filter,
}

impl Shift {
    pub fn new(spec: &ShiftSpec) -> Self {
        assert!(spec.eccentricity(spec.reach) < 1.0);
        let shortest = spec.reference.map_or(0.0, |_| SHORTEST_HOP_WITH_NEAR_FIELD);
        let hop = (ROOM_FOR_CROSSOVER * spec.reach / SPEED_OF_SOUND).max(shortest);
        let (inputs, outputs) = (spec.input.channels(), spec.output.channels());
        let blocks = Blocks::new(inputs, outputs, (hop * spec.sample_rate).ceil() as usize);
        Self { offset: OffsetGlide::new(spec), filter: Filter::new(spec, &blocks), blocks }
    }

    pub fn latency(&self) -> usize {
        self.blocks.latency()
    }

    pub fn tail(&self) -> usize {
        self.blocks.tail()
    }

    pub fn clear(&mut self) {
        self.blocks.clear();
    }

    pub fn jump(&mut self, offset: Vector) {
        self.offset.jump(offset);
    }

    /// Starts a tick, and glides towards `offset`.
    pub fn control(&mut self, offset: Vector) {
        self.offset.advance(offset);
        if self.blocks.starts_block() {
            self.filter.set(self.offset.value());
            self.blocks.transparent = self.filter.distance == 0.0;
        }
        self.blocks.control(|band, bins| self.filter.process(band, bins));
    }

    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.blocks.process(input, output, span);
    }
}

/// The translation of one block's spectrum.
struct Filter {
    spec: ShiftSpec,
    distance: f64,
    alignment: Alignment,
    exact: Exact,
    rings: Option<Rings>,
    bands: Vec<Band>,
    aligned: Bins,
    moved: Bins,
}

struct Band {
    /// The step that the band is tuned to, if any yet.
    distance: Option<f64>,
    exact: ExactBand,
    rings: Option<RingsBand>,
}

impl Filter {
    fn new(spec: &ShiftSpec, blocks: &Blocks) -> Self {
        let exact = Exact::new(spec);
        let rings = (spec.treble == Treble::Parallax).then(|| Rings::new(spec.input, spec.output));
        let bands = blocks.frequencies().map(|frequencies| {
            let wavenumbers = frequencies.map(|share| wavenumber(share * spec.sample_rate));
            let rings = rings.as_ref().map(|rings| rings.band(wavenumbers));
            Band { distance: None, exact: exact.band(wavenumbers), rings }
        });
        Self {
            spec: *spec,
            distance: 0.0,
            alignment: Alignment::new(spec.input, spec.output),
            bands: bands.collect(),
            exact,
            rings,
            aligned: silent_bins(spec.input.channels()),
            moved: silent_bins(spec.output.channels()),
        }
    }

    fn set(&mut self, offset: Vector) {
        self.distance = offset.norm();
        self.alignment.set(offset);
        if let Some(rings) = &mut self.rings {
            rings.warp.set(self.spec.eccentricity(self.distance));
        }
    }

    fn tune(&mut self, band: usize) {
        let band = &mut self.bands[band];
        if band.distance.replace(self.distance) == Some(self.distance) {
            return;
        }
        let crossover = self.rings.as_ref().map(|rings| rings.crossover);
        let share = |kd| crossover.map_or(1.0, |crossover| crossover.exact_share(kd));
        self.exact.tune(&mut band.exact, self.distance, share, &mut self.moved);
        if let (Some(rings), Some(band)) = (&self.rings, &mut band.rings) {
            rings.tune(band, self.distance);
        }
    }

    fn process(&mut self, band: usize, bins: &mut Bins) {
        self.tune(band);
        let band = &self.bands[band];
        for (part, aligned) in bins.iter().zip(&mut self.aligned) {
            self.alignment.align(part, aligned);
        }
        if band.exact.is_heard {
            self.exact.process(&band.exact, &self.aligned, &mut self.moved);
        } else {
            self.moved.iter_mut().for_each(|part| part.fill(Lane::SILENT));
        }
        if let (Some(rings), Some(band)) = (&mut self.rings, &band.rings) {
            rings.process_adding(band, &self.aligned, &mut self.moved);
        }
        for (moved, part) in self.moved.iter().zip(bins) {
            self.alignment.restore(moved, part);
        }
    }
}
