//! A room as two ears hear it: what is left of long responses once an [`Hrtf`] has had their start.
//!
//! A few directions from the head keep a pair of responses each, and a sound is shared among the
//! nearest. So it goes from one to the next as the head turns.

use super::measurements::{self, energy};
use super::{Hrtf, Measurement, Measurements, fit, grid, reverberation_storage as storage};
use crate::Result;
use crate::filters::{fir::window, resample::Resampler};
use crate::kernels::convolver::{FilterMatrix, Filters};
use crate::spatial::{Direction, Order, grid::spiral, harmonics::harmonics};
use nalgebra::DMatrix;
use std::sync::Arc;

/// A set with less than this share of its energy after the HRTF's filters has no room.
const FAINTEST: f64 = 1e-3;
/// A response ends where this share of its energy is left.
const END: f64 = 1e-8;
/// The share of the longest response over which one that is longer still fades out.
const LAST_FADE: f64 = 0.05;

pub struct Reverberation {
    pub(super) directions: Vec<Direction>,
    /// At [`Hrtf::SAMPLE_RATE`], from the moment at which the HRTF's filters begin.
    pub(super) responses: Vec<[Vec<f32>; 2]>,
    pub(super) origin: Origin,
}

/// What the user may have to be told about the measurements.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    pub directions: usize,
    pub was_too_long: bool,
    pub plays_by_default: bool,
}

impl Reverberation {
    pub const LONGEST_SECONDS: f64 = 4.0;
    pub(crate) const MOST_DIRECTIONS: usize = 48;
    /// Over all directions. It bounds the cost of playing, and a state's size to 10 MB.
    pub(super) const MOST_SECONDS: f64 = 48.0;

    /// In bytes.
    pub fn size(&self) -> usize {
        self.responses.iter().flatten().map(|response| size_of_val(&response[..])).sum()
    }

    /// `None` if the set holds no room. `is_a_room` says that its file calls it one, in which case
    /// `room=auto` plays it. So it does with a set that is too sparse to be an HRTF.
    pub fn of(measurements: &Measurements, is_a_room: bool) -> Result<Option<Arc<Self>>> {
        measurements.check()?;
        if !measurements.is_long() {
            return Ok(None);
        }
        let (measured, rate) = (grid::assign_cells(measurements).0, measurements.sample_rate);
        let start = measurements::start(&measured, rate);
        let resampler = Resampler::new(rate, Hrtf::SAMPLE_RATE);
        let longest = (Self::LONGEST_SECONDS * Hrtf::SAMPLE_RATE) as usize;
        let mut origin = Origin {
            directions: measured.len(),
            was_too_long: false,
            plays_by_default: is_a_room || measurements.is_sparse(),
        };
        let (mut directions, mut responses) = (Vec::new(), Vec::new());
        let (mut whole, mut late, mut seconds) = (0.0, 0.0, 0.0);
        for measurement in evenly_first(measured).take(Self::MOST_DIRECTIONS) {
            let ears = [0, 1].map(|ear| {
                let (taps, skipped) = (&measurement.ears[ear], start - measurement.delays[ear]);
                let first = (skipped as usize).min(taps.len());
                let end = taps.len().min(first + (1.01 * Self::LONGEST_SECONDS * rate) as usize);
                let lateness = (first as f64 - skipped).max(0.0) * Hrtf::SAMPLE_RATE / rate;
                let mut taps = resampler.apply_delayed(&taps[first..end], lateness);
                whole += energy(&taps);
                keep_the_rest(&mut taps);
                if taps.len() > longest {
                    taps.truncate(longest);
                    let fade = window(longest, 0, LAST_FADE);
                    taps.iter_mut().zip(fade).for_each(|(tap, fade)| *tap *= fade as f32);
                    origin.was_too_long = true;
                }
                late += energy(&taps);
                taps
            });
            seconds += ears[0].len().max(ears[1].len()) as f64 / Hrtf::SAMPLE_RATE;
            if seconds > Self::MOST_SECONDS {
                break;
            }
            directions.push(measurement.direction);
            responses.push(ears);
        }
        if late <= FAINTEST * whole {
            return Ok(None);
        }
        // Playing what was stored, rounding and all, makes a restored plugin sound the same.
        Self::from_bytes(&Self { directions, responses, origin }.to_bytes()).map(Some)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        storage::write(self)
    }

    /// Reads what [`Self::to_bytes`] gave, which may be damaged.
    pub fn from_bytes(bytes: &[u8]) -> Result<Arc<Self>> {
        storage::read(bytes).map(Arc::new)
    }

