//! Amplitude panning between neighbours on a ring.

use super::rig::{Imaginary, Panning};
use periphon_dsp::filters::smooth_step;
use periphon_dsp::spatial::Direction;
use std::f64::consts::FRAC_PI_2;

/// In degrees. A pair any wider holds no image between them. The rear gap of 5.1 is 140°.
const WIDEST_PAIR: f64 = 145.0;
/// An imaginary loudspeaker further than this from the horizon has no part in a ring.
const NEAR_HORIZON: f64 = 30.0;

pub(super) struct RingPanning {
    /// The real loudspeakers and the imaginary ones.
    all: Circle,
    real: Circle,
    imaginary: Vec<Imaginary>,
    heirs: Vec<[usize; 2]>,
}

/// Azimuths in degrees, ascending from 0, each with its index before sorting.
struct Circle(Vec<(f64, usize)>);

/// The stretch from one loudspeaker counter-clockwise to the next.
struct Arc {
    ends: [usize; 2],
    /// In degrees.
    width: f64,
    /// How many degrees along it the direction lies.
    along: f64,
}

impl Circle {
    fn new(directions: impl Iterator<Item = Direction>) -> Self {
        let azimuths = directions.map(|direction| direction.azimuth().rem_euclid(360.0));
        let mut sorted: Vec<(f64, usize)> = azimuths.zip(0..).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(sorted)
    }

    /// The arc that starts at a place in the sorted order, and an azimuth's place on it.
    fn arc(&self, place: usize, azimuth: f64) -> Arc {
        let (from, to) = (self.0[place], self.0[(place + 1) % self.0.len()]);
        let width = if place + 1 == self.0.len() { to.0 + 360.0 - from.0 } else { to.0 - from.0 };
        Arc { ends: [from.1, to.1], width, along: (azimuth - from.0).rem_euclid(360.0).min(width) }
    }

    fn arc_at(&self, direction: Direction) -> Arc {
        let azimuth = direction.azimuth().rem_euclid(360.0);
        let passed = self.0.partition_point(|&(start, _)| start <= azimuth);
        self.arc((passed + self.0.len() - 1) % self.0.len(), azimuth)
    }

    fn arcs(&self) -> impl Iterator<Item = Arc> {
        (0..self.0.len()).map(|place| self.arc(place, 0.0))
    }
}

impl RingPanning {
    pub fn new(mains: &[Direction], mut imaginary: Vec<Imaginary>) -> Self {
        let real = Circle::new(mains.iter().copied());
        imaginary.retain(|corner| corner.direction.elevation().abs() < NEAR_HORIZON);
        let corners = imaginary.iter().map(|corner| corner.direction);
        let heirs = corners.clone().map(|direction| real.arc_at(direction).ends).collect();
        let all = Circle::new(mains.iter().copied().chain(corners));
        Self { all, real, imaginary, heirs }
    }
}

impl Panning for RingPanning {
    fn corner_gains(&self, direction: Direction) -> Vec<f64> {
        let Arc { ends, width, along } = self.all.arc_at(direction);
        let pair = if width <= WIDEST_PAIR {
            [(width - along).to_radians().sin(), along.to_radians().sin()]
        } else {
            // Across a gap, a source keeps to the nearer end for most of the way.
            let angle = FRAC_PI_2 * smooth_step(along / width);
            [angle.cos(), angle.sin()]
        };
        let mut gains = vec![0.0; self.all.0.len()];
        gains[ends[0]] += pair[0];
        gains[ends[1]] += pair[1];
        gains
    }

    fn imaginary(&self) -> &[Imaginary] {
        &self.imaginary
    }

    fn heirs(&self, imaginary: usize) -> &[usize] {
        &self.heirs[imaginary]
    }

    fn covers(&self, direction: Direction) -> bool {
        let Arc { width, along, .. } = self.real.arc_at(direction);
        width <= WIDEST_PAIR
            || along.min(width - along) < 1e-6
            || self.real.arcs().all(|arc| arc.width > WIDEST_PAIR)
    }

    fn areas(&self) -> Option<Vec<f64>> {
        let mut areas = vec![0.0; self.real.0.len()];
        for arc in self.real.arcs() {
            arc.ends.iter().for_each(|&end| areas[end] += arc.width / 720.0);
        }
        self.real.arcs().all(|arc| arc.width <= WIDEST_PAIR).then_some(areas)
    }
}
