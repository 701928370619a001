use super::plan::{Segment, first_tick, plan};
use super::*;
use crate::kernels::{Lane, Span, TICK, on_each_level};
use fastrand::Rng;
use fearless_simd::Level;

fn noise(random: &mut Rng, count: usize) -> Vec<f32> {
    (0..count).map(|_| random.f32() * 2.0 - 1.0).collect()
}

/// Paths of any length up to `taps`; some are empty and some start late.
fn random_matrix(random: &mut Rng, outputs: usize, inputs: usize, taps: usize) -> FilterMatrix {
    FilterMatrix::from_fn(outputs, inputs, |output, input| {
        let length = if output + input == 0 { taps } else { random.usize(0..=taps) };
        let mut path = noise(random, length);
        match random.u8(0..5) {
            0 if output + input > 0 => path.clear(),
            1 => path[..length / 2].fill(0.0),
            _ => {}
        }
        path
    })
}

fn direct(matrix: &FilterMatrix, signals: &[Vec<f32>]) -> Vec<Vec<f64>> {
    let convolve = |output| {
        let mut sum = vec![0.0; signals[0].len()];
        for (input, signal) in signals.iter().enumerate() {
            for (frame, &sample) in signal.iter().enumerate().filter(|(_, x)| **x != 0.0) {
                for (sum, &tap) in sum[frame..].iter_mut().zip(matrix.path(output, input)) {
                    *sum += f64::from(sample) * f64::from(tap);
                }
            }
        }
        sum
    };
    (0..matrix.outputs()).map(convolve).collect()
}

/// Cuts the signals into random blocks, and leaves loud stale frames round each span.
fn play(
    random: &mut Rng,
    signals: &[Vec<f32>],
    outputs: usize,
    mut process: impl FnMut(usize, &[Lane], &mut [Lane], Span),
) -> Vec<Vec<f32>> {
    let longest_block = [1, 7, 100, 1000][random.usize(0..4)];
    let (mut input, mut output) = (Lane::silent(signals.len()), Lane::silent(outputs));
    let mut result = vec![Vec::new(); outputs];
    let (mut frame, mut block_end) = (0, 0);
    while frame < signals[0].len() {
        if frame == block_end {
            block_end = signals[0].len().min(frame + random.usize(1..=longest_block));
        }
        let span = Span { start: frame % TICK, end: TICK.min(frame % TICK + block_end - frame) };
        for (lane, signal) in input.iter_mut().zip(signals) {
            lane.fill(1e6);
            lane[span.range()].copy_from_slice(&signal[frame..][..span.frames()]);
        }
        output.fill(Lane([9.0; TICK]));
        process(frame / TICK, &input, &mut output, span);
        for (samples, lane) in result.iter_mut().zip(&output) {
            samples.extend(&lane[span.range()]);
        }
        frame += span.frames();
    }
    result
}

/// The worst sample's error is 110 dB below the root mean square of the result.
fn assert_equal(actual: &[Vec<f32>], expected: &[Vec<f64>], case: &str) {
    let pairs = || actual.iter().flatten().zip(expected.iter().flatten());
    let power = pairs().map(|(_, y)| y * y).sum::<f64>() / pairs().count() as f64;
    let errors = pairs().map(|(&x, y)| (f64::from(x) - y).abs());
    let error = 20.0 * (errors.max_by(f64::total_cmp).unwrap() / power.sqrt()).log10();
    assert!(error < -110.0, "{case}: {error:.1} dB");
}

fn check(
    random: &mut Rng,
    level: Level,
    matrix: &FilterMatrix,
    plan: &[Segment],
    signals: &[Vec<f32>],
) {
    let mut convolver = Convolver::new(Filters::with_plan(matrix, plan));
    convolver.level = level;
    let forgotten = vec![noise(random, 999); matrix.inputs()];
    play(random, &forgotten, matrix.outputs(), |_, x, y, span| convolver.process(x, y, span));
    convolver.clear();
    let actual =
        play(random, signals, matrix.outputs(), |_, x, y, span| convolver.process(x, y, span));
    assert_equal(&actual, &direct(matrix, signals), &format!("{level:?} {plan:?}"));
}

#[test]
fn equals_direct_convolution_for_any_size_and_block_length() {
    on_each_level(1, |random, level| {
        for _ in 0..120 {
            let (outputs, inputs) = (random.usize(1..6), random.usize(1..6));
            let taps = 2f64.powf(random.f64() * 12.0) as usize;
            let matrix = random_matrix(random, outputs, inputs, taps);
            let signals: Vec<_> = (0..inputs).map(|_| noise(random, 2 * taps + 200)).collect();
            check(random, level, &matrix, &plan(&matrix), &signals);
        }
    });
}

