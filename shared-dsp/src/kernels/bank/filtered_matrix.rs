//! A matrix with filters before and after it. Only each band's first section can change.
//!
//! Everything is done with the lanes on their side, so they are turned only at the two ends. The
//! sections are in direct form on differences, which keeps the precision of low poles, and their
//! gains go into the matrix. That leaves four multiplications for each.

use super::Section;
use super::cascade::AT_REST;
use crate::kernels::shuffles::transposed;
use crate::kernels::vectors::{WIDEST, load, store};
use crate::kernels::{Lane, Span, TICK};
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use std::ops::Range;

/// Vectors that are filtered side by side, since each waits on its own last frame.
const CHAINS: usize = 4;
/// Frames that are multiplied at once.
const TILE: usize = 4;
/// Frames that go all the way through at once. A whole tick would outgrow the first cache.
const STRETCH: usize = 32;

/// Sections that all let something through at once, as the bilinear transform's do.
pub type Cascade = Vec<Section>;

/// A tick of up to [`TICK`] channels, with a lane for each frame.
type Sheet = [Lane; TICK];

/// Some inputs, whose share of each output has a cascade of its own.
pub struct Part {
    pub inputs: Range<usize>,
    /// For each output. Only the first part may have none.
    pub cascades: Vec<Cascade>,
}

pub struct FilteredMatrix {
    level: Level,
    inputs: usize,
    outputs: usize,
    /// For each band of each sheet of inputs.
    bands: Vec<Band>,
    filtered: Vec<Sheet>,
    /// For each sheet of outputs.
    shares: Vec<Vec<Share>>,
    /// One share, and the sum of all.
    work: Box<[Sheet; 2]>,
}

/// The filters of one band, for one sheet of inputs.
struct Band {
    index: usize,
    first_input: usize,
    rows: Vec<Row>,
    /// The gain that the first section had when it went into the matrix, and what it has gained since.
    built_gain: f64,
    correction: f32,
}

/// A [`Part`] of one sheet of outputs.
struct Share {
    /// The filtered sheet and the column that each lane of gains is for.
    sources: Vec<(usize, usize)>,
    gains: Vec<Lane>,
    rows: Vec<Row>,
}

/// The sections at one place in the cascades of a sheet.
#[derive(Clone)]
struct Row {
    /// The poles' are negated.
    poles: [Lane; 2],
    zeros: [Lane; 2],
    states: [Lane; 2],
}

impl FilteredMatrix {
    /// Each of `bands` has a cascade for every input, and `gain(band, output, input)` takes it on.
    pub fn new(
        outputs: usize,
        bands: &[Vec<Cascade>],
        parts: &[Part],
        gain: impl Fn(usize, usize, usize) -> f64,
    ) -> Self {
        assert!(parts[1..].iter().all(|part| part.cascades.len() == outputs));
        let inputs = bands[0].len();
        let share = |first: usize, part: &Part| {
            let cascades = part.cascades.iter().skip(first).take(TICK);
            let after: Vec<f64> = cascades.clone().map(|cascade| gain_of(cascade)).collect();
            let in_bands = |input| (0..bands.len()).map(move |band| (band, input));
            let feeds = part.inputs.clone().flat_map(in_bands);
            let gains = |(band, input): (usize, usize)| {
                let (mut gains, before) = (Lane::SILENT, gain_of(&bands[band][input]));
                for (column, slot) in gains.iter_mut().enumerate().take(outputs - first) {
                    let filters = before * after.get(column).unwrap_or(&1.0);
                    *slot = (filters * gain(band, first + column, input)) as f32;
                }
                gains
            };
            let source = |(band, input)| (input / TICK * bands.len() + band, input % TICK);
            Share {
                sources: feeds.clone().map(source).collect(),
                gains: feeds.map(gains).collect(),
                rows: rows_of(cascades),
            }
        };
        let sheets = |channels: usize| (0..channels).step_by(TICK);
        let bands_of = |first: usize| {
            bands.iter().enumerate().map(move |(index, band)| Band {
                index,
                first_input: first,
                rows: rows_of(band[first..].iter().take(TICK)),
                built_gain: band[first].first().map_or(1.0, |it| it.in_differences().0),
                correction: 1.0,
            })
        };
        let shares_of = |first| parts.iter().map(|part| share(first, part)).collect();
        Self {
            level: crate::kernels::level(),
            inputs,
            outputs,
            bands: sheets(inputs).flat_map(bands_of).collect(),
            filtered: vec![[Lane::SILENT; TICK]; inputs.div_ceil(TICK) * bands.len()],
            shares: sheets(outputs).map(shares_of).collect(),
            work: Box::new([[Lane::SILENT; TICK]; 2]),
        }
    }

