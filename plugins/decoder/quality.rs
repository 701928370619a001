//! How well a decoder plays each direction, by Gerzon's energy and velocity vectors.

use super::Seating;
use super::design::{Decoding, Rig};
use nalgebra::{DMatrix, DVector};
use periphon_dsp::spatial::grid::spiral;
use periphon_dsp::spatial::harmonics::harmonics;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Order, Vector};
use periphon_dsp::units::{SPEED_OF_SOUND, db_to_gain};

/// In decibels for each second by which a loudspeaker is later than another: the precedence effect,
/// as a trade of time for level.
const PRECEDENCE: f64 = -250.0;

/// What the main loudspeakers make of one source. At the centre, their distances count as compensated.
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

    /// [`Self::scale`] for a seat away from the centre, where the figures range more widely.
    pub fn scale_at_a_seat(self) -> (f64, f64) {
        [(-9.0, 9.0), (0.0, 45.0), self.scale()][self as usize]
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
    /// Of each main loudspeaker, and a row for each.
    directions: Vec<Direction>,
    gains: DMatrix<f64>,
    low_gains: Option<DMatrix<f64>>,
    decoding: &'a Decoding,
    /// With what reaches it from each main loudspeaker, unless it is the centre.
    seat: Option<(Vector, Vec<Arrival>)>,
}

/// One loudspeaker at a seat.
pub(super) struct Arrival {
    direction: Direction,
    /// Its amplitude, and how much that counts for the direction given how late it is.
    level: f64,
    precedence: f64,
}

impl Arrival {
    /// What it adds to the energy vector, for each unit of energy that it is fed.
    pub fn pull(&self) -> Vector {
        self.direction.vector() * (self.level * self.precedence).powi(2)
    }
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
        let rig = decoding.rig.as_ref()?;
        Some(Self {
            rig,
            directions: decoding.layout.mains().map(|main| rig.direction_of(main)).collect(),
            order: decoding.plan.order,
            gains: by_main(&decoding.gains),
            low_gains: decoding.low_band.as_ref().map(|band| by_main(&band.gains)),
            decoding,
            seat: None,
        })
    }

    /// As heard from a seat, in metres from the centre, with each loudspeaker's level and lead there
    /// counted. The right direction is then towards the source's place on the rig.
    pub fn seated_at(self, seat: Vector) -> Self {
        let seating = Seating::new(&self.decoding.layout).filter(|_| seat != Vector::zeros());
        let seat = seating.map(|seating| {
            let seat = seating.hold(seat);
            (seat, self.arrivals(&seating, seat).collect())
        });
        Self { seat, ..self }
    }

    /// Where it is heard from, as that is held. `None` is the centre.
    pub fn seat(&self) -> Option<Vector> {
        self.seat.as_ref().map(|(seat, _)| *seat)
    }

    pub(super) fn arrivals(
        &self,
        seating: &Seating,
        seat: Vector,
    ) -> impl Iterator<Item = Arrival> {
        let (layout, compensation) = (&self.decoding.layout, self.decoding.plan.compensation);
        let farthest = layout.mains().map(|main| main.distance).fold(0.0, f64::max);
        layout.mains().map(move |main| {
            let (direction, distance) = seating.sight(seat, main.position());
            let sent = if compensation.gain { main.distance } else { farthest };
            let later = distance - if compensation.delay { main.distance } else { farthest };
            let precedence = db_to_gain(PRECEDENCE * later / SPEED_OF_SOUND);
            Arrival { direction, level: sent / distance, precedence }
        })
    }

    /// What each main loudspeaker is fed.
    pub(super) fn energies(&self, source: Direction) -> DVector<f64> {
        (&self.gains * DVector::from_vec(harmonics(self.order, source))).map(|gain| gain * gain)
    }

    /// Whether real loudspeakers stand round a direction. On a ring only its azimuth counts.
    pub fn covers(&self, direction: Direction) -> bool {
        self.rig.covers(direction)
    }

    pub fn response(&self, source: Direction) -> Response {
        let bus = DVector::from_vec(harmonics(self.order, source));
        let gains = &self.gains * &bus;
        let mut energies = gains.map(|gain| gain * gain);
        let mut pressures = self.low_gains.as_ref().map_or(gains, |low| low * &bus);
        let (mut total, mut right) = (energies.sum(), source);
        if let Some((seat, arrivals)) = &self.seat {
            total = 0.0;
            for (main, arrival) in arrivals.iter().enumerate() {
                total += energies[main] * arrival.level.powi(2);
                energies[main] *= (arrival.level * arrival.precedence).powi(2);
                pressures[main] *= arrival.level;
            }
            let place = source.vector() * self.decoding.layout.radius();
            right = Direction::of(place - seat).unwrap_or(source);
        }
        let energy_vector = self.centre_of(&energies);
        Response {
            loudness: 10.0 * total.max(1e-12).log10(),
            error: Direction::of(energy_vector).map_or(90.0, |heard| heard.angle_to(right)),
            energy_vector,
            velocity_vector: self.centre_of(&pressures),
        }
    }

    fn centre_of(&self, amounts: &DVector<f64>) -> Vector {
        let direction = |main: usize| match &self.seat {
            Some((_, arrivals)) => arrivals[main].direction,
            None => self.directions[main],
        };
        let parts = amounts.iter().enumerate();
        let sum: Vector = parts.map(|(main, &amount)| direction(main).vector() * amount).sum();
        if amounts.sum().abs() > 1e-12 { sum / amounts.sum() } else { Vector::zeros() }
    }

    /// Over the directions that the layout covers.
    pub fn quality(&self) -> Quality {
        self.quality_where(&|direction| self.covers(direction))
    }

    /// Over the part of the sphere that `counts`, or of the horizon for a ring.
    pub fn quality_where(&self, counts: &dyn Fn(Direction) -> bool) -> Quality {
        let sources = self.sources([6000, 720], counts);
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

    /// Those that count, of so many on the sphere or round a ring.
    pub(super) fn sources(
        &self,
        [sphere, ring]: [usize; 2],
        counts: &dyn Fn(Direction) -> bool,
    ) -> Vec<Direction> {
        let on_ring =
            |index: usize| Direction::from_degrees(360.0 * index as f64 / ring as f64, 0.0);
        let mut sources = match self.rig.geometry {
            Geometry::Sphere => spiral(sphere),
            Geometry::Ring => (0..ring).map(on_ring).collect(),
        };
        sources.retain(|&source| counts(source));
        if sources.is_empty() {
            sources.clone_from(&self.rig.directions);
        }
        sources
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
