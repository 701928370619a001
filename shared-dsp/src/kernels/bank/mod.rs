//! Recursive filters on many channels at once. A recursion cannot be vectorised along time, so
//! the bank turns lanes on their side and runs a channel in each element of a vector.

mod cascade;
mod filtered_matrix;
mod section;

pub use cascade::Frames;
pub use cascade::{Columns, WIDTH};
pub use filtered_matrix::{Cascade, FilteredMatrix, Part};
pub use section::Section;

use super::{Lane, Span};
use cascade::{Parts, Row};
use fearless_simd::{Level, dispatch, prelude::*};

/// A cascade of [`Section`]s on each channel.
///
/// Sections that were never set cost nothing if their neighbours' were not either, so it pays to
/// keep cascades of like length together. Frames next to a span may be written too.
#[derive(Clone)]
pub struct FilterBank {
    level: Level,
    channels: usize,
    groups: Vec<Group>,
}

/// [`WIDTH`] neighbouring channels.
#[derive(Clone)]
struct Group {
    rows: Vec<Row>,
    /// The rows that are in use.
    depth: usize,
    /// Those that each vector of channels has to go through.
    depths: Parts,
    /// A section has changed since the last span.
    changed: bool,
    /// Gains are on their way in this tick.
    moving: bool,
}

