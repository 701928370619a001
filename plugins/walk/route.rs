//! Where the listener is, for the sound and for Scene.

use super::{PARAMS, reach};
use periphon_dsp::engine::{Coordinates, Extent, Objects, Place, Setup, Shows};
use periphon_dsp::params::Values;
use periphon_dsp::path::Path;
use periphon_dsp::spatial::Vector;

/// The position, and the path that it places.
pub(super) struct Route {
    path: Path,
}

impl Route {
    pub fn new(setup: &Setup) -> Self {
        Self { path: Path::new(setup, PARAMS.path) }
    }

    /// Where the listener is to be in `lead` seconds.
    pub fn place(&mut self, values: &Values, lead: f64) -> Vector {
        let position = values.vector(PARAMS.position);
        match self.path.follow(values, lead) {
            true => self.path.spot(&self.path.frame(position)).position,
            false => position,
        }
    }
}

impl Objects for Route {
    fn shows(&self) -> Shows {
        Shows::Listener
    }

    fn coordinates(&self, _: &Values, _: usize) -> Coordinates {
        Coordinates::Cartesian { axes: PARAMS.position, centre: Vector::zeros(), also: None }
    }

    fn hold(&self, values: &Values, place: Vector) -> Vector {
        place.cap_magnitude(reach(values))
    }

    fn on_path(&mut self, values: &Values) -> Option<Vec<Place>> {
        self.path.places(values, values.vector(PARAMS.position))
    }

    fn path_extent(&mut self, values: &Values) -> Option<Extent> {
        self.path.extent_at(values, self.anchor(values, 0))
    }

    fn outlines(&mut self, values: &Values) -> Vec<Vec<Vector>> {
        self.path.outlines(values, values.vector(PARAMS.position))
    }
}
