//! A plain hall for a rig to stand in: diffuse noise that dies away, and no walls.

use super::measurements::energy;
use super::reverberation::Origin;
use super::{Hrtf, Reverberation};
use crate::filters::smooth_step;
use crate::spatial::Direction;
use std::f64::consts::TAU;

/// In hertz. In a diffuse field, the ears hear about the same below this.
const COHERENT_BELOW: f64 = 350.0;
/// In hertz. Above it, air and an audience take sound away sooner.
const TREBLE: f64 = 4000.0;
const TREBLE_DECAY: f64 = 0.6;
/// In seconds: the gap after the direct sound, and the time in which the hall then builds up.
const GAP: f64 = 0.008;
const RISE: f64 = 0.02;

impl Reverberation {
    /// It falls by 60 dB in `decay` seconds, and each ear gets an energy of 1.
    pub fn hall(decay: f64) -> Self {
        let mut random = fastrand::Rng::with_seed(21);
        let azimuths = [45.0, 135.0, -135.0, -45.0];
        Self {
            directions: azimuths.map(|azimuth| Direction::from_degrees(azimuth, 0.0)).into(),
            responses: azimuths.map(|_| pair(decay, &mut random)).into(),
            origin: Origin::default(),
        }
    }
}

fn pair(decay: f64, random: &mut fastrand::Rng) -> [Vec<f32>; 2] {
    let frames = ((GAP + 1.25 * decay) * Hrtf::SAMPLE_RATE) as usize;
    let mut noise = || (0..frames).map(|_| random.f64() - 0.5).collect::<Vec<_>>();
    let common = low_pass(&noise(), COHERENT_BELOW);
    [(); 2].map(|()| {
        let own = noise();
        let parts = own.iter().zip(low_pass(&own, COHERENT_BELOW)).zip(&common);
        let whole: Vec<f64> = parts.map(|((own, low), common)| own - low + common).collect();
        let tap = |(frame, (whole, low)): (usize, (&f64, f64))| {
            let time = frame as f64 / Hrtf::SAMPLE_RATE - GAP;
            let level = |decay: f64| smooth_step(time / RISE) * 1e-3f64.powf(time / decay);
            (low * level(decay) + (whole - low) * level(TREBLE_DECAY * decay)) as f32
        };
        let taps: Vec<f32> =
            whole.iter().zip(low_pass(&whole, TREBLE)).enumerate().map(tap).collect();
        let scale = energy(&taps).sqrt().recip() as f32;
        taps.iter().map(|tap| tap * scale).collect()
    })
}

/// Of first order, so that its power and that of the rest sum to the input's.
fn low_pass(signal: &[f64], hertz: f64) -> Vec<f64> {
    let tangent = (0.5 * TAU * hertz / Hrtf::SAMPLE_RATE).tan();
    let step = |state: &mut f64, sample: &f64| {
        let change = (sample - *state) * tangent / (1.0 + tangent);
        *state += 2.0 * change;
        Some(*state - change)
    };
    signal.iter().scan(0.0, step).collect()
}
