//! A matrix multiply whose gains move per sample.

use super::aligned::Aligned;
use super::vectors::{load, store};
use super::{Lane, Span, TICK};
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use std::ops::Range;

const HALF_TICK: usize = TICK / 2;
/// AVX2's vectors in half a tick.
const STEPS: usize = 4;

/// Gains from every input to every output. Once per tick, call [`Self::ramp`] or [`Self::hold`].
#[derive(Clone)]
pub struct RampedMatrix {
    level: Level,
    inputs: usize,
    outputs: usize,
    stride: usize,
    /// The gains at the tick's last frame, a row per output.
    gains: Aligned,
    /// The gains at the end of the previous tick. Stale unless `moving`.
    previous: Aligned,
    moving: bool,
    /// Room for [`stepped`] to work out each gain's change from one vector to the next.
    steps: Aligned,
    sounding: Vec<usize>,
}

impl RampedMatrix {
    /// All gains start at zero. The gain from `input` to `output` is at `output * inputs + input`.
    pub fn new(outputs: usize, inputs: usize) -> Self {
        Self::with_stride(outputs, inputs, inputs)
    }

    /// Rows lie `stride` apart, so that they can be filled with whole vectors.
    pub(crate) fn with_stride(outputs: usize, inputs: usize, stride: usize) -> Self {
        assert!(stride >= inputs);
        Self {
            level: crate::kernels::level(),
            inputs,
            outputs,
            stride,
            gains: Aligned::zeros(outputs * stride),
            previous: Aligned::zeros(outputs * stride),
            moving: false,
            steps: Aligned::zeros(outputs * stride),
            sounding: vec![0; inputs],
        }
    }

    /// A still matrix of `gain(output, input)`.
    pub fn from_fn(outputs: usize, inputs: usize, gain: impl Fn(usize, usize) -> f64) -> Self {
        let mut matrix = Self::new(outputs, inputs);
        for (index, slot) in matrix.gains.iter_mut().enumerate() {
            *slot = gain(index / inputs, index % inputs) as f32;
        }
        matrix
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    pub fn gains(&self) -> &[f32] {
        &self.gains
    }

    /// Ramps over the coming tick to the gains that `fill` leaves. It is handed the present ones.
    #[inline(always)]
    pub fn ramp(&mut self, fill: impl FnOnce(&mut [f32])) {
        self.previous.copy_from_slice(&self.gains);
        fill(&mut self.gains);
        self.moving = true;
    }

    /// [`Self::ramp`] for a caller that overwrites every gain that this returns.
    #[inline(always)]
    pub fn ramp_afresh(&mut self) -> &mut [f32] {
        std::mem::swap(&mut self.previous, &mut self.gains);
        self.moving = true;
        &mut self.gains
    }

    /// Stays on the latest gains. Straight after [`Self::ramp`], this jumps to them.
    pub fn hold(&mut self) {
        self.moving = false;
    }

    /// Writes the product. Frames next to the span may be written too.
    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.multiply(input, output, span, false);
    }

    /// Adds the product to `output`, which has to be written afresh for each span first.
    pub fn process_adding(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.multiply(input, output, span, true);
    }

    fn multiply(&mut self, input: &[Lane], output: &mut [Lane], span: Span, add: bool) {
        if self.moving {
            dispatch!(self.level, simd => all_rows::<_, true>(simd, self, input, output, span, add));
        } else {
            dispatch!(self.level, simd => all_rows::<_, false>(simd, self, input, output, span, add));
        }
    }
}

struct Job<'a> {
    gains: &'a [f32],
    previous: &'a [f32],
    stride: usize,
    sounding: &'a [usize],
    input: &'a [Lane],
    span: Span,
    add: bool,
}

