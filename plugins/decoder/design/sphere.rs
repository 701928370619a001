//! Vector-base amplitude panning (Pulkki 1997) over loudspeakers in three dimensions.

use super::hull::{self, Face, Slice};
use super::rig::{Imaginary, Panning};
use periphon_dsp::spatial::{Direction, Vector};

/// A face is a hole if its corners are further from its axis than this many times the usual
/// angle, kept within these degrees. A tetrahedron's faces, at 70.5°, are still no holes.
const HOLE_RATIO: f64 = 2.5;
const HOLE_ANGLES: (f64, f64) = (50.0, 72.0);
/// A source under a dome is heard from its lowest ring, but more quietly.
const GAIN_BELOW: f64 = 0.5;
/// With no face to stand on, each loudspeaker covers this many degrees round itself.
const REACH_ALONE: f64 = 20.0;

pub(super) struct SpherePanning {
    /// The real loudspeakers, then the imaginary ones.
    points: Vec<Vector>,
    real: usize,
    imaginary: Vec<Imaginary>,
    /// The real loudspeakers that take over from each imaginary one.
    heirs: Vec<Vec<usize>>,
    faces: Vec<Face>,
    slices: Vec<(usize, Slice)>,
    covered: Vec<Slice>,
    areas: Option<Vec<f64>>,
}

impl SpherePanning {
    pub fn new(mains: &[Direction], mut imaginary: Vec<Imaginary>) -> Self {
        let (real, mut points) = (mains.len(), mains.iter().map(|main| main.vector()).collect());
        let real_faces = hull::faces(Vec::as_slice(&points));
        let least_offset = least_offset(&real_faces);
        let solid = || real_faces.iter().filter(|face| face.offset >= least_offset);
        let covered = solid().flat_map(|face| face.slices(&points)).collect();
        let closed = real_faces.len() > 2 && solid().count() == real_faces.len();
        let areas = closed.then(|| voronoi_areas(&points, &real_faces));

        points.extend(imaginary.iter().map(|corner| corner.direction.vector()));
        let faces = close_holes(&mut points, least_offset);
        for &point in &points[real + imaginary.len()..] {
            // Adding zero removes the negative zeros that would put a pole at azimuth -180°.
            let direction = Direction::of(point.add_scalar(0.0)).unwrap_or(Direction::UP);
            let gain = if direction.elevation() < -45.0 { GAIN_BELOW } else { 1.0 };
            imaginary.push(Imaginary { direction, gain, added: true });
        }
        let heirs = (real..points.len()).map(|corner| heirs(corner, real, &faces)).collect();
        let slices = (0..faces.len())
            .flat_map(|face| faces[face].slices(&points).map(move |slice| (face, slice)))
            .collect();
        Self { points, real, imaginary, heirs, faces, slices, covered, areas }
    }

    /// The slice that a direction passes through, or misses least.
    fn locate(&self, direction: Vector) -> &(usize, Slice) {
        let fit = |(_, slice): &&(usize, Slice)| slice.shares(direction).min();
        let inside = self.slices.iter().find(|slice| fit(slice) >= -1e-9);
        let nearest = || self.slices.iter().max_by(|a, b| fit(a).total_cmp(&fit(b)));
        inside.or_else(nearest).expect("a closed hull has faces")
    }
}

impl Panning for SpherePanning {
    fn corner_gains(&self, direction: Direction) -> Vec<f64> {
        let (face, slice) = self.locate(direction.vector());
        let shares = slice.shares(direction.vector()).map(|share| share.max(0.0));
        let corners = &self.faces[*face].corners;
        let mut gains = vec![0.0; self.points.len()];
        corners.iter().for_each(|&corner| gains[corner] = shares[2] / corners.len() as f64);
        gains[slice.edge[0]] += shares[0];
        gains[slice.edge[1]] += shares[1];
        gains
    }

    fn imaginary(&self) -> &[Imaginary] {
        &self.imaginary
    }

    fn heirs(&self, imaginary: usize) -> &[usize] {
        &self.heirs[imaginary]
    }

    fn covers(&self, direction: Direction) -> bool {
        let direction = direction.vector();
        if self.covered.is_empty() {
            let reach = REACH_ALONE.to_radians().cos();
            return self.points[..self.real].iter().any(|point| point.dot(&direction) > reach);
        }
        self.covered.iter().any(|slice| slice.shares(direction).min() >= -1e-6)
    }

    fn areas(&self) -> Option<Vec<f64>> {
        self.areas.clone()
    }
}

/// The offset below which a face is a hole.
fn least_offset(faces: &[Face]) -> f64 {
    let mut angles: Vec<f64> =
        faces.iter().map(|face| face.offset.clamp(-1.0, 1.0).acos()).collect();
    angles.sort_by(f64::total_cmp);
    let usual = angles.get(angles.len() / 2).map_or(90.0, |angle| angle.to_degrees());
    (HOLE_RATIO * usual).clamp(HOLE_ANGLES.0, HOLE_ANGLES.1).to_radians().cos()
}

/// Adds points until the hull has no hole. They go on the room's axes where those are free, and
/// then into all of the widest holes at once, so that no side is preferred.
fn close_holes(points: &mut Vec<Vector>, least_offset: f64) -> Vec<Face> {
    const TIE: f64 = 1e-3;
    for axis in [Vector::z(), Vector::x(), Vector::y()].into_iter().flat_map(|axis| [-axis, axis]) {
        if points.iter().all(|point| point.dot(&axis) < least_offset) {
            points.push(axis);
        }
    }
    if let [only, _] = points[..] {
        // Two opposite points on a diagonal are near every axis, and still span no face.
        let level = only.cross(&Vector::z()).normalize();
        points.extend([level, -level]);
    }
    loop {
        let faces = hull::faces(points);
        let widest = faces.iter().map(|face| face.offset).fold(1.0, f64::min);
        if widest >= least_offset - TIE {
            return faces;
        }
        for face in faces.iter().filter(|face| face.offset < widest + TIE) {
            if points.iter().all(|point| point.dot(&face.normal) < 1.0 - TIE) {
                points.push(face.normal);
            }
        }
    }
}

/// The real neighbours of a corner, or all real loudspeakers if it has none.
fn heirs(corner: usize, real: usize, faces: &[Face]) -> Vec<usize> {
    let touching = || faces.iter().filter(|face| face.corners.contains(&corner));
    let neighbours: Vec<usize> =
        (0..real).filter(|main| touching().any(|face| face.corners.contains(main))).collect();
    if neighbours.is_empty() { (0..real).collect() } else { neighbours }
}

/// The share of the sphere that is nearest to each point. The cells meet at the faces' normals.
fn voronoi_areas(points: &[Vector], faces: &[Face]) -> Vec<f64> {
    // Van Oosterom and Strackee's formula. It is negative where a normal lies outside its face.
    let solid_angle = |a: Vector, b: Vector, c: Vector| {
        2.0 * a.dot(&b.cross(&c)).atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a))
    };
    let mut areas = vec![0.0; points.len()];
    for face in faces {
        for (from, to) in face.edges() {
            let half = 0.5 * solid_angle(points[from], points[to], face.normal);
            areas[from] += half;
            areas[to] += half;
        }
    }
    let total: f64 = areas.iter().sum();
    areas.iter().map(|area| area / total).collect()
}
