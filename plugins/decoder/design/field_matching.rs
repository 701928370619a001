//! Mode matching at every frequency, for loudspeakers that are point sources at their true
//! distances (Poletti, eq. 71–74).
//!
//! Loudspeaker l adds (e^{−ikr}/r)·Fₙ(kr)·Yₙₘ to the field. The first factor is left to the
//! compensation of delay and gain. What remains changes slowly with frequency, so it is inverted
//! at a few knots and interpolated.

use super::{Decoding, Designer, basis::Basis, classic};
use crate::decoder::distance::{NEAREST, NearField};
use crate::decoder::wiring::Wiring;
use nalgebra::DMatrix;
use num_complex::Complex64;
use periphon_dsp::filters::fir::FirDesigner;
use periphon_dsp::kernels::convolver::FilterMatrix;
use periphon_dsp::special::bessel::near_field;
use periphon_dsp::units::wavenumber;
use std::f64::consts::TAU;

/// The knots are even in f / (f + this many hertz), which spans all frequencies.
const MIDDLE_KNOT: f64 = 150.0;
const SEGMENTS: usize = 32;
const SECONDS: f64 = 0.048;
/// Taps below this are zeroed, which lets the convolver skip them.
const NEGLIGIBLE: f64 = 1e-7;

pub(super) fn taps(sample_rate: f64) -> usize {
    (SECONDS * sample_rate / 64.0).ceil() as usize * 64
}

/// In frames. The solution with the least power is not causal.
pub fn latency(sample_rate: f64) -> usize {
    taps(sample_rate) * 2 / 5
}

/// A filter from each channel of the bus to each output.
pub(in crate::decoder) fn filters(
    decoding: &Decoding,
    wiring: &Wiring,
    near: NearField,
) -> FilterMatrix {
    let rig = decoding.rig.as_ref().expect("field matching is only planned with positions");
    let (designer, sample_rate) = (Designer::new(rig, &decoding.plan), near.sample_rate);
    let fir = FirDesigner::new(taps(sample_rate), latency(sample_rate), sample_rate);
    let (frequencies, basis) = (fir.frequencies(), &designer.basis);
    let knots = Knots::new(decoding, &designer, &wiring.feeds);
    let shapes = shapes(decoding, &designer, near, &frequencies);
    let mut matrix = FilterMatrix::new(wiring.feeds.nrows(), basis.order.channels());
    for outlet in &wiring.outlets {
        let leftover = (outlet.delay - outlet.delay.round()) / sample_rate;
        let delays: Vec<_> =
            frequencies.iter().map(|f| Complex64::cis(-TAU * f * leftover)).collect();
        for (mode, (n, &(channel, gain))) in basis.orders().zip(basis.members()).enumerate() {
            let path = knots.path(outlet.output, mode, &frequencies);
            let bins = path.zip(&shapes[n]).zip(&delays);
            let response: Vec<_> =
                bins.map(|((path, shape), delay)| path * shape * delay).collect();
            let tidy = |tap: f64| if tap.abs() < NEGLIGIBLE { 0.0 } else { (tap * gain) as f32 };
            matrix.set(outlet.output, channel, fir.design(&response).into_iter().map(tidy));
        }
    }
    matrix
}

/// For each order and frequency: its weight, and the step from the reference to the mean radius.
fn shapes(
    decoding: &Decoding,
    designer: &Designer,
    near: NearField,
    frequencies: &[f64],
) -> Vec<Vec<Complex64>> {
    let Basis { order, geometry, .. } = designer.basis;
    let [low, high] = [decoding.plan.low_band(), decoding.plan].map(|plan| {
        let gains = plan.gains(geometry);
        let level = designer.level(&designer.basis.weighted(&designer.unweighted, &gains));
        gains.iter().map(|gain| gain * level).collect::<Vec<_>>()
    });
    let shape = |n: usize| {
        let sections = near.sections(n, decoding.layout.radius());
        let at = |&hertz: &f64| {
            let bass =
                decoding.plan.crossover.map_or(0.0, |split| 1.0 / (1.0 + (hertz / split).powi(2)));
            // The odd section has a pole and a zero at 0 Hz itself.
            let step =
                sections.iter().map(|section| section.response(hertz.max(0.01), near.sample_rate));
            step.product::<Complex64>() * (high[n] + (low[n] - high[n]) * bass)
        };
        frequencies.iter().map(at).collect()
    };
    (0..=order.0).map(shape).collect()
}

/// The real and imaginary gains from each harmonic to each output, at each knot.
struct Knots(Vec<[DMatrix<f64>; 2]>);

impl Knots {
    fn new(decoding: &Decoding, designer: &Designer, feeds: &DMatrix<f64>) -> Self {
        let harmonics = designer.basis.sample(&designer.rig.directions);
        // One knee for all frequencies, so that a near loudspeaker cannot thin out the bass.
        let knee = decoding.plan.floor * classic::largest_singular_value(&harmonics);
        let merged = designer.rig.lines.merged(&decoding.layout);
        let distances: Vec<f64> = merged.mains().map(|main| main.distance).collect();
        let feeds = &(feeds * &designer.shares);
        let knot = |index: usize| {
            let place = (index as f64 / SEGMENTS as f64).clamp(1e-4, 1.0 - 1e-9);
            let k = wavenumber(MIDDLE_KNOT * place / (1.0 - place));
            let ratio = |n, distance: f64| {
                near_field(n, k * distance.max(NEAREST))
                    / near_field(n, k * decoding.layout.radius().max(NEAREST))
            };
            let ratios = |n| distances.iter().map(|&distance| ratio(n, distance)).collect();
            let ratios: Vec<Vec<_>> = designer.basis.orders().map(ratios).collect();
            inverse(&harmonics, &ratios, knee).map(|part| feeds * part)
        };
        Self((0..=SEGMENTS).map(knot).collect())
    }

    fn path(
        &self,
        output: usize,
        mode: usize,
        frequencies: &[f64],
    ) -> impl Iterator<Item = Complex64> {
        let value =
            |[re, im]: &[DMatrix<f64>; 2]| Complex64::new(re[(output, mode)], im[(output, mode)]);
        let values: Vec<Complex64> = self.0.iter().map(value).collect();
        frequencies.iter().map(move |hertz| {
            let place = SEGMENTS as f64 * hertz / (hertz + MIDDLE_KNOT);
            let below = place as usize;
            values[below] + (values[below + 1] - values[below]) * (place - below as f64)
        })
    }
}

/// The regularised inverse of the harmonics times `ratios[mode][loudspeaker]`.
fn inverse(harmonics: &DMatrix<f64>, ratios: &[Vec<Complex64>], knee: f64) -> [DMatrix<f64>; 2] {
    let (modes, count) = harmonics.shape();
    // Rows of one size keep the high orders from outweighing the low ones.
    let size = |row: &Vec<Complex64>| {
        (row.iter().map(Complex64::norm_sqr).sum::<f64>() / count as f64).sqrt()
    };
    let sizes: Vec<f64> = ratios.iter().map(size).collect();
    // A + iB acts as the real matrix [A −B; B A] does.
    let real_form = DMatrix::from_fn(2 * modes, 2 * count, |row, column| {
        let (mode, main) = (row % modes, column % count);
        let entry = ratios[mode][main] * (harmonics[(mode, main)] / sizes[mode]);
        [[entry.re, -entry.im], [entry.im, entry.re]][row / modes][column / count]
    });
    let inverse = classic::mode_matching(&real_form, knee);
    [0, count].map(|first| {
        DMatrix::from_fn(count, modes, |main, mode| inverse[(first + main, mode)] / sizes[mode])
    })
}
