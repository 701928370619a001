//! A stage's values as sources in a room, and back: what Scene and the pictures know of a plugin.

use super::Extent;
use crate::params::common::{Facing, SourceParams};
use crate::params::{Choice, Key, Number, Slot, Values};
use crate::spatial::{Direction, Rotation, Vector};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shows {
    #[default]
    Nothing,
    /// Sources that have no distance.
    Directions,
    /// A source with a position.
    Place,
    /// A source that only turns, as in loaded responses.
    Unplaced,
    /// A listener who walks.
    Listener,
    /// A listener who turns.
    Head,
}

/// Where an object is, and which way its path turns it.
pub type Place = (Vector, Option<Rotation>);

/// The parameters that hold an object's position.
pub enum Coordinates {
    /// The azimuth, the elevation and any distance. With none it stays at the centre.
    Polar(Vec<Number>),
    Cartesian {
        axes: [Number; 3],
        /// Of the bus, along those axes.
        centre: Vector,
        /// What has to be set with them.
        also: Option<(Slot, f64)>,
    },
}

/// The parameters that turn an object.
#[derive(Clone, Copy)]
pub struct Aim {
    pub angles: [Number; 3],
    pub facing: Option<Choice<Facing>>,
    /// The angles still count while it faces the listener.
    pub angles_add_up: bool,
}

/// A stage's sources or its listener, for one design. Positions are in metres from the centre of
/// the bus.
pub trait Objects: Send {
    fn shows(&self) -> Shows;

    fn count(&self) -> usize {
        (self.shows() != Shows::Nothing).into()
    }

    fn coordinates(&self, _values: &Values, _index: usize) -> Coordinates {
        Coordinates::Polar(Vec::new())
    }

    /// Where the parameters put one, before a path moves it.
    fn anchor(&self, values: &Values, index: usize) -> Vector {
        self.coordinates(values, index).read(values)
    }

    /// The nearest place that the stage can play.
    fn hold(&self, _values: &Values, place: Vector) -> Vector {
        place
    }

    /// Where the path has each, unless it is off.
    fn on_path(&mut self, _values: &Values) -> Option<Vec<Place>> {
        None
    }

    /// Points along each path that is on.
    fn outlines(&mut self, _values: &Values) -> Vec<Vec<Vector>> {
        Vec::new()
    }

    /// How large its path is for the user, while that is on.
    fn path_extent(&mut self, _values: &Values) -> Option<Extent> {
        None
    }

    fn aim(&self) -> Option<Aim> {
        None
    }

    /// Where its channels sound from, if that is not just the object's own place.
    fn parts(&self, _values: &Values, _place: Vector, _orientation: Rotation) -> Vec<Vector> {
        Vec::new()
    }

    /// Of a source that shares its plugin with others.
    fn own_params(&self, _index: usize) -> Option<SourceParams> {
        None
    }

    /// The direction into the half-space that it sounds in, if it sounds in only one.
    fn half_space(&self, _values: &Values) -> Option<Direction> {
        None
    }
}

impl dyn Objects {
    pub fn faces_listener(&self, values: &Values) -> bool {
        self.aim().and_then(|aim| aim.facing).is_some_and(|it| values.get(it) == Facing::Listener)
    }

    pub fn orientation(&self, values: &Values, (place, heading): Place) -> Rotation {
        let Some(aim) = self.aim() else { return heading.unwrap_or_default() };
        let (own, [azimuth, elevation, _]) =
            (values.rotation(aim.angles), Coordinates::polar(place));
        let inwards = Rotation::from_degrees(azimuth + 180.0, elevation, 0.0);
        match heading {
            Some(heading) => heading * own,
            None if !self.faces_listener(values) => own,
            None if aim.angles_add_up => inwards * own,
            None => inwards,
        }
    }
}

impl Coordinates {
    /// The azimuth, the elevation and the distance of a place.
    pub fn polar(place: Vector) -> [f64; 3] {
        let direction = Direction::of(place).unwrap_or(Direction::FRONT);
        [direction.azimuth(), direction.elevation(), place.norm()]
    }

    /// The inverse of [`Self::polar`].
    pub fn cartesian([azimuth, elevation, distance]: [f64; 3]) -> Vector {
        Direction::from_degrees(azimuth, elevation).vector() * distance
    }

    pub fn read(&self, values: &Values) -> Vector {
        match self {
            Self::Polar(numbers) if numbers.is_empty() => Vector::zeros(),
            Self::Polar(numbers) => Self::cartesian(
                [0, 1, 2].map(|axis| numbers.get(axis).map_or(1.0, |&it| values[it])),
            ),
            Self::Cartesian { axes, centre, .. } => values.vector(*axes) - centre,
        }
    }

    /// The values that put an object at a place.
    pub fn settings(self, place: Vector) -> Vec<(Slot, f64)> {
        match self {
            // At the centre any direction is right, so the present one stays.
            Self::Polar(numbers) => {
                let skipped = if Direction::of(place).is_some() { 0 } else { 2 };
                numbers.into_iter().map(Key::slot).zip(Self::polar(place)).skip(skipped).collect()
            }
            Self::Cartesian { axes, centre, also } => {
                let along: [f64; 3] = (centre + place).into();
                axes.map(Key::slot).into_iter().zip(along).chain(also).collect()
            }
        }
    }
}

pub(super) struct NoObjects;

impl Objects for NoObjects {
    fn shows(&self) -> Shows {
        Shows::Nothing
    }
}

/// A listener on headphones, given the head's yaw, pitch and roll. With `None` there is no
/// listener.
pub struct ListenersHead(pub Option<[Number; 3]>);

impl Objects for ListenersHead {
    fn shows(&self) -> Shows {
        if self.0.is_some() { Shows::Head } else { Shows::Nothing }
    }

    fn aim(&self) -> Option<Aim> {
        self.0.map(|angles| Aim { angles, facing: None, angles_add_up: true })
    }
}
