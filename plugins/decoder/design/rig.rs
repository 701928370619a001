//! A layout as the design methods see it: directions, and how to pan between them.

use super::{lines::Lines, ring::RingPanning, sphere::SpherePanning};
use periphon_dsp::layout::{Duty, Layout, Loudspeaker};
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Order};
use std::f64::consts::{FRAC_PI_2, TAU};

/// A corner for panning that has no loudspeaker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Imaginary {
    pub direction: Direction,
    /// How much of its signal goes to its neighbours.
    pub gain: f64,
    /// It closes a hole, and is not one of the layout's own.
    pub added: bool,
}

pub(super) trait Panning: Send + Sync {
    /// Gains of any overall size: for the real loudspeakers, then for the imaginary ones.
    fn corner_gains(&self, direction: Direction) -> Vec<f64>;
    fn imaginary(&self) -> &[Imaginary];
    /// The real loudspeakers that share an imaginary one's signal.
    fn heirs(&self, imaginary: usize) -> &[usize];
    fn covers(&self, direction: Direction) -> bool;
    /// The share of all directions that is nearest to each loudspeaker, if there is no hole.
    fn areas(&self) -> Option<Vec<f64>>;
}

pub struct Rig {
    pub geometry: Geometry,
    /// Of the main loudspeakers, once for those that share one. A ring's are laid on the horizon.
    pub directions: Vec<Direction>,
    pub(super) lines: Lines,
    panning: Box<dyn Panning>,
}

impl Rig {
    /// `None` if the layout has no main loudspeakers.
    pub fn new(layout: &Layout) -> Option<Self> {
        layout.mains().next()?;
        let lines = Lines::new(layout);
        let merged = lines.merged(layout);
        let geometry = merged.geometry();
        let directions: Vec<Direction> = merged.mains().map(|main| laid(main, geometry)).collect();
        let imaginary = layout
            .on_duty(Duty::Imaginary)
            .map(|one| Imaginary { direction: one.direction(), gain: one.gain.abs(), added: false })
            .collect();
        let panning: Box<dyn Panning> = match geometry {
            Geometry::Sphere => Box::new(SpherePanning::new(&directions, imaginary)),
            Geometry::Ring => Box::new(RingPanning::new(&directions, imaginary)),
        };
        Some(Self { geometry, directions, lines, panning })
    }

    /// Where a loudspeaker is taken to stand.
    pub(crate) fn direction_of(&self, loudspeaker: &Loudspeaker) -> Direction {
        laid(loudspeaker, self.geometry)
    }

    /// The layout's own imaginary loudspeakers that take part, and those that were added.
    pub fn imaginary(&self) -> &[Imaginary] {
        self.panning.imaginary()
    }

    /// Whether real loudspeakers stand round a direction. On a ring only its azimuth counts.
    pub fn covers(&self, direction: Direction) -> bool {
        self.panning.covers(direction)
    }

    /// The highest order that has no more harmonics than there are loudspeakers, and at least 1.
    pub fn natural_order(&self) -> Order {
        let count = self.directions.len();
        match self.geometry {
            Geometry::Sphere => Order::fitting(count).max(Order(1)),
            Geometry::Ring => Order(((count - 1) / 2).max(1)),
        }
    }

    pub(super) fn areas(&self) -> Option<Vec<f64>> {
        self.panning.areas()
    }

    /// Gains whose energy is 1, less what imaginary loudspeakers discard.
    pub(super) fn pan(&self, direction: Direction) -> Vec<f64> {
        let energy = |gains: &[f64]| gains.iter().map(|gain| gain * gain).sum::<f64>();
        let mut gains = self.panning.corner_gains(direction);
        let total = energy(&gains);
        let shares = gains.split_off(self.directions.len());
        let mut kept = energy(&gains);
        for (index, (share, corner)) in shares.iter().zip(self.imaginary()).enumerate() {
            let (heirs, handed_on) = (self.panning.heirs(index), share * corner.gain);
            heirs.iter().for_each(|&heir| gains[heir] += handed_on / (heirs.len() as f64).sqrt());
            kept += handed_on * handed_on;
        }
        let scale = (kept / (total * energy(&gains)).max(f64::MIN_POSITIVE)).sqrt();
        gains.iter_mut().for_each(|gain| *gain *= scale);
        gains
    }

    /// Nearly even directions with weights that sum to 1, `steps` to a quarter turn. They include
    /// the horizon, and have the room's mirror symmetries.
    pub(super) fn grid(&self, steps: usize) -> Vec<(Direction, f64)> {
        let circle = |count: usize, elevation: f64, area: f64| {
            (0..count).map(move |index| {
                let azimuth = TAU * index as f64 / count as f64;
                (Direction::from_radians(azimuth, elevation), area / count as f64)
            })
        };
        if self.geometry == Geometry::Ring {
            // A ring is cheap, and its arcs may be narrow.
            return circle(720, 0.0, 1.0).collect();
        }
        let step = FRAC_PI_2 / steps as f64;
        let band = |index: usize| {
            let elevation = step * index as f64 - FRAC_PI_2;
            let edge = |side: f64| (elevation + side * step).clamp(-FRAC_PI_2, FRAC_PI_2).sin();
            let count = 4 * (steps as f64 * elevation.cos() - 1e-6).ceil().max(0.0) as usize;
            circle(count.max(1), elevation, 0.5 * (edge(0.5) - edge(-0.5)))
        };
        (0..=2 * steps).flat_map(band).collect()
    }
}

fn laid(loudspeaker: &Loudspeaker, geometry: Geometry) -> Direction {
    let height = f64::from(geometry == Geometry::Sphere);
    Direction::from_degrees(loudspeaker.azimuth, loudspeaker.elevation * height)
}
