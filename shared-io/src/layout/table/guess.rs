//! What the columns of a layout with no header must be.

use crate::table::guess::{ANGLE_NOT_LENGTH, places};
use crate::table::{Meaning, Meaning::*, numbers_at};
use crate::text::Row;

pub(super) const ICST: [Meaning; 6] = [Azimuth, Elevation, Distance, Name, Colour, Trim];

pub(super) fn meanings(body: &[&Row], mut numeric: &[usize], meanings: &mut [Meaning]) {
    if is_icst(body) && meanings.len() == ICST.len() {
        return meanings.copy_from_slice(&ICST);
    }
    if let Some(text) = (0..meanings.len()).find(|index| !numeric.contains(index)) {
        meanings[text] = Name;
    }
    if let [first, second, ..] = *numeric
        && is_numbering(&numbers_at(first, body), &numbers_at(second, body), numeric.len())
    {
        meanings[first] = Channel;
        numeric = &numeric[1..];
    }
    numeric
        .iter()
        .zip(places(body, numeric))
        .for_each(|(&index, meaning)| meanings[index] = meaning);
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

/// A count from 0 or 1, a count with gaps before a column of azimuths, or whole numbers from 1 in
/// any order if three more columns follow.
fn is_numbering(column: &[f64], next: &[f64], columns: usize) -> bool {
    let counts = column[0] <= 1.0 && column.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
    let counts_with_gaps = column.is_sorted_by(|a, b| a < b)
        && column.iter().all(|&value| value <= 2.0 * column.len() as f64 + 2.0)
        && next.iter().any(|value| value.abs() > ANGLE_NOT_LENGTH);
    let whole = column.iter().all(|value| value.fract() == 0.0 && *value >= 0.0);
    let channels = columns == 4 && column.iter().all(|value| (1.0..=128.0).contains(value));
    whole && (((counts || counts_with_gaps) && column.len() > 2) || channels)
}
