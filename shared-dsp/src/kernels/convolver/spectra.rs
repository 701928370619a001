//! The spectra of inputs and of filters, and the sum of their products.
//!
//! Long filters do not fit in any cache, so both are stored in the order in which they are read. Even so
//! their speed is that of the memory, so each read of a later partition serves two periods: its
//! input for the next period has arrived already.

use super::FilterMatrix;
use super::plan::second_caches;
use super::prefetch::{CACHE_LINE, prefetch};
use super::transform::{Chunk, Transform};
use crate::kernels::{Lane, TICK, is_silent};
use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use std::ops::Range;

/// The spectra of each input's latest windows, by chunk, then input, then age.
pub(super) struct History {
    chunks: Vec<Chunk>,
    inputs: usize,
    ages: usize,
    /// Where age 0 is; the ages form a ring.
    newest: usize,
    /// Whether an odd number of periods has begun.
    odd: bool,
}

impl History {
    pub fn new(transform: &Transform, inputs: usize, ages: usize) -> Self {
        let ages = ages.max(1);
        Self {
            chunks: vec![Chunk::ZERO; transform.chunks() * inputs * ages],
            inputs,
            ages,
            newest: 0,
            odd: false,
        }
    }

    pub fn clear(&mut self) {
        self.chunks.fill(Chunk::ZERO);
        self.odd = false;
    }

    /// Makes room for a new window of every input.
    pub fn age(&mut self) {
        self.newest = self.newest.checked_sub(1).unwrap_or(self.ages - 1);
        self.odd = !self.odd;
    }

    /// Two shifts take turns to work out two periods at once.
    #[inline(always)]
    pub(crate) fn is_turn_of(&self, shift: bool) -> bool {
        shift == self.odd
    }

    /// Sets an input's newest window, and spoils `window`.
    #[inline(always)]
    pub fn record<S: Simd>(
        &mut self,
        simd: S,
        transform: &Transform,
        input: usize,
        window: &mut [Chunk],
    ) {
        let target = &mut self.chunks[input * self.ages + self.newest..];
        transform.forward(simd, window, target, self.inputs * self.ages);
    }

    /// [`Self::record`] for a window of two ticks, wherever they lie.
    #[inline(always)]
    pub fn record_ticks<S: Simd>(
        &mut self,
        simd: S,
        transform: &Transform,
        input: usize,
        ticks: [&Lane; 2],
    ) {
        transform.last_passes(simd, 0, ticks, &mut self.chunks[input * self.ages + self.newest]);
    }
}

/// One partition of one path.
#[derive(Clone, Copy)]
struct Term {
    input: u32,
    age: u32,
}

/// The partitions of one size: those that meet the newest window, and the rest.
pub(super) struct SegmentSpectra {
    pub first: Partitions,
    pub later: Partitions,
}

impl SegmentSpectra {
    /// `count` partitions from tap `offset` on.
    pub fn new(matrix: &FilterMatrix, transform: &Transform, offset: usize, count: usize) -> Self {
        Self {
            first: Partitions::new(matrix, transform, offset, 0..1),
            later: Partitions::new(matrix, transform, offset, 1..count),
        }
    }

    /// The inputs that any path reads, each once.
    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        let terms = self.first.terms.iter().chain(&self.later.terms);
        super::plan::distinct(terms.map(|term| term.input as usize))
    }

    #[inline(always)]
    pub fn feeds(&self, output: usize) -> bool {
        self.first.terms(output) + self.later.terms(output) > 0
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.first.chunks[..]) + size_of_val(&self.later.chunks[..])
    }
}

/// Equal partitions of a filter matrix, less those that are all zero.
pub(super) struct Partitions {
    size: usize,
    /// The terms of each output.
    rows: Vec<Range<usize>>,
    terms: Vec<Term>,
    /// By output, then chunk, then term.
    chunks: Vec<Chunk>,
    /// Whether the odd chunks come after all the even ones. Each is a shift, and a shift that had
    /// to skip the other's chunks would wait nearly twice as long for memory.
    in_shifts: bool,
    /// Whether the chunks have left the near caches by the time that they are read again.
    are_far: bool,
}

