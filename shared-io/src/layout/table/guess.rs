//! What the columns of a table with no header must be.

use super::columns::{Column, Columns, Meaning};
use super::{numbers_in, unit::quantity};
use crate::layout::listing::Listing;
use crate::text::Row;
use std::collections::BTreeMap;

/// No room is this many metres from its middle to its wall, and no layout's azimuths stay below.
const ANGLE_NOT_LENGTH: f64 = 20.0;

/// Drops the titles from `body`, and notes how the rest is read. `None` if it is no table.
pub(super) fn columns(body: &mut Vec<&Row>, listing: &mut Listing) -> Option<Columns> {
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
    let values = |index: usize| -> Vec<f64> {
        body.iter().filter_map(|row| Some(quantity(row.cells.get(index)?)?.0)).collect()
    };
    let numeric: Vec<usize> = (0..width).filter(|&i| 2 * values(i).len() >= body.len()).collect();
    // Prose has the odd number in it too.
    if body.is_empty() || 2 * numeric.len() < width || (numeric.len() == 1 && body.len() < 2) {
        return None;
    }
    let meanings = if is_icst(body) {
        use Meaning::{Azimuth, Colour, Distance, Elevation, Name, Trim};
        vec![Azimuth, Elevation, Distance, Name, Colour, Trim]
    } else {
        meanings(width, &numeric, &values)
    };
    let names: Vec<&str> = meanings.iter().map(|meaning| meaning.name()).collect();
    listing.note(format!("no header is recognised, so the columns are {}", names.join(", ")));
    let column = |meaning| Column { title: String::new(), meaning, unit: None };
    Some(Columns::new(meanings.into_iter().map(column).collect()))
}

/// ICST's six columns are told by the colour in the fifth.
fn is_icst(body: &[&Row]) -> bool {
    let is_colour = |cell: &str| {
        let digits = cell.trim_start_matches(['#', '-']);
        digits.len() >= 6 && digits.chars().all(|character| character.is_ascii_hexdigit())
    };
    let fitting = body.iter().filter(|row| row.cells.len() == 6 && is_colour(&row.cells[4]));
    2 * fitting.count() > body.len()
}

fn meanings(
    width: usize,
    mut numeric: &[usize],
    values: &dyn Fn(usize) -> Vec<f64>,
) -> Vec<Meaning> {
    let mut meanings = vec![Meaning::Passed; width];
    if let Some(text) = (0..width).find(|index| !numeric.contains(index)) {
        meanings[text] = Meaning::Name;
    }
    if numeric.len() > 1 && is_numbering(&values(numeric[0]), numeric.len()) {
        meanings[numeric[0]] = Meaning::Channel;
        numeric = &numeric[1..];
    }
    let mostly = |place: usize, test: fn(f64) -> bool| {
        let column = numeric.get(place).map(|&index| values(index)).unwrap_or_default();
        4 * column.iter().filter(|&&value| test(value)).count() >= 3 * column.len()
    };
    let angles = values(numeric[0]).iter().any(|value| value.abs() > ANGLE_NOT_LENGTH)
        && mostly(1, |elevation| elevation.abs() <= 90.0)
        && mostly(2, |distance| distance > 0.0);
    let position = if angles || numeric.len() == 1 {
        [Meaning::Azimuth, Meaning::Elevation, Meaning::Distance]
    } else {
        [Meaning::X, Meaning::Y, Meaning::Z]
    };
    numeric.iter().zip(position).for_each(|(&index, meaning)| meanings[index] = meaning);
    meanings
}

/// A count from 0 or 1, or whole numbers from 1 in any order if three more columns follow.
fn is_numbering(column: &[f64], columns: usize) -> bool {
    let counts = column[0] <= 1.0 && column.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    let whole = column.iter().all(|value| value.fract() == 0.0 && *value >= 0.0);
    let channels = columns == 4 && column.iter().all(|value| (1.0..=128.0).contains(value));
    whole && ((counts && column.len() > 2) || channels)
}
