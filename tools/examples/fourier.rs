//! Races the sound-field shift's own transform against rustfft, on the same work: a block of two
//! channels is windowed, taken to separate real and imaginary parts and back, and its middle read.

#[path = "../../shared-dsp/src/shift/fourier.rs"]
mod fourier;

use fearless_simd::{Level, dispatch};
use periphon_dsp::kernels::{self, Lane, TICK};
use rustfft::{FftPlanner, num_complex::Complex32};
use std::{hint::black_box, time::Instant};

/// In microseconds, at best.
fn time(mut work: impl FnMut()) -> f64 {
    let mut run = || {
        let start = Instant::now();
        (0..50).for_each(|_| work());
        start.elapsed().as_secs_f64() * 1e6 / 50.0
    };
    (0..100).map(|_| run()).fold(f64::INFINITY, f64::min)
}

/// Only the lowest and the highest `bins` are kept.
fn ours(level: Level, size: usize, bins: usize, lane: &Lane) -> f64 {
    let (mut fourier, mut re, mut im) =
        (fourier::Fourier::new(size), vec![0.0; size], vec![0.0; size]);
    time(|| {
        dispatch!(level, simd => {
            let ticks = 0..size / 3 / TICK;
            ticks.clone().for_each(|tick| fourier.set_ticks(simd, tick, black_box([[lane; 2]; 3]), [lane; 3]));
            fourier.forward(simd, bins, [&mut re, &mut im]);
            fourier.inverse(simd, bins, [&re, &im]);
            ticks.for_each(|tick| _ = black_box(fourier.middle_tick(simd, tick)));
        })
    })
}

/// With the copies, and for the two transforms alone.
fn theirs(level: Level, size: usize, lane: &Lane) -> [f64; 2] {
    let mut planner = FftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let mut scratch = vec![
        Complex32::ZERO;
        forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len())
    ];
    let (mut data, mut re, mut im) =
        (vec![Complex32::ZERO; size], vec![0.0; size], vec![0.0; size]);
    let alone = time(|| {
        forward.process_with_scratch(&mut data, &mut scratch);
        inverse.process_with_scratch(&mut data, &mut scratch);
    });
    let whole = time(|| {
        dispatch!(level, _simd => {
            for tick in data.as_chunks_mut::<TICK>().0 {
                let [left, right, gain] = black_box([lane; 3]);
                *tick = std::array::from_fn(|at| Complex32::new(left[at], right[at]) * gain[at]);
            }
            forward.process_with_scratch(&mut data, &mut scratch);
            data.iter().zip(re.iter_mut().zip(&mut im)).for_each(|(bin, (re, im))| (*re, *im) = (bin.re, bin.im));
            black_box((&mut re, &mut im));
            data.iter_mut().zip(re.iter().zip(&im)).for_each(|(bin, (&re, &im))| *bin = Complex32::new(re, im));
            inverse.process_with_scratch(&mut data, &mut scratch);
            for tick in data[size / 3..2 * size / 3].as_chunks::<TICK>().0 {
                black_box([tick.map(|sample| sample.re), tick.map(|sample| sample.im)]);
            }
        })
    });
    [whole, alone]
}

fn main() {
    let (level, lane) = (kernels::level(), Lane(std::array::from_fn(|at| (at as f32).sin())));
    println!(
        "{level:?}, in microseconds\n size   ours  an eighth of the bins  rustfft  with no copies"
    );
    for size in [768_usize, 1536, 3072, 6144, 12_288] {
        let [all, few] = [size / 2, (size / 16).next_multiple_of(TICK)]
            .map(|bins| ours(level, size, bins, &lane));
        let [whole, alone] = theirs(level, size, &lane);
        println!("{size:5} {all:6.1} {few:22.1} {whole:8.1} {alone:15.1}");
    }
}
