//! The translation of one block.
//!
//! Above the crossover it is plain parallax, the same at every frequency, which needs no spectrum.
//! So that is applied to the samples, and only the bands that depart from it are transformed. If all
//! of them do, they are the whole filter.

use super::bins::{Bins, silent_bins};
use super::exact::{Exact, ExactBand};
use super::pace::Pace;
use super::treble::{Rings, RingsBand};
use super::{Alignment, ShiftSpec, Treble};
use crate::kernels::{Lane, TICK};
use crate::spatial::Vector;
use crate::units::wavenumber;

pub(super) struct Filter {
    spec: ShiftSpec,
    pub pace: Pace,
    /// The offset that the turns and the warp have still to be set to.
    unheeded: Option<Vector>,
    distance: f64,
    /// The bands have to be tuned anew for this block.
    pub has_moved: bool,
    /// How many of the lowest bands depart from plain parallax.
    pub bands_in_use: usize,
    alignment: Alignment,
    exact: Exact,
    rings: Rings,
    bands: Vec<Band>,
    aligned: Bins,
    moved: Bins,
}

struct Band {
    /// The step and the span that the band is tuned to, if any yet.
    tuning: Option<(f64, f64)>,
    exact: ExactBand,
    has_rings: bool,
    rings: RingsBand,
}

impl Filter {
    /// `frequencies` are each band's, as shares of the sample rate.
    pub fn new(spec: &ShiftSpec, frequencies: impl Iterator<Item = [f64; TICK]>) -> Self {
        let (exact, rings) = (Exact::new(spec), Rings::new(spec.input, spec.output));
        let bands = frequencies.map(|frequencies| {
            let wavenumbers = frequencies.map(|share| wavenumber(share * spec.sample_rate));
            let (exact, rings) = (exact.band(wavenumbers), rings.band(wavenumbers));
            Band { tuning: None, exact, has_rings: false, rings }
        });
        // A crossover below that of the longest step would ring for longer than a block has room.
        let widest_blur = if spec.treble == Treble::Parallax { spec.reach } else { 0.0 };
        Self {
            spec: *spec,
            pace: Pace::new(rings.crossover.blur_per_move(), widest_blur),
            unheeded: None,
            distance: 0.0,
            has_moved: true,
            bands_in_use: 0,
            alignment: Alignment::new(spec.input, spec.output),
            bands: bands.collect(),
            exact,
            rings,
            aligned: silent_bins(spec.input.channels()),
            moved: silent_bins(spec.output.channels()),
        }
    }

    /// Takes the offset of the next block. A block that is played needs [`Self::prepare`] too.
    pub fn advance(&mut self, offset: Vector) {
        let before = (self.distance, self.span());
        (self.unheeded, self.distance) = (Some(offset), offset.norm());
        self.pace.advance(offset);
        let span = self.span();
        self.has_moved = before != (self.distance, span);
        let departs =
            |band: &&Band| self.distance > 0.0 && self.rings.has_phases(&band.rings, span);
        self.bands_in_use = self.bands.iter().take_while(departs).count();
    }

    pub fn prepare(&mut self) {
        if let Some(offset) = self.unheeded.take() {
            self.alignment.set(offset);
            self.rings.warp.set(self.spec.eccentricity(self.distance));
        }
    }

    /// The step that places the crossover. With 0 that is never reached.
    fn span(&self) -> f64 {
        if self.spec.treble == Treble::Parallax { self.pace.span() } else { 0.0 }
    }

    pub fn has_warp(&self) -> bool {
        self.bands_in_use < self.bands.len()
    }

    /// Plain parallax, on a tick of samples. With no offset it is a copy.
    pub fn warp(&mut self, input: &[Lane], output: &mut [Lane]) {
        if !self.has_warp() {
            return output.fill(Lane::SILENT);
        }
        if self.distance == 0.0 {
            let lanes = input.iter().chain(std::iter::repeat(&Lane::SILENT));
            return output.iter_mut().zip(lanes).for_each(|(to, from)| *to = *from);
        }
        let (aligned, moved) = (&mut self.aligned[0], &mut self.moved[0]);
        self.alignment.align(input, aligned);
        self.rings.warp.process(aligned, moved);
        self.alignment.restore(moved, output);
    }

    fn tune(&mut self, band: usize) {
        let span = self.span();
        let (band, tuning) = (&mut self.bands[band], (self.distance, span));
        if band.tuning.replace(tuning) == Some(tuning) {
            return;
        }
        let share = |k| self.rings.crossover.exact_share(k * span);
        self.exact.tune(&mut band.exact, self.distance, share);
        band.has_rings = !band.exact.is_whole();
        if band.has_rings {
            self.rings.tune(&mut band.rings, self.distance, span);
        }
    }

    /// Leaves what [`Self::warp`] lacks in a band.
    pub fn correct(&mut self, band: usize, bins: &mut Bins) {
        self.tune(band);
        let Band { exact, has_rings, rings, .. } = &self.bands[band];
        for (part, aligned) in bins.iter().zip(&mut self.aligned) {
            self.alignment.align(part, aligned);
        }
        if exact.is_heard {
            self.exact.process(exact, &self.aligned, &mut self.moved);
            if *has_rings {
                self.rings.add(rings, &exact.remainders, &self.aligned, &mut self.moved);
            }
        } else {
            self.rings.process(rings, &self.aligned, &mut self.moved);
        }
        let has_warp = self.has_warp();
        for ((aligned, moved), part) in self.aligned.iter().zip(&mut self.moved).zip(bins) {
            if has_warp {
                self.rings.warp.subtract(aligned, moved);
            }
            self.alignment.restore(moved, part);
        }
    }
}