impl Partitions {
    /// The partitions of these `ages`, where age 0 starts at tap `offset`.
    fn new(
        matrix: &FilterMatrix,
        transform: &Transform,
        offset: usize,
        ages: Range<usize>,
    ) -> Self {
        let size = transform.chunks();
        let taps = |output: usize, term: Term| {
            let path = matrix.path(output, term.input as usize);
            let rest = path.get(offset + term.age as usize * size * TICK..).unwrap_or_default();
            &rest[..rest.len().min(size * TICK)]
        };
        let (mut rows, mut terms) = (Vec::new(), Vec::new());
        for output in 0..matrix.outputs() {
            let first = terms.len();
            let all = (0..matrix.inputs() as u32)
                .flat_map(|input| ages.clone().map(move |age| Term { input, age: age as u32 }));
            terms.extend(all.filter(|&term| !is_silent(taps(output, term))));
            rows.push(first..terms.len());
        }
        let chunks = vec![Chunk::ZERO; terms.len() * size];
        let (in_shifts, are_far) = (ages.start > 0 && size > 1, second_caches(matrix) > 1);
        let mut partitions = Self { size, rows, terms, chunks, in_shifts, are_far };
        let (mut scratch, mut spectrum) = (vec![Chunk::ZERO; size], vec![Chunk::ZERO; size]);
        let level = crate::kernels::level();
        for output in 0..matrix.outputs() {
            for (index, term) in partitions.rows[output].clone().enumerate() {
                let taps = taps(output, partitions.terms[term]);
                dispatch!(level, simd => transform.forward_taps(simd, taps, &mut scratch, &mut spectrum));
                for (chunk, bins) in spectrum.iter().enumerate() {
                    let start = partitions.row_start(output, chunk);
                    partitions.chunks[start + index] = *bins;
                }
            }
        }
        partitions
    }

    /// Room for partitions of one tick, to be filled by [`Self::push`].
    pub fn with_capacity(outputs: usize, terms: usize) -> Self {
        Self {
            size: 1,
            rows: vec![0..0; outputs],
            terms: Vec::with_capacity(terms),
            chunks: vec![Chunk::ZERO; terms],
            in_shifts: false,
            are_far: false,
        }
    }

    pub fn clear(&mut self) {
        self.rows.fill(0..0);
        self.terms.clear();
    }

    /// Adds a partition of one tick. The partitions of an output have to follow each other.
    #[inline(always)]
    pub fn push<S: Simd>(
        &mut self,
        simd: S,
        transform: &Transform,
        (output, input): (usize, usize),
        age: usize,
        taps: &[f32],
    ) {
        if !is_silent(taps) {
            let index = self.terms.len();
            transform.forward_taps(simd, taps, &mut [Chunk::ZERO], &mut self.chunks[index..]);
            self.terms.push(Term { input: input as u32, age: age as u32 });
            self.rows[output] = index - self.rows[output].len()..index + 1;
        }
    }

    /// The number of products in each bin of an output.
    pub fn terms(&self, output: usize) -> usize {
        self.rows[output].len()
    }

    /// Sets `sum` to `start` plus one chunk of an output's products.
    #[inline(always)]
    pub fn multiply<S: Simd>(
        &self,
        simd: S,
        history: &History,
        (output, chunk): (usize, usize),
        start: &Chunk,
        sum: &mut Chunk,
    ) {
        let row = self.row(output, chunk);
        multiply_add(simd, row, history, (chunk, 0), start, [sum]);
    }

    /// The next period's sum, for partitions of age 1 and more.
    #[inline(always)]
    pub(crate) fn multiply_next<S: Simd>(
        &self,
        simd: S,
        history: &History,
        (output, chunk): (usize, usize),
        ahead: &mut Chunk,
    ) {
        let row = self.row(output, chunk);
        multiply_add(simd, row, history, (chunk, 1), &Chunk::ZERO, [ahead]);
    }

    /// [`Self::multiply`] from zero, for partitions of age 1 and more. In every other period it
    /// also works out the next one's sum, which waits in `ahead`. Half of the calls have to be in
    /// each `shift`, to keep the work even.
    #[inline(always)]
    pub(crate) fn multiply_ahead<S: Simd>(
        &self,
        simd: S,
        history: &History,
        (output, chunk): (usize, usize),
        shift: bool,
        ahead: &mut Chunk,
        sum: &mut Chunk,
    ) {
        let row = self.row(output, chunk);
        if row.terms.is_empty() {
            *sum = Chunk::ZERO;
        } else if history.is_turn_of(shift) {
            multiply_add(simd, row, history, (chunk, 0), &Chunk::ZERO, [sum, ahead]);
        } else {
            *sum = *ahead;
        }
    }

