//! Takes the loudspeaker and the ear canal out of MIT's measurements, and puts the bass back.

use crate::sphere::Sphere;
use periphon_dsp::Complex64;
use periphon_dsp::filters::fir::Fourier;
use periphon_io::{Result, sofa};
use periphon_stages::binaural::{Hrtf, Measurements, Symmetry};
use std::f64::consts::{FRAC_PI_2, TAU};
use std::{path::Path, sync::Arc};

const SIZE: usize = 2048;
/// In hertz. The loudspeaker gives out beyond these, and the gain is held.
const EQUALIZED: (f64, f64) = (60.0, 18_000.0);
/// In hertz. Below the first the head is a rigid sphere, and above the second it is as measured.
const BLEND: (f64, f64) = (150.0, 450.0);
/// In seconds from the arrival at the head's centre: where a response fades in, and out. The design
/// plays this stretch as it is.
const FADE_IN: (f64, f64) = (-0.0008, -0.0006);
const FADE_OUT: (f64, f64) = (0.004, 0.0051);
/// In hertz. Below the first the bass is put back within that stretch, and above the second not at all.
const REFITTED: (f64, f64) = (30.0, 300.0);
const REFITS: usize = 200;

pub fn design(source: &Path) -> Result<Arc<Hrtf>> {
    let mut set = sofa::read(source).map_err(|error| error.within(source.display()))?;
    correct(&mut set);
    // MIT measured one ear with the normal pinna, and the file mirrors it.
    Hrtf::design(&set, Symmetry::Mirrored)
}

fn correct(set: &mut Measurements) {
    set.responses.iter_mut().for_each(|one| one.distance = super::sphere::SOURCE_DISTANCE);
    let fourier = Fourier::new(SIZE);
    let frequencies = fourier.frequencies(set.sample_rate);
    let mut spectra: Vec<_> = set.responses.iter().map(|r| fourier.spectrum(&r.ears[0])).collect();
    let equalizer = fourier.minimum_phase(&inverse_diffuse_field(&spectra, frequencies[1]));
    for spectrum in &mut spectra {
        spectrum.iter_mut().zip(&equalizer).for_each(|(bin, gain)| *bin *= gain);
    }
    let (polarity, arrival) = arrival(&spectra, &frequencies);
    let measured: Vec<f64> = frequencies.iter().map(|&hertz| rise(hertz, BLEND)).collect();
    let refitted: Vec<f64> = frequencies.iter().map(|&hertz| 1.0 - rise(hertz, REFITTED)).collect();
    let sphere = Sphere::new(frequencies.iter().copied().take_while(|&hertz| hertz < BLEND.1));
    let times = (0..SIZE / 4).map(|tap| tap as f64 / set.sample_rate - arrival);
    let window: Vec<f64> = times.map(|t| rise(t, FADE_IN) * (1.0 - rise(t, FADE_OUT))).collect();
    for (response, spectrum) in set.responses.iter_mut().zip(&mut spectra) {
        spectrum.iter_mut().zip(&measured).for_each(|(bin, share)| *bin *= polarity * share);
        for (bin, pressure) in sphere.pressures(response.direction.vector().y).enumerate() {
            let delay = Complex64::cis(-TAU * frequencies[bin] * arrival);
            spectrum[bin] += pressure * delay * (1.0 - measured[bin]);
        }
        response.ears[0] = shorten(&fourier, spectrum, &window, &refitted);
    }
    // The right ears are not fitted, but they do help to fill the gap.
    for index in 0..set.responses.len() {
        let mut mirrored = set.responses[index].direction.vector();
        mirrored.y = -mirrored.y;
        let nearness = |other: &usize| set.responses[*other].direction.vector().dot(&mirrored);
        let twin = (0..set.responses.len()).max_by(|a, b| nearness(a).total_cmp(&nearness(b)));
        set.responses[index].ears[1] = set.responses[twin.unwrap_or(index)].ears[0].clone();
    }
}

/// From 0 to 1 between two places, with no corner.
fn rise(place: f64, (from, to): (f64, f64)) -> f64 {
    (FRAC_PI_2 * ((place - from) / (to - from)).clamp(0.0, 1.0)).sin().powi(2)
}

/// The taps of a spectrum within a window. The blend rings for longer than that on both sides, and
/// merely cutting it off would change the bass by more than the ears differ there.
fn shorten(fourier: &Fourier, wanted: &[Complex64], window: &[f64], refitted: &[f64]) -> Vec<f32> {
    let (mut taps, mut missing) = (vec![0.0; window.len()], wanted.to_vec());
    for _ in 0..=REFITS {
        let additions = fourier.impulse_response(&missing).into_iter().zip(window);
        taps.iter_mut().zip(additions).for_each(|(tap, (more, weight))| *tap += more * weight);
        for (bin, value) in fourier.spectrum(&taps).into_iter().enumerate() {
            missing[bin] = (wanted[bin] - value) * refitted[bin];
        }
    }
    taps.iter().map(|&tap| tap as f32).collect()
}

/// MIT's directions are nearly even, so a plain mean will do. It is smoothed over a sixth of an octave.
fn inverse_diffuse_field(spectra: &[Vec<Complex64>], bin_width: f64) -> Vec<f64> {
    let mean_power = |bin: usize| {
        spectra.iter().map(|spectrum| spectrum[bin].norm_sqr()).sum::<f64>() / spectra.len() as f64
    };
    let powers: Vec<f64> = (0..spectra[0].len()).map(mean_power).collect();
    let gain = |bin: usize| {
        let centre = (bin as f64).clamp(EQUALIZED.0 / bin_width, EQUALIZED.1 / bin_width);
        let [first, last] =
            [-1.0, 1.0].map(|side: f64| (centre * (side / 12.0).exp2()).round() as usize);
        (powers[first..=last].iter().sum::<f64>() / (last + 1 - first) as f64).sqrt().recip()
    };
    (0..powers.len()).map(gain).collect()
}

/// The sign, and the time in seconds, of the pulse that best fits the mean response in the blend.
fn arrival(spectra: &[Vec<Complex64>], frequencies: &[f64]) -> (f64, f64) {
    let band = frequencies
        .iter()
        .enumerate()
        .filter(|(_, hertz)| (BLEND.0..2.0 * BLEND.1).contains(hertz));
    let sums: Vec<(f64, Complex64)> = band
        .map(|(bin, &hertz)| (hertz, spectra.iter().map(|spectrum| spectrum[bin]).sum()))
        .collect();
    let fit = |time: f64| -> f64 {
        sums.iter().map(|(hertz, sum)| (sum * Complex64::cis(TAU * hertz * time)).re).sum()
    };
    let times = (0..3000).map(|microseconds| f64::from(microseconds) * 1e-6);
    let best = times.max_by(|&a, &b| fit(a).abs().total_cmp(&fit(b).abs())).unwrap_or(0.0);
    (fit(best).signum(), best)
}
