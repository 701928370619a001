//! What Scene knows of a Room. Its listener is the centre of the bus.

use super::{PARAMS, Shoebox, is_measured};
use periphon_dsp::engine::{Aim, Coordinates, Extent, Objects, Place, Setup, Shows, Summary};
use periphon_dsp::params::Values;
use periphon_dsp::path::Path;
use periphon_dsp::spatial::Vector;

struct Simulated(Path);
struct Measured;

pub(super) fn new(setup: &Setup, _: Option<&Summary>) -> Box<dyn Objects> {
    match is_measured(&setup.values) {
        true => Box::new(Measured),
        false => Box::new(Simulated(Path::new(setup, PARAMS.path))),
    }
}

fn shoebox(values: &Values) -> Shoebox {
    let [size, source, listener] =
        [PARAMS.size, PARAMS.source, PARAMS.listener].map(|axes| values.vector(axes));
    Shoebox::new(size, source, listener)
}

impl Objects for Simulated {
    fn shows(&self) -> Shows {
        Shows::Place
    }

    fn coordinates(&self, values: &Values, _: usize) -> Coordinates {
        Coordinates::Cartesian { axes: PARAMS.source, centre: shoebox(values).listener, also: None }
    }

    fn anchor(&self, values: &Values, index: usize) -> Vector {
        self.hold(values, self.coordinates(values, index).read(values))
    }

    fn hold(&self, values: &Values, place: Vector) -> Vector {
        let Shoebox { size, listener, .. } = shoebox(values);
        Shoebox::new(size, listener + place, listener).source - listener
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
}

impl Objects for Measured {
    fn shows(&self) -> Shows {
        Shows::Unplaced
    }

    fn aim(&self) -> Option<Aim> {
        Some(Aim { facing: None, ..PARAMS.aim() })
    }
}
