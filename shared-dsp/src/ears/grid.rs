//! Turns any set of measured directions into spectra that cover the sphere evenly.
//!
//! A fit of harmonics is free to do anything where it has no data, and then booms or falls silent
//! there. So each gap gets estimated responses, which count for less than the measured ones.

use super::measurements::{Aligned, Measurement, Measurements};
use super::{Hrtf, fit};
use crate::filters::fir::Fourier;
use crate::spatial::{Direction, Vector, grid::spiral};
use crate::units::SPEED_OF_SOUND;
use num_complex::Complex64;
use std::f64::consts::TAU;

/// About 6° apart, which is three times what order 10 needs.
const CELLS: usize = 1200;
/// In degrees. A cell further than this from any measurement is in a gap.
const REACH: f64 = 11.0;
const ESTIMATE_WEIGHT: f64 = 0.2;
/// What a mirrored measurement counts for in an estimate, beside a real one as near.
const MIRRORED_WEIGHT: f64 = 0.05;
/// In metres, for the time that sound takes round a head.
const HEAD_RADIUS: f64 = 0.0875;

pub(super) struct Point {
    pub direction: Direction,
    pub weight: f64,
    /// The spectrum at each ear.
    pub ears: [Vec<Complex64>; 2],
}

/// What harmonics are fitted to.
pub(super) struct Spectra {
    pub points: Vec<Point>,
    /// The frame at which a typical response peaks.
    pub centre: f64,
}

pub(super) struct Grid {
    pub spectra: Spectra,
    /// The share of the sphere that is measured.
    pub coverage: f64,
    pub cut_short: bool,
    /// In metres, of a typical measurement.
    pub distance: f64,
}

impl Grid {
    pub fn new(measurements: &Measurements) -> Self {
        let (chosen, weights, gaps) = assign_cells(measurements);
        let aligned = Aligned::new(&chosen, measurements.sample_rate);
        let fourier = Fourier::new(fit::SIZE);
        let point = |((response, weight), ears): ((&&Measurement, f64), &[Vec<f32>; 2])| Point {
            direction: response.direction,
            weight,
            ears: ears.each_ref().map(|taps| fourier.spectrum(taps)),
        };
        let mut points: Vec<Point> =
            chosen.iter().zip(weights).zip(&aligned.ears).map(point).collect();
        let donors = [0, 1].map(|ear| donors(&points, ear));
        points.extend(gaps.iter().map(|&direction| Point {
            direction,
            weight: ESTIMATE_WEIGHT,
            ears: [0, 1].map(|ear| estimate(&donors, ear, direction)),
        }));
        let coverage = 1.0 - gaps.len() as f64 / CELLS as f64;
        let distance = chosen[chosen.len() / 2].distance;
        let spectra = Spectra { points, centre: aligned.centre };
        Self { spectra, coverage, cut_short: aligned.cut_short, distance }
    }
}

/// The measurements that are nearest to some cell, their numbers of cells, and the cells in gaps.
/// Of several in one direction the farthest is taken, as the nearest thing to a plane wave.
pub(super) fn assign_cells(
    measurements: &Measurements,
) -> (Vec<&Measurement>, Vec<f64>, Vec<Direction>) {
    let mut candidates: Vec<&Measurement> =
        measurements.responses.iter().filter(|response| !response.is_silent()).collect();
    candidates.sort_by(|a, b| b.distance.total_cmp(&a.distance));
    let units: Vec<[f64; 3]> =
        candidates.iter().map(|response| response.direction.vector().into()).collect();
    let (mut counts, mut gaps) = (vec![0.0; candidates.len()], Vec::new());
    for cell in spiral(CELLS) {
        let [x, y, z]: [f64; 3] = cell.vector().into();
        let (mut nearest, mut best) = (None, REACH.to_radians().cos());
        for (index, unit) in units.iter().enumerate() {
            let cosine = x * unit[0] + y * unit[1] + z * unit[2];
            if cosine > best + 1e-5 {
                (nearest, best) = (Some(index), cosine);
            }
        }
        match nearest {
            Some(index) => counts[index] += 1.0,
            None => gaps.push(cell),
        }
    }
    let (chosen, weights) = candidates.into_iter().zip(counts).filter(|(_, n)| *n > 0.0).unzip();
    (chosen, weights, gaps)
}

