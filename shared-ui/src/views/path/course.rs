use crate::views::{Plane, Position};
use periphon_dsp::engine::{Aim, Coordinates};
use periphon_dsp::params::common::Facing;
use periphon_dsp::params::{Number, Values};
use periphon_dsp::path::{Frame, Path};
use periphon_dsp::spatial::Vector;

/// A path as it lies in a plan's room, and the place that it has come to.
pub struct Course {
    path: Path,
    pub(super) frame: Frame,
    pub(super) listener: Vector,
    anchor: Vector,
    outline: Vec<Vector>,
}

impl Course {
    pub(super) fn new(path: Path, position: Vector, listener: Vector) -> Self {
        let frame = path.frame(position - listener);
        let outline = path.outline(&frame, 0).into_iter().map(|place| listener + place).collect();
        Self { path, frame, listener, anchor: position, outline }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// The position that places it.
    pub fn anchor(&self) -> Vector {
        self.anchor
    }

    pub fn outline(&self) -> &[Vector] {
        &self.outline
    }

    /// How far it leads from the listener, as it is seen in a plane.
    pub fn reach(&self, plane: Plane) -> f64 {
        let seen = |place: &Vector| f64::from(plane.flatten(place - self.listener).length());
        self.outline.iter().map(seen).fold(0.0, f64::max)
    }

    /// The values that would put a source here, facing this way, with no path.
    pub fn as_values(&self, values: &Values, stored_as: Position, aim: Option<Aim>) -> Values {
        let (spot, mut moved) = (self.path.spot(&self.frame), values.clone());
        let mut set = |params: [Number; 3], numbers: [f64; 3]| {
            params.into_iter().zip(numbers).for_each(|(param, number)| moved.set(param, number));
        };
        let place = self.listener + spot.position;
        match stored_as {
            Position::Cartesian(axes) => set(axes, place.into()),
            Position::Polar(polar) => set(polar, Coordinates::polar(place)),
        }
        if let Some(aim) = aim.filter(|_| self.path.steers(values)) {
            set(aim.angles, (spot.heading() * values.rotation(aim.angles)).degrees());
            aim.facing.into_iter().for_each(|facing| moved.choose(facing, Facing::Manual));
        }
        moved
    }
}
