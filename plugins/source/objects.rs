//! What Scene knows of a Source.

use super::{CoordinateChoice, FARTHEST, PARAMS, Part, placement};
use periphon_dsp::engine::{Aim, Coordinates, Extent, Objects, Place, Setup, Shows, Summary};
use periphon_dsp::params::{Key, Value, Values};
use periphon_dsp::path::Path;
use periphon_dsp::spatial::{Rotation, Vector};

struct Source(Path);

pub(super) fn new(setup: &Setup, _: Option<&Summary>) -> Box<dyn Objects> {
    Box::new(Source(Path::new(setup, PARAMS.path)))
}

impl Objects for Source {
    fn shows(&self) -> Shows {
        Shows::Place
    }

    fn coordinates(&self, values: &Values, _: usize) -> Coordinates {
        if !placement::is_cartesian(values) {
            return Coordinates::Polar(PARAMS.polar.into());
        }
        let choice = (PARAMS.coordinates.slot(), CoordinateChoice::Cartesian.plain());
        let also = placement::is_mixed(values).then_some(choice);
        Coordinates::Cartesian { axes: PARAMS.cartesian, centre: Vector::zeros(), also }
    }

    fn anchor(&self, values: &Values, _: usize) -> Vector {
        placement::location(values).position()
    }

    fn hold(&self, _: &Values, place: Vector) -> Vector {
        place.cap_magnitude(FARTHEST)
    }

    fn on_path(&mut self, values: &Values) -> Option<Vec<Place>> {
        self.0.places(values, self.anchor(values, 0))
    }

    fn path_extent(&mut self, values: &Values) -> Option<Extent> {
        self.0.extent_at(values, self.anchor(values, 0))
    }

    fn outlines(&mut self, values: &Values) -> Vec<Vec<Vector>> {
        self.0.outlines(values, self.anchor(values, 0))
    }

    fn aim(&self) -> Option<Aim> {
        Some(PARAMS.aim())
    }

    fn parts(&self, values: &Values, place: Vector, orientation: Rotation) -> Vec<Vector> {
        let place_of = |part: &Part| place + orientation.turn_vector(part.own_offset(values));
        let places: Vec<_> = Part::all(values).iter().map(place_of).collect();
        if places == [place] { Vec::new() } else { places }
    }
}
