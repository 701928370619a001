//! From circular harmonics to a ring's loudspeakers: eq. 8 of the paper, for point sources.

use super::focuser::inverse_near_field;
use crate::engine::Request;
use crate::filters::delay::DelayLine;
use crate::kernels::bank::FilterBank;
use crate::kernels::{Lane, RampedMatrix, Span};
use crate::params::common;
use crate::spatial::Order;
use crate::stages::decoder::layout::{Duty, Layout, Loudspeaker};
use crate::units::SPEED_OF_SOUND;
use crate::{Result, refuse};
use std::f64::consts::{PI, SQRT_2};

/// Distances that differ by less than this many metres count as equal.
const SAME_DISTANCE: f64 = 1e-3;
/// The near-field filters of an uneven ring are made for this many distances, and each loudspeaker
/// gets a mixture of them.
const DISTANCES: usize = 4;

pub(super) struct Ring {
    order: Order,
    near_fields: Vec<FilterBank>,
    filtered: Vec<Lane>,
    matrix: RampedMatrix,
    /// Each lane with its delay in frames. Empty if all distances are equal.
    delays: Vec<(usize, f64, DelayLine)>,
}

impl Ring {
    pub fn new(layout: &Layout, request: &mut Request) -> Result<Self> {
        if !layout.is_closed_ring() {
            refuse!(
                "output=speakers needs a ring round the listener, such as ring56, and {} is not one; \
                 use output=bus and a decoder",
                layout.name
            );
        }
        if layout.on_duty(Duty::Subwoofer).next().is_some() {
            request.note("subwoofers are not fed");
        }
        let (mains, rate) = (arcs(layout), request.sample_rate);
        let order = playable_order(&mains, request)?;
        let (harmonics, distances) = (2 * order.0 + 1, filter_distances(layout));
        let orders: Vec<_> = (0..harmonics).map(|harmonic| harmonic.div_ceil(2)).collect();
        let gain = |lane: usize, column: usize| {
            mains.iter().find(|(main, _)| main.channel == lane + 1).map_or(0.0, |&(main, arc)| {
                let level = main.gain * arc / 360.0 * main.distance / layout.radius();
                let share = share_of(&distances, column / harmonics, main.distance);
                level * share * circular_harmonic(column % harmonics, main.azimuth.to_radians())
            })
        };
        let near_field = |&distance: &f64| inverse_near_field(&orders, Some(distance), rate);
        Ok(Self {
            order,
            near_fields: distances.iter().map(near_field).collect(),
            filtered: Lane::silent(distances.len() * harmonics),
            matrix: RampedMatrix::from_fn(layout.channels(), distances.len() * harmonics, gain),
            delays: if distances.len() > 1 { delays(layout, rate) } else { Vec::new() },
        })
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
        self.near_fields.iter_mut().for_each(FilterBank::clear);
        self.delays.iter_mut().for_each(|(_, _, line)| line.clear());
    }

    pub fn process(&mut self, harmonics: &[Lane], output: &mut [Lane], span: Span) {
        let filtered = self.filtered.chunks_exact_mut(harmonics.len());
        for (bank, lanes) in self.near_fields.iter_mut().zip(filtered) {
            bank.process_into(harmonics, lanes, span);
        }
        self.matrix.process(&self.filtered, output, span);
        for (lane, frames, line) in &mut self.delays {
            line.write(&output[*lane], span);
            line.read(*frames, *frames, &mut output[*lane], span);
        }
    }
}

/// Each main loudspeaker with the arc that it stands for, in degrees.
fn arcs(layout: &Layout) -> Vec<(&Loudspeaker, f64)> {
    let gap = |main: &Loudspeaker, side: f64| {
        let others = layout.mains().filter(|other| other.channel != main.channel);
        let angles = others.map(|other| (side * (other.azimuth - main.azimuth)).rem_euclid(360.0));
        angles.fold(360.0, f64::min)
    };
    layout.mains().map(|main| (main, 0.5 * (gap(main, 1.0) + gap(main, -1.0)))).collect()
}

/// An even ring of L holds the orders below L/2. An uneven one counts as the even one with the
/// spacing that the average direction finds.
fn playable_order(mains: &[(&Loudspeaker, f64)], request: &mut Request) -> Result<Order> {
    let count = 1.0 / mains.iter().map(|(_, arc)| (arc / 360.0).powi(2)).sum::<f64>();
    let own = Order((count.round() as usize - 1) / 2);
    let requested = common::requested_order(&request.values).unwrap_or(own);
    if requested > own {
        request.mismatch(
            format_args!("this ring holds order {own}, not {requested}"),
            format_args!("playing order {own}"),
        )?;
    }
    Ok(requested.min(own))
}

fn circular_harmonic(index: usize, azimuth: f64) -> f64 {
    let (sine, cosine) = (index.div_ceil(2) as f64 * azimuth).sin_cos();
    match index {
        0 => 1.0,
        _ if index.is_multiple_of(2) => SQRT_2 * cosine,
        _ => SQRT_2 * sine,
    }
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
