//! Still matrices to and from channels in mirror pairs, such as the loudspeakers of most rigs.
//!
//! A mirror keeps some inputs as they are and inverts the others. With E and O for the shares of the
//! two kinds, a pair of outputs is E + O and E − O, which is half the work.

use super::vectors::{load, store};
use super::{Lane, Span, TICK};
use crate::spatial::{Axis, Direction, Order, harmonics::harmonics};
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use nalgebra::DMatrix;

/// With two vectors each, their sums hide the multiply-add latency and fit AVX2's registers.
const ROWS: usize = 4;
/// Of the largest gain. This is finer than f32 can tell.
const TOLERANCE: f64 = 1e-8;

pub struct MirroredMatrix {
    level: Level,
    tiles: Vec<Tile>,
}

/// Rows that are worked out together. The last of a kind repeats a row to be full.
struct Tile {
    /// Each row's output, and that of its mirror image. One with no image names itself twice.
    outputs: [[usize; 2]; ROWS],
    /// The kept inputs and then the inverted ones, less those that none of these rows takes.
    terms: [Vec<(usize, [f32; ROWS])>; 2],
}

impl MirroredMatrix {
    /// `gains` has a row for each output. It is right for any matrix, and faster for one with pairs.
    pub fn new(gains: &DMatrix<f64>, is_inverted: impl Fn(usize) -> bool) -> Self {
        let (inputs, tolerance) = (0..gains.ncols(), TOLERANCE * gains.amax());
        let takes = |row: usize, input: usize| gains[(row, input)].abs() > tolerance;
        let mut rows = pairs(gains, &is_inverted);
        // Rows that take the same inputs, such as those in the mirror's plane, share tiles.
        rows.sort_by_cached_key(|&[row, _]| {
            let taken = |kind| inputs.clone().any(|at| is_inverted(at) == kind && takes(row, at));
            [false, true].map(taken)
        });
        let tile = |rows: &[[usize; 2]]| {
            let outputs = std::array::from_fn(|index| rows[index.min(rows.len() - 1)]);
            let terms = [false, true].map(|inverted| {
                let of_kind = inputs.clone().filter(|&input| is_inverted(input) == inverted);
                of_kind
                    .filter(|&input| rows.iter().any(|&[row, _]| takes(row, input)))
                    .map(|input| (input, outputs.map(|[row, _]| gains[(row, input)] as f32)))
                    .collect()
            });
            Tile { outputs, terms }
        };
        Self { level: crate::kernels::level(), tiles: rows.chunks(ROWS).map(tile).collect() }
    }

    /// Frames next to the span may be written too.
    pub fn process(&self, input: &[Lane], output: &mut [Lane], span: Span) {
        dispatch!(self.level, simd => multiply(simd, &self.tiles, input, output, span));
    }
}

/// Signals onto a bus from fixed directions. The sum of a pair feeds only the harmonics that the
/// mirror keeps, and its difference only the others.
pub struct MirroredPanner {
    pairs: Vec<[usize; 2]>,
    matrix: MirroredMatrix,
}

impl MirroredPanner {
    /// Each source is a direction and a gain.
    pub fn new(order: Order, sources: &[(Direction, f64)]) -> Self {
        let columns = sources.iter().flat_map(|&(direction, gain)| {
            harmonics(order, direction).into_iter().map(move |harmonic| gain * harmonic)
        });
        let mut gains = DMatrix::from_iterator(order.channels(), sources.len(), columns);
        let is_inverted = |channel| Axis::Y.mirror_inverts(channel);
        let mut pairs = pairs(&gains.transpose(), is_inverted);
        pairs.retain(|[source, image]| source != image);
        let mut are_differences = vec![false; sources.len()];
        for &[sum, difference] in &pairs {
            are_differences[difference] = true;
            for (channel, mut row) in gains.row_iter_mut().enumerate() {
                let gain = row[sum];
                (row[sum], row[difference]) =
                    if is_inverted(channel) { (0.0, gain) } else { (gain, 0.0) };
            }
        }
        Self { pairs, matrix: MirroredMatrix::new(&gains, |input| are_differences[input]) }
    }