/// A measured response without its delay, as seen from the left ear.
struct Donor {
    place: [f64; 4],
    weight: f64,
    /// Each bin with its magnitude.
    bins: Vec<(Complex64, f64)>,
}

/// Right-ear directions are mirrored. The fourth coordinate is the angle to the side, stretched, so
/// that an estimate leans on responses with the same interaural differences.
fn place(direction: Direction, ear: usize) -> [f64; 4] {
    let unit: Vector = direction.vector();
    let towards_ear = if ear == 0 { unit.y } else { -unit.y }.clamp(-1.0, 1.0);
    [unit.x, towards_ear, unit.z, 3.0 * towards_ear.asin()]
}

/// Woodworth's way round a sphere: the metres by which an ear is further from a source than the
/// head's centre is. `towards_ear` is the cosine of the angle between source and ear.
#[inline]
pub fn detour(towards_ear: f64) -> f64 {
    -HEAD_RADIUS * if towards_ear > 0.0 { towards_ear } else { towards_ear.max(-1.0).asin() }
}

/// The delay of that detour, as a phase for each bin.
pub(super) fn delay_phases(towards_ear: f64) -> impl Iterator<Item = Complex64> {
    let frames = detour(towards_ear) / SPEED_OF_SOUND * Hrtf::SAMPLE_RATE;
    let step = Complex64::cis(-TAU * frames / fit::SIZE as f64);
    std::iter::successors(Some(Complex64::ONE), move |phase| Some(phase * step))
}

fn donors(points: &[Point], ear: usize) -> Vec<Donor> {
    let donor = |point: &Point| {
        let place = place(point.direction, ear);
        let bins = point.ears[ear].iter().zip(delay_phases(place[1]));
        let bins = bins.map(|(bin, phase)| (bin * phase.conj(), bin.norm_sqr().sqrt())).collect();
        Donor { place, weight: point.weight, bins }
    };
    points.iter().map(donor).collect()
}

/// Inverse-distance interpolation. Magnitudes are mixed apart from phases, so nothing cancels.
fn estimate(donors: &[Vec<Donor>; 2], ear: usize, direction: Direction) -> Vec<Complex64> {
    let place = place(direction, ear);
    let closeness = |donor: &Donor| {
        let squared: f64 = donor.place.iter().zip(place).map(|(a, b)| (a - b).powi(2)).sum();
        donor.weight / (squared + 0.03).powi(4)
    };
    let own = donors[ear].iter().map(|donor| (closeness(donor), donor));
    let mirrored = donors[1 - ear].iter().map(|donor| (MIRRORED_WEIGHT * closeness(donor), donor));
    let mut shares: Vec<(f64, &Donor)> = own.chain(mirrored).collect();
    let largest = shares.iter().map(|(share, _)| *share).fold(0.0, f64::max);
    shares.retain(|(share, _)| *share >= 0.01 * largest);
    let total: f64 = shares.iter().map(|(share, _)| share).sum();

    let mut sums = vec![(Complex64::ZERO, 0.0); fit::BINS];
    for (share, donor) in shares {
        for (sum, (bin, magnitude)) in sums.iter_mut().zip(&donor.bins) {
            *sum = (sum.0 + bin * share, sum.1 + magnitude * share);
        }
    }
    let restore = |((mixed, magnitude), phase): ((Complex64, f64), Complex64)| {
        mixed * phase * (magnitude / total / mixed.norm_sqr().sqrt().max(1e-100))
    };
    sums.into_iter().zip(delay_phases(place[1])).map(restore).collect()
}