    /// Forgets all audio.
    pub fn clear(&mut self) {
        let before = self.bands.iter_mut().flat_map(|band| &mut band.rows);
        let after = self.shares.iter_mut().flatten().flat_map(|share| &mut share.rows);
        before.chain(after).for_each(|row| row.states = [Lane::SILENT; 2]);
    }

    /// Moves the second-order section that all cascades of a band start with.
    pub fn retune(&mut self, band: usize, section: Section) {
        let (gain, poles, zeros) = section.in_differences();
        for band in self.bands.iter_mut().filter(|each| each.index == band) {
            let (row, correction) = (&mut band.rows[0], (gain / band.built_gain) as f32);
            for index in 0..2 {
                // A state times its pole is the band-pass or the low-pass part of the input, and
                // that has to stay as it is.
                let pole = -poles[index] as f32;
                let scale = correction / band.correction * row.poles[index][0] / pole;
                row.states[index].iter_mut().for_each(|state| *state *= scale);
                row.poles[index].fill(pole);
                row.zeros[index].fill(zeros[index] as f32);
            }
            band.correction = correction;
        }
    }

    /// Frames next to the span may be written too.
    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        for first in span.strips(STRETCH) {
            let part = Span { start: span.start.max(first), end: span.end.min(first + STRETCH) };
            self.process_part(input, output, part);
        }
    }

    fn process_part(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let (input, output) = (&input[..self.inputs], &mut output[..self.outputs]);
        dispatch!(self.level, simd => {
            for (band, sheet) in self.bands.iter_mut().zip(&mut self.filtered) {
                let Band { first_input: first, rows, correction, .. } = band;
                let lanes = &input[*first..input.len().min(*first + TICK)];
                let channels = Span { start: 0, end: lanes.len() };
                turn(simd, lanes, sheet, channels, span);
                if *correction != 1.0 {
                    let frames = sheet[span.range()].iter_mut();
                    frames.for_each(|frame| frame.iter_mut().for_each(|it| *it *= *correction));
                }
                rows.iter_mut().for_each(|row| filter(simd, row, sheet, None, channels, span));
            }
            for (shares, lanes) in self.shares.iter_mut().zip(output.chunks_mut(TICK)) {
                let ([own, sum], channels) = (&mut *self.work, Span { start: 0, end: lanes.len() });
                for (index, share) in shares.iter_mut().enumerate() {
                    let (sheet, mut onto) = match index {
                        0 => (&mut *sum, None),
                        _ => (&mut *own, Some(&mut *sum)),
                    };
                    multiply(simd, share, &self.filtered, sheet, channels, span);
                    let last = share.rows.len().saturating_sub(1);
                    for (place, row) in share.rows.iter_mut().enumerate() {
                        filter(simd, row, sheet, onto.take_if(|_| place == last), channels, span);
                    }
                }
                turn(simd, sum, lanes, span, channels);
            }
        });
    }
}

fn gain_of(cascade: &[Section]) -> f64 {
    cascade.iter().map(|section| section.in_differences().0).product()
}

/// Any cascades at all get a row, since the last row adds a share to the sum.
fn rows_of<'a>(cascades: impl Iterator<Item = &'a Cascade>) -> Vec<Row> {
    let (mut rows, zero) = (Vec::new(), [Lane::SILENT; 2]);
    for (column, cascade) in cascades.enumerate() {
        let depth = rows.len().max(cascade.len()).max(1);
        rows.resize(depth, Row { poles: zero, zeros: zero, states: zero });
        for (row, section) in rows.iter_mut().zip(cascade) {
            let (_, poles, zeros) = section.in_differences();
            for index in 0..2 {
                row.poles[index][column] = -poles[index] as f32;
                row.zeros[index][column] = zeros[index] as f32;
            }
        }
    }
    rows
}

