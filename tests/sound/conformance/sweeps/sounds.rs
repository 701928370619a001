//! What the listening test plays, in the form that each kind of stage takes.

use crate::harness::{Audio, Case};
use crate::listening::{self, PERIOD, RATE};
use periphon_dsp::Complex64;
use periphon_dsp::engine::Role;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::{Direction, Normalization, Order};
use periphon_dsp::special::bessel::spherical_h_slope;
use periphon_dsp::special::legendre::legendre_series;
use periphon_dsp::units::wavenumber;
use realfft::RealFftPlanner;
use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

const LINE: f64 = RATE / PERIOD as f64;
/// In hertz: about 200, 1000, 4000 and 8000, each with whole cycles in a period.
pub const CHORD: [f64; 4] = [35.0 * LINE, 171.0 * LINE, 683.0 * LINE, 1365.0 * LINE];
/// Array's default: microphones round the equator of a rigid sphere of this many metres.
pub const MICROPHONES: usize = 16;
const ARRAY_RADIUS: f64 = 0.0875;
const AZIMUTH: f64 = 30.0;

/// One period of a sound.
pub struct Sound {
    period: Vec<f32>,
    at_microphones: OnceLock<Audio>,
}

impl Sound {
    pub fn noise() -> Self {
        Self { period: listening::pink_noise(PERIOD, 1).remove(0), at_microphones: OnceLock::new() }
    }

    pub fn chord() -> Self {
        let sample = |frame: usize| {
            CHORD.iter().map(|hertz| 0.05 * (TAU * hertz * frame as f64 / RATE).sin() as f32).sum()
        };
        Self { period: (0..PERIOD).map(sample).collect(), at_microphones: OnceLock::new() }
    }

    /// A scene has the sound at 30° on the horizon. Each source of several starts later in it than
    /// the one before, so that noise in a pair adds as two sounds do.
    pub fn feeding(&self, case: &Case, frames: usize) -> Audio {
        let repeat = |period: &[f32], start: usize, gain: f64| {
            let mut samples: Vec<f32> =
                period.iter().cycle().skip(start).take(frames).copied().collect();
            samples.iter_mut().for_each(|sample| *sample *= gain as f32);
            for (frame, sample) in samples.iter_mut().enumerate().take(512) {
                *sample *= (0.5 * PI * frame as f64 / 512.0).sin().powi(2) as f32;
            }
            samples
        };
        let inputs = case.setup.inputs;
        match case.setup.stage.input {
            Role::Bus => {
                let gains =
                    harmonics(Order::fitting(inputs), Direction::from_degrees(AZIMUTH, 0.0));
                let channel =
                    |acn| repeat(&self.period, 0, gains[acn] * Normalization::Sn3d.channel(acn).1);
                (0..inputs).map(channel).collect()
            }
            Role::Microphones => {
                let periods = self.at_microphones.get_or_init(|| on_rigid_sphere(&self.period));
                periods.iter().map(|period| repeat(period, 0, 1.0)).collect()
            }
            _ => (0..inputs).map(|input| repeat(&self.period, input * 1237, 1.0)).collect(),
        }
    }
}

/// A plane wave gives −i/(ka)² · Σ (2n+1)·iⁿ·Pₙ(cos γ) / hₙ′(ka) on a rigid sphere.
fn on_rigid_sphere(period: &[f32]) -> Audio {
    let mut planner = RealFftPlanner::new();
    let mut lines = vec![Complex64::ZERO; PERIOD / 2 + 1];
    let mut samples: Vec<f64> = period.iter().map(|&x| f64::from(x) / PERIOD as f64).collect();
    planner.plan_fft_forward(PERIOD).process(&mut samples, &mut lines).unwrap();
    let mut spectra = vec![vec![Complex64::ZERO; lines.len()]; MICROPHONES];
    for bin in 1..PERIOD / 2 {
        let ka = wavenumber(bin as f64 * LINE) * ARRAY_RADIUS;
        let term =
            |n| Complex64::I.powu(n as u32 + 3) * (2 * n + 1) as f64 / spherical_h_slope(n, ka);
        let terms: Vec<Complex64> = (0..ka as usize + 12).map(term).collect();
        for (index, spectrum) in spectra.iter_mut().enumerate() {
            let cosine = (TAU * index as f64 / MICROPHONES as f64 - AZIMUTH.to_radians()).cos();
            let sum: Complex64 =
                terms.iter().zip(legendre_series(cosine)).map(|(a, p)| a * p).sum();
            spectrum[bin] = lines[bin] * sum / (ka * ka);
        }
    }
    let period = |mut spectrum: Vec<Complex64>| {
        planner.plan_fft_inverse(PERIOD).process(&mut spectrum, &mut samples).unwrap();
        samples.iter().map(|&x| x as f32).collect()
    };
    spectra.into_iter().map(period).collect()
}
