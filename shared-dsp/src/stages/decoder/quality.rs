//! How well a decoder plays each direction, by Gerzon's energy and velocity vectors.

use super::design::{Decoding, Rig};
use crate::spatial::grid::spiral;
use crate::spatial::harmonics::harmonics;
use crate::spatial::weights::Geometry;
use crate::spatial::{Direction, Order, Vector};
use nalgebra::{DMatrix, DVector};

/// What the main loudspeakers make of one source, after their distances are compensated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Response {
    /// The total energy in decibels.
    pub loudness: f64,
    /// The angle in degrees from the source to the energy vector.
    pub error: f64,
    /// rE.
    pub energy_vector: Vector,
    /// rV, of the low band if there are two.
    pub velocity_vector: Vector,
}

impl Response {
    /// The angle in degrees between two loudspeakers that would give as long an energy vector.
    pub fn width(&self) -> f64 {
        2.0 * self.energy_vector.norm().min(1.0).acos().to_degrees()
    }
}

/// A figure that can be drawn as a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Loudness,
    Error,
    Width,
}

impl Measure {
    pub const ALL: [Self; 3] = [Self::Loudness, Self::Error, Self::Width];

    pub fn title(self) -> &'static str {
        ["Loudness", "Direction error", "Source width"][self as usize]
    }

    pub fn unit(self) -> &'static str {
        if self == Self::Loudness { "dB" } else { "°" }
    }

    /// The ends of its colour scale. They are fixed, so that maps can be compared.
    pub fn scale(self) -> (f64, f64) {
        [(-3.0, 3.0), (0.0, 15.0), (20.0, 120.0)][self as usize]
    }

    pub fn of(self, response: &Response) -> f64 {
        match self {
            Self::Loudness => response.loudness,
            Self::Error => response.error,
            Self::Width => response.width(),
        }
    }
}

/// A summary over many directions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quality {
    /// The mean energy in decibels.
    pub loudness: f64,
    /// From the quietest direction to the loudest, in decibels.
    pub loudness_spread: f64,
    /// In degrees.
    pub mean_error: f64,
    pub largest_error: f64,
    /// The mean length of the energy vector.
    pub mean_re: f64,
    /// In degrees.
    pub mean_width: f64,
}

/// Asks a decoder about any direction.
pub struct Survey<'a> {
    rig: &'a Rig,
    order: Order,
    /// A row for each main loudspeaker.
    gains: DMatrix<f64>,
    low_gains: Option<DMatrix<f64>>,
}

impl<'a> Survey<'a> {
    /// `None` if the loudspeakers' positions are not known.
    pub fn new(decoding: &'a Decoding) -> Option<Self> {
        let row_of = |channel| decoding.channels.iter().position(|&other| other == channel);
        let rows: Vec<_> = decoding.layout.mains().map(|main| row_of(main.channel)).collect();
        let by_main = |gains: &DMatrix<f64>| {
            let entry = |main: usize, column| rows[main].map_or(0.0, |row| gains[(row, column)]);
            DMatrix::from_fn(rows.len(), gains.ncols(), entry)
        };
        Some(Self {
            rig: decoding.rig.as_ref()?,
            order: decoding.plan.order,
            gains: by_main(&decoding.gains),
            low_gains: decoding.low_band.as_ref().map(|band| by_main(&band.gains)),
        })
    }

    /// Whether real loudspeakers stand round a direction. On a ring only its azimuth counts.
    pub fn covers(&self, direction: Direction) -> bool {
        self.rig.covers(direction)
    }

    pub fn response(&self, source: Direction) -> Response {
        let bus = DVector::from_vec(harmonics(self.order, source));
        let gains = &self.gains * &bus;
        let energies = gains.map(|gain| gain * gain);
        let pressures = self.low_gains.as_ref().map_or(gains, |low| low * &bus);
        let energy_vector = self.centre_of(&energies);
        Response {
            loudness: 10.0 * energies.sum().max(1e-12).log10(),
            error: Direction::of(energy_vector).map_or(90.0, |heard| heard.angle_to(source)),
            energy_vector,
            velocity_vector: self.centre_of(&pressures),
        }
    }

    fn centre_of(&self, amounts: &DVector<f64>) -> Vector {
        let parts = self.rig.directions.iter().zip(amounts);
        let sum: Vector = parts.map(|(direction, &amount)| direction.vector() * amount).sum();
        if amounts.sum().abs() > 1e-12 { sum / amounts.sum() } else { Vector::zeros() }
    }

    /// Over the directions that the layout covers.
    pub fn quality(&self) -> Quality {
        self.quality_where(&|direction| self.covers(direction))
    }

    /// Over the part of the sphere that `counts`, or of the horizon for a ring.
    pub fn quality_where(&self, counts: &dyn Fn(Direction) -> bool) -> Quality {
        let mut sources = match self.rig.geometry {
            Geometry::Sphere => spiral(6000),
            Geometry::Ring => {
                (0..720).map(|i| Direction::from_degrees(0.5 * f64::from(i), 0.0)).collect()
            }
        };
        sources.retain(|&source| counts(source));
        if sources.is_empty() {
            sources.clone_from(&self.rig.directions);
        }
        let responses: Vec<Response> = sources.into_iter().map(|at| self.response(at)).collect();
        let all = |figure: fn(&Response) -> f64| responses.iter().map(figure);
        let mean = |figure| all(figure).sum::<f64>() / responses.len() as f64;
        let largest = |figure| all(figure).fold(f64::MIN, f64::max);
        Quality {
            loudness: 10.0 * mean(|one| 10f64.powf(0.1 * one.loudness)).log10(),
            loudness_spread: largest(|one| one.loudness) + largest(|one| -one.loudness),
            mean_error: mean(|one| one.error),
            largest_error: largest(|one| one.error),
            mean_re: mean(|one| one.energy_vector.norm()),
            mean_width: mean(Response::width),
        }
    }

    /// The responses at the centres of a grid's cells, row by row from the zenith down. Azimuth
    /// runs from 180° at the left edge to −180° at the right, as the listener sees it.
    pub fn map(&self, columns: usize, rows: usize) -> Vec<Response> {
        let centre = |index: usize, count: usize| 0.5 - (index as f64 + 0.5) / count as f64;
        let source = |cell: usize| {
            let (column, row) = (cell % columns, cell / columns);
            Direction::from_degrees(360.0 * centre(column, columns), 180.0 * centre(row, rows))
        };
        (0..columns * rows).map(|cell| self.response(source(cell))).collect()
    }
}
