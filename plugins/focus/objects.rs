//! What Scene knows of a Focus.

use super::{Focusing, PARAMS};
use periphon_dsp::engine::{Aim, Coordinates, Extent, Objects, Place, Setup, Shows, Summary};
use periphon_dsp::params::Values;
use periphon_dsp::path::Path;
use periphon_dsp::spatial::{Direction, Vector};

struct Focus {
    path: Path,
    focusing: Option<Focusing>,
}

pub(super) fn new(setup: &Setup, summary: Option<&Summary>) -> Box<dyn Objects> {
    let focusing = summary.and_then(Summary::report).cloned();
    Box::new(Focus { path: Path::new(setup, PARAMS.path), focusing })
}

impl Objects for Focus {
    fn shows(&self) -> Shows {
        Shows::Place
    }

    fn coordinates(&self, _: &Values, _: usize) -> Coordinates {
        Coordinates::Polar(PARAMS.polar.into())
    }

    fn hold(&self, values: &Values, place: Vector) -> Vector {
        let Some(focusing) = &self.focusing else { return place };
        let mut moved = values.clone();
        for (slot, value) in self.coordinates(values, 0).settings(place) {
            moved.set(slot, value);
        }
        focusing.placement(&moved).position
    }

    fn on_path(&mut self, values: &Values) -> Option<Vec<Place>> {
        self.path.places(values, self.anchor(values, 0))
    }

    fn path_extent(&mut self, values: &Values) -> Option<Extent> {
        self.path.extent_at(values, self.anchor(values, 0))
    }

    fn outlines(&mut self, values: &Values) -> Vec<Vec<Vector>> {
        self.path.outlines(values, self.anchor(values, 0))
    }

    fn aim(&self) -> Option<Aim> {
        Some(PARAMS.aim())
    }

    fn half_space(&self, values: &Values) -> Option<Direction> {
        let focusing = self.focusing.as_ref()?;
        let placement = focusing.placement(values);
        (!focusing.is_outside(placement.position)).then(|| placement.facing())
    }
}
