//! Records the simulated room as a matrix of responses.

use super::simulated::Simulation;
use super::{PARAMS, Signals, applies, is_measured};
use periphon_dsp::engine::{Processor, Request, Setup};
use periphon_dsp::kernels::{FlushDenormals, Lane, Span, TICK};
use periphon_dsp::params::{Slot, Values, common};
use periphon_dsp::pattern::PatternParams;
use periphon_dsp::responses::ResponseMatrix;
use periphon_dsp::spatial::{Normalization, Order};
use periphon_dsp::units::db_to_gain;
use periphon_dsp::{Result, refuse, slots};

/// In seconds. Responses that are cut short end on a fade.
const FADE_OUT: f64 = 0.005;

/// A recording that can be made in steps, so that a caller can show its progress.
pub struct Capture {
    values: Values,
    sample_rate: f64,
    simulation: Simulation,
    pattern_order: Order,
    frames: usize,
    faded_frames: usize,
    channels: Vec<Vec<f32>>,
}

impl Capture {
    /// With no `seconds`, the responses go on until they have died away.
    pub fn new(setup: &Setup, pattern_order: Order, seconds: Option<f64>) -> Result<Self> {
        let sample_rate = setup.sample_rate;
        check_settings(&setup.values)?;
        if seconds.is_some_and(|seconds| !(seconds >= 2.0 * FADE_OUT && seconds.is_finite())) {
            refuse!("a response has to last {} s or more", 2.0 * FADE_OUT);
        }
        let order = setup.values.get(common::ORDER).unwrap_or(Request::DEFAULT_ORDER);
        ResponseMatrix::check_format(sample_rate as u32, pattern_order, order.channels())?;

        // A matrix holds plane waves, and its pattern lies along the room's axes.
        let setup = &mut setup.clone();
        setup.values.choose(PARAMS.near_field, false);
        setup.values.choose(PARAMS.facing, common::Facing::Manual);
        let values = setup.values.clone();
        let mut simulation = Simulation::new(setup, Signals::Harmonics(pattern_order), order);
        simulation.jump(&values);
        let frames = seconds.map_or(simulation.tail(), |seconds| (seconds * sample_rate) as usize);
        let (inputs, outputs) = (pattern_order.channels(), order.channels());
        ResponseMatrix::check_size(sample_rate, inputs, outputs, frames as u64)?;
        Ok(Self {
            faded_frames: if frames < simulation.tail() {
                (FADE_OUT * sample_rate) as usize
            } else {
                0
            },
            channels: (0..outputs).map(|_| Vec::with_capacity(inputs * frames)).collect(),
            values,
            sample_rate,
            simulation,
            pattern_order,
            frames,
        })
    }

    pub fn steps(&self) -> usize {
        self.pattern_order.channels()
    }

    /// Records the response to the next pattern channel.
    pub fn step(&mut self) {
        let _flush = FlushDenormals::enable();
        let (start, to_sn3d) = (self.channels[0].len(), |acn| Normalization::Sn3d.channel(acn).1);
        let (source, gain) = (start / self.frames, db_to_gain(self.values[common::GAIN]));
        let (mut input, mut output) =
            (Lane::silent(self.steps()), Lane::silent(self.channels.len()));
        input[source][0] = (gain / to_sn3d(source)) as f32;
        self.simulation.clear();
        let wanted = Simulation::LATENCY..Simulation::LATENCY + self.frames;
        for first in (0..wanted.end).step_by(TICK) {
            self.simulation.control(&self.values);
            self.simulation.process(&input, &mut output, Span::WHOLE);
            input[source][0] = 0.0;
            let frames = wanted.start.saturating_sub(first)..TICK.min(wanted.end - first);
            for (acn, (channel, lane)) in self.channels.iter_mut().zip(&output).enumerate() {
                let gain = to_sn3d(acn) as f32;
                channel.extend(lane[frames.clone()].iter().map(|sample| sample * gain));
            }
        }
        for channel in &mut self.channels {
            for (left, sample) in channel.iter_mut().rev().take(self.faded_frames).enumerate() {
                *sample *= left as f32 / self.faded_frames as f32;
            }
        }
    }

    /// Records whatever is still missing.
    pub fn finish(mut self) -> Result<ResponseMatrix> {
        while self.channels[0].len() < self.steps() * self.frames {
            self.step();
        }
        ResponseMatrix::new(self.sample_rate as u32, self.pattern_order, self.channels)
    }
}

fn check_settings(values: &Values) -> Result<()> {
    if is_measured(values) {
        refuse!("a matrix is made from the simulated room, not from loaded responses");
    }
    let changed = |slot: &Slot| values.is_changed(*slot);
    if let Some(slot) = PARAMS.path.slots().find(changed) {
        refuse!(
            "{} is no part of a matrix, which holds plane waves from one place",
            values.param(slot).id
        );
    }
    // A matrix holds every pattern in every orientation, so these are chosen when it is played.
    let PatternParams { choice, sharpness, radius, measurement, keeps_colour, .. } = PARAMS.pattern;
    let pattern = slots![choice, sharpness, radius, measurement, keeps_colour];
    let [yaw, pitch, roll] = PARAMS.orientation;
    let others = slots![common::NORMALIZATION, common::BYPASS, yaw, pitch, roll, PARAMS.facing];
    let is_left_out =
        |slot: &Slot| pattern.contains(slot) || others.contains(slot) || !applies(*slot, values);
    match values.slots().filter(changed).find(is_left_out) {
        Some(slot) => refuse!(
            "{} is no part of a matrix; set it when the matrix is played",
            values.param(slot).id
        ),
        None => Ok(()),
    }
}