    /// Spoils `sources`. Frames next to the span may be written too.
    pub fn process(&self, sources: &mut [Lane], bus: &mut [Lane], span: Span) {
        dispatch!(self.matrix.level, simd => fold(simd, &self.pairs, sources));
        self.matrix.process(sources, bus, span);
    }
}

/// Each row once, beside its mirror image or else beside itself.
fn pairs(gains: &DMatrix<f64>, is_inverted: impl Fn(usize) -> bool) -> Vec<[usize; 2]> {
    let (tolerance, sign) =
        (TOLERANCE * gains.amax(), |at| if is_inverted(at) { -1.0 } else { 1.0 });
    let are_images = |a: usize, b: usize| {
        (0..gains.ncols()).all(|at| (gains[(a, at)] - sign(at) * gains[(b, at)]).abs() <= tolerance)
    };
    let (mut pairs, mut left) = (Vec::new(), Vec::from_iter((0..gains.nrows()).rev()));
    while let Some(row) = left.pop() {
        let image = left.iter().rposition(|&other| are_images(row, other));
        pairs.push([row, image.map_or(row, |index| left.remove(index))]);
    }
    pairs
}

/// Turns each pair into its sum and its difference.
#[simd]
fn fold<S: Simd>(simd: S, pairs: &[[usize; 2]], lanes: &mut [Lane]) {
    for &pair in pairs {
        let Ok([a, b]) = lanes.get_disjoint_mut(pair) else { continue };
        for frame in (0..TICK).step_by(S::f32s::LEN) {
            let (left, right) = (load(simd, &a[..], frame), load(simd, &b[..], frame));
            store(left + right, &mut a[..], frame);
            store(left - right, &mut b[..], frame);
        }
    }
}

#[simd]
fn multiply<S: Simd>(simd: S, tiles: &[Tile], input: &[Lane], output: &mut [Lane], span: Span) {
    let width = S::f32s::LEN;
    for Tile { outputs, terms: [kept, inverted] } in tiles {
        for frame in span.strips(2 * width).map(|frame| frame.min(TICK - 2 * width)) {
            for (&[row, _], sums) in outputs.iter().zip(sums(simd, kept, input, frame)) {
                store(sums[0], &mut output[row][..], frame);
                store(sums[1], &mut output[row][..], frame + width);
            }
            let odd = sums(simd, inverted, input, frame);
            for (half, frame) in [frame, frame + width].into_iter().enumerate() {
                let mut even = [odd[0][0]; ROWS];
                for (even, &[row, _]) in even.iter_mut().zip(outputs) {
                    *even = load(simd, &output[row][..], frame);
                }
                for ((even, odd), &[row, image]) in even.into_iter().zip(odd).zip(outputs) {
                    store(even - odd[half], &mut output[image][..], frame);
                    store(even + odd[half], &mut output[row][..], frame);
                }
            }
        }
    }
}

