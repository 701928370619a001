//! The radial filters: one regularised inverse for each mode.

use super::Geometry;
use super::modes::Surface;
use super::sampling::Sampling;
use crate::filters::fir::{FirDesigner, Fourier};
use crate::kernels::TICK;
use crate::spatial::Order;
use crate::units::{SPEED_OF_SOUND, db_to_gain};
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, TAU};

/// In hertz. The filters fade out over this band, so that high sample rates boost no ultrasound.
const TOP_BAND: (f64, f64) = (21_000.0, 30_000.0);
/// Of the grid on which aliasing is worked out: steps to the octave, from 20 Hz.
const STEPS_PER_OCTAVE: f64 = 12.0;
const GRID_START: f64 = 20.0;
/// The grid's steps on each side over which the equalisation is smoothed.
const SMOOTHING: usize = 2;
/// More than a filter's gain can rise between the bins at which it is checked.
const GAIN_MARGIN: f64 = 1.005;

pub struct RadialFilters {
    /// For each mode.
    pub taps: Vec<Vec<f64>>,
    /// In frames.
    pub latency: usize,
    /// For each mode, at each step of the grid.
    pub analysis: Vec<Vec<Analysis>>,
}

#[derive(Clone, Copy)]
pub struct Analysis {
    pub gain: f64,
    /// The root mean square over all directions, beside a signal of 1: regularisation and aliasing.
    pub error: f64,
}

pub fn grid_frequency(step: usize) -> f64 {
    GRID_START * (step as f64 / STEPS_PER_OCTAVE).exp2()
}

fn grid_place(frequency: f64) -> f64 {
    (frequency / GRID_START).log2().max(0.0) * STEPS_PER_OCTAVE
}

/// One mode at one step of the grid.
#[derive(Clone, Copy)]
struct Pickup {
    strength: Complex64,
    aliased_power: f64,
}

/// Where time zero lies in the filters.
struct Timing {
    sample_rate: f64,
    taps: usize,
    delay: usize,
    taper: f64,
    /// The frames from a source at the centre to the capsules, which count as latency.
    travel: f64,
}

#[derive(Clone, Copy)]
pub struct FilterSpec {
    /// In decibels.
    pub max_gain: f64,
    /// Keeps the treble's level right above the frequency where the array aliases.
    pub is_equalized: bool,
    pub seconds: f64,
    pub sample_rate: f64,
}

impl FilterSpec {
    pub const USUAL_SECONDS: f64 = 0.043;
}

impl Timing {
    fn new(geometry: &Geometry, spec: FilterSpec) -> Self {
        let sample_rate = spec.sample_rate;
        let ticks = spec.seconds * sample_rate / TICK as f64;
        let taps = (ticks as usize).max(1) * TICK;
        if geometry.surface == Surface::RoundSource {
            // These are causal high-passes, which need next to no modelling delay.
            let travel = geometry.radius / SPEED_OF_SOUND * sample_rate;
            Self { sample_rate, taps, delay: taps / 16, taper: 0.5, travel }
        } else {
            Self { sample_rate, taps, delay: taps / 2, taper: 1.0, travel: 0.0 }
        }
    }

    /// Whole frames of the travel time are reported as latency, and this takes out the rest.
    fn advance(&self, frequency: f64) -> Complex64 {
        Complex64::cis(TAU * frequency / self.sample_rate * (self.travel - self.travel.round()))
    }
}

impl RadialFilters {
    pub fn new(geometry: &Geometry, sampling: &Sampling, order: Order, spec: FilterSpec) -> Self {
        let timing = Timing::new(geometry, spec);
        let designer = FirDesigner::new(timing.taps, timing.delay, spec.sample_rate)
            .with_oversampling(4)
            .with_taper(timing.taper);
        let limit = db_to_gain(spec.max_gain);
        let strengths =
            |hertz: f64| geometry.surface.strengths(geometry.radius, hertz, order.0 + 1);
        let pickups = pickups(sampling, order, strengths);
        let equalized = spec.is_equalized;
        let equalizers: Vec<Vec<f64>> =
            pickups.iter().map(|mode| equalizer(mode, equalized)).collect();

        let frequencies = designer.frequencies();
        // Each frequency sums about kr terms of the sphere's series.
        let terms = crate::units::wavenumber(TOP_BAND.1) * geometry.radius + 100.0;
        crate::effort::spend(20e-9 * terms * frequencies.len() as f64);
        let mut responses = vec![vec![Complex64::ZERO; frequencies.len()]; order.0 + 1];
        for (bin, &hertz) in
            frequencies.iter().enumerate().take_while(|(_, hertz)| **hertz < TOP_BAND.1)
        {
            let (shared, place) = (timing.advance(hertz) * top_fade(hertz), grid_place(hertz));
            for (mode, strength) in
                sampling.mode_strengths(&strengths(hertz), order).into_iter().enumerate()
            {
                responses[mode][bin] =
                    tikhonov(strength, limit) * interpolate(&equalizers[mode], place) * shared;
            }
        }

        let fourier = Fourier::new((8 * timing.taps).next_power_of_two());
        let finish = |(response, pickups): (&Vec<Complex64>, &Vec<Pickup>)| {
            let mut taps = designer.design(response);
            let spectrum = limit_gain(&mut taps, &fourier, limit);
            (taps, analyse(&spectrum, pickups, &timing))
        };
        let (taps, analysis) = responses.iter().zip(&pickups).map(finish).unzip();
        Self { taps, latency: timing.delay + timing.travel.round() as usize, analysis }
    }

