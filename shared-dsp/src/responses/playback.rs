//! A matrix made ready to play: in N3D, at the host's rate, with or without its direct sound.

use super::ResponseMatrix;
use super::{Chosen, convention};
use crate::Result;
use crate::filters::resample::Resampler;
use crate::kernels::convolver::FilterMatrix;
use crate::kernels::transfer::peak;
use crate::spatial::{Direction, Normalization, Order};
use std::f64::consts::PI;
use std::ops::Range;

/// The direct sound starts where the response first comes within 20 dB of its peak (ISO 3382).
const ONSET: f32 = 0.1;
/// In seconds after that: the fade from the direct sound to the reverberation.
const END_OF_DIRECT: Range<f64> = 0.0015..0.0025;

pub struct Playback {
    pub filters: FilterMatrix,
    /// In frames. It makes room for the resampler's ringing.
    pub latency: usize,
    /// In seconds: when the direct sound comes.
    pub onset: f64,
    /// Of the omnidirectional response, as it is played and with its direct sound.
    pub energy: f64,
    pub whole_energy: f64,
    pub envelope: Envelope,
    /// The way in which the direct sound leaves the source.
    pub to_listener: Direction,
}

/// The peak of the omnidirectional response in each [`Self::STEP`].
#[derive(Clone, Debug)]
pub struct Envelope(pub Vec<f32>);

impl Envelope {
    /// In seconds.
    pub const STEP: f64 = 0.001;
}

impl Playback {
    /// Takes the matrix up to an order of the pattern and one of the bus.
    pub fn new(chosen: &Chosen, orders: [Order; 2], keeps_direct: bool, rate: f64) -> Result<Self> {
        let (matrix, convention) = (&*chosen.matrix, chosen.convention);
        let (own_rate, [inputs, outputs]) =
            (f64::from(matrix.sample_rate()), orders.map(Order::channels));
        let frames = (matrix.frames() as f64 * rate / own_rate) as u64;
        ResponseMatrix::check_size(rate, inputs, outputs, frames)?;

        let onset = onset(matrix);
        let after_onset = |seconds: f64| onset + (seconds * own_rate) as usize;
        let fade = match keeps_direct {
            true => 0..0,
            false => after_onset(END_OF_DIRECT.start)..after_onset(END_OF_DIRECT.end),
        };
        let resampler = Resampler::new(own_rate, rate);
        let latency = if own_rate == rate { 0 } else { resampler.ringing() };
        let filters = FilterMatrix::from_fn(outputs, inputs, |output, input| {
            let (channel, scale) = convention.channel(output);
            let gain = Normalization::Sn3d.channel(input).1 / scale;
            resampler.apply_delayed(
                &faded_in(matrix.response(channel, input), &fade, gain),
                latency as f64,
            )
        });

        let [omni, whole] = [fade, 0..0]
            .map(|fade| faded_in(matrix.response(0, 0), &fade, 1.0 / convention.channel(0).1));
        let energy = |taps: &[f32]| taps.iter().map(|&tap| f64::from(tap).powi(2)).sum();
        let frame =
            |step: usize| ((step as f64 * Envelope::STEP * own_rate) as usize).min(omni.len());
        let steps = 0..(matrix.seconds() / Envelope::STEP).ceil() as usize;
        Ok(Self {
            filters,
            latency,
            onset: onset as f64 / own_rate,
            energy: energy(&omni),
            whole_energy: energy(&whole),
            envelope: Envelope(
                steps.map(|step| peak(&omni[frame(step)..frame(step + 1)])).collect(),
            ),
            to_listener: to_listener(matrix),
        })
    }
}

/// The direct sound's share in each pattern channel is that channel's gain in its direction.
fn to_listener(matrix: &ResponseMatrix) -> Direction {
    let share = |channel| {
        convention::share(matrix.response(0, channel), matrix.response(0, 0), direct_sound(matrix))
    };
    let way =
        (matrix.pattern_order() > Order(0)).then(|| Direction::of([3, 1, 2].map(share).into()));
    way.flatten().unwrap_or(Direction::FRONT)
}

/// In the matrix's own frames.
pub(super) fn direct_sound(matrix: &ResponseMatrix) -> Range<usize> {
    let start = onset(matrix);
    start..start + (END_OF_DIRECT.start * f64::from(matrix.sample_rate())) as usize
}

fn onset(matrix: &ResponseMatrix) -> usize {
    let omni = matrix.response(0, 0);
    let threshold = ONSET * peak(omni);
    omni.iter().position(|sample| sample.abs() >= threshold).unwrap_or(0)
}

fn faded_in(response: &[f32], fade: &Range<usize>, gain: f64) -> Vec<f32> {
    let mut taps: Vec<f32> = response.iter().map(|tap| tap * gain as f32).collect();
    for (frame, tap) in taps.iter_mut().enumerate().take(fade.end) {
        let progress = frame.saturating_sub(fade.start) as f64 / fade.len() as f64;
        *tap *= (0.5 - 0.5 * (PI * progress).cos()) as f32;
    }
    taps
}
