//! The two conversions as filter matrices.

use periphon_dsp::Complex64;
use periphon_dsp::kernels::convolver::FilterMatrix;
use periphon_dsp::spatial::Order;
use periphon_dsp::spatial::complex::{
    AnalyticFilter, coefficients_to_complex, coefficients_to_real,
};

/// In hertz.
const LOWEST_FREQUENCY: f64 = 20.0;

/// From a bus to pairs, with the delay in frames.
pub fn to_complex(order: Order, sample_rate: f64) -> (FilterMatrix, u64) {
    let analytic = AnalyticFilter::new(sample_rate, LOWEST_FREQUENCY);
    let mut matrix = FilterMatrix::new(2 * order.channels(), order.channels());
    for (output, input, gain) in entries(order, coefficients_to_complex) {
        let taps = || analytic.taps.iter().map(|tap| tap * gain);
        matrix.set(2 * output, input, taps().map(|tap| tap.re as f32));
        matrix.set(2 * output + 1, input, taps().map(|tap| tap.im as f32));
    }
    (matrix, analytic.delay as u64)
}

/// From pairs to a bus, which is the real part of its analytic signals.
pub fn to_real(order: Order) -> FilterMatrix {
    let mut matrix = FilterMatrix::new(order.channels(), 2 * order.channels());
    for (output, input, gain) in entries(order, coefficients_to_real) {
        matrix.set(output, 2 * input, [gain.re as f32]);
        matrix.set(output, 2 * input + 1, [-gain.im as f32]);
    }
    matrix
}

/// The output, input and gain of each entry of a conversion that is not zero.
fn entries(
    order: Order,
    convert: fn(&[Complex64]) -> Vec<Complex64>,
) -> impl Iterator<Item = (usize, usize, Complex64)> {
    let column = move |input: usize| {
        let mut unit = vec![Complex64::ZERO; order.channels()];
        unit[input] = Complex64::ONE;
        convert(&unit).into_iter().enumerate().map(move |(output, gain)| (output, input, gain))
    };
    (0..order.channels()).flat_map(column).filter(|&(.., gain)| gain != Complex64::ZERO)
}
