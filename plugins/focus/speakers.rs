//! Loudspeakers that are driven directly, each at its own distance.

use super::dome::Dome;
use super::outlet::NearField;
use super::{Output, PARAMS, ring};
use periphon_dsp::engine::Request;
use periphon_dsp::filters::delay::DelayLine;
use periphon_dsp::kernels::{Lane, RampedMatrix, Span};
use periphon_dsp::layout::{Duty, Layout, Loudspeaker};
use periphon_dsp::params::common;
use periphon_dsp::spatial::Order;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::units::SPEED_OF_SOUND;
use periphon_dsp::{Error, Result, message};
use std::f64::consts::PI;

/// Distances that differ by less than this many metres count as equal.
const SAME_DISTANCE: f64 = 1e-3;
/// The near-field filters of an uneven rig are made for this many distances, and each loudspeaker
/// gets a mixture of them.
const DISTANCES: usize = 4;

pub(super) struct Speakers {
    order: Order,
    matrix: RampedMatrix,
    /// Each lane with its delay in frames. Empty if all distances are equal.
    delays: Vec<(usize, f64, DelayLine)>,
}

/// Whether `output=speakers` can play on a layout: it has to go all the way round the listener.
pub fn surrounds(layout: &Layout) -> bool {
    /// In degrees. Loudspeakers that are higher or lower than this close no side.
    const STEEPEST: f64 = 60.0;
    let mut round = layout.clone();
    round.loudspeakers.retain(|one| one.elevation.abs() <= STEEPEST);
    round.mains().count() > 0 && round.has_no_open_side()
}

impl Speakers {
    pub fn new(layout: &Layout, request: &mut Request) -> Result<(Self, NearField)> {
        let [bus, speakers] =
            Output::ALL.map(|output| request.values.setting(PARAMS.output, output));
        let (name, remedy) = (layout.name.as_str(), message!["; use ", bus, " and a decoder"]);
        if layout.mains().next().is_none() {
            return Err(Error(message![
                name,
                " does not say where its loudspeakers stand",
                remedy
            ]));
        }
        if !surrounds(layout) {
            let need = " needs a ring, a dome or a sphere round the listener, and ";
            return Err(Error(message![speakers, need, name, " is not one", remedy]));
        }
        if layout.on_duty(Duty::Subwoofer).next().is_some() {
            request.note("subwoofers are not fed");
        }
        let dome = (layout.geometry() == Geometry::Sphere).then(|| Dome::new(layout));
        let order = match &dome {
            Some(dome) => playable_order("rig", dome.own_order(), request)?,
            None => playable_order("ring", ring::own_order(layout), request)?,
        };
        let is_of_lines = dome.is_none() && request.values.get(PARAMS.line_sources);
        let gains = dome.map_or_else(|| ring::gains(layout, order), |dome| dome.gains(order));

        let (harmonics, distances) = (gains.ncols(), filter_distances(layout));
        let (radius, spreading) = (layout.radius(), if is_of_lines { 0.5 } else { 1.0 });
        let mut mains = vec![None; layout.channels()];
        layout
            .mains()
            .enumerate()
            .for_each(|(row, main)| mains[main.channel - 1] = Some((row, main)));
        let gain = |lane: usize, column: usize| {
            mains[lane].map_or(0.0, |(row, main): (usize, &Loudspeaker)| {
                let level = main.gain * (main.distance / radius).powf(spreading);
                let share = share_of(&distances, column / harmonics, main.distance);
                level * share * gains[(row, column % harmonics)]
            })
        };
        let speakers = Self {
            order,
            matrix: RampedMatrix::from_fn(layout.channels(), distances.len() * harmonics, gain),
            delays: if distances.len() > 1 {
                delays(layout, request.sample_rate)
            } else {
                Vec::new()
            },
        };
        let radii = distances.into_iter().map(Some).collect();
        Ok((speakers, NearField { radii, farthest: nearest_and_farthest(layout).1, is_of_lines }))
    }

    pub fn order(&self) -> Order {
        self.order
    }

    /// Of the farthest loudspeaker.
    pub fn latency(&self) -> usize {
        if self.delays.is_empty() { 0 } else { DelayLine::SHORTEST as usize }
    }

    pub fn longest_delay(&self) -> usize {
        self.delays.iter().map(|(_, frames, _)| frames.ceil() as usize).max().unwrap_or(0)
    }

    pub fn clear(&mut self) {
        self.delays.iter_mut().for_each(|(_, _, line)| line.clear());
    }

    /// `harmonics` are filtered for one radius of the near field after another.
    pub fn process(&mut self, harmonics: &[Lane], output: &mut [Lane], span: Span) {
        self.matrix.process(harmonics, output, span);
        for (lane, frames, line) in &mut self.delays {
            line.write(&output[*lane], span);
            line.read(*frames, *frames, &mut output[*lane], span);
        }
    }
}

fn playable_order(rig: &str, own: Order, request: &mut Request) -> Result<Order> {
    let requested = request.values.get(common::ORDER).unwrap_or(own);
    if requested > own {
        request.mismatch(
            format_args!("this {rig} holds order {own}, not {requested}"),
            format_args!("playing order {own}"),
        )?;
    }
    Ok(requested.min(own))
}

fn nearest_and_farthest(layout: &Layout) -> (f64, f64) {
    let distances = || layout.mains().map(|main| main.distance);
    (distances().fold(f64::MAX, f64::min), distances().fold(0.0, f64::max))
}

/// Chebyshev's nodes in 1/r, in which Fₙ is a polynomial.
fn filter_distances(layout: &Layout) -> Vec<f64> {
    let (nearest, farthest) = nearest_and_farthest(layout);
    let count = if farthest - nearest < SAME_DISTANCE { 1 } else { DISTANCES };
    let share = |index: usize| 0.5 + 0.5 * (PI * (index as f64 + 0.5) / count as f64).cos();
    (0..count)
        .map(|index| 1.0 / (share(index) / nearest + (1.0 - share(index)) / farthest))
        .collect()
}

/// Lagrange's weight of one of the filters' distances, for a loudspeaker's own.
fn share_of(distances: &[f64], index: usize, distance: f64) -> f64 {
    let others = distances.iter().enumerate().filter(|&(other, _)| other != index);
    let factor =
        |other: f64| (1.0 / distance - 1.0 / other) / (1.0 / distances[index] - 1.0 / other);
    others.map(|(_, &other)| factor(other)).product()
}

fn delays(layout: &Layout, sample_rate: f64) -> Vec<(usize, f64, DelayLine)> {
    let (_, farthest) = nearest_and_farthest(layout);
    let delay = |main: &Loudspeaker| {
        let frames =
            DelayLine::SHORTEST + (farthest - main.distance) / SPEED_OF_SOUND * sample_rate;
        (main.channel - 1, frames, DelayLine::new(frames.ceil() as usize))
    };
    layout.mains().map(delay).collect()
}