/// Eight independent sums per tile hide the multiply-add latency and fit AVX2's registers.
#[simd]
fn all_rows<S: Simd, const MOVING: bool>(
    simd: S,
    matrix: &mut RampedMatrix,
    input: &[Lane],
    output: &mut [Lane],
    span: Span,
    add: bool,
) {
    let RampedMatrix { gains, previous, stride, steps, sounding, .. } = matrix;
    let (input, output) = (&input[..matrix.inputs], &mut output[..matrix.outputs]);
    let mut count = 0;
    for (index, lane) in input.iter().enumerate() {
        sounding[count] = index;
        count += usize::from(lane[span.start] != 0.0 || !lane.is_silent(span));
    }
    let job =
        &Job { gains, previous, stride: *stride, sounding: &sounding[..count], input, span, add };
    match *job.sounding {
        [only] => return narrow::<S, 1, MOVING>(simd, job, [only], output),
        [first, second] => return narrow::<S, 2, MOVING>(simd, job, [first, second], output),
        _ => {}
    }
    if MOVING && S::f32s::LEN * STEPS == HALF_TICK {
        for ((step, gain), previous) in steps.iter_mut().zip(job.gains).zip(job.previous) {
            *step = (gain - previous) * (S::f32s::LEN as f32 / TICK as f32);
        }
        return match (span.start / HALF_TICK, span.end.div_ceil(HALF_TICK)) {
            (0, 2) => stepped::<S, 0, { 2 * STEPS }>(simd, job, steps, output),
            (0, _) => stepped::<S, 0, STEPS>(simd, job, steps, output),
            _ => stepped::<S, STEPS, STEPS>(simd, job, steps, output),
        };
    }
    let mut row = 0;
    while !MOVING && row + 4 <= output.len() {
        tile::<S, 4, MOVING>(simd, job, row, &mut output[row..row + 4]);
        row += 4;
    }
    while row + 2 <= output.len() {
        tile::<S, 2, MOVING>(simd, job, row, &mut output[row..row + 2]);
        row += 2;
    }
    if row < output.len() {
        tile::<S, 1, MOVING>(simd, job, row, &mut output[row..]);
    }
}

/// With one or two inputs, these stay in registers with the ramp applied, and the rows stream by.
#[inline(always)]
fn narrow<S: Simd, const COLUMNS: usize, const MOVING: bool>(
    simd: S,
    job: &Job,
    columns: [usize; COLUMNS],
    output: &mut [Lane],
) {
    let width = S::f32s::LEN;
    for frame in job.span.strips(2 * width) {
        let halves = halves(frame, width);
        let mut rising = [[S::f32s::splat(simd, 0.0); 2]; COLUMNS];
        let mut falling = rising;
        for (index, &column) in columns.iter().enumerate() {
            for half in 0..2 {
                let x = S::f32s::from_slice(simd, &job.input[column][halves[half].clone()]);
                if MOVING {
                    falling[index][half] =
                        x * S::f32s::from_slice(simd, &Lane::REMAINING[halves[half].clone()]);
                }
                rising[index][half] = x - falling[index][half];
            }
        }
        let rows = job.gains.chunks_exact(job.stride).zip(job.previous.chunks_exact(job.stride));
        for (lane, (gains, previous)) in output.iter_mut().zip(rows) {
            for half in 0..2 {
                let target = &mut lane[halves[half].clone()];
                let mut sum = if job.add {
                    S::f32s::from_slice(simd, target)
                } else {
                    S::f32s::splat(simd, 0.0)
                };
                for (index, &column) in columns.iter().enumerate() {
                    sum = rising[index][half].mul_add(gains[column], sum);
                    if MOVING {
                        sum = falling[index][half].mul_add(previous[column], sum);
                    }
                }
                sum.store_slice(target);
            }
        }
    }
}

/// Steps each gain from one vector to the next by an addition, for which most processors with AVX2
/// have units beside their multipliers.
#[inline(always)]
fn stepped<S: Simd, const FIRST: usize, const VECTORS: usize>(
    simd: S,
    job: &Job,
    steps: &[f32],
    output: &mut [Lane],
) {
    let width = S::f32s::LEN;
    let steps_back = load(simd, &Lane::REMAINING[..], 0) * -(TICK as f32 / width as f32);
    let rows = job.gains.chunks_exact(job.stride).zip(steps.chunks_exact(job.stride));
    for (target, (gains, steps)) in output.iter_mut().zip(rows) {
        let (gains, steps) = (&gains[..job.input.len()], &steps[..job.input.len()]);
        let mut sums = [S::f32s::splat(simd, 0.0); VECTORS];
        for &column in job.sounding {
            let (lane, step) = (&job.input[column][..], S::f32s::splat(simd, steps[column]));
            let mut gain = step.mul_add(steps_back, S::f32s::splat(simd, gains[column]));
            // Step by step, so that the rounding does not depend on where the span starts.
            (0..FIRST).for_each(|_| gain += step);
            for (vector, sum) in (FIRST..).zip(&mut sums) {
                *sum = load(simd, lane, vector * width).mul_add(gain, *sum);
                gain += step;
            }
        }
        for (start, sum) in (FIRST..).map(|vector| vector * width).zip(sums) {
            let sum = if job.add { sum + load(simd, &target[..], start) } else { sum };
            store(sum, &mut target[..], start);
        }
    }
}

