//! Where in the audience a source is still heard from the right direction.
//!
//! The right direction is towards the source's place on the rig. The one that is heard is that of the
//! energy vector, with each loudspeaker's level and lead at the seat counted.

use super::quality::Survey;
use super::{Decoding, Seating};
use nalgebra::DMatrix;
use periphon_dsp::layout::Layout;
use periphon_dsp::spatial::{Direction, Vector};

/// On the sphere, or round a ring.
const SOURCES: [usize; 2] = [240, 72];

pub struct Audience<'a> {
    survey: Survey<'a>,
    seating: Seating,
    /// In metres, of each source that the layout covers.
    places: Vec<Vector>,
    /// A column for each source, of each main loudspeaker's energy.
    energies: DMatrix<f64>,
}

/// The mean error in degrees, over two parts of the floor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Errors {
    pub inner: f64,
    /// Over the outer half of the seats, from 71 % of the way to the rig's edge.
    pub outer: f64,
}

impl<'a> Audience<'a> {
    /// In degrees: the ends of the map's colour scale.
    pub const SCALE: (f64, f64) = (0.0, 45.0);

    /// `None` if the loudspeakers' positions are not known.
    pub fn new(decoding: &'a Decoding) -> Option<Self> {
        let (survey, seating) = (Survey::new(decoding)?, Seating::new(&decoding.layout)?);
        let sources = survey.sources(SOURCES, &|source| survey.covers(source));
        let columns: Vec<_> = sources.iter().map(|&source| survey.energies(source)).collect();
        let places = sources.iter().map(|source| source.vector() * decoding.layout.radius());
        let (places, energies) = (places.collect(), DMatrix::from_columns(&columns));
        Some(Self { survey, seating, places, energies })
    }

    pub fn seating(&self) -> &Seating {
        &self.seating
    }

    /// In metres: half the side of a map of the floor that has all main loudspeakers on it.
    pub fn map_reach(layout: &Layout) -> f64 {
        1.05 * layout.mains().map(|main| main.position().xy().norm()).fold(0.1, f64::max)
    }

    /// The mean angle in degrees from where a source is to where it is heard, over all that the
    /// layout covers.
    pub fn error_at(&self, seat: Vector) -> f64 {
        let pulls: Vec<Vector> =
            self.survey.arrivals(&self.seating, seat).map(|one| one.pull()).collect();
        let error = |(place, energies): (&Vector, nalgebra::DVectorView<f64>)| {
            let heard: Vector =
                pulls.iter().zip(&energies).map(|(pull, &share)| pull * share).sum();
            let both = Direction::of(heard.normalize()).zip(Direction::of(place - seat));
            both.map_or(90.0, |(heard, right)| heard.angle_to(right))
        };
        let errors = self.places.iter().zip(self.energies.column_iter()).map(error);
        errors.sum::<f64>() / self.places.len() as f64
    }

    /// For seats at this height in metres, spread evenly over the floor.
    pub fn errors(&self, height: f64) -> Errors {
        const SEATS: usize = 120;
        const GOLDEN_ANGLE: f64 = 137.507_764;
        let mean = |seats: std::ops::Range<usize>| {
            let error = |index: usize| {
                let way = Direction::from_degrees(GOLDEN_ANGLE * index as f64, 0.0);
                let share = ((index as f64 + 0.5) / (2 * SEATS) as f64).sqrt();
                let seat = way.vector() * share * self.seating.reach(way) + Vector::z() * height;
                self.error_at(self.seating.hold(seat))
            };
            seats.map(error).sum::<f64>() / SEATS as f64
        };
        Errors { inner: mean(0..SEATS), outer: mean(SEATS..2 * SEATS) }
    }
}
