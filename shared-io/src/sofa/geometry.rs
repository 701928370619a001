//! Where the listener, the source and their receivers and emitters are.

use super::container::{Container, Variable};
use crate::Result;
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Direction, Vector};
use std::f64::consts::TAU;

/// The names of a position, a view and an up.
pub(super) const LISTENER: [&str; 3] = ["ListenerPosition", "ListenerView", "ListenerUp"];
pub(super) const SOURCE: [&str; 3] = ["SourcePosition", "SourceView", "SourceUp"];

/// A listener or a source in one measurement.
pub(super) struct Frame {
    pub centre: Vector,
    /// Its front, left and top.
    pub axes: [Vector; 3],
}

impl Frame {
    /// From the file's axes to its own.
    pub fn seen(&self, vector: Vector) -> Vector {
        self.axes.map(|axis| axis.dot(&vector)).into()
    }

    /// The inverse of [`Self::seen`].
    pub fn turned(&self, vector: Vector) -> Vector {
        self.axes.iter().zip(&vector).map(|(axis, &length)| axis * length).sum()
    }
}

pub(super) fn frames(
    file: &Container,
    [position, view, up]: [&'static str; 3],
    count: usize,
) -> Result<Vec<Frame>> {
    let view = file.optional(view)?;
    let view_is_spherical = view.as_ref().map_or(Ok(false), is_spherical)?;
    let as_written = |variable: Option<Variable>, usual: Vector| match variable {
        // An up has no type of its own, and goes by the view's.
        Some(variable) if variable.name == up && variable.kind.is_empty() => {
            let is_the_default = variable.values == [0.0, 0.0, 1.0];
            vectors(file, &variable, view_is_spherical && !is_the_default, true, count)
        }
        Some(variable) => {
            vectors(file, &variable, is_spherical(&variable)?, variable.name != position, count)
        }
        None => Ok(vec![usual; count]),
    };
    // Some programs leave NaN where they have nothing to say.
    let read = |variable: Option<Variable>, usual: Vector| -> Result<Vec<Vector>> {
        let name = variable.as_ref().map_or("", |variable| variable.name);
        let mut vectors = as_written(variable, usual)?;
        for vector in vectors.iter_mut().filter(|vector| !vector.norm().is_finite()) {
            file.note(format!("its {name} is no number, so SOFA's default is taken"));
            *vector = usual;
        }
        Ok(vectors)
    };
    let centres = read(file.optional(position)?, Vector::zeros())?;
    let (fronts, ups) = (read(view, Vector::x())?, read(file.optional(up)?, Vector::z())?);
    let frame = |((centre, front), up): ((Vector, Vector), Vector)| {
        let front = Direction::of(front).unwrap_or(Direction::FRONT).vector();
        let left = Direction::of(up.cross(&front)).or(Direction::of(Vector::z().cross(&front)));
        let left = left.unwrap_or(Direction::LEFT).vector();
        Frame { centre, axes: [front, left, front.cross(&left)] }
    };
    Ok(centres.into_iter().zip(fronts).zip(ups).map(frame).collect())
}

/// Each measurement's direction and distance. Some sets turn the listener and not the source.
pub(super) fn source_places(file: &Container, count: usize) -> Result<Vec<(Direction, f64)>> {
    let sources = file.required("SourcePosition")?;
    let positions = vectors(file, &sources, is_spherical(&sources)?, true, count)?;
    let listeners = frames(file, LISTENER, count)?;
    let place = |index: usize| {
        let offset = positions[index] - listeners[index].centre;
        match Direction::of(listeners[index].seen(offset)) {
            Some(direction) => Ok((direction, offset.norm())),
            None => refuse!("the source of measurement {} has no direction", index + 1),
        }
    };
    (0..count).map(place).collect()
}

/// The places of the receivers on a listener, or of the emitters on a source.
pub(super) struct Members(Vec<Vec<Vector>>);

impl Members {
    pub fn of(&self, measurement: usize) -> &[Vector] {
        &self.0[measurement.min(self.0.len() - 1)]
    }

    pub fn is_fixed(&self) -> bool {
        self.0.iter().all(|places| *places == self.0[0])
    }
}

/// From a shape of [members, 3], which may go on with 1 or with the `count` of measurements.
pub(super) fn members(
    file: &Container,
    variable: &Variable,
    members: usize,
    count: usize,
) -> Result<Members> {
    let sets = match variable.shape[..] {
        [rows, 3] | [rows, 3, 1] if rows == members => 1,
        [rows, 3, sets] if rows == members && sets == count => count,
        _ => refuse!("{} has the shape {:?}, not [{members}, 3]", variable.name, variable.shape),
    };
    let row = |index: usize| {
        let (set, member) = (index / members, index % members);
        [0, 1, 2].map(|axis| variable.values[(3 * member + axis) * sets + set])
    };
    let rows: Vec<[f32; 3]> = (0..sets * members).map(row).collect();
    let form = Form::of(file, variable, is_spherical(variable)?, &rows);
    Ok(Members(
        rows.chunks(members).map(|set| set.iter().map(|&row| form.vector(row)).collect()).collect(),
    ))
}

pub(super) fn lists_right_ear_first(file: &Container) -> Result<bool> {
    let Some(receivers) = file.optional("ReceiverPosition")? else { return Ok(false) };
    let [first, second] = match receivers.values[..] {
        [a, b, c, d, e, f] => [[a, b, c], [d, e, f]],
        _ => return Ok(false),
    };
    let form = Form::of(file, &receivers, is_spherical(&receivers).unwrap_or(false), &[]);
    Ok(form.vector(first).y < form.vector(second).y)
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

/// For what `has_length`, a distance of 0 means that none was noted.
fn vectors(
    file: &Container,
    variable: &Variable,
    spherical: bool,
    has_length: bool,
    count: usize,
) -> Result<Vec<Vector>> {
    let rows = variable.rows::<3>(count)?;
    let form = Form::of(file, variable, spherical, &rows);
    let needs_distance = spherical && has_length;
    let complete = |[a, b, c]: [f32; 3]| [a, b, if needs_distance && c == 0.0 { 1.0 } else { c }];
    Ok(rows.into_iter().map(|row| form.vector(complete(row))).collect())
}

/// How three numbers give a place.
#[derive(Clone, Copy)]
enum Form {
    Cartesian,
    Spherical { in_radians: bool, from_top: bool },
}

impl Form {
    /// Programs that count in radians, or down from the top, often leave SOFA's default units in
    /// the file. So the angles themselves decide, if there are enough of them.
    fn of(file: &Container, variable: &Variable, spherical: bool, rows: &[[f32; 3]]) -> Self {
        const FEWEST: usize = 6;
        if !spherical {
            return Self::Cartesian;
        }
        let [[left, right], [lowest, highest]] = [0, 1].map(|axis| {
            let angles = || rows.iter().map(|row| f64::from(row[axis]));
            [angles().fold(f64::MAX, f64::min), angles().fold(f64::MIN, f64::max)]
        });
        let is_labelled = variable.units.starts_with("rad");
        let seem_radians = rows.len() >= FEWEST
            && [left, right, lowest, highest].iter().all(|angle| angle.abs() <= TAU + 0.01)
            && right - left > 3.0
            && rows.iter().any(|row| (4.0 * row[0]).fract() != 0.0);
        let in_radians = is_labelled || seem_radians;
        let size = if in_radians { 360.0 / TAU } else { 1.0 };
        // An arc may go on over the top, but a set that goes all round has no need to.
        let from_top = rows.len() >= FEWEST
            && size * (right - left) > 181.0
            && lowest >= 0.0
            && (91.0..180.5).contains(&(size * highest));
        if seem_radians && !is_labelled {
            file.note(format!(
                "the angles of its {} are so small that they are read as radians",
                variable.name
            ));
        }
        if from_top {
            file.note(format!(
                "the elevations of its {} pass 90°, so they are counted from the top",
                variable.name
            ));
        }
        Self::Spherical { in_radians, from_top }
    }

    fn vector(self, coordinates: [f32; 3]) -> Vector {
        let [a, b, c] = coordinates.map(f64::from);
        let Self::Spherical { in_radians, from_top } = self else { return Vector::new(a, b, c) };
        let [azimuth, up] = [a, b].map(|angle| if in_radians { angle.to_degrees() } else { angle });
        Direction::from_degrees(azimuth, if from_top { 90.0 - up } else { up }).vector() * c
    }
}