#[test]
fn equals_direct_convolution_with_every_partition_size() {
    on_each_level(2, |random, level| {
        for (power, slack) in (1..=8).flat_map(|power| [(power, 0), (power, 1)]) {
            let mut sizes: Vec<usize> =
                (0..power).filter(|&p| p % 3 == 0 || random.bool()).map(|p| 1 << p).collect();
            sizes.push(1 << power);
            let end = first_tick(1 << power, slack) + (2 << power);
            let ends = sizes[1..].iter().map(|&size| first_tick(size, slack)).chain([end]);
            let segment = |(&size, end)| {
                let start = first_tick(size, slack);
                Segment { start, size, count: (end - start) / size }
            };
            let plan: Vec<_> = sizes.iter().zip(ends).map(segment).collect();
            let matrix = random_matrix(random, 2, 2, end * TICK - 5);
            // Sparse input keeps the direct convolution quick.
            let mut sparse = |_| if random.usize(0..end) < 4 { random.f32() - 0.5 } else { 0.0 };
            let signals = [(); 2].map(|()| (0..2 * end * TICK).map(&mut sparse).collect());
            check(random, level, &matrix, &plan, &signals);
        }
    });
}

#[test]
fn a_large_matrix_whose_length_is_a_power_of_two_is_not_padded() {
    for taps in [2048, 4096, 8192] {
        let plan = plan(&FilterMatrix::from_fn(64, 16, |_, _| vec![1.0; taps]));
        assert_eq!(plan.last().unwrap().end() * TICK, taps, "{plan:?}");
    }
}

#[test]
fn empty_paths_take_no_memory_and_give_silence() {
    let mut matrix = FilterMatrix::new(3, 40);
    let mut convolver = Convolver::new(Filters::new(&matrix));
    let mut output = vec![Lane([1.0; TICK]); 3];
    convolver.process(&vec![Lane([1.0; TICK]); 40], &mut output, Span::WHOLE);
    assert_eq!(output, Lane::silent(3));
    matrix.set(1, 7, [0.0; 2 * TICK].into_iter().chain([1.0, 0.0]));
    assert_eq!(Filters::new(&matrix).bytes(), 8 * TICK);
    assert_eq!(Convolver::new(Filters::new(&matrix)).tail(), 2 * TICK);
}

#[test]
fn replaced_filters_fade_linearly_between_direct_convolutions() {
    on_each_level(3, |random, level| {
        for _ in 0..40 {
            let (outputs, inputs) = (random.usize(1..5), random.usize(1..5));
            let (taps, fade) = (random.usize(1..300), random.usize(1..5));
            let matrices = [(); 3].map(|()| random_matrix(random, outputs, inputs, taps));
            let mut paths: Vec<_> =
                (0..outputs * inputs).map(|k| (k / inputs, k % inputs)).collect();
            random.shuffle(&mut paths);
            let filter =
                |set: usize, index: usize| matrices[set].path(paths[index].0, paths[index].1);
            let signals: Vec<_> = (0..inputs).map(|_| noise(random, 16 * TICK)).collect();

            let mut convolver = LiveConvolver::new(outputs, inputs, paths.clone(), taps, fade);
            convolver.level = level;
            convolver.jump(|index| filter(0, index));
            let mut coming = 1..3;
            let actual = play(random, &signals, outputs, |tick, input, output, span| {
                if tick >= 5
                    && span.start == 0
                    && (tick - 5) % fade == 0
                    && let Some(set) = coming.next()
                {
                    convolver.fade_to(|index| filter(set, index));
                }
                convolver.process(input, output, span);
            });

            let still = matrices.each_ref().map(|matrix| direct(matrix, &signals));
            let blend = |output: usize, frame: usize| -> f64 {
                let place = ((frame as f64 + 1.0) / TICK as f64 - 5.0) / fade as f64;
                let share =
                    |set: usize| (1.0 - (place.clamp(0.0, 2.0) - set as f64).abs()).max(0.0);
                (0..3).map(|set| share(set) * still[set][output][frame]).sum()
            };
            let expected: Vec<_> = (0..outputs)
                .map(|output| (0..16 * TICK).map(|f| blend(output, f)).collect())
                .collect();
            assert_equal(&actual, &expected, &format!("{level:?} {taps} taps"));
        }
    });
}