    /// Those from the head that have a response.
    pub fn directions(&self) -> &[Direction] {
        &self.directions
    }

    /// The length of the longest response.
    pub fn seconds(&self) -> f64 {
        self.responses.iter().flatten().map(Vec::len).max().unwrap_or(0) as f64 / Hrtf::SAMPLE_RATE
    }

    pub(super) fn plays_by_default(&self) -> bool {
        self.origin.plays_by_default
    }

    pub(super) fn remarks(&self) -> impl Iterator<Item = String> {
        let (kept, measured) = (self.directions.len(), self.origin.directions);
        let thinned = format!("the room is played from {kept} of its {measured} directions");
        let cut = format!("the room is played up to {} s", Self::LONGEST_SECONDS);
        let remarks = [(kept < measured, thinned), (self.origin.was_too_long, cut)];
        remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark))
    }

    /// From each direction to the two ears.
    pub fn filters(&self, sample_rate: f64) -> Arc<Filters> {
        let resampler = Resampler::new(Hrtf::SAMPLE_RATE, sample_rate);
        let path = |ear: usize, index: usize| resampler.apply(&self.responses[index][ear]);
        Filters::new(&FilterMatrix::from_fn(2, self.responses.len(), path))
    }

    /// How much of a sound each direction gets. Rooms do not add up in phase, so the squares sum to 1.
    pub fn share(&self, source: Direction, shares: &mut [f64]) {
        for (share, direction) in shares.iter_mut().zip(&self.directions) {
            *share = (1.002 - direction.dot(source)).powi(-2);
        }
        let scale = shares.iter().map(|share| share * share).sum::<f64>().sqrt().recip();
        shares.iter_mut().for_each(|share| *share *= scale);
    }

    /// [`Self::share`] as a matrix from an N3D bus. The measured directions count for more, as far as
    /// the order can afford, so that a source at one of them gets that response alone.
    pub fn decoder(&self, order: Order) -> DMatrix<f64> {
        const POINTS: usize = 600;
        let (count, channels) = (self.directions.len(), order.channels());
        let stress = 0.02 * channels as f64 / count as f64;
        let everywhere = spiral(POINTS).into_iter().map(|point| (point, 1.0 / POINTS as f64));
        let measured = self.directions.iter().map(|&direction| (direction, stress));
        let bus = |point| DMatrix::from_vec(channels, 1, harmonics(order, point));
        let mut shares = DMatrix::zeros(count, 1);
        let (mut normal, mut wanted) =
            (DMatrix::zeros(channels, channels), DMatrix::zeros(channels, count));
        for (point, weight) in everywhere.chain(measured) {
            self.share(point, shares.as_mut_slice());
            let column = bus(point);
            normal += &column * column.transpose() * weight;
            wanted += &column * shares.transpose() * weight;
        }
        let factors = normal.cholesky().expect("the points hold every harmonic");
        let decoder = factors.solve(&wanted).transpose();
        let energy = |&direction: &Direction| (&decoder * bus(direction)).norm_squared();
        &decoder / (self.directions.iter().map(energy).sum::<f64>() / count as f64).sqrt()
    }
}

/// From the front on, each is the one furthest from all before it.
fn evenly_first(measured: Vec<&Measurement>) -> impl Iterator<Item = &Measurement> {
    let mut left: Vec<(f64, &Measurement)> =
        measured.into_iter().map(|one| (-2.0 - one.direction.dot(Direction::FRONT), one)).collect();
    std::iter::from_fn(move || {
        let furthest = (0..left.len()).min_by(|&a, &b| left[a].0.total_cmp(&left[b].0))?;
        let next = left.remove(furthest).1;
        for (nearness, other) in &mut left {
            *nearness = nearness.max(other.direction.dot(next.direction));
        }
        Some(next)
    })
}

/// Fades in as the HRTF's filters fade out, and ends when next to nothing is left.
fn keep_the_rest(taps: &mut Vec<f32>) {
    let fade = window(Hrtf::TAPS, 0, fit::FADE);
    taps.iter_mut().zip(fade).for_each(|(tap, fade)| *tap *= (1.0 - fade) as f32);
    let mut spare = END * energy(taps);
    while let Some(last) = taps.last().map(|&tap| f64::from(tap).powi(2)).filter(|&x| x <= spare) {
        spare -= last;
        taps.pop();
    }
}