#[inline(always)]
fn sums<S: Simd>(
    simd: S,
    terms: &[(usize, [f32; ROWS])],
    input: &[Lane],
    frame: usize,
) -> [[S::f32s; 2]; ROWS] {
    let mut sums = [[S::f32s::splat(simd, 0.0); 2]; ROWS];
    for (column, gains) in terms {
        let lane = &input[*column][..];
        let samples = [load(simd, lane, frame), load(simd, lane, frame + S::f32s::LEN)];
        for (sums, &gain) in sums.iter_mut().zip(gains) {
            *sums = [samples[0].mul_add(gain, sums[0]), samples[1].mul_add(gain, sums[1])];
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use fastrand::Rng;

    fn noise(random: &mut Rng, lanes: usize) -> (Vec<Lane>, Span) {
        let lanes = (0..lanes).map(|_| Lane([(); TICK].map(|()| random.f32() - 0.5))).collect();
        let start = random.usize(0..TICK);
        (lanes, Span { start, end: random.usize(start + 1..=TICK) })
    }

    fn assert_is_product(gains: &DMatrix<f64>, input: &[Lane], output: &[Lane], span: Span) {
        for frame in span.range() {
            let samples = DMatrix::from_fn(input.len(), 1, |at, _| f64::from(input[at][frame]));
            for (expected, lane) in (gains * samples).iter().zip(output) {
                assert!((f64::from(lane[frame]) - expected).abs() < 2e-5);
            }
        }
    }

    /// Sources in pairs, in the mirror's plane, alone, twice over and nearly in pairs, in any order.
    fn sources(random: &mut Rng) -> Vec<(Direction, f64)> {
        let mut sources = Vec::new();
        for _ in 0..random.usize(1..12) {
            let (azimuth, elevation) = (180.0 * random.f64(), 180.0 * random.f64() - 90.0);
            let azimuths: &[f64] = match random.usize(..6) {
                0 => &[0.0, 180.0],
                1 => &[azimuth],
                2 => &[azimuth, azimuth, -azimuth],
                3 => &[azimuth, 0.01 - azimuth],
                _ => &[azimuth, -azimuth],
            };
            let gain = if random.usize(..8) == 0 { 0.0 } else { random.f64() };
            sources
                .extend(azimuths.iter().map(|&at| (Direction::from_degrees(at, elevation), gain)));
        }
        random.shuffle(&mut sources);
        sources
    }

    fn gains_of(order: Order, sources: &[(Direction, f64)]) -> DMatrix<f64> {
        let columns: Vec<_> = sources.iter().map(|&(way, _)| harmonics(order, way)).collect();
        let gain = |channel: usize, source: usize| sources[source].1 * columns[source][channel];
        DMatrix::from_fn(order.channels(), sources.len(), gain)
    }

    #[test]
    fn both_ways_are_the_plain_product_on_every_instruction_set() {
        crate::kernels::on_each_level(1, |random, level| {
            for _ in 0..200 {
                let (order, sources) = (Order(random.usize(..8)), sources(random));
                let gains = gains_of(order, &sources);

                let (bus, span) = noise(random, order.channels());
                let matrix =
                    MirroredMatrix::new(&gains.transpose(), |at| Axis::Y.mirror_inverts(at));
                let mut output = vec![Lane([1.0; TICK]); sources.len()];
                MirroredMatrix { level, ..matrix }.process(&bus, &mut output, span);
                assert_is_product(&gains.transpose(), &bus, &output, span);

                let (signals, span) = noise(random, sources.len());
                let (mut panner, mut output) = (MirroredPanner::new(order, &sources), bus);
                panner.matrix.level = level;
                panner.process(&mut signals.clone(), &mut output, span);
                assert_is_product(&gains, &signals, &output, span);
            }
        });
    }

    #[test]
    fn pairs_take_half_the_products() {
        let pair = |step: usize| {
            let (azimuth, elevation) = (5.0 + 5.0 * step as f64, 4.0 * step as f64 - 61.0);
            [azimuth, -azimuth].map(|azimuth| (Direction::from_degrees(azimuth, elevation), 1.0))
        };
        let sources: Vec<_> = (0..32).flat_map(pair).collect();
        let gains = gains_of(Order(7), &sources).transpose();
        let decoder = MirroredMatrix::new(&gains, |at| Axis::Y.mirror_inverts(at));
        for matrix in [decoder, MirroredPanner::new(Order(7), &sources).matrix] {
            let terms: usize = matrix.tiles.iter().flat_map(|tile| &tile.terms).map(Vec::len).sum();
            assert_eq!(ROWS * terms, 64 * 64 / 2);
        }
    }
}
