//! An HRTF with its delays taken out, and a bus for each ear: bilateral Ambisonics.
//!
//! Magnitude least squares gives up the delays in the treble. One source does not need them there,
//! but loudspeakers that play the same sound would add up in phase and come out too bright. Here
//! each loudspeaker brings its own [`detour`](super::detour) to each ear.

use super::grid::{Point, Spectra, delay_phases};
use super::{Hrtf, Method, fit, hrtf::mix};
use crate::filters::fir::Fourier;
use crate::spatial::{Order, grid::spiral, harmonics::harmonics};
use num_complex::Complex64;

/// The bright spot behind the head, at the far ear, needs this much.
pub const ORDER: Order = Order(7);
const POINTS: usize = 400;

/// In hertz. Up to here, least squares at the highest order tells something of a head's phases.
const TRUE_PHASES: f64 = 10_000.0;

/// For each ear, a filter from each channel of that ear's bus, at [`Hrtf::SAMPLE_RATE`].
pub fn filters(hrtf: &Hrtf) -> [Vec<Vec<f32>>; 2] {
    let fourier = Fourier::new(fit::SIZE);
    let stored = [0, 1].map(|ear| Method::ALL.map(|method| hrtf.filters(method, Order::MAX, ear)));
    let point = |direction| {
        let gains = harmonics(Order::MAX, direction);
        let ear = |ear: usize| -> Vec<Complex64> {
            let side = [1.0, -1.0][ear] * direction.vector().y;
            let [levels, phases] =
                stored[ear].each_ref().map(|filters| fourier.spectrum(&mix(filters, &gains)));
            let bin = |((level, phase), delay): ((Complex64, Complex64), Complex64)| {
                phase * delay.conj() * (level.norm_sqr() / phase.norm_sqr().max(1e-100)).sqrt()
            };
            levels.into_iter().zip(phases).zip(delay_phases(side)).map(bin).collect()
        };
        Point { direction, weight: 1.0, ears: [ear(0), ear(1)] }
    };
    let power = |&tap: &usize| stored[0][0].iter().map(|taps| taps[tap].powi(2)).sum::<f32>();
    let centre = (0..Hrtf::TAPS).max_by(|a, b| power(a).total_cmp(&power(b))).unwrap_or(0) as f64;
    let spectra = Spectra { points: spiral(POINTS).into_iter().map(point).collect(), centre };
    [0, 1].map(|ear| fit::guided(&spectra, ear, ORDER, TRUE_PHASES))
}
