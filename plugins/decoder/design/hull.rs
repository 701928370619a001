//! The convex hull of points on the unit sphere.

use nalgebra::Matrix3;
use periphon_dsp::spatial::Vector;

/// Points this close to a face's plane are corners of it. Cutting such a polygon along an
/// arbitrary diagonal would make a symmetric layout pan lopsidedly.
const COPLANAR: f64 = 1e-4;

pub(super) struct Face {
    /// Counter-clockwise, seen from outside.
    pub corners: Vec<usize>,
    /// Points outwards.
    pub normal: Vector,
    /// Of the plane from the centre: the cosine of the angle from the normal to every corner.
    pub offset: f64,
}

impl Face {
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.corners.iter().copied().zip(self.corners.iter().copied().cycle().skip(1))
    }

    /// Triangles from each edge to the mean of the corners. The face must not pass through the
    /// centre of the sphere.
    pub fn slices(&self, points: &[Vector]) -> impl Iterator<Item = Slice> {
        let sum: Vector = self.corners.iter().map(|&corner| points[corner]).sum();
        let middle = sum / self.corners.len() as f64;
        self.edges().filter_map(move |(from, to)| {
            let inverse =
                Matrix3::from_columns(&[points[from], points[to], middle]).try_inverse()?;
            Some(Slice { edge: [from, to], inverse })
        })
    }
}

pub(super) struct Slice {
    pub edge: [usize; 2],
    inverse: Matrix3<f64>,
}

impl Slice {
    /// How much of the edge's two ends and of the face's middle add up to `direction`. None is
    /// negative if it passes through the slice.
    pub fn shares(&self, direction: Vector) -> Vector {
        self.inverse * direction
    }
}

/// Tries every triple, which for a few hundred points is quick and has no degenerate cases.
/// Points that all lie in one plane give two faces, back to back.
pub(super) fn faces(points: &[Vector]) -> Vec<Face> {
    let mut faces: Vec<Face> = Vec::new();
    let mut polygons: Vec<Vec<bool>> = Vec::new();
    for first in 0..points.len() {
        for second in 0..first {
            for third in 0..second {
                if polygons.iter().any(|has| has[first] && has[second] && has[third]) {
                    continue;
                }
                let origin = points[first];
                let across = (points[second] - origin).cross(&(points[third] - origin));
                let Some(normal) = across.try_normalize(1e-14) else { continue };
                for face in [normal, -normal].into_iter().filter_map(|n| face(points, origin, n)) {
                    if face.corners.len() > 3 {
                        polygons
                            .push((0..points.len()).map(|i| face.corners.contains(&i)).collect());
                        faces.retain(|part| !is_part_of(part, &face));
                    }
                    faces.push(face);
                }
            }
        }
    }
    faces
}

fn is_part_of(part: &Face, whole: &Face) -> bool {
    part.normal.dot(&whole.normal) > 0.0
        && part.corners.iter().all(|corner| whole.corners.contains(corner))
}

/// The face in a plane, unless a point lies beyond it.
fn face(points: &[Vector], origin: Vector, normal: Vector) -> Option<Face> {
    let offset = normal.dot(&origin);
    if points.iter().any(|point| normal.dot(point) > offset + COPLANAR) {
        return None;
    }
    let in_plane = |&index: &usize| normal.dot(&points[index]) >= offset - COPLANAR;
    let mut corners: Vec<usize> = (0..points.len()).filter(in_plane).collect();
    let along = origin - normal * offset;
    let across = normal.cross(&along);
    let angle = |index: usize| points[index].dot(&across).atan2(points[index].dot(&along));
    corners.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
    Some(Face { corners, normal, offset })
}
