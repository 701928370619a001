//! The spectra of two channels by one complex transform, with one as its real part and one as its
//! imaginary part. Taking them apart again runs in whole vectors, as a real transform's last step does not.

use super::bins::Bins;
use super::fourier::Fourier;
use crate::kernels::vectors::{load, store};
use crate::kernels::{Lane, TICK};
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;

pub(super) struct Pair {
    level: Level,
    size: usize,
    fourier: Fourier,
    /// Real and imaginary parts. There is one more than the size, for bin 0 as its own mirror image.
    spectrum: [Vec<f32>; 2],
}

impl Pair {
    /// `size` is 12·2ᵖ ticks. Half as many bands hold all bins but the highest, which starts one more.
    pub fn new(size: usize) -> Self {
        let spectrum = [vec![0.0; size + 1], vec![0.0; size + 1]];
        Self { level: crate::kernels::level(), size, fourier: Fourier::new(size), spectrum }
    }

    /// Takes the same tick of each third of both channels, times `gains`.
    pub(crate) fn set_ticks(&mut self, tick: usize, lanes: [[&Lane; 2]; 3], gains: [&Lane; 3]) {
        dispatch!(self.level, simd => self.fourier.set_ticks(simd, tick, lanes, gains));
    }

    /// Of the middle third, after [`Self::synthesize`].
    pub(crate) fn middle_tick(&self, tick: usize) -> [Lane; 2] {
        dispatch!(self.level, simd => self.fourier.middle_tick(simd, tick))
    }

    /// Into channel `first` of the lowest bands and the next, if they have one.
    pub(crate) fn analyze(&mut self, first: usize, bands: &mut [Bins]) {
        let (size, [re, im]) = (self.size, &mut self.spectrum);
        dispatch!(self.level, simd => {
            self.fourier.forward(simd, bands.len() * TICK, [re, im]);
            (re[size], im[size]) = (re[0], im[0]);
            for (index, band) in bands.iter_mut().enumerate() {
                let lanes = band.each_mut().map(|lanes| &mut lanes[first..]);
                separate(simd, [re, im], index * TICK, lanes);
            }
        });
    }

    /// The inverse of [`Self::analyze`].
    pub(crate) fn synthesize(&mut self, first: usize, bands: &[Bins]) {
        let (size, [re, im]) = (self.size, &mut self.spectrum);
        let (bins, whole) = (bands.len() * TICK, size / 2 / TICK);
        let lane = |band: usize, part: usize, channel: usize| {
            let lane = bands.get(band).and_then(|band| band[part].get(first + channel));
            lane.unwrap_or(&Lane::SILENT)
        };
        dispatch!(self.level, simd => {
            for band in 0..bands.len().min(whole) {
                let parts = [0, 1].map(|part| [0, 1].map(|channel| lane(band, part, channel)));
                combine(simd, parts, band * TICK, [re, im]);
            }
            // Both end bins are real. Short of the highest, the first bin left out is silenced.
            for (bin, band) in [(0, 0), (size - bins.min(size / 2), whole)] {
                (re[bin], im[bin]) = (lane(band, 0, 0)[0], lane(band, 0, 1)[0]);
            }
            self.fourier.inverse(simd, bins, [re, im]);
        });
    }
}

/// A band from bin `start` on, into one or two channels' real and imaginary parts.
#[simd]
fn separate<S: Simd>(
    simd: S,
    [re, im]: [&[f32]; 2],
    start: usize,
    [real, imaginary]: [&mut [Lane]; 2],
) {
    let (width, scale) = (S::f32s::LEN, 0.5 / (re.len() - 1) as f32);
    for first in (0..TICK).step_by(width) {
        let (own, mirror) = (start + first, re.len() - start - first - width);
        let (a, b) = (load(simd, re, own), load(simd, im, own));
        let (c, d) = (load(simd, re, mirror).reverse(), load(simd, im, mirror).reverse());
        store((a + c) * scale, &mut real[0][..], first);
        store((b - d) * scale, &mut imaginary[0][..], first);
        if let (Some(real), Some(imaginary)) = (real.get_mut(1), imaginary.get_mut(1)) {
            store((b + d) * scale, &mut real[..], first);
            store((c - a) * scale, &mut imaginary[..], first);
        }
    }
}

#[simd]
fn combine<S: Simd>(
    simd: S,
    [real, imaginary]: [[&Lane; 2]; 2],
    start: usize,
    [re, im]: [&mut [f32]; 2],
) {
    let width = S::f32s::LEN;
    for first in (0..TICK).step_by(width) {
        let (own, mirror) = (start + first, re.len() - start - first - width);
        let (a, b) = (load(simd, &real[0][..], first), load(simd, &imaginary[0][..], first));
        let (c, d) = (load(simd, &real[1][..], first), load(simd, &imaginary[1][..], first));
        store(a - d, re, own);
        store(b + c, im, own);
        store((a + d).reverse(), re, mirror);
        store((c - b).reverse(), im, mirror);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shift::bins::silent_bins;
    use realfft::RealFftPlanner;

    #[test]
    fn every_instruction_set_matches_a_real_transform_for_any_number_of_bands() {
        let mut planner = RealFftPlanner::<f64>::new();
        crate::kernels::on_each_level(1, |random, level| {
            for ticks in [12, 24, 48, 96] {
                let (size, third) = (ticks * TICK, ticks / 3);
                let mut pair = Pair { level, ..Pair::new(size) };
                for count in [ticks / 2 + 1, 1, ticks / 2, random.usize(2..ticks / 2)] {
                    let mut noise = |_| Lane(std::array::from_fn(|_| random.f32() - 0.5));
                    let [left, right, gains] =
                        [(); 3].map(|()| Vec::from_iter((0..ticks).map(&mut noise)));
                    for tick in 0..third {
                        let ticks = [tick, tick + third, tick + 2 * third];
                        let lanes = ticks.map(|tick| [&left[tick], &right[tick]]);
                        pair.set_ticks(tick, lanes, ticks.map(|tick| &gains[tick]));
                    }
                    let mut bands = vec![silent_bins(2); count];
                    pair.analyze(0, &mut bands);
                    pair.synthesize(0, &bands);

                    for (channel, lanes) in [left, right].iter().enumerate() {
                        let sample =
                            |at: usize| lanes[at / TICK][at % TICK] * gains[at / TICK][at % TICK];
                        let mut samples: Vec<f64> =
                            (0..size).map(|at| f64::from(sample(at)) / size as f64).collect();
                        let mut spectrum = vec![0.0.into(); size / 2 + 1];
                        planner
                            .plan_fft_forward(size)
                            .process(&mut samples, &mut spectrum)
                            .unwrap();
                        for (bin, value) in spectrum.iter_mut().enumerate() {
                            let Some(band) = bands.get(bin / TICK) else {
                                *value = 0.0.into();
                                continue;
                            };
                            let [re, im] =
                                [0, 1].map(|part| f64::from(band[part][channel][bin % TICK]));
                            assert!(
                                (re - value.re).hypot(im - value.im) < 1e-8,
                                "{level:?} bin {bin}"
                            );
                        }
                        planner
                            .plan_fft_inverse(size)
                            .process(&mut spectrum, &mut samples)
                            .unwrap();
                        for (tick, expected) in
                            samples.chunks(TICK).skip(third).take(third).enumerate()
                        {
                            for (&actual, expected) in
                                pair.middle_tick(tick)[channel].iter().zip(expected)
                            {
                                assert!((f64::from(actual) - expected).abs() < 3e-7, "{level:?}");
                            }
                        }
                    }
                }
            }
        });
    }
}
