//! The partitions longer than a tick, whose work is spread evenly until their result is due.

use super::FilterMatrix;
use super::plan::{Costs, Segment};
use super::spectra::{History, SegmentSpectra};
use super::transform::{Chunk, Transform};
use crate::kernels::{Lane, Span, TICK};
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use std::ops::Range;

/// Products per job: enough to hide a job's overhead, and few enough to spread finely.
const PRODUCTS_PER_JOB: usize = 64;

enum Job {
    Forward { input: usize },
    Multiply { output: usize, chunks: Range<usize> },
    Inverse { output: usize },
}

/// One size of partition, and what to do for it in each tick of its period.
pub(super) struct TailFilters {
    transform: Transform,
    partitions: SegmentSpectra,
    start: usize,
    count: usize,
    schedule: Vec<Vec<Job>>,
}

impl TailFilters {
    pub fn new(matrix: &FilterMatrix, Segment { start, size, count }: Segment) -> Self {
        let transform = Transform::new(size);
        let partitions = SegmentSpectra::new(matrix, &transform, start * TICK, count);
        let jobs = jobs(&partitions, matrix, size);
        let total: usize = jobs.iter().map(|(cost, _)| cost).sum();
        let mut schedule: Vec<Vec<Job>> = (0..size).map(|_| Vec::new()).collect();
        let mut done = 0;
        for (cost, job) in jobs {
            schedule[(done + cost / 2) * size / total].push(job);
            done += cost;
        }
        Self { transform, partitions, start, count, schedule }
    }

    pub fn bytes(&self) -> usize {
        self.partitions.bytes()
    }
}

/// A period's jobs with their costs. Outputs are finished one by one, so that one sum is enough,
/// and transforms alternate with products whatever either really costs.
fn jobs(partitions: &SegmentSpectra, matrix: &FilterMatrix, size: usize) -> Vec<(usize, Job)> {
    let costs = Costs::new(matrix);
    let transform = size * costs.transform(size);
    let mut jobs: Vec<_> =
        partitions.inputs().map(|input| (transform, Job::Forward { input })).collect();
    for output in (0..matrix.outputs()).filter(|&output| partitions.feeds(output)) {
        let (first, later) = (partitions.first.terms(output), partitions.later.terms(output));
        // An even run has as many chunks in one shift as in the other.
        let run = PRODUCTS_PER_JOB.div_ceil(first + later).next_multiple_of(2);
        for chunks in (0..size).step_by(run).map(|start| start..size.min(start + run)) {
            jobs.push((
                chunks.len() * costs.products(first, later),
                Job::Multiply { output, chunks },
            ));
        }
        jobs.push((transform, Job::Inverse { output }));
    }
    jobs
}

/// A power-of-two number of ticks for each channel.
struct Ring {
    lanes: Vec<Lane>,
    ticks: usize,
}

impl Ring {
    fn new(channels: usize, ticks: usize) -> Self {
        // The spare lane keeps the channels of one tick out of each other's cache sets.
        Self { lanes: Lane::silent(channels * (ticks + 1)), ticks }
    }

    #[inline(always)]
    fn at(&mut self, channel: usize, tick: usize) -> &mut Lane {
        &mut self.lanes[channel * (self.ticks + 1) + (tick & (self.ticks - 1))]
    }
}

pub(super) struct Tail {
    /// The tick that is being played. It may wrap.
    now: usize,
    past: Ring,
    future: Ring,
    segments: Vec<SegmentState>,
}

struct SegmentState {
    history: History,
    /// The window or the sum that is being worked on.
    work: Vec<Chunk>,
    /// For each output, the later partitions' sums for the next period.
    ahead: Vec<Chunk>,
}

impl Tail {
    pub fn new(filters: &[TailFilters], outputs: usize, inputs: usize) -> Option<Self> {
        let largest = filters.last()?.transform.chunks();
        let segment = |TailFilters { transform, count, .. }: &TailFilters| SegmentState {
            history: History::new(transform, inputs, *count),
            work: vec![Chunk::ZERO; transform.chunks()],
            ahead: vec![Chunk::ZERO; outputs * transform.chunks()],
        };
        Some(Self {
            now: 0,
            past: Ring::new(inputs, 4 * largest),
            future: Ring::new(outputs, 2 * largest),
            segments: filters.iter().map(segment).collect(),
        })
    }

    pub fn clear(&mut self) {
        self.now = 0;
        self.past.lanes.fill(Lane::SILENT);
        self.future.lanes.fill(Lane::SILENT);
        for SegmentState { history, work, ahead } in &mut self.segments {
            history.clear();
            work.fill(Chunk::ZERO);
            ahead.fill(Chunk::ZERO);
        }
    }

    /// Takes in a span, and adds this tick's result to whole lanes.
    #[simd]
    pub fn exchange<S: Simd>(&mut self, _: S, input: &[Lane], output: &mut [Lane], span: Span) {
        for (channel, lane) in input.iter().enumerate() {
            copy_span(lane, self.past.at(channel, self.now), span);
        }
        for (channel, lane) in output.iter_mut().enumerate() {
            add(self.future.at(channel, self.now), lane);
        }
    }

    /// Does one tick's share of the work.
    #[simd]
    pub(crate) fn end_tick<S: Simd>(&mut self, simd: S, filters: &[TailFilters], outputs: usize) {
        let Self { now, past, future, segments } = self;
        for channel in 0..outputs {
            *future.at(channel, *now) = Lane::SILENT;
        }
        *now = now.wrapping_add(1);
        let mut earlier = Chunk::ZERO;
        for (filters, SegmentState { history, work, ahead }) in filters.iter().zip(segments) {
            let TailFilters { transform, partitions, start, schedule, .. } = filters;
            let (size, step) = (work.len(), *now % work.len());
            let window = (*now - step).wrapping_sub(2 * size);
            if step == 0 {
                history.age();
            }
            for job in &schedule[step] {
                match *job {
                    Job::Forward { input } => {
                        for (index, chunk) in work.iter_mut().enumerate() {
                            chunk.re = *past.at(input, window.wrapping_add(index));
                            chunk.im = *past.at(input, window.wrapping_add(size + index));
                        }
                        history.record(simd, transform, input, work);
                    }
                    Job::Multiply { output, ref chunks } => {
                        let SegmentSpectra { first, later } = partitions;
                        for index in chunks.clone() {
                            let (place, shift) = ((output, index), index % 2 == 1);
                            let ahead = &mut ahead[output * size + index];
                            later.multiply_ahead(simd, history, place, shift, ahead, &mut earlier);
                            first.multiply(simd, history, place, &earlier, &mut work[index]);
                        }
                    }
                    Job::Inverse { output } => {
                        transform.inverse(simd, work);
                        let due = window.wrapping_add(size + start);
                        for (index, chunk) in work.iter().enumerate() {
                            add(&chunk.im, future.at(output, due.wrapping_add(index)));
                        }
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn add(source: &Lane, target: &mut Lane) {
    for (target, source) in target.iter_mut().zip(source.iter()) {
        *target += source;
    }
}

/// A whole tick is a few vector moves, where any other length calls `memcpy`.
#[inline(always)]
fn copy_span(source: &Lane, target: &mut Lane, span: Span) {
    if span.frames() == TICK {
        *target = *source;
    } else {
        target[span.range()].copy_from_slice(&source[span.range()]);
    }
}
