//! A matrix made ready to play: in N3D, at the host's rate, with or without its direct sound.

use super::{Report, convention};
use crate::room::PARAMS;
use periphon_dsp::Result;
use periphon_dsp::engine::Request;
use periphon_dsp::filters::resample::Resampler;
use periphon_dsp::kernels::convolver::FilterMatrix;
use periphon_dsp::kernels::transfer::peak;
use periphon_dsp::responses::ResponseMatrix;
use periphon_dsp::spatial::{Direction, Normalization, Order};
use std::f64::consts::PI;
use std::ops::Range;

/// The direct sound starts where the response first comes within 20 dB of its peak (ISO 3382).
const ONSET: f32 = 0.1;
/// In seconds after that: the fade from the direct sound to the reverberation.
const END_OF_DIRECT: Range<f64> = 0.0015..0.0025;

/// In decibels. Responses that were normalised to their peak often have far more gain than this.
const LOUD: f32 = 12.0;

pub(super) struct Playback {
    pub filters: FilterMatrix,
    /// In frames. It makes room for the resampler's ringing.
    pub latency: usize,
    pub report: Report,
}

impl Playback {
    pub fn new(
        request: &mut Request,
        matrix: &ResponseMatrix,
        convention: Normalization,
        bus_order: Order,
    ) -> Result<Self> {
        let (own_rate, rate) = (f64::from(matrix.sample_rate()), request.sample_rate);
        let (inputs, outputs) = (matrix.pattern_order().channels(), bus_order.channels());
        let frames = (matrix.frames() as f64 * rate / own_rate) as u64;
        ResponseMatrix::check_size(rate, inputs, outputs, frames)?;

        let onset = onset(matrix);
        let after_onset = |seconds: f64| onset + (seconds * own_rate) as usize;
        let mut fade = after_onset(END_OF_DIRECT.start)..after_onset(END_OF_DIRECT.end);
        if request.values.get(PARAMS.direct) {
            fade = 0..0;
        } else {
            let milliseconds = 1000.0 * onset as f64 / own_rate;
            request.note(format_args!(
                "the first arrival, at {milliseconds:.1} ms, is left out as the direct sound"
            ));
        }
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

        let omni = faded_in(matrix.response(0, 0), &fade, 1.0 / convention.channel(0).1);
        let decibels = 10.0 * omni.iter().map(|tap| tap * tap).sum::<f32>().log10();
        if decibels > LOUD {
            request.warn(format_args!("these responses raise the level by {decibels:.0} dB"));
        }
        let frame =
            |step: usize| ((step as f64 * Report::STEP * own_rate) as usize).min(omni.len());
        let steps = 0..(matrix.seconds() / Report::STEP).ceil() as usize;
        let report = Report {
            pattern_order: matrix.pattern_order(),
            bus_order: matrix.bus_order(),
            seconds: matrix.seconds(),
            to_listener: to_listener(matrix),
            envelope: steps.map(|step| peak(&omni[frame(step)..frame(step + 1)])).collect(),
        };
        Ok(Self { filters, latency, report })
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
