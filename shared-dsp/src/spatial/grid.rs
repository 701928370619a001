//! Sets of directions that sample the sphere.

use super::Direction;
use crate::special::legendre::gauss_legendre;
use std::f64::consts::{PI, TAU};

/// Directions and weights whose sum is the exact mean over the sphere of any polynomial up to
/// `degree`. A product of two order-N harmonics has degree 2N.
pub fn quadrature(degree: usize) -> Vec<(Direction, f64)> {
    let columns = degree + 1;
    gauss_legendre(degree / 2 + 1)
        .into_iter()
        .flat_map(|(height, weight)| {
            (0..columns).map(move |column| {
                let azimuth = TAU * column as f64 / columns as f64;
                (Direction::from_radians(azimuth, height.asin()), weight / (2 * columns) as f64)
            })
        })
        .collect()
}

/// Any number of nearly even directions, on a Fibonacci spiral from the top down.
pub fn spiral(count: usize) -> Vec<Direction> {
    let golden_angle = PI * (3.0 - 5f64.sqrt());
    (0..count)
        .map(|index| {
            let height = 1.0 - (2 * index + 1) as f64 / count as f64;
            Direction::from_radians(golden_angle * index as f64, height.asin())
        })
        .collect()
}

/// The place in a set, which is not empty, of the direction that is nearest to `wanted`.
pub fn nearest(directions: &[Direction], wanted: Direction) -> usize {
    let cosines = directions.iter().map(|direction| direction.dot(wanted)).enumerate();
    cosines.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// The median angle from a direction to its nearest neighbour, in degrees. Directions within a
/// degree of each other count as one.
pub fn usual_spacing(directions: &[Direction]) -> f64 {
    let same = 1f64.to_radians().cos();
    let to_neighbour = |own: &Direction| {
        let cosines = directions.iter().map(|other| other.dot(*own));
        cosines.filter(|&cosine| cosine < same).fold(-1.0, f64::max).acos().to_degrees()
    };
    let mut angles: Vec<f64> = directions.iter().map(to_neighbour).collect();
    angles.sort_by(f64::total_cmp);
    angles.get(angles.len() / 2).copied().unwrap_or(180.0)
}