/// The two vectors of the strip that starts at `frame`.
#[inline(always)]
fn halves(frame: usize, width: usize) -> [Range<usize>; 2] {
    // Never lowers `frame`; it shows the compiler that both are in bounds.
    let frame = frame.min(TICK - 2 * width);
    [frame..frame + width, frame + width..frame + 2 * width]
}

/// Sums with the old gains and with the new, so that the ramp is applied once per output.
#[inline(always)]
fn tile<S: Simd, const ROWS: usize, const MOVING: bool>(
    simd: S,
    job: &Job,
    first_row: usize,
    output: &mut [Lane],
) {
    let width = S::f32s::LEN;
    let (mut gains, mut previous) = ([job.gains; ROWS], [job.previous; ROWS]);
    for row in 0..ROWS {
        let start = (first_row + row) * job.stride;
        gains[row] = &job.gains[start..][..job.input.len()];
        previous[row] = &job.previous[start..][..job.input.len()];
    }
    for frame in job.span.strips(2 * width) {
        let halves = halves(frame, width);
        let mut sums = [[S::f32s::splat(simd, 0.0); 2]; ROWS];
        let mut old_sums = sums;
        for &column in job.sounding {
            let lane = &job.input[column];
            for half in 0..2 {
                let x = S::f32s::from_slice(simd, &lane[halves[half].clone()]);
                for row in 0..ROWS {
                    sums[row][half] = x.mul_add(gains[row][column], sums[row][half]);
                    if MOVING {
                        old_sums[row][half] = x.mul_add(previous[row][column], old_sums[row][half]);
                    }
                }
            }
        }
        for half in 0..2 {
            let remaining = S::f32s::from_slice(simd, &Lane::REMAINING[halves[half].clone()]);
            for row in 0..ROWS {
                let target = &mut output[row][halves[half].clone()];
                let mut sum = sums[row][half];
                if MOVING {
                    sum = (old_sums[row][half] - sum).mul_add(remaining, sum);
                }
                if job.add {
                    sum += S::f32s::from_slice(simd, target);
                }
                sum.store_slice(target);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_matches_the_scalar_oracle() {
        crate::kernels::on_each_level(1, |random, level| {
            for _ in 0..300 {
                let (outputs, inputs) =
                    (random.usize(1..24), random.usize(1..5) * random.usize(1..6));
                let (moving, add) = (random.bool(), random.bool());
                let start = random.usize(0..TICK);
                let span = Span { start, end: random.usize(start + 1..=TICK) };
                let mut noise = |count: usize| -> Vec<f32> {
                    (0..count).map(|_| random.f32() * 2.0 - 1.0).collect()
                };
                let (from, to) = (noise(outputs * inputs), noise(outputs * inputs));
                let mut input = Lane::silent(inputs);
                input.iter_mut().step_by(2).for_each(|lane| lane.copy_from_slice(&noise(TICK)));

                let mut matrix = RampedMatrix { level, ..RampedMatrix::new(outputs, inputs) };
                matrix.ramp(|gains| gains.copy_from_slice(&from));
                matrix.ramp(|gains| gains.copy_from_slice(&to));
                if !moving {
                    matrix.hold();
                }
                let mut output = vec![Lane([1.0; TICK]); outputs];
                matrix.multiply(&input, &mut output, span, add);

                for (row, lane) in output.iter().enumerate() {
                    for frame in span.range() {
                        let share = if moving { (frame + 1) as f32 / TICK as f32 } else { 1.0 };
                        let gain = |index: usize| from[index] + (to[index] - from[index]) * share;
                        let product: f32 =
                            (0..inputs).map(|i| gain(row * inputs + i) * input[i][frame]).sum();
                        let expected = product + f32::from(add);
                        assert!((lane[frame] - expected).abs() < 1e-5, "{level:?} row {row}");
                    }
                }
            }
        });
    }
}
