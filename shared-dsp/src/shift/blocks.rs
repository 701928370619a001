//! Overlap-save filtering whose response may change from one block to the next.
//!
//! A block is six hops long, and its middle two are kept. It is crossfaded with its neighbours along
//! a straight line, so that steady movement has no steps. Its ends fade, because a filter that rings
//! on into a hard edge makes sidebands. The work on a block is spread evenly over three quarters of a
//! hop, so that no tick takes much longer than the rest.

use super::bins::{Bins, add_product, add_scaled, silent_bins};
use super::filter::Filter;
use super::pair::Pair;
use crate::kernels::{Lane, Span, TICK};
use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use std::f32::consts::FRAC_PI_2;

/// Lengths in half hops. The transform gives back only the middle third.
const BLOCK: usize = 12;
const KEPT: std::ops::Range<usize> = 4..8;
const EDGE: f64 = 1.5;
/// The ring of output. That of the input is twice as long, so that one clock serves both.
const PENDING: usize = 7;

pub(super) struct Blocks {
    /// In ticks.
    half_hop: usize,
    /// The ticks that the work on a block is spread over.
    working: usize,
    /// Rings of ticks, each with all channels.
    history: Vec<Vec<Lane>>,
    pending: Vec<Vec<Lane>>,
    /// Ticks started, modulo the length of `history`.
    clock: usize,
    bands: Vec<Bins>,
    /// Those of the present block that the filter corrects.
    pub bands_in_use: usize,
    warped: Vec<Lane>,
    level: Level,
    fade_in: Vec<Lane>,
    /// Flat, but for its edges.
    window: Vec<Lane>,
    pair: Pair,
}

/// In the order in which they are done. Channels go in pairs, and ticks count from the first kept.
enum Task {
    Analyze { first: usize },
    Correct { band: usize },
    Warp { tick: usize },
    Synthesize { first: usize },
}

/// How many there are of one kind, what each costs, and the task of each number.
type Tasks = (usize, f32, fn(usize) -> Task);

impl Blocks {
    /// For filters that reach at least `hop` frames ahead.
    pub fn new(inputs: usize, outputs: usize, hop: usize) -> Self {
        let half_hop = hop.div_ceil(2 * TICK).next_power_of_two();
        let size = BLOCK * half_hop * TICK;
        let edge = (EDGE * (half_hop * TICK) as f64) as f32;
        let window = |frame: usize| {
            let inside = frame.min(size - 1 - frame) as f32 + 0.5;
            (FRAC_PI_2 * (inside / edge).min(1.0)).sin().powi(2)
        };
        Self {
            half_hop,
            working: (3 * half_hop).div_ceil(2),
            history: vec![Lane::silent(inputs); 2 * PENDING * half_hop],
            pending: vec![Lane::silent(outputs); PENDING * half_hop],
            clock: 0,
            bands: vec![silent_bins(inputs.max(outputs)); (size / 2 + 1).div_ceil(TICK)],
            bands_in_use: 0,
            warped: Lane::silent(outputs),
            level: crate::kernels::level(),
            fade_in: lanes(2 * half_hop, |frame| {
                (frame as f32 + 0.5) / (2 * half_hop * TICK) as f32
            }),
            window: lanes(BLOCK * half_hop, window),
            pair: Pair::new(size),
        }
    }

    /// Each band's frequencies, as shares of the sample rate.
    pub fn frequencies(&self) -> impl Iterator<Item = [f64; TICK]> {
        let size = (BLOCK * self.half_hop * TICK) as f64;
        let band = move |band: usize| std::array::from_fn(|bin| (band * TICK + bin) as f64 / size);
        (0..self.bands.len()).map(band)
    }

    pub fn latency(&self) -> usize {
        ((BLOCK - KEPT.start) * self.half_hop + self.working - 1) * TICK
    }

    pub fn tail(&self) -> usize {
        KEPT.end * self.half_hop * TICK
    }

    pub fn clear(&mut self) {
        self.history.iter_mut().chain(&mut self.pending).for_each(|tick| tick.fill(Lane::SILENT));
        self.bands.iter_mut().flatten().for_each(|part| part.fill(Lane::SILENT));
        self.clock = 0;
    }

    /// Whether the coming tick starts on a new block.
    pub(crate) fn starts_block(&self) -> bool {
        self.clock.is_multiple_of(2 * self.half_hop)
    }

    /// Starts a tick.
    pub fn control(&mut self, filter: &mut Filter) {
        let step = self.clock % (2 * self.half_hop);
        let (block_end, plan) = (self.clock - step, self.plan(filter));
        let share = plan.iter().map(|&(count, cost, _)| count as f32 * cost).sum::<f32>()
            / self.working as f32;
        let (mut spent, working) = (0.0, self.working);
        let due = plan.into_iter().flat_map(|(count, cost, task)| {
            // A task belongs to the step in which it is half done.
            let done_by = |step: usize| match step < working {
                true => count.min(((step as f32 * share - spent) / cost).round() as usize),
                false => count,
            };
            let due = done_by(step)..done_by(step + 1);
            spent += count as f32 * cost;
            due.map(task)
        });
        for task in due {
            match task {
                Task::Analyze { first } => self.analyze(first, block_end),
                Task::Correct { band } => filter.correct(band, &mut self.bands[band]),
                Task::Warp { tick } => self.warp(tick, block_end, filter),
                Task::Synthesize { first } => self.synthesize(first, block_end),
            }
        }
        self.count_tick();
    }

