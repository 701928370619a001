//! The row that names the columns, and the row of units that may follow it.

use super::columns::{Column, Columns, Meaning};
use super::numbers_in;
use super::unit::Unit;
use crate::Result;
use crate::text::Row;
use periphon_dsp::refuse;

/// The columns, and the index of the first row after the header.
pub(super) fn find(rows: &[Row]) -> Result<Option<(Columns, usize)>> {
    let is_data = |row: &Row| !row.is_comment() && numbers_in(row) > 1;
    // One cell above several columns is a title, whatever words it has.
    let is_wide = rows.iter().any(is_data);
    let heads = |row: &Row| is(row) && (row.cells.len() > 1 || !is_wide);
    let first_header = rows.iter().position(heads);
    // A title may hold numbers, but a header that comes after the last of them heads nothing.
    let Some(first) = first_header.filter(|&first| {
        !rows[..first].iter().any(is_data)
            || (!rows[first].is_comment() && rows[first..].iter().any(is_data))
    }) else {
        return Ok(None);
    };
    let above_data =
        rows[first..].iter().take_while(|row| row.is_comment() || numbers_in(row) == 0);
    // A true header outranks a comment that reads like one.
    let candidates = (first..).zip(above_data).filter(|(_, row)| heads(row));
    let index =
        candidates.max_by_key(|(_, row)| !row.is_comment()).map_or(first, |(index, _)| index);
    let (mut columns, mut next) = (columns(&rows[index]), index + 1);
    if let Some(units) = rows.get(next).and_then(units) {
        for (column, unit) in columns.iter_mut().zip(units) {
            column.unit = unit.or(column.unit);
        }
        next += 1;
    }
    let columns = Columns::new(columns);
    if let Some(missing) = columns.missing() {
        if rows[next..].iter().all(|row| numbers_in(row) == 0) {
            return Ok(None);
        }
        refuse!("the header (line {}) has no {missing} column", rows[index].line);
    }
    Ok(Some((columns, next)))
}

/// Whether most of a row's cells, or two that give a position, are names of columns.
pub(super) fn is(row: &Row) -> bool {
    const WIDEST: usize = 100;
    if row.cells.len() > WIDEST || numbers_in(row) > 0 {
        return false;
    }
    let columns = columns(row);
    let count = |test: fn(Meaning) -> bool| columns.iter().filter(|one| test(one.meaning)).count();
    let (placing, known) = (count(Meaning::gives_position), count(|one| one != Meaning::Unknown));
    // A comment in prose may mention x and y.
    let mostly_known = 2 * known > columns.len();
    (placing >= 1 && mostly_known)
        || (placing >= 2 && !row.is_comment() && 4 * known >= columns.len())
}

fn columns(row: &Row) -> Vec<Column> {
    let mut cells: Vec<&str> = row.cells.iter().map(String::as_str).collect();
    if row.is_comment() && !cells.is_empty() {
        cells[0] = cells[0].trim_start_matches(['#', '%', '/', ' ']);
    }
    let mut columns: Vec<Column> = Vec::new();
    for cell in cells {
        // Splitting at spaces parts a name from its unit.
        match columns.last_mut().zip(Unit::named(cell).filter(|_| cell.starts_with(['[', '(']))) {
            Some((previous, unit)) => previous.unit = Some(unit),
            None => columns.push(column(cell)),
        }
    }
    if row.is_comment() && columns.first().is_some_and(|first| first.title.is_empty()) {
        // A lone # is a comment's mark or the title of a numbering. The rows will tell.
        columns[0].meaning = Meaning::Mark;
    }
    columns
}

fn column(title: &str) -> Column {
    let lower = title.to_lowercase();
    let words: Vec<&str> = lower
        .split(|c: char| !c.is_alphabetic() && c != '°' && c != '#')
        .filter(|word| !word.is_empty())
        .collect();
    // The last one, since "in" is no unit in "height in m".
    let unit = words.iter().rev().find_map(|word| Unit::named(word));
    let meanings = words.iter().map(|word| meaning(word.trim_end_matches('°')));
    // "speaker azimuth" is an azimuth, and "channel name" a name.
    let meaning = meanings.min().unwrap_or(Meaning::Unknown);
    Column { title: title.to_owned(), meaning, unit }
}

fn meaning(word: &str) -> Meaning {
    match word {
        "azimuth" | "azimut" | "azim" | "azi" | "az" => Meaning::Azimuth,
        "elevation" | "élévation" | "elev" | "ele" | "el" => Meaning::Elevation,
        "colatitude" | "zenith" | "inclination" => Meaning::Colatitude,
        "theta" | "θ" => Meaning::Theta,
        "phi" | "φ" => Meaning::Phi,
        "radius" | "distance" | "dist" | "r" | "abstand" | "entfernung" => Meaning::Distance,
        "x" => Meaning::X,
        "y" => Meaning::Y,
        "z" | "height" | "höhe" => Meaning::Z,
        "name" | "label" => Meaning::Name,
        "gain" | "weight" => Meaning::Gain,
        "trim" | "db" => Meaning::Trim,
        "imaginary" | "isimaginary" | "virtual" => Meaning::Imaginary,
        "real" => Meaning::Real,
        "subwoofer" | "issubwoofer" | "sub" | "lfe" => Meaning::Subwoofer,
        "type" | "kind" | "duty" | "role" => Meaning::Kind,
        "colour" | "color" => Meaning::Colour,
        "channel" | "chan" | "ch" | "output" | "out" | "kanal" | "canal" => Meaning::Channel,
        "speaker" | "loudspeaker" | "spk" | "ls" | "id" | "no" | "nr" | "number" | "index"
        | "#" | "mic" | "microphone" | "capsule" | "lautsprecher" => Meaning::Label,
        // ADT's tables begin each line with its kind.
        "fields" => Meaning::Passed,
        _ => Meaning::Unknown,
    }
}

/// The unit of each column, if the row has some and no numbers.
fn units(row: &Row) -> Option<Vec<Option<Unit>>> {
    let units: Vec<_> = row.cells.iter().map(|cell| Unit::named(cell)).collect();
    (numbers_in(row) == 0 && units.iter().any(Option::is_some)).then_some(units)
}
