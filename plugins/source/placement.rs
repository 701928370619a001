//! Where the parameters put the source, before a path moves it and before any smoothing. Nothing
//! here allocates.

use super::{CoordinateChoice, FARTHEST, Location, PARAMS};
use periphon_dsp::params::common::Facing;
use periphon_dsp::params::{Number, Values};
use periphon_dsp::pattern::SMALLEST_RADIUS;
use periphon_dsp::spatial::{Direction, Rotation, Vector};

/// Which of x, y and z place the source. The others come from the angles and the distance.
pub fn axes_in_use(values: &Values) -> [bool; 3] {
    match values.get(PARAMS.coordinates) {
        CoordinateChoice::Auto => PARAMS.cartesian.map(|axis| has_moved(values, axis)),
        choice => [choice == CoordinateChoice::Cartesian; 3],
    }
}

pub fn is_cartesian(values: &Values) -> bool {
    axes_in_use(values).contains(&true)
}

/// Whether x, y and z have to be made the only coordinates before they are written. Otherwise one
/// that lands on its default would follow the angles again.
pub fn is_mixed(values: &Values) -> bool {
    values.get(PARAMS.coordinates) == CoordinateChoice::Auto
        && is_cartesian(values)
        && PARAMS.polar.iter().any(|&number| has_moved(values, number))
}

/// For a caller who knows which axes were `given`, even at their defaults: fills in the others.
pub fn complete(values: &mut Values, given: [bool; 3]) {
    let position = polar_location(values).position();
    for axis in (0..3).filter(|&axis| !given[axis]) {
        values.set(PARAMS.cartesian[axis], position[axis]);
    }
    values.choose(PARAMS.coordinates, CoordinateChoice::Cartesian);
}

pub fn faces_listener(values: &Values) -> bool {
    values.get(PARAMS.facing) == Facing::Listener
}

fn polar_location(values: &Values) -> Location {
    let [azimuth, elevation, distance] = PARAMS.polar.map(|number| values[number]);
    Location { direction: Direction::from_degrees(azimuth, elevation), distance }
}

pub fn location(values: &Values) -> Location {
    let given = values.vector(PARAMS.cartesian);
    let position = match axes_in_use(values) {
        [false, false, false] => return polar_location(values),
        [true, true, true] => given,
        in_use => {
            let polar = polar_location(values).position();
            Vector::from_fn(|axis, _| if in_use[axis] { given[axis] } else { polar[axis] })
        }
    };
    let direction = Direction::of(position).unwrap_or(Direction::FRONT);
    Location { direction, distance: position.norm().min(FARTHEST) }
}

/// What takes the pattern's axes to the room's, for a source in this direction.
pub fn orientation(values: &Values, direction: Direction) -> Rotation {
    let own = values.rotation(PARAMS.orientation);
    if !faces_listener(values) {
        return own;
    }
    Rotation::from_degrees(direction.azimuth() + 180.0, direction.elevation(), 0.0) * own
}

/// The source's radius. The near field stays as it is on this surface for a listener inside.
pub fn radius(values: &Values) -> f64 {
    values[PARAMS.pattern.radius].max(SMALLEST_RADIUS)
}

/// A host may hand a default back with a rounding error.
fn has_moved(values: &Values, number: Number) -> bool {
    (values[number] - values.param(number).default).abs() > 1e-4
}
