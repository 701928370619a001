//! A compressor that gives one gain for all channels.
//!
//! Equation numbers are those of Giannoulis, Massberg and Reiss, "Digital dynamic range compressor
//! design: a tutorial and analysis".

use super::CompressorParams;
use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use periphon_dsp::filters::Fader;
use periphon_dsp::kernels::vectors::{load, store};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::Values;
use periphon_dsp::spatial::Order;
use std::f32::consts::LOG10_2;

/// In decibels. With less than this left, the gain is back at exactly 1.
const RELEASED: f64 = 1e-4;

/// How far a steady level is lowered.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    /// In decibels.
    threshold: f32,
    knee: f32,
    /// The share of the excess that is taken.
    slope: f32,
}

impl Transfer {
    pub fn read(params: CompressorParams, values: &Values) -> Self {
        let slope = if params.is_on(values) { 1.0 - 1.0 / values[params.ratio] } else { 0.0 };
        let [threshold, knee] = [params.threshold, params.knee].map(|number| values[number] as f32);
        Self { threshold, knee, slope: slope as f32 }
    }

    /// Eq. 4, in decibels from 0 up.
    #[inline]
    pub fn reduction(self, level: f32) -> f32 {
        let past_the_start = level - self.threshold + 0.5 * self.knee;
        self.slope
            * match past_the_start {
                ..=0.0 => 0.0,
                inside if inside < self.knee => inside * inside / (2.0 * self.knee),
                _ => level - self.threshold,
            }
    }

    pub fn is_flat(self) -> bool {
        self.slope == 0.0
    }

    fn parts(self) -> [f64; 3] {
        [self.threshold, self.knee, self.slope].map(f64::from)
    }
}

pub(super) struct Compressor {
    level: Level,
    params: CompressorParams,
    sample_rate: f64,
    /// Of [`Transfer::parts`].
    transfer: [Fader; 3],
    /// The attack and the release in milliseconds, and the share of the way that each goes in a frame.
    times: [f64; 2],
    shares: [f64; 2],
    /// The two states of eq. 17, in decibels.
    peak: f64,
    reduction: f64,
    is_idle: bool,
}

impl Compressor {
    pub fn new(params: CompressorParams, sample_rate: f64) -> Self {
        Self {
            level: periphon_dsp::kernels::level(),
            params,
            sample_rate,
            transfer: [(); 3].map(|()| Fader::new(sample_rate)),
            times: [0.0; 2],
            shares: [0.0; 2],
            peak: 0.0,
            reduction: 0.0,
            is_idle: true,
        }
    }

    /// Whether its gain is 1 throughout this tick.
    pub fn is_idle(&self) -> bool {
        self.is_idle
    }

    /// In decibels from 0 up.
    pub fn reduction(&self) -> f64 {
        self.reduction
    }

    pub fn clear(&mut self) {
        (self.peak, self.reduction) = (0.0, 0.0);
    }

    pub fn jump(&mut self, values: &Values) {
        let parts = Transfer::read(self.params, values).parts();
        self.transfer.iter_mut().zip(parts).for_each(|(fader, part)| fader.jump(part));
        self.control(values);
    }

    pub fn control(&mut self, values: &Values) {
        for (fader, part) in
            self.transfer.iter_mut().zip(Transfer::read(self.params, values).parts())
        {
            fader.advance(part);
        }
        let times = [self.params.attack, self.params.release].map(|time| values[time]);
        if std::mem::replace(&mut self.times, times) != times {
            self.shares = times.map(|time| 1.0 - (-1000.0 / (time * self.sample_rate)).exp());
        }
        self.is_idle = self.transfer[2].rests_at(0.0) && self.reduction == 0.0;
    }

    /// Follows a bus, and multiplies `gains` by its own.
    pub fn follow(&mut self, bus: &[Lane], gains: &mut Lane, span: Span) {
        if self.is_idle {
            return;
        }
        let powers = dispatch!(self.level, simd => powers(simd, bus, span));
        let ([thresholds, knees, slopes], [attack, release]) =
            (self.transfer.each_ref().map(Fader::ramp), self.shares);
        let mut lane = Lane::SILENT;
        for frame in span.range() {
            let transfer =
                Transfer { threshold: thresholds[frame], knee: knees[frame], slope: slopes[frame] };
            lane[frame] = transfer.reduction(10.0 * LOG10_2 * powers[frame].max(1e-20).log2());
        }
        // A loop of its own, since the calls in the others would push its states out of the registers.
        let (mut peak, mut reduction) = (self.peak, self.reduction);
        for slot in &mut lane[span.range()] {
            let wanted = f64::from(*slot);
            let fallen = peak * (1.0 - release) + wanted * release;
            peak = if wanted > fallen { wanted } else { fallen };
            reduction = reduction * (1.0 - attack) + peak * attack;
            *slot = reduction as f32;
        }
        for frame in span.range() {
            gains[frame] *= (lane[frame] * (-0.05 / LOG10_2)).exp2();
        }
        let is_released = span.ends_tick() && peak.max(reduction) < RELEASED;
        (self.peak, self.reduction) = if is_released { (0.0, 0.0) } else { (peak, reduction) };
    }
}

/// In each frame, the mean square of the strongest order's channels.
///
/// For a plane wave every order gives W², whichever way it comes from. A near source has more bass
/// in its higher orders, and sounds that cancel in W do not cancel there.
#[simd]
fn powers<S: Simd>(simd: S, bus: &[Lane], span: Span) -> Lane {
    let mut powers = Lane::SILENT;
    for frame in span.strips(S::f32s::LEN) {
        let mut strongest = S::f32s::splat(simd, 0.0);
        for n in 0..=Order::fitting(bus.len()).0 {
            let mut sum = S::f32s::splat(simd, 0.0);
            for lane in &bus[Order(n).own_channels()] {
                let samples = load(simd, &lane[..], frame);
                sum = samples.mul_add(samples, sum);
            }
            strongest = strongest.max(sum * (1.0 / (2 * n + 1) as f32));
        }
        store(strongest, &mut powers[..], frame);
    }
    powers
}
