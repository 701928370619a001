use crate::support::waves::*;
use periphon_dsp::Complex64;
use periphon_dsp::kernels::{Lane, Span, TICK};
use periphon_dsp::shift::{Shift, ShiftSpec, Treble};
use periphon_dsp::spatial::translation::radiated_pressure;
use periphon_dsp::spatial::{Order, Vector, grid};
use periphon_dsp::units::wavenumber;

fn spec(input: usize, output: usize, treble: Treble, sample_rate: f64) -> ShiftSpec {
    let (input, output, boost_limit) = (Order(input), Order(output), f64::INFINITY);
    ShiftSpec { input, output, reference: None, reach: 0.5, treble, boost_limit, sample_rate }
}

fn shifted(spec: &ShiftSpec, offset: Vector, input: &[Complex64], frequency: f64) -> Steady {
    let (mut shift, rate) = (Shift::new(spec), spec.sample_rate);
    let input = tones(input, frequency, rate, (rate as usize / 5).next_multiple_of(TICK));
    let mut output = vec![Vec::new(); spec.output.channels()];
    let mut lanes = Lane::silent(output.len());
    shift.jump(offset);
    for start in (0..input[0].len()).step_by(TICK) {
        let lane = |channel: &Vec<f32>| Lane(channel[start..][..TICK].try_into().unwrap());
        shift.control(offset);
        shift.process(&input.iter().map(lane).collect::<Vec<_>>(), &mut lanes, Span::WHOLE);
        output.iter_mut().zip(&lanes).for_each(|(channel, lane)| channel.extend(lane.0));
    }
    Steady::of(&output, frequency, rate, shift.latency())
}

fn random_pattern(order: usize) -> Vec<Complex64> {
    let mut random = fastrand::Rng::with_seed(3);
    (0..Order(order).channels()).map(|_| Complex64::new(random.f64() - 0.5, random.f64())).collect()
}

#[test]
fn a_shifted_pattern_radiates_the_shifted_source() {
    let (pattern, offset, k) = (random_pattern(2), Vector::new(0.1, -0.2, 0.15), wavenumber(300.0));
    for (treble, rate) in [(Treble::Exact, 44_100.0), (Treble::Parallax, 192_000.0)] {
        let output = shifted(&spec(2, 9, treble, rate), offset, &pattern, 300.0).amplitudes;
        let points: Vec<_> = grid::spiral(50).iter().map(|u| 3.0 * u.vector()).collect();
        let field = |pattern: &[Complex64], centre: Vector| -> Vec<_> {
            points.iter().map(|point| radiated_pressure(pattern, k, point - centre)).collect()
        };
        let error = error_db(&field(&output, Vector::zeros()), &field(&pattern, offset));
        println!("{treble:?}: {error:.1} dB");
        assert!(error < -60.0);
    }
}

#[test]
fn without_a_reference_parallax_leaves_the_treble_alone() {
    for (input, output) in [(0, 0), (1, 1), (1, 3), (3, 1), (7, 7)] {
        let (spec, mut pattern) =
            (spec(input, output, Treble::Parallax, RATE), random_pattern(input));
        for offset in [Vector::new(0.0, 0.3, -0.2), Vector::zeros()] {
            let heard =
                shifted(&spec, offset, &pattern[..spec.input.channels()], 8000.0).amplitudes;
            pattern.resize(pattern.len().max(heard.len()), Complex64::ZERO);
            assert!(error_db(&heard, &pattern[..heard.len()]) < -80.0, "{input} to {output}");
        }
    }
}