/// Transposes the squares that `rows` and `columns` of the source touch.
#[simd]
fn turn<S: Simd>(simd: S, source: &[Lane], target: &mut [Lane], rows: Span, columns: Span) {
    let width = S::f32s::LEN;
    for row in rows.strips(width) {
        for column in columns.strips(width) {
            let (row, column) = (row.min(TICK - width), column.min(TICK - width));
            let mut square = [S::f32s::splat(simd, 0.0); WIDEST];
            for (index, vector) in square[..width].iter_mut().enumerate() {
                if let Some(lane) = source.get(row + index) {
                    *vector = load(simd, &lane[..], column);
                }
            }
            for (index, &vector) in transposed(square)[..width].iter().enumerate() {
                if let Some(lane) = target.get_mut(column + index) {
                    store(vector, &mut lane[..], row);
                }
            }
        }
    }
}

#[simd]
fn multiply<S: Simd>(
    simd: S,
    share: &Share,
    filtered: &[Sheet],
    target: &mut Sheet,
    channels: Span,
    span: Span,
) {
    // Only AVX-512 has the registers for more.
    if S::f32s::LEN == WIDEST && channels.end > 2 * WIDEST {
        tiles::<S, 4>(simd, share, filtered, target, channels, span);
    } else {
        tiles::<S, 2>(simd, share, filtered, target, channels, span);
    }
}

#[inline(always)]
fn tiles<S: Simd, const VECTORS: usize>(
    simd: S,
    share: &Share,
    filtered: &[Sheet],
    target: &mut Sheet,
    channels: Span,
    span: Span,
) {
    let width = S::f32s::LEN;
    for first in channels.strips(VECTORS * width) {
        for frame in span.strips(TILE) {
            // Neither is ever lowered; it shows the compiler that all is in bounds.
            let (first, frame) = (first.min(TICK - VECTORS * width), frame.min(TICK - TILE));
            let mut sums = [[S::f32s::splat(simd, 0.0); VECTORS]; TILE];
            for (&(sheet, column), gains) in share.sources.iter().zip(&share.gains) {
                for (sums, samples) in sums.iter_mut().zip(&filtered[sheet][frame..][..TILE]) {
                    for (vector, sum) in sums.iter_mut().enumerate() {
                        let gains = load(simd, &gains[..], first + vector * width);
                        *sum = gains.mul_add(samples[column % TICK], *sum);
                    }
                }
            }
            for (sums, lane) in sums.iter().zip(&mut target[frame..][..TILE]) {
                for (vector, &sum) in sums.iter().enumerate() {
                    store(sum, &mut lane[..], first + vector * width);
                }
            }
        }
    }
}

