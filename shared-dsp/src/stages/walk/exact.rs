//! Menzies's translation along z (eq. 24–27), bin by bin.
//!
//! A bus carries Bₙ/Fₙ(kR), so the filter from order n′ to n is Fₙ′/Fₙ·Σₗ G·iˡ·jₗ(kd). Fₙ′ alone is
//! a chain of integrators and only the product is stable, which is why this is done on spectra.
//! The powers of i go with the Fₙ, which leaves a real matrix between them.

use super::ShiftSpec;
use super::bins::{Bins, Gains, add_product, add_scaled, silent_bins};
use crate::kernels::{Lane, TICK};
use crate::spatial::translation::AxialKernel;
use crate::spatial::{Order, acn};
use crate::special::bessel::{fill_spherical_j, near_field};
use fearless_simd::{Level, Simd, dispatch};
use fearless_simd_macros::simd;
use num_complex::Complex64;

/// The kR that stands in for 0, where Fₙ is infinite. It keeps F₁₀ well within an f32.
const LEAST_KR: f64 = 0.1;

/// The filter from one order to another for degrees ±m.
struct Path {
    /// The input and output channel of each degree.
    channels: Vec<(usize, usize)>,
    /// Each l and its gain.
    terms: Vec<(usize, f32)>,
}

pub(super) struct Exact {
    level: Level,
    spec: ShiftSpec,
    paths: Vec<Path>,
    scaled: Bins,
}

/// What the translation needs to know of one band.
pub(super) struct ExactBand {
    wavenumbers: [f64; TICK],
    /// iⁿ·Fₙ(kR) for each order.
    near_field: Vec<Gains>,
    /// jₗ(kd) for each l.
    radial: Vec<Lane>,
    /// For each output order, the inverse of `near_field` with the band's share and the limit.
    output_gains: Vec<Gains>,
    pub is_heard: bool,
}

impl Exact {
    pub fn new(spec: &ShiftSpec) -> Self {
        let kernel = AxialKernel::new(spec.output, spec.input);
        let path = |n: usize, n_in: usize, m: usize| {
            let degrees = [m as isize, -(m as isize)].into_iter().take(1 + m.min(1));
            let sign = |l: usize| if (l + n - n_in).is_multiple_of(4) { 1.0 } else { -1.0 };
            Path {
                channels: degrees.map(|degree| (acn(n_in, degree), acn(n, degree))).collect(),
                terms: kernel.terms(n, n_in, m).map(|(l, g)| (l, sign(l) * g as f32)).collect(),
            }
        };
        let mut paths = Vec::new();
        for n in 0..=spec.output.0 {
            for n_in in 0..=spec.input.0 {
                paths.extend((0..=n.min(n_in)).map(|m| path(n, n_in, m)));
            }
        }
        Self { level: Level::new(), spec: *spec, paths, scaled: silent_bins(spec.input.channels()) }
    }

    pub fn band(&self, wavenumbers: [f64; TICK]) -> ExactBand {
        let ShiftSpec { input, output, reference, .. } = self.spec;
        let wavenumbers = wavenumbers.map(|k| reference.map_or(k, |r| k.max(LEAST_KR / r)));
        let kr = |bin: usize| reference.map_or(f64::INFINITY, |radius| wavenumbers[bin] * radius);
        let order = |n| Gains::from_fn(|bin| Complex64::I.powu(n as u32) * near_field(n, kr(bin)));
        ExactBand {
            wavenumbers,
            near_field: (0..=input.max(output).0).map(order).collect(),
            radial: Lane::silent(input.0 + output.0 + 1),
            output_gains: vec![Gains::SILENT; output.0 + 1],
            is_heard: false,
        }
    }

    /// Sets a band to a step of `distance`, of which `share(kd)` is heard. Overwrites `scratch`.
    pub fn tune(
        &mut self,
        band: &mut ExactBand,
        distance: f64,
        share: impl Fn(f64) -> f64,
        scratch: &mut Bins,
    ) {
        let shares = band.wavenumbers.map(|k| share(k * distance));
        band.is_heard = shares[0] > 0.0;
        if !band.is_heard {
            return;
        }
        let mut bessels = [0.0; 2 * Order::MAX.0 + 1];
        for (bin, k) in band.wavenumbers.iter().enumerate() {
            fill_spherical_j(k * distance, &mut bessels[..band.radial.len()]);
            band.radial.iter_mut().zip(bessels).for_each(|(lane, j)| lane[bin] = j as f32);
        }
        // The strongest boost is that of a source straight ahead, beyond what geometry gives it.
        let loudest = self.spec.boost_limit / (1.0 - self.spec.eccentricity(distance));
        self.translate_source_ahead(band, scratch);
        for (n, gains) in band.output_gains.iter_mut().enumerate() {
            let [real, imaginary] = scratch.each_ref().map(|part| &part[acn(n, 0)]);
            *gains = Gains::from_fn(|bin| {
                let inverse = band.near_field[n].get(bin).inv();
                let boost = Complex64::new(real[bin].into(), imaginary[bin].into()) * inverse;
                let excess_squared = boost.norm_sqr() / ((2 * n + 1) as f64 * loudest * loudest);
                inverse * shares[bin] * soft_limit(excess_squared)
            });
        }
    }

    pub fn process(&mut self, band: &ExactBand, input: &Bins, output: &mut Bins) {
        self.scaled.iter_mut().zip(input).for_each(|(scaled, part)| scaled.copy_from_slice(part));
        self.translate(band, output);
        for (n, gains) in band.output_gains.iter().enumerate() {
            gains.apply(self.level, output, Order(n).own_channels());
        }
    }

    fn translate_source_ahead(&mut self, band: &ExactBand, output: &mut Bins) {
        self.scaled.iter_mut().for_each(|part| part.fill(Lane::SILENT));
        for n in 0..=self.spec.input.0 {
            self.scaled[0][acn(n, 0)].fill(((2 * n + 1) as f32).sqrt());
        }
        self.translate(band, output);
    }

    /// Takes `scaled` as far as the output gains.
    fn translate(&mut self, band: &ExactBand, output: &mut Bins) {
        for (n, gains) in band.near_field[..=self.spec.input.0].iter().enumerate() {
            gains.apply(self.level, &mut self.scaled, Order(n).own_channels());
        }
        output.iter_mut().for_each(|part| part.fill(Lane::SILENT));
        let (paths, input) = (&self.paths, &self.scaled);
        dispatch!(self.level, simd => add_paths(simd, paths, &band.radial, input, output));
    }
}

/// The gain that holds a level at 1, given its square: (1 + level¹⁶)^(−1/16). A sharper knee would
/// ring for longer than a block.
fn soft_limit(level_squared: f64) -> f64 {
    (1.0 + level_squared.powi(8)).sqrt().sqrt().sqrt().sqrt().recip()
}

#[simd]
fn add_paths<S: Simd>(_: S, paths: &[Path], radial: &[Lane], input: &Bins, output: &mut Bins) {
    for path in paths {
        let mut gains = Lane::SILENT;
        for &(l, gain) in &path.terms {
            add_scaled(&mut gains, &radial[l], gain);
        }
        for (input, output) in input.iter().zip(output.iter_mut()) {
            for &(from, to) in &path.channels {
                add_product(&mut output[to], &input[from], &gains);
            }
        }
    }
}