    pub fn order(&self) -> Order {
        Order(self.taps.len() - 1)
    }
}

/// For each mode, at each step of the grid.
fn pickups(
    sampling: &Sampling,
    order: Order,
    strengths: impl Fn(f64) -> Vec<Complex64>,
) -> Vec<Vec<Pickup>> {
    let mut modes = vec![Vec::new(); order.0 + 1];
    for step in 0..grid_place(TOP_BAND.1) as usize + 2 {
        let strengths = strengths(grid_frequency(step));
        let own = sampling.mode_strengths(&strengths, order);
        for ((mode, strength), aliased_power) in
            modes.iter_mut().zip(own).zip(sampling.aliased_powers(&strengths, order))
        {
            mode.push(Pickup { strength, aliased_power });
        }
    }
    modes
}

/// The gain that takes a mode's aliased power back out of a diffuse field. Below the aliasing
/// frequency there is none, and the gain is 1.
fn equalizer(pickups: &[Pickup], equalized: bool) -> Vec<f64> {
    let gain = |step: usize| {
        let near =
            &pickups[step.saturating_sub(SMOOTHING)..pickups.len().min(step + SMOOTHING + 1)];
        let own: f64 = near.iter().map(|pickup| pickup.strength.norm_sqr()).sum();
        let aliased: f64 = near.iter().map(|pickup| pickup.aliased_power).sum();
        if equalized && own > 0.0 { (own / (own + aliased)).sqrt() } else { 1.0 }
    };
    (0..pickups.len()).map(gain).collect()
}

/// The inverse of `strength`, bent over so that its gain peaks at `limit`.
fn tikhonov(strength: Complex64, limit: f64) -> Complex64 {
    strength.conj() / (strength.norm_sqr() + (0.5 / limit).powi(2))
}

fn top_fade(frequency: f64) -> f64 {
    let place = ((frequency - TOP_BAND.0) / (TOP_BAND.1 - TOP_BAND.0)).clamp(0.0, 1.0);
    (FRAC_PI_2 * place).cos().powi(2)
}

fn interpolate(values: &[f64], place: f64) -> f64 {
    let (below, above) = (values[place as usize], values[place as usize + 1]);
    below + (above - below) * place.fract()
}

/// What a finished filter makes of its mode, at each step of the grid.
fn analyse(spectrum: &[Complex64], pickups: &[Pickup], timing: &Timing) -> Vec<Analysis> {
    let size = 2.0 * (spectrum.len() - 1) as f64;
    let undelayed = |bin: usize| {
        let advance = Complex64::cis(TAU * bin as f64 * timing.delay as f64 / size);
        spectrum.get(bin).map_or(Complex64::ZERO, |value| value * advance)
    };
    let at_step = |(step, pickup): (usize, &Pickup)| {
        let hertz = grid_frequency(step);
        let bin = hertz / timing.sample_rate * size;
        let (below, above) = (undelayed(bin as usize), undelayed(bin as usize + 1));
        let filter = (below + (above - below) * bin.fract()) / timing.advance(hertz);
        let miss = (filter * pickup.strength - 1.0).norm_sqr();
        let error = (miss + filter.norm_sqr() * pickup.aliased_power).sqrt();
        Analysis { gain: filter.norm(), error }
    };
    pickups.iter().enumerate().map(at_step).collect()
}

/// Takes back what the window added above the limit, and returns the spectrum.
fn limit_gain(taps: &mut [f64], fourier: &Fourier, limit: f64) -> Vec<Complex64> {
    let mut spectrum = fourier.spectrum(taps);
    let peak = spectrum.iter().map(Complex64::norm_sqr).fold(0.0, f64::max).sqrt();
    let scale = (limit / (GAIN_MARGIN * peak)).min(1.0);
    taps.iter_mut().for_each(|tap| *tap *= scale);
    spectrum.iter_mut().for_each(|bin| *bin *= scale);
    spectrum
}
