//! Thread CPU time, which other programs disturb least.

use crate::players::Player;
use anyhow::Result;
use cpu_time::ThreadTime;
use fearless_simd::{dispatch, prelude::*};
use periphon_dsp::kernels::{Lane, level};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// Long enough to hold a whole cycle of the convolver's uneven work.
const FRAMES_PER_ROUND: usize = 4096;
const WARM_UP_FRAMES: usize = 8192;
const ROUNDS_FOR_WORST: usize = 47;
const FEWEST_ROUNDS: usize = 20;
/// A shared machine can be half as fast for seconds, and each player has to meet a quiet moment.
pub const THOROUGH: Duration = Duration::from_secs(5);
pub const BRIEF: Duration = Duration::from_millis(600);

pub fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = ThreadTime::now();
    work();
    start.elapsed().as_nanos() as f64
}

/// The least nanoseconds per frame of each player.
pub fn race(players: &mut [&mut dyn Player], block: usize, length: Duration) -> Result<Vec<f64>> {
    Ok(rounds(players, block, length)?.iter().map(|times| least(times)).collect())
}

/// Each player's nanoseconds per frame in each round. Their rounds alternate, so that a change in
/// the machine's speed reaches all alike.
pub fn rounds(
    players: &mut [&mut dyn Player],
    block: usize,
    length: Duration,
) -> Result<Vec<Vec<f64>>> {
    let mut times = vec![Vec::new(); players.len()];
    for player in &mut *players {
        (0..WARM_UP_FRAMES).step_by(block).for_each(|frame| player.play(frame));
        player.check()?;
    }
    let began = Instant::now();
    for round in (0..).take_while(|&round| round < FEWEST_ROUNDS || began.elapsed() < length) {
        let start = WARM_UP_FRAMES + round * FRAMES_PER_ROUND;
        for (player, times) in players.iter_mut().zip(&mut times) {
            let frames = (start..start + FRAMES_PER_ROUND).step_by(block);
            let time = nanoseconds(|| frames.for_each(|frame| player.play(frame)));
            times.push(time / FRAMES_PER_ROUND as f64);
        }
    }
    Ok(times)
}

pub fn least(times: &[f64]) -> f64 {
    times.iter().copied().fold(f64::INFINITY, f64::min)
}

/// The median ratio of two players' [`rounds`]. For players that are near in speed it is steadier
/// than the ratio of their least times, of which each comes from one lucky round.
pub fn ratio(times: &[f64], against: &[f64]) -> f64 {
    let mut ratios: Vec<f64> = times.iter().zip(against).map(|(one, other)| one / other).collect();
    ratios.sort_by(f64::total_cmp);
    ratios[ratios.len() / 2]
}

/// The slowest block of the work's own cycle, against the mean. Each place in a round counts with its
/// median over many rounds, which leaves out the machine's interruptions.
pub fn worst_block(player: &mut dyn Player, block: usize) -> f64 {
    let mut places = vec![Vec::new(); FRAMES_PER_ROUND / block];
    for round in 0..ROUNDS_FOR_WORST {
        for (place, times) in places.iter_mut().enumerate() {
            times.push(nanoseconds(|| player.play(round * FRAMES_PER_ROUND + place * block)));
        }
    }
    let median =
        |mut times: Vec<f64>| *times.select_nth_unstable_by(ROUNDS_FOR_WORST / 2, f64::total_cmp).1;
    let times: Vec<f64> = places.into_iter().map(median).collect();
    times.iter().copied().fold(0.0, f64::max) * times.len() as f64 / times.iter().sum::<f64>()
}

/// What one core can do at best.
pub struct Limits {
    pub multiply_adds_per_ns: f64,
    pub copied_samples_per_ns: f64,
}

impl Limits {
    pub fn measure() -> Self {
        let best = |rate: &mut dyn FnMut() -> f64| (0..200).map(|_| rate()).fold(0.0, f64::max);
        let (source, mut target) = (Lane::silent(32), Lane::silent(32));
        // Lane by lane, since some processors take a hundred times as long over one long copy.
        let mut copy = || {
            for (target, source) in target.iter_mut().zip(&source) {
                *black_box(target) = *source;
            }
        };
        Self {
            multiply_adds_per_ns: best(&mut || {
                let mut count = 0;
                let time = nanoseconds(|| count = dispatch!(level(), simd => multiply_adds(simd)));
                count as f64 / time
            }),
            copied_samples_per_ns: best(&mut || {
                2048e3 / nanoseconds(|| (0..1000).for_each(|_| copy()))
            }),
        }
    }

    /// Nanoseconds per frame for the arithmetic, or for moving the samples if that takes longer.
    pub fn per_frame(&self, multiply_adds: usize, channels: usize) -> f64 {
        let arithmetic = multiply_adds as f64 / self.multiply_adds_per_ns;
        arithmetic.max(channels as f64 / self.copied_samples_per_ns)
    }
}

/// Does as many independent multiply-adds as it can, and says how many.
#[inline(always)]
fn multiply_adds<S: Simd>(simd: S) -> usize {
    const CHAINS: usize = 12;
    const STEPS: usize = 20_000;
    let factor = S::f32s::splat(simd, black_box(0.5));
    let mut sums = black_box([factor; CHAINS]);
    for _ in 0..STEPS {
        for sum in &mut sums {
            *sum = sum.mul_add(factor, factor);
        }
    }
    black_box(sums);
    STEPS * CHAINS * S::f32s::LEN
}
