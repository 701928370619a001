//! Sound at microphones, from the textbook formulas and not from the filters' own.

use periphon_dsp::Complex64;
use periphon_dsp::engine::Engine;
use periphon_dsp::spatial::Direction;
use periphon_dsp::special::bessel::{
    spherical_h, spherical_h_slope, spherical_j, spherical_j_slope,
};
use periphon_dsp::special::legendre::legendre;
use periphon_dsp::units::wavenumber;
use std::f64::consts::{PI, TAU};

#[derive(Clone, Copy, Debug)]
pub enum Mount {
    Rigid,
    Open,
    Cardioid,
}

/// A plane wave `from` a direction: exactly in free air, and with the scattered wave on a sphere.
pub fn plane_wave(
    mount: Mount,
    radius: f64,
    capsules: &[Direction],
    from: Direction,
    hertz: f64,
) -> Vec<Complex64> {
    let x = wavenumber(hertz) * radius;
    let scattered = |n: usize| {
        let ratio = spherical_j_slope(n, x) / spherical_h_slope(n, x);
        Complex64::I.powu(n as u32)
            * (2 * n + 1) as f64
            * (spherical_j(n, x) - ratio * spherical_h(n, x))
    };
    let series: Vec<Complex64> = (0..x as usize + 20).map(scattered).collect();
    let pressure = |capsule: &Direction| {
        let cosine = capsule.dot(from);
        match mount {
            Mount::Rigid => {
                series.iter().enumerate().map(|(n, term)| term * legendre(n, cosine)).sum()
            }
            Mount::Open => Complex64::cis(x * cosine),
            Mount::Cardioid => Complex64::cis(x * cosine) * (0.5 + 0.5 * cosine),
        }
    };
    capsules.iter().map(pressure).collect()
}

/// Plays steady tones with these phasors, and returns the outputs' phasors less the latency.
pub fn steady(
    engine: &mut Engine,
    sample_rate: f64,
    hertz: f64,
    phasors: &[Complex64],
) -> Vec<Complex64> {
    let latency = engine.summary().latency;
    let (start, length) = (latency + engine.tail(), (12.0 * sample_rate / hertz) as usize + 64);
    let turn = |frame: usize| Complex64::cis(TAU * hertz * frame as f64 / sample_rate);
    let turns: Vec<Complex64> = (0..start + length).map(turn).collect();
    let tone = |phasor: &Complex64| turns.iter().map(|turn| (phasor * turn).re as f32).collect();
    engine.reset();
    let output = engine.render(&phasors.iter().map(tone).collect::<Vec<_>>());
    let weights: Vec<f64> =
        (0..length).map(|k| (PI * k as f64 / length as f64).sin().powi(4)).collect();
    let scale = 2.0 / weights.iter().sum::<f64>();
    let phasor = |samples: &Vec<f32>| {
        let term = |(k, weight): (usize, &f64)| {
            turns[start + k - latency].conj() * (weight * f64::from(samples[start + k]))
        };
        weights.iter().enumerate().map(term).sum::<Complex64>() * scale
    };
    output.iter().map(phasor).collect()
}

/// The error's energy beside that of `expected`, in decibels.
pub fn error_db(pairs: impl IntoIterator<Item = (Complex64, Complex64)>) -> f64 {
    let add = |(error, energy), (actual, expected): (Complex64, Complex64)| {
        (error + (actual - expected).norm_sqr(), energy + expected.norm_sqr())
    };
    let (error, energy) = pairs.into_iter().fold((0.0, 0.0), add);
    10.0 * f64::log10(error / energy)
}
