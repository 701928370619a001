//! What the columns of a table with no header must be.

use super::columns::Columns;
use super::settle::numbers_at;
use super::title::{Column, Meaning};
use super::{Subject, numbers_in, quantity};
use crate::notes::Notes;
use crate::text::Row;
use std::collections::BTreeMap;

/// No room is this many metres from its middle to its wall, and no layout's azimuths stay below.
pub(crate) const ANGLE_NOT_LENGTH: f64 = 20.0;

/// Drops the titles from `body`, and notes how the rest is read. `None` if it is no table.
pub(super) fn columns(
    body: &mut Vec<&Row>,
    subject: &Subject,
    notes: &mut Notes,
) -> Option<Columns> {
    let mut widths = BTreeMap::new();
    for row in body.iter().filter(|row| numbers_in(row) > 0) {
        *widths.entry(row.cells.len()).or_insert(0) += 1;
    }
    let (width, _) = widths.into_iter().max_by_key(|&(_, count)| count)?;
    let is_title = |row: &&&Row| {
        numbers_in(row) == 0 || (row.cells.len() != width && quantity(&row.cells[0]).is_none())
    };
    body.drain(..body.iter().take_while(is_title).count());
    body.retain(|row| width == 1 || row.cells.len() > 1 || numbers_in(row) > 0);
    let values = |index: usize| numbers_at(index, body);
    let numeric: Vec<usize> = (0..width).filter(|&i| 2 * values(i).len() >= body.len()).collect();
    // Prose has the odd number in it too.
    if body.is_empty() || 2 * numeric.len() < width || (numeric.len() == 1 && body.len() < 2) {
        return None;
    }
    let mut meanings = vec![Meaning::Passed; width];
    (subject.guess)(body, &numeric, &mut meanings);
    let names: Vec<&str> = meanings.iter().map(|meaning| meaning.name()).collect();
    notes.add(format!("no header is recognised, so the columns are {}", names.join(", ")));
    Some(Columns::new(meanings.into_iter().map(Column::untitled).collect()))
}

/// What up to three columns of numbers are that give a place, by their indices.
pub(crate) fn places(body: &[&Row], numeric: &[usize]) -> [Meaning; 3] {
    let values = |index: usize| numbers_at(index, body);
    let mostly = |place: usize, test: fn(f64) -> bool| {
        let column = numeric.get(place).map(|&index| values(index)).unwrap_or_default();
        4 * column.iter().filter(|&&value| test(value)).count() >= 3 * column.len()
    };
    let angles = values(numeric[0]).iter().any(|value| value.abs() > ANGLE_NOT_LENGTH)
        && mostly(1, |elevation| elevation.abs() <= 90.0)
        && mostly(2, |distance| distance > 0.0);
    let radians = numeric.len() > 1
        && are_radians(&values(numeric[0]), &values(numeric[1]))
        && mostly(2, |distance| distance > 0.0);
    if angles || radians || numeric.len() == 1 {
        [Meaning::Azimuth, Meaning::Elevation, Meaning::Distance]
    } else {
        [Meaning::X, Meaning::Y, Meaning::Z]
    }
}

/// Metres in the same range hardly ever all come out as whole or half degrees.
fn are_radians(azimuths: &[f64], elevations: &[f64]) -> bool {
    let within = |angles: &[f64], limit: f64| {
        let is_round = |degrees: f64| (degrees - (2.0 * degrees).round() / 2.0).abs() < 0.04;
        angles.iter().map(|angle| angle.to_degrees()).all(|x| is_round(x) && x.abs() < limit + 0.1)
    };
    let mut sizes: Vec<f64> =
        azimuths.iter().map(|angle| angle.abs()).filter(|&x| x > 0.0).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.dedup();
    sizes.len() > 1
        && sizes[sizes.len() - 1] > 1.5
        && within(azimuths, 360.0)
        && within(elevations, 90.0)
}