    /// The kinds of task in their order. The costs are rough microseconds, as measured with AVX2.
    fn plan(&self, filter: &Filter) -> [Tasks; 5] {
        let (inputs, outputs, bands) =
            (self.history[0].len(), self.warped.len(), self.bands_in_use);
        let pairs = |channels: usize| if bands > 0 { channels.div_ceil(2) } else { 0 };
        // Turning a tick's channels takes their number times their order.
        let turning = [inputs, outputs].map(|count| (count as f32).powf(1.5)).iter().sum::<f32>();
        let transform = 0.75 * self.half_hop as f32;
        // After a move, the lowest band takes longest to tune.
        let [lowest_band, band] = match filter.has_moved {
            true => [12.0 + 0.034 * turning, 3.0 + 0.015 * turning],
            false => [0.011 * turning; 2],
        };
        let warp = if filter.has_warp() { 0.2 + 0.0033 * turning } else { 0.2 };
        [
            (pairs(inputs), transform, |pair| Task::Analyze { first: 2 * pair }),
            (bands.min(1), lowest_band, |_| Task::Correct { band: 0 }),
            (bands.saturating_sub(1), band, |index| Task::Correct { band: index + 1 }),
            (KEPT.len() * self.half_hop, warp, |tick| Task::Warp { tick }),
            (pairs(outputs), transform, |pair| Task::Synthesize { first: 2 * pair }),
        ]
    }

    /// In place of [`Self::control`], while all that it holds is silence. The rest of this block
    /// then goes uncorrected, since its spectrum was not taken.
    pub fn rest(&mut self) {
        self.bands_in_use = 0;
        self.count_tick();
    }

    fn count_tick(&mut self) {
        self.clock = (self.clock + 1) % self.history.len();
    }

    pub fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        let now = |ticks: usize| (self.clock + ticks - 1) % ticks;
        let (written, read) = (now(self.history.len()), now(self.pending.len()));
        for (kept, lane) in self.history[written].iter_mut().zip(input) {
            kept[span.range()].copy_from_slice(&lane[span.range()]);
        }
        output[..self.warped.len()].copy_from_slice(&self.pending[read]);
    }

    /// Where a tick of the block is in the history.
    fn source(&self, block_end: usize, tick: usize) -> usize {
        (block_end + self.history.len() - BLOCK * self.half_hop + tick) % self.history.len()
    }

    /// Where a kept tick goes.
    fn target(&self, block_end: usize, tick: usize) -> usize {
        (block_end + self.working - 1 + tick) % self.pending.len()
    }

    fn analyze(&mut self, first: usize, block_end: usize) {
        let (third, start) = (self.window.len() / 3, self.source(block_end, 0));
        let (wrapped, oldest) = self.history.split_at(start);
        for tick in 0..third {
            let ticks = [tick, tick + third, tick + 2 * third];
            let lanes = ticks.map(|tick| {
                let lanes = oldest.get(tick).unwrap_or_else(|| &wrapped[tick - oldest.len()]);
                [&lanes[first], lanes.get(first + 1).unwrap_or(&Lane::SILENT)]
            });
            self.pair.set_ticks(tick, lanes, ticks.map(|tick| &self.window[tick]));
        }
        self.pair.analyze(first, &mut self.bands[..self.bands_in_use]);
    }

    fn warp(&mut self, tick: usize, block_end: usize, filter: &mut Filter) {
        let source = self.source(block_end, KEPT.start * self.half_hop + tick);
        let target = self.target(block_end, tick);
        let (input, output) = (&self.history[source], &mut self.pending[target]);
        let Some(fade) = self.fade_in.get(tick) else { return filter.warp(input, output) };
        filter.warp(input, &mut self.warped);
        dispatch!(self.level, simd => fade_to(simd, output, &self.warped, fade));
    }

    fn synthesize(&mut self, first: usize, block_end: usize) {
        self.pair.synthesize(first, &self.bands[..self.bands_in_use]);
        let start = self.target(block_end, 0);
        let (wrapped, earliest) = self.pending.split_at_mut(start);
        let kept = earliest.iter_mut().chain(wrapped).take(KEPT.len() * self.half_hop);
        for (tick, output) in kept.enumerate() {
            let (fresh, fade) = (self.pair.middle_tick(tick), self.fade_in.get(tick));
            dispatch!(self.level, simd => add(simd, &mut output[first..], &fresh, fade));
        }
    }
}

#[simd]
fn fade_to<S: Simd>(_: S, old: &mut [Lane], new: &[Lane], shares: &Lane) {
    for (old, new) in old.iter_mut().zip(new) {
        for frame in 0..TICK {
            old[frame] += (new[frame] - old[frame]) * shares[frame];
        }
    }
}

#[simd]
fn add<S: Simd>(_: S, sums: &mut [Lane], lanes: &[Lane], shares: Option<&Lane>) {
    for (sum, lane) in sums.iter_mut().zip(lanes) {
        match shares {
            Some(shares) => add_product(sum, lane, shares),
            None => add_scaled(sum, lane, 1.0),
        }
    }
}

fn lanes(ticks: usize, gain: impl Fn(usize) -> f32) -> Vec<Lane> {
    (0..ticks).map(|tick| Lane(std::array::from_fn(|frame| gain(tick * TICK + frame)))).collect()
}
