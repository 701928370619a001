//! The way from the loudspeakers through a room. Its level is the same at every seat.

use super::direct::{Direct, SPARE_WAY};
use periphon_dsp::ears::Reverberation;
use periphon_dsp::kernels::convolver::Convolver;
use periphon_dsp::kernels::{Lane, RampedMatrix, Span};
use periphon_dsp::spatial::Direction;
use periphon_dsp::units::SPEED_OF_SOUND;
use std::sync::Arc;

/// The loudspeakers, each late by up to 8 ms more.
///
/// In a real room each has a response of its own, so that their powers add. Here neighbours share
/// one, and would add up in phase if they fed it at the same moment.
pub(super) struct Scattered {
    /// In frames.
    delays: Vec<f64>,
    lanes: Vec<Lane>,
}

impl Scattered {
    pub fn new(direct: &mut Direct, sample_rate: f64) -> Self {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        let most = 0.9 * SPARE_WAY / SPEED_OF_SOUND * sample_rate;
        let delay = |(index, (_, flight)): (usize, (_, f64))| {
            flight + most * (GOLDEN * index as f64).fract()
        };
        let delays: Vec<f64> = direct.lines().enumerate().map(delay).collect();
        Self { lanes: Lane::silent(delays.len()), delays }
    }

    pub fn read(&mut self, direct: &mut Direct, span: Span) {
        for (((line, _), &delay), lane) in direct.lines().zip(&self.delays).zip(&mut self.lanes) {
            line.read(delay, delay, lane, span);
        }
    }
}

pub(super) struct Sends {
    room: Arc<Reverberation>,
    shares: Vec<f64>,
    matrix: RampedMatrix,
    feeds: Vec<Lane>,
    convolver: Convolver,
    ears: [Lane; 2],
}

impl Sends {
    pub fn new(room: Arc<Reverberation>, loudspeakers: usize, sample_rate: f64) -> Self {
        let count = room.directions().len();
        Self {
            shares: vec![0.0; count],
            matrix: RampedMatrix::new(count, loudspeakers),
            feeds: Lane::silent(count),
            convolver: Convolver::new(room.filters(sample_rate)),
            ears: [Lane::SILENT; 2],
            room,
        }
    }

    /// `directions` are the loudspeakers', from the head.
    pub fn ramp(&mut self, directions: &[Direction], gain: f64) {
        self.matrix.ramp(|gains| {
            for (input, &direction) in directions.iter().enumerate() {
                self.room.share(direction, &mut self.shares);
                let column = gains[input..].iter_mut().step_by(directions.len());
                column.zip(&self.shares).for_each(|(entry, share)| *entry = (gain * share) as f32);
            }
        });
    }

    pub fn hold(&mut self) {
        self.matrix.hold();
    }

    pub fn clear(&mut self) {
        self.convolver.clear();
    }

    pub fn tail(&self) -> usize {
        self.convolver.tail()
    }

    pub fn process(&mut self, loudspeakers: &Scattered, span: Span) -> &[Lane] {
        self.matrix.process(&loudspeakers.lanes, &mut self.feeds, span);
        self.convolver.process(&self.feeds, &mut self.ears, span);
        &self.ears
    }
}
