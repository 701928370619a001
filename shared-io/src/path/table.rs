//! A path as a table of places, with times or without.

use super::Trajectory;
use crate::Result;
use crate::table::guess::places;
use crate::table::{Columns, Meaning, Place, Sheet, Subject, numbers_at};
use crate::text::Row;
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Direction, Vector};

const POINTS: Subject = Subject {
    noun: "point",
    clockwise: "a title such as 'azimuth (clockwise)'",
    takes: |meaning| meaning.gives_position() || meaning == Meaning::Time,
    guess,
    needs_no_place: |_, _| false,
};

/// Four columns that begin with a rising one are TASCAR's time, x, y and z.
fn guess(body: &[&Row], numeric: &[usize], meanings: &mut [Meaning]) {
    use Meaning::{Time, X, Y, Z};
    let is_timed = numeric.len() > 3 && numbers_at(numeric[0], body).is_sorted();
    let own = if is_timed { &[Time, X, Y, Z][..] } else { &places(body, numeric) };
    numeric.iter().zip(own).for_each(|(&index, &meaning)| meanings[index] = meaning);
}

/// `None` if the sheet has no rows of numbers.
pub(super) fn read(sheet: &Sheet) -> Result<Option<Trajectory>> {
    let mut trajectory = Trajectory::default();
    let Some(mut table) = sheet.table(&POINTS, &mut trajectory.notes)? else { return Ok(None) };
    table.columns.settle_places(&table.body, &mut trajectory.notes)?;
    for row in &table.body {
        let mut add = || trajectory.add(point(&table.columns, row)?, table.columns.seconds(row)?);
        add().map_err(|error| error.within(format_args!("row {}", row.line)))?;
    }
    sheet.note_skipped(&table, &POINTS, &mut trajectory.notes);
    Ok(Some(trajectory))
}

fn point(columns: &Columns, row: &Row) -> Result<Vector> {
    match columns.place(row)? {
        Place::Cartesian(point) => Ok(point),
        Place::Polar { elevation, .. } if elevation.abs() > 90.1 => {
            refuse!("an elevation of {elevation}° is beyond the pole")
        }
        Place::Polar { distance, .. } if distance < 0.0 => {
            refuse!("a distance of {distance} m is negative")
        }
        Place::Polar { azimuth, elevation, distance } => {
            Ok(Direction::from_degrees(azimuth, elevation).vector() * distance)
        }
    }
}
