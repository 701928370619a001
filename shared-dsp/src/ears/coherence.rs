//! Gives diffuse sound the coherence that it has between the real ears: the covariance constraint
//! of Zaunschirm, Schörkhuber and Höldrich (2018).
//!
//! Magnitude least squares gives up the delay between the ears. At orders 1 and 2 so little of it is
//! left that reverberation is nearly the same at both, and is heard inside the head.

use super::{Hrtf, Method, fit};
use crate::filters::fir::Fourier;
use crate::filters::smooth_step;
use crate::spatial::Order;
use num_complex::Complex64;
use std::ops::{Range, RangeInclusive};

/// The coherence may be this far from the head's. Going all the way would take 2 dB of treble from
/// sources in front, and give it to those at the sides.
const LEEWAY: f64 = 0.13;
/// Higher orders are about that near by themselves.
const ORDERS: RangeInclusive<usize> = 1..=2;
/// In hertz. The constraint fades in here. Below, the fit keeps the phases and needs none.
const ONSET: Range<f64> = 600.0..1200.0;
/// The bins on each side over which a coherence is averaged, so that the filters stay short.
const SMOOTHING: usize = 2;
/// Ears that are more alike than this cannot be parted without a large gain.
const MOST_COHERENT: f64 = 0.9;

/// For each ear and channel, the bins.
type Spectra = [Vec<Vec<Complex64>>; 2];

/// For each ear, a filter from each N3D channel, as they are played.
pub fn filters(hrtf: &Hrtf, method: Method, order: Order) -> [Vec<Vec<f32>>; 2] {
    let stored = |method, order| [0, 1].map(|ear| hrtf.filters(method, order, ear));
    if method != Method::MagnitudeLeastSquares || !ORDERS.contains(&order.0) {
        return stored(method, order);
    }
    let fourier = Fourier::new(fit::SIZE);
    let spectra = |ears: [Vec<Vec<f32>>; 2]| -> Spectra {
        ears.map(|filters| filters.iter().map(|taps| fourier.spectrum(taps)).collect())
    };
    // Least squares at the highest order keeps the head's own phases.
    let (head, fitted) =
        (spectra(stored(Method::LeastSquares, Order::MAX)), spectra(stored(method, order)));
    let [head_field, fitted_field] = [&head, &fitted].map(diffuse_field);
    let mut mixed = fitted.clone();
    for (bin, hertz) in fourier.frequencies(Hrtf::SAMPLE_RATE).into_iter().enumerate() {
        let (present, balance) = coherence(&fitted_field, bin);
        let share = smooth_step((hertz - ONSET.start) / (ONSET.end - ONSET.start));
        let excess = present - coherence(&head_field, bin).0;
        let wanted = present - excess * (1.0 - LEEWAY / excess.norm()).max(0.0) * share;
        // With R(γ) the root of [[1, γ], [γ*, 1]], the mix is R(wanted)·R(present)⁻¹. It keeps each
        // ear's power.
        let ((own, cross), (new_own, new_cross)) = (root(present), root(wanted));
        let determinant = own * own - cross.norm_sqr();
        let same = (new_own * own - new_cross * cross.conj()) / determinant;
        let other = (new_cross * own - cross * new_own) / determinant;
        for channel in 0..order.channels() {
            let [left, right] = [0, 1].map(|ear| fitted[ear][channel][bin]);
            mixed[0][channel][bin] = same * left + other * balance * right;
            mixed[1][channel][bin] = same.conj() * right + other.conj() / balance * left;
        }
    }
    let taps = |bins: &Vec<Complex64>| -> Vec<f32> {
        fourier.impulse_response(bins)[..Hrtf::TAPS].iter().map(|&tap| tap as f32).collect()
    };
    mixed.map(|ear| ear.iter().map(taps).collect())
}

/// For each bin: the power at the left ear, that at the right, and their cross-spectrum. With N3D
/// channels, the mean over all directions is the sum over the channels.
fn diffuse_field([left, right]: &Spectra) -> Vec<[Complex64; 3]> {
    let product = |one: &[Vec<Complex64>], other: &[Vec<Complex64>], bin: usize| -> Complex64 {
        one.iter().zip(other).map(|(one, other)| one[bin] * other[bin].conj()).sum()
    };
    let pairs = [(left, left), (right, right), (left, right)];
    (0..fit::BINS).map(|bin| pairs.map(|(one, other)| product(one, other, bin))).collect()
}

/// Round one bin, with the left ear's amplitude over the right's.
fn coherence(field: &[[Complex64; 3]], bin: usize) -> (Complex64, f64) {
    let near = &field[bin.saturating_sub(SMOOTHING)..field.len().min(bin + SMOOTHING + 1)];
    let [left, right, cross] =
        [0, 1, 2].map(|part| near.iter().map(|bin| bin[part]).sum::<Complex64>());
    let [left, right] = [left, right].map(|power| power.re.max(1e-100).sqrt());
    let coherence = cross / (left * right);
    (coherence * (MOST_COHERENT / coherence.norm()).min(1.0), left / right)
}

/// The diagonal and the upper right entry of R(γ).
fn root(coherence: Complex64) -> (f64, Complex64) {
    let diagonal = 0.5 * ((1.0 + coherence.norm()).sqrt() + (1.0 - coherence.norm()).sqrt());
    (diagonal, coherence / (2.0 * diagonal))
}
