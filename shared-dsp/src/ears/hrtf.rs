//! The designed filters of one head.

use super::grid::Grid;
use super::storage::{self, Contents};
use super::{Measurements, fit};
use crate::filters::resample::Resampler;
use crate::kernels::Pool;
use crate::params::common;
use crate::spatial::{Axis, Order};
use crate::{Result, choices};
use std::sync::Arc;

/// MIT's KEMAR, measured by Bill Gardner and Keith Martin. See assets/README.md.
static KEMAR: &[u8] = include_bytes!("../../../assets/kemar.hrtf");

/// Every HRTF that is in use, so that plugins with the same one share it.
static IN_USE: Pool<(), Hrtf> = Pool::new();

choices! {
    pub enum Method {
        MagnitudeLeastSquares = ("magls", "Magnitude least squares"),
        LeastSquares = ("ls", "Least squares"),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    /// Each ear has filters of its own.
    AsMeasured,
    /// The right ear is the left one's mirror image, which halves the work.
    Mirrored,
}

impl Symmetry {
    pub fn ears(self) -> usize {
        if self == Self::Mirrored { 1 } else { 2 }
    }
}

/// Filters from the bus to the ears, for every order and method.
pub struct Hrtf {
    bytes: Vec<u8>,
    contents: Contents,
}

impl Hrtf {
    pub const SAMPLE_RATE: f64 = 48_000.0;
    pub(crate) const TAPS: usize = 384;
    pub(super) const SECONDS: f64 = Self::TAPS as f64 / Self::SAMPLE_RATE;
    /// For each ear: magnitude least squares at each order, then least squares at the highest,
    /// whose coefficients serve the lower orders too.
    pub(super) const FILTERS: usize = Self::first_filter(Order::MAX.0 + 1) + Order::MAX.channels();

    const fn first_filter(order: usize) -> usize {
        order * (order + 1) * (2 * order + 1) / 6
    }

    pub fn design(measurements: &Measurements, symmetry: Symmetry) -> Result<Arc<Self>> {
        measurements.check()?;
        let grid = Grid::new(measurements);
        let mut filters = Vec::new();
        for ear in 0..symmetry.ears() {
            for order in (0..=Order::MAX.0).map(Order) {
                filters.extend(fit::magnitude_least_squares(&grid.spectra, ear, order));
            }
            filters.extend(fit::least_squares(&grid.spectra, ear, Order::MAX));
        }
        let facts = storage::Facts {
            symmetry,
            directions: measurements.responses.len(),
            coverage: grid.coverage,
            cut_short: grid.cut_short,
            distance: Some(grid.distance),
        };
        // Playing what was stored, rounding and all, makes a restored plugin sound the same.
        Self::from_bytes(&storage::write(facts, &filters))
    }

    /// The built-in head.
    pub fn kemar() -> Result<Arc<Self>> {
        Self::from_bytes(KEMAR)
    }

    /// Reads what [`Self::bytes`] gave, which may be damaged.
    pub fn from_bytes(bytes: &[u8]) -> Result<Arc<Self>> {
        let read = || Ok(Self { contents: storage::read(bytes)?, bytes: bytes.to_vec() });
        IN_USE.try_get((), |hrtf| hrtf.bytes == bytes, read)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The number of measurements that it was designed from.
    pub fn directions(&self) -> usize {
        self.contents.facts.directions
    }

    /// The share of the sphere that was measured, from 0 to 1. The rest is estimated.
    pub fn coverage(&self) -> f64 {
        self.contents.facts.coverage
    }

    /// Whether the measurements ring on audibly beyond [`Self::TAPS`], as a room's do.
    pub(crate) fn is_cut_short(&self) -> bool {
        self.contents.facts.cut_short
    }

    /// In metres, from the head to the sources that were measured. The built-in head is made for a
    /// bus's usual reference, and so is taken to be one that was stored with no distance.
    pub fn distance(&self) -> f64 {
        self.contents.facts.distance.unwrap_or(common::USUAL_REFERENCE)
    }

    /// The same filters, remembering that the file's azimuths had to be read as clockwise.
    pub fn marked_as_clockwise(&self) -> Result<Arc<Self>> {
        let mut bytes = self.bytes.clone();
        bytes[storage::CLOCKWISE_FLAG] = 1;
        Self::from_bytes(&bytes)
    }

    pub(super) fn was_clockwise(&self) -> bool {
        self.bytes[storage::CLOCKWISE_FLAG] != 0
    }

    /// Of a typical response, in decibels.
    pub(super) fn level(&self) -> f64 {
        self.contents.level()
    }

    pub fn symmetry(&self) -> Symmetry {
        self.contents.facts.symmetry
    }

    /// From each N3D channel to the left ear (0) or the right (1), at [`Self::SAMPLE_RATE`].
    pub fn filters(&self, method: Method, order: Order, ear: usize) -> Vec<Vec<f32>> {
        let first = match method {
            Method::MagnitudeLeastSquares => Self::first_filter(order.0),
            Method::LeastSquares => Self::first_filter(Order::MAX.0 + 1),
        };
        let mirrored = ear == 1 && self.symmetry() == Symmetry::Mirrored;
        let first = first + if mirrored { 0 } else { ear * Self::FILTERS };
        let filter = |channel: usize| {
            let sign = if mirrored && Axis::Y.mirror_inverts(channel) { -1.0 } else { 1.0 };
            self.contents.filter(&self.bytes, first + channel).map(|tap| sign * tap).collect()
        };
        (0..order.channels()).map(filter).collect()
    }
}

/// One ear's response to a source with these harmonics.
pub fn mix(filters: &[Vec<f32>], harmonics: &[f64]) -> Vec<f32> {
    let mut sum = vec![0.0; Hrtf::TAPS];
    for (taps, &gain) in filters.iter().zip(harmonics) {
        sum.iter_mut().zip(taps).for_each(|(sum, tap)| *sum += tap * gain as f32);
    }
    sum
}

/// One of its filters at another rate. It has faded out by its end, so no ringing beyond that is
/// worth its cost.
pub fn converter(sample_rate: f64) -> impl Fn(&[f32]) -> Vec<f32> {
    let resampler = Resampler::new(Hrtf::SAMPLE_RATE, sample_rate);
    let length = (Hrtf::TAPS as f64 * sample_rate / Hrtf::SAMPLE_RATE).ceil() as usize;
    move |taps| resampler.apply(taps).into_iter().take(length).collect()
}
