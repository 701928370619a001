//! What Scene knows of an Encoder.

use super::{Bed, Formation, PARAMS, sources, stereo_pair};
use periphon_dsp::engine::{Coordinates, Extent, Objects, Place, Setup, Shows, Summary};
use periphon_dsp::params::Values;
use periphon_dsp::params::common::SourceParams;
use periphon_dsp::path::Path;
use periphon_dsp::spatial::{Direction, Rotation, Vector};

struct Sources {
    count: usize,
    path: Path,
    bed: Option<Bed>,
}

pub(super) fn new(setup: &Setup, summary: Option<&Summary>) -> Box<dyn Objects> {
    let (path, bed) = (Path::new(setup, PARAMS.path), summary.and_then(Summary::report).cloned());
    Box::new(Sources { count: sources(&setup.values), path, bed })
}

impl Sources {
    fn formation(&mut self, values: &Values) -> Option<Formation> {
        self.path.follow(values, 0.0).then(|| Formation::new(&self.path, values, self.count))
    }
}

impl Objects for Sources {
    fn shows(&self) -> Shows {
        Shows::Directions
    }

    fn count(&self) -> usize {
        self.count
    }

    fn coordinates(&self, _: &Values, index: usize) -> Coordinates {
        Coordinates::Polar(vec![PARAMS.each[index].azimuth, PARAMS.each[index].elevation])
    }

    fn hold(&self, _: &Values, place: Vector) -> Vector {
        Direction::of(place).unwrap_or(Direction::FRONT).vector()
    }

    fn on_path(&mut self, values: &Values) -> Option<Vec<Place>> {
        let formation = self.formation(values)?;
        Some(
            (0..self.count)
                .map(|index| (formation.direction(&self.path, index).vector(), None))
                .collect(),
        )
    }

    fn path_extent(&mut self, values: &Values) -> Option<Extent> {
        self.path.extent_at(values, self.anchor(values, 0))
    }

    fn outlines(&mut self, values: &Values) -> Vec<Vec<Vector>> {
        let Some(formation) = self.formation(values) else { return Vec::new() };
        (0..formation.paths())
            .map(|index| self.path.outline(formation.frame(index), index))
            .collect()
    }

    fn parts(&self, values: &Values, place: Vector, _: Rotation) -> Vec<Vector> {
        let [azimuth, elevation, _] = Coordinates::polar(place);
        if let Some(bed) = &self.bed {
            return bed.turned(azimuth, elevation).map(|(_, way)| way.vector()).collect();
        }
        let pair = || stereo_pair(azimuth, elevation, values[PARAMS.width]);
        values.get(PARAMS.stereo).then(pair).into_iter().flatten().map(Direction::vector).collect()
    }

    fn own_params(&self, index: usize) -> Option<SourceParams> {
        Some(PARAMS.each[index])
    }
}
