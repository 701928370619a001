//! Where each source is, as seen from the listener's head.

use super::container::{Container, Variable};
use crate::Result;
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Direction, Vector};

/// Each measurement's direction and distance. Some sets turn the listener and not the source.
pub(super) fn source_places(file: &Container, count: usize) -> Result<Vec<(Direction, f64)>> {
    let sources = file.required("SourcePosition")?;
    let positions = vectors(&sources, is_spherical(&sources)?, count)?;
    let view = file.optional("ListenerView")?;
    let view_is_spherical = view.as_ref().map_or(Ok(false), is_spherical)?;
    let listener = |variable: Option<Variable>, usual: Vector| match variable {
        // ListenerUp has no type of its own, and goes by ListenerView's.
        Some(up) if up.name == "ListenerUp" && up.kind.is_empty() => {
            let is_the_default = up.values == [0.0, 0.0, 1.0];
            vectors(&up, view_is_spherical && !is_the_default, count)
        }
        Some(variable) => vectors(&variable, is_spherical(&variable)?, count),
        None => Ok(vec![usual; count]),
    };
    let centres = listener(file.optional("ListenerPosition")?, Vector::zeros())?;
    let fronts = listener(view, Vector::x())?;
    let ups = listener(file.optional("ListenerUp")?, Vector::z())?;

    let place = |index: usize| {
        let offset = positions[index] - centres[index];
        let front = Direction::of(fronts[index]).unwrap_or(Direction::FRONT).vector();
        let left =
            Direction::of(ups[index].cross(&front)).or(Direction::of(Vector::z().cross(&front)));
        let left = left.unwrap_or(Direction::LEFT).vector();
        let seen = [front, left, front.cross(&left)].map(|axis| axis.dot(&offset));
        match Direction::of(seen.into()) {
            Some(direction) => Ok((direction, offset.norm())),
            None => refuse!("the source of measurement {} has no direction", index + 1),
        }
    };
    (0..count).map(place).collect()
}

pub(super) fn lists_right_ear_first(file: &Container) -> Result<bool> {
    let Some(receivers) = file.optional("ReceiverPosition")? else { return Ok(false) };
    let [first, second] = match receivers.values[..] {
        [a, b, c, d, e, f] => [[a, b, c], [d, e, f]],
        _ => return Ok(false),
    };
    let spherical = is_spherical(&receivers).unwrap_or(false);
    Ok(vector(first, spherical, true).y < vector(second, spherical, true).y)
}

fn is_spherical(variable: &Variable) -> Result<bool> {
    match variable.kind.as_str() {
        "spherical" => Ok(true),
        "cartesian" => Ok(false),
        "" if variable.units.is_empty() => Ok(variable.name == "SourcePosition"),
        "" => Ok(variable.units.contains("deg")),
        other => refuse!("{} is of type '{other}', not spherical or cartesian", variable.name),
    }
}

fn vectors(variable: &Variable, spherical: bool, count: usize) -> Result<Vec<Vector>> {
    let in_degrees = !variable.units.starts_with("rad");
    let rows = variable.rows::<3>(count)?.into_iter();
    // Only a listener can be at distance 0. For anything else it means that none was noted.
    let needs_distance = spherical && variable.name != "ListenerPosition";
    let complete = |[a, b, c]: [f32; 3]| [a, b, if needs_distance && c == 0.0 { 1.0 } else { c }];
    Ok(rows.map(|row| vector(complete(row), spherical, in_degrees)).collect())
}

fn vector(coordinates: [f32; 3], spherical: bool, in_degrees: bool) -> Vector {
    let [a, b, c] = coordinates.map(f64::from);
    match (spherical, in_degrees) {
        (false, _) => Vector::new(a, b, c),
        (true, true) => Direction::from_degrees(a, b).vector() * c,
        (true, false) => Direction::from_radians(a, b).vector() * c,
    }
}