    #[inline(always)]
    fn row(&self, output: usize, chunk: usize) -> Row<'_> {
        let terms = &self.terms[self.rows[output].clone()];
        let filters = &self.chunks[self.row_start(output, chunk)..][..terms.len()];
        Row { terms, filters, is_far: self.are_far }
    }

    #[inline(always)]
    fn row_start(&self, output: usize, chunk: usize) -> usize {
        let row = &self.rows[output];
        if self.in_shifts {
            (chunk % 2 * self.terms.len() + row.start) * (self.size / 2) + chunk / 2 * row.len()
        } else {
            row.start * self.size + chunk * row.len()
        }
    }
}

/// One chunk of an output's terms.
struct Row<'a> {
    terms: &'a [Term],
    filters: &'a [Chunk],
    is_far: bool,
}

/// `place` is the chunk, and how many periods ahead the first result is. Eight sums at a time hide
/// the multiply-add latency and fit AVX2's registers; AVX-512 has room for sixteen.
#[simd]
#[expect(clippy::needless_range_loop, reason = "fixed ranges unroll into registers")]
fn multiply_add<S: Simd, const PERIODS: usize>(
    simd: S,
    row: Row,
    history: &History,
    place: (usize, usize),
    start: &Chunk,
    results: [&mut Chunk; PERIODS],
) {
    const MOST_VECTORS: usize = 4;
    const CHUNKS_AHEAD: usize = 8;
    let (Row { terms, filters, is_far }, (chunk, first_period)) = (row, place);
    let (width, ages, newest) = (S::f32s::LEN, history.ages, history.newest);
    let vectors = if width == 16 { MOST_VECTORS } else { MOST_VECTORS / PERIODS };
    let history = &history.chunks[chunk * history.inputs * ages..];
    // A row that takes several strips is in the cache after the first, so each fetches for the next row.
    let strips = TICK / (vectors * width);
    let ahead = if strips > 1 { terms.len().max(CHUNKS_AHEAD) } else { CHUNKS_AHEAD };
    let bytes = size_of::<Chunk>() / strips;
    for strip in 0..strips {
        let bins = |vector: usize| {
            let first = (strip * vectors + vector) * width;
            first..first + width
        };
        let mut sums = [[[S::f32s::splat(simd, 0.0); 2]; PERIODS]; MOST_VECTORS];
        for vector in 0..vectors {
            let re = S::f32s::from_slice(simd, &start.re[bins(vector)]);
            sums[vector] = [[re, S::f32s::from_slice(simd, &start.im[bins(vector)])]; PERIODS];
        }
        for (term, filter) in terms.iter().zip(filters) {
            if is_far {
                let later = std::ptr::from_ref(filter).wrapping_add(ahead).cast::<u8>();
                for line in 0..bytes / CACHE_LINE {
                    prefetch(later.wrapping_add(strip * bytes + line * CACHE_LINE));
                }
            }
            let mut windows = [filter; PERIODS];
            for period in 0..PERIODS {
                let slot = newest + term.age as usize - first_period - period;
                let slot = slot.min(slot.wrapping_sub(ages));
                windows[period] = &history[term.input as usize * ages + slot];
            }
            for vector in 0..vectors {
                let h_re = S::f32s::from_slice(simd, &filter.re[bins(vector)]);
                let h_im = S::f32s::from_slice(simd, &filter.im[bins(vector)]);
                for period in 0..PERIODS {
                    let x_re = S::f32s::from_slice(simd, &windows[period].re[bins(vector)]);
                    let x_im = S::f32s::from_slice(simd, &windows[period].im[bins(vector)]);
                    let [re, im] = sums[vector][period];
                    sums[vector][period] = [
                        x_re.mul_sub(h_re, x_im.mul_sub(h_im, re)),
                        x_re.mul_add(h_im, x_im.mul_add(h_re, im)),
                    ];
                }
            }
        }
        for period in 0..PERIODS {
            for vector in 0..vectors {
                let [re, im] = sums[vector][period];
                re.store_slice(&mut results[period].re[bins(vector)]);
                im.store_slice(&mut results[period].im[bins(vector)]);
            }
        }
    }
}