/// In place, or else onto `sum`.
#[simd]
fn filter<S: Simd>(
    simd: S,
    row: &mut Row,
    sheet: &mut Sheet,
    mut sum: Option<&mut Sheet>,
    channels: Span,
    span: Span,
) {
    let (width, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
    for first in channels.strips(CHAINS * width) {
        let first = first.min(TICK - CHAINS * width);
        let mut states = [[zero; 2]; CHAINS];
        for (chain, states) in states.iter_mut().enumerate() {
            *states = both(simd, &row.states, first + chain * width);
        }
        for frame in span.start..span.end.min(TICK) {
            let samples = &mut sheet[frame];
            for (chain, [slope, level]) in states.iter_mut().enumerate() {
                let column = first + chain * width;
                let (poles, zeros) =
                    (both(simd, &row.poles, column), both(simd, &row.zeros, column));
                let input = load(simd, &samples[..], column);
                let bend = slope.mul_add(poles[0], level.mul_add(poles[1], input));
                let output = slope.mul_add(zeros[0], level.mul_add(zeros[1], bend));
                (*slope, *level) = (*slope + bend, *level + *slope);
                match &mut sum {
                    Some(sum) => {
                        let total = load(simd, &sum[frame][..], column) + output;
                        store(total, &mut sum[frame][..], column);
                    }
                    None => store(output, &mut samples[..], column),
                }
            }
        }
        let floor = if span.ends_tick() { AT_REST } else { 0.0 };
        for (chain, states) in states.iter().enumerate() {
            let column = first + chain * width;
            // A state with no pole on it is not heard, and would only drift.
            let poles = both(simd, &row.poles, column);
            let slope = poles[0].simd_eq(0.0).select(zero, states[0]);
            let level = poles[1].simd_eq(0.0).select(zero, states[1]);
            let at_rest = (slope.abs() + level.abs()).simd_lt(floor);
            store(at_rest.select(zero, slope), &mut row.states[0][..], column);
            store(at_rest.select(zero, level), &mut row.states[1][..], column);
        }
    }
}

#[inline(always)]
fn both<S: Simd>(simd: S, [first, second]: &[Lane; 2], column: usize) -> [S::f32s; 2] {
    [load(simd, &first[..], column), load(simd, &second[..], column)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_complex::Complex64;
    use std::f64::consts::TAU;

    fn cascades(count: usize, random: &mut fastrand::Rng) -> Vec<Cascade> {
        let section = |random: &mut fastrand::Rng| {
            let corner = 0.004 * 100f64.powf(random.f64());
            match random.u8(..4) {
                0 => Section::low_pass(corner, 0.5, 1.0),
                1 => Section::high_pass(corner, 0.7, 1.0),
                2 => Section::analog([corner, 1.0, 0.0], [6.0 * corner, 1.0, 0.0], 1.0),
                _ => Section::low_shelf(corner, 2.0, 1.0),
            }
        };
        (0..count).map(|_| (0..random.usize(..4)).map(|_| section(random)).collect()).collect()
    }

    #[test]
    fn every_instruction_set_gives_a_tone_the_sections_responses() {
        crate::kernels::on_each_level(1, |random, level| {
            for _ in 0..12 {
                let (outputs, inputs) = (random.usize(1..140), random.usize(2..122));
                let bands: Vec<_> =
                    (0..random.usize(1..4)).map(|_| cascades(inputs, random)).collect();
                let cut = random.usize(1..inputs);
                let parts = [(0..cut, random.bool()), (cut..inputs, true)].map(|(inputs, has)| {
                    Part { inputs, cascades: cascades(if has { outputs } else { 0 }, random) }
                });
                let gain =
                    |band, output, input| ((band + 3 * output + 7 * input * input) as f64).sin();
                let mut matrix = FilteredMatrix::new(outputs, &bands, &parts, gain);
                matrix.level = level;

                let frequency = 0.002 * 200f64.powf(random.f64());
                let tone = |input: usize, frame: usize| {
                    Complex64::cis(TAU * frequency * frame as f64 + input as f64)
                };
                let (mut output, ticks) = (Lane::silent(outputs), 20);
                for tick in 0..ticks {
                    let lane =
                        |input| std::array::from_fn(|at| tone(input, tick * TICK + at).re as f32);
                    let input: Vec<Lane> = (0..inputs).map(lane).map(Lane).collect();
                    let cut = random.usize(1..TICK);
                    matrix.process(&input, &mut output, Span { start: 0, end: cut });
                    matrix.process(&input, &mut output, Span { start: cut, end: TICK });
                }

                let response = |cascade: &Cascade| -> Complex64 {
                    cascade.iter().map(|section| section.response(frequency, 1.0)).product()
                };
                for (index, lane) in output.iter().enumerate() {
                    let mut expected = Complex64::ZERO;
                    for part in &parts {
                        let after = part.cascades.get(index).map_or(Complex64::ONE, response);
                        for (band, cascades) in bands.iter().enumerate() {
                            for input in part.inputs.clone() {
                                let through = response(&cascades[input]) * gain(band, index, input);
                                expected += tone(input, ticks * TICK - 1) * through * after;
                            }
                        }
                    }
                    let error = (f64::from(lane[TICK - 1]) - expected.re).abs();
                    assert!(error < 1e-4, "{level:?}: output {index} is {error} out");
                }
            }
        });
    }
}