/// Where a bank's channels come from.
#[derive(Clone, Copy)]
enum Feed<'a> {
    InPlace,
    Lanes(&'a [Lane]),
    Routed(&'a [Lane], &'a [usize]),
    Shared(&'a Lane),
}

impl FilterBank {
    /// Every section starts as [`Section::IDENTITY`].
    pub fn new(channels: usize, sections: usize) -> Self {
        let rows = vec![Row::IDENTITY; sections];
        let group =
            Group { rows, depth: 0, depths: Parts::default(), changed: false, moving: false };
        Self {
            level: crate::kernels::level(),
            channels,
            groups: vec![group; channels.div_ceil(WIDTH)],
        }
    }

    /// Changes a section at once.
    #[inline]
    pub fn set(&mut self, channel: usize, index: usize, section: Section) {
        let row = self.row(channel, index);
        row.aim(channel % WIDTH, section);
        row.land(channel % WIDTH);
    }

    /// Changes a section over the coming tick. Its gains move per sample. Its poles move in one
    /// step, which the integrators behind them turn into a ramp as well.
    #[inline]
    pub fn ramp(&mut self, channel: usize, index: usize, section: Section) {
        self.row(channel, index).aim(channel % WIDTH, section);
    }

    /// [`Self::ramp`] for every channel.
    pub fn ramp_all(&mut self, index: usize, section: Section) {
        (0..self.channels).for_each(|channel| self.ramp(channel, index, section));
    }

    /// [`Self::ramp`] for all sections of a group of [`WIDTH`] channels, fast enough to retune hundreds
    /// in each tick. It has to be the bank's only way of tuning, and `simd` the
    /// [chosen level](super::level). Coefficients are as for [`Section::analog`], with s in units of
    /// twice the sample rate, and denominators that end on an implied s².
    ///
    /// `lengths` are the channels' numbers of sections, which do not rise from one to the next.
    /// `sections` gets a section's index and the first column of a vector.
    #[inline(always)]
    pub(crate) fn retune_group<S: Simd>(
        &mut self,
        simd: S,
        group: usize,
        lengths: &[usize; WIDTH],
        sections: impl Fn(usize, usize) -> ([S::f32s; 3], [S::f32s; 2]),
    ) {
        let (group, mut motion) = (&mut self.groups[group], S::f32s::splat(simd, 0.0));
        for (column, depth) in (0..WIDTH).step_by(S::f32s::LEN).zip(&mut group.depths) {
            *depth = lengths[column];
            for (index, row) in group.rows[..*depth].iter_mut().enumerate() {
                let (numerators, denominators) = sections(index, column);
                let tuning = cascade::Tuning::analog(simd, numerators, denominators);
                motion += row.take_on(simd, column, tuning);
            }
        }
        group.moving = !motion.simd_eq(0.0).all_true();
    }

    /// Straight after [`Self::ramp`], this jumps to the new sections.
    pub fn hold(&mut self) {
        for group in &mut self.groups {
            group.moving = false;
            for row in group.rows.iter_mut().filter(|_| group.changed) {
                (0..WIDTH).for_each(|column| row.land(column));
            }
        }
    }

    #[inline]
    fn row(&mut self, channel: usize, index: usize) -> &mut Row {
        assert!(channel < self.channels);
        let group = &mut self.groups[channel / WIDTH];
        group.depth = group.depth.max(index + 1);
        group.changed = true;
        &mut group.rows[index]
    }

    /// Takes on the sections and the audio of a bank of the same size.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        for (own, group) in self.groups.iter_mut().zip(&other.groups) {
            let mut rows = std::mem::take(&mut own.rows);
            rows.clone_from_slice(&group.rows);
            *own = Group { rows, ..*group };
        }
    }

    /// Forgets all audio.
    pub fn clear(&mut self) {
        self.groups.iter_mut().flat_map(|group| &mut group.rows).for_each(Row::clear);
    }

    /// Whether silence in would give silence out. Tails are cut at −360 dB, so this does come.
    pub fn is_at_rest(&self) -> bool {
        self.groups.iter().flat_map(|group| &group.rows).all(Row::is_at_rest)
    }

    /// Filters in place, and leaves the frames outside the span as they are.
    pub fn process(&mut self, lanes: &mut [Lane], span: Span) {
        self.run(Feed::InPlace, lanes, &mut Frames::silent(), span);
    }

    pub fn process_into(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        self.run(Feed::Lanes(input), output, &mut Frames::silent(), span);
    }

    /// Channel c filters `input[routes[c]]`. Several banks can share `frames` as working room.
    pub(crate) fn process_through(
        &mut self,
        frames: &mut Frames,
        (input, routes): (&[Lane], &[usize]),
        output: &mut [Lane],
        span: Span,
    ) {
        let feed =
            if let [only] = input { Feed::Shared(only) } else { Feed::Routed(input, routes) };
        self.run(feed, output, frames, span);
    }

    /// Every channel filters the same input.
    pub fn process_shared(&mut self, input: &Lane, output: &mut [Lane], span: Span) {
        self.run(Feed::Shared(input), output, &mut Frames::silent(), span);
    }

    fn run(&mut self, feed: Feed, output: &mut [Lane], frames: &mut Frames, span: Span) {
        let level = self.level;
        let outputs = output[..self.channels].chunks_mut(WIDTH);
        for (first, (group, output)) in
            (0..).step_by(WIDTH).zip(self.groups.iter_mut().zip(outputs))
        {
            let Group { rows, depth, depths, changed, moving } = group;
            if std::mem::take(changed) {
                *moving =
                    dispatch!(level, simd => cascade::update(simd, &mut rows[..*depth], depths));
            }
            let count = output.len();
            if let Feed::Shared(lane) = feed {
                dispatch!(level, simd => cascade::spread(simd, lane, count, frames, span));
            } else {
                let mut inputs = [&Lane::SILENT; WIDTH];
                for (column, input) in inputs[..count].iter_mut().enumerate() {
                    *input = match feed {
                        Feed::Lanes(lanes) => &lanes[first + column],
                        Feed::Routed(lanes, routes) => &lanes[routes[first + column]],
                        _ => &output[column],
                    };
                }
                dispatch!(level, simd => cascade::gather(simd, &inputs, count, frames, span));
            }
            dispatch!(level, simd => match *moving {
                true => cascade::filter::<_, true>(simd, rows, depths, frames, span),
                false => cascade::filter::<_, false>(simd, rows, depths, frames, span),
            });
            dispatch!(level, simd => cascade::scatter(simd, frames, output, span));
            *moving &= !span.ends_tick();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::TICK;

    /// The textbook trapezoidal filter in f64, with its output gains on a ramp.
    fn oracle(from: Section, to: Section, state: &mut [f64; 2], samples: &mut [f64]) {
        for (sample, remaining) in samples.iter_mut().zip(Lane::REMAINING.0) {
            let Section { alpha, gamma, .. } = to;
            let band = (state[0] + alpha * (*sample - state[1])) / (1.0 + alpha + alpha * gamma);
            let signals = [*sample, 2.0 * band, state[1]];
            *state = [2.0 * band - state[0], state[1] + 2.0 * gamma * band];
            let gain = |i: usize| to.mix()[i] - (to.mix()[i] - from.mix()[i]) * remaining as f64;
            *sample = (0..3).map(|i| gain(i) * signals[i]).sum();
        }
    }

    #[test]
    fn every_instruction_set_matches_the_scalar_oracle() {
        crate::kernels::on_each_level(1, |random, level| {
            for _ in 0..60 {
                let (channels, depth) = (random.usize(1..40), random.usize(1..7));
                let mut bank = FilterBank { level, ..FilterBank::new(channels, depth) };
                let mut model = vec![vec![(Section::IDENTITY, [0.0; 2]); depth]; channels];
                for tick in 0..4 {
                    let mut lanes = Lane::silent(channels);
                    let mut expected = Vec::new();
                    for (channel, lane) in lanes.iter_mut().enumerate() {
                        lane.fill_with(|| random.f32() - 0.5);
                        let mut samples = lane.map(f64::from);
                        for (index, (section, state)) in model[channel].iter_mut().enumerate() {
                            let from = *section;
                            if tick != 2 {
                                let (corner, gain) =
                                    (0.001 + 0.3 * random.f64(), 0.5 + random.f64());
                                *section = Section::high_shelf(corner, gain, 1.0);
                                bank.ramp(channel, index, *section);
                            }
                            oracle(from, *section, state, &mut samples);
                        }
                        expected.extend(samples);
                    }
                    let cut = random.usize(1..TICK);
                    bank.process(&mut lanes, Span { start: 0, end: cut });
                    bank.process(&mut lanes, Span { start: cut, end: TICK });
                    for (actual, expected) in lanes.iter().flat_map(|lane| lane.0).zip(expected) {
                        assert!((f64::from(actual) - expected).abs() < 1e-5, "{level:?}");
                    }
                }
            }
        });
    }

    #[test]
    fn groups_routes_and_cascades_of_any_length_give_what_single_sections_give() {
        crate::kernels::on_each_level(2, |random, level| {
            for _ in 0..30 {
                let mut bank = FilterBank { level, ..FilterBank::new(WIDTH, 3) };
                let routes: Vec<usize> = (0..WIDTH).map(|_| random.usize(..2)).collect();
                let input = [(); 2].map(|()| Lane(std::array::from_fn(|_| random.f32() - 0.5)));
                let mut expected: Vec<_> =
                    routes.iter().map(|&lane| input[lane].map(f64::from)).collect();
                let sections = [(); 3].map(|()| {
                    let mut numerators = [[0.0; WIDTH], [0.0; WIDTH], [1.0; WIDTH]];
                    let mut denominators = [[0.0; WIDTH]; 2];
                    for column in random.usize(..WIDTH)..random.usize(..=WIDTH) {
                        let [b0, b1, b2, a0, a1] = [(); 5].map(|()| 0.1 + 0.5 * random.f32());
                        [numerators[0][column], numerators[1][column], numerators[2][column]] =
                            [b0, b1, b2];
                        [denominators[0][column], denominators[1][column]] = [a0, a1];
                        let [above, below] =
                            [[b0, b1, b2], [a0, a1, 1.0]].map(|side| side.map(f64::from));
                        let section = Section::analog(above, below, 0.5);
                        oracle(Section::IDENTITY, section, &mut [0.0; 2], &mut expected[column]);
                    }
                    (numerators, denominators)
                });
                dispatch!(level, simd => bank.retune_group(simd, 0, &[3; WIDTH], |index, column| {
                    let (above, below) = &sections[index];
                    let vector = |row: &Columns| crate::kernels::vectors::load(simd, row, column);
                    (above.each_ref().map(vector), below.each_ref().map(vector))
                }));
                let mut output = Lane::silent(WIDTH);
                bank.process_through(
                    &mut Frames::silent(),
                    (&input, &routes),
                    &mut output,
                    Span::WHOLE,
                );
                for (actual, expected) in
                    output.iter().flat_map(|lane| lane.0).zip(expected.concat())
                {
                    assert!((f64::from(actual) - expected).abs() < 1e-4, "{level:?}");
                }
            }
        });
    }
}
