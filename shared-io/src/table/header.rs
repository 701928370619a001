//! The row that names the columns, and the row of units that may follow it.

use super::numbers_in;
use super::title::{Column, Meaning};
use crate::text::Row;
use periphon_dsp::params::Scale;

pub(crate) struct Header {
    pub columns: Vec<Column>,
    pub line: usize,
    /// The index of the first row after it.
    pub next: usize,
}

/// `is` says whether a row could be the header.
pub(crate) fn find(rows: &[Row], is: fn(&Row) -> bool) -> Option<Header> {
    let is_data = |row: &Row| !row.is_comment() && numbers_in(row) > 1;
    // One cell above several columns is a title, whatever words it has.
    let is_wide = rows.iter().any(is_data);
    let heads = |row: &Row| is(row) && (row.cells.len() > 1 || !is_wide);
    let first_header = rows.iter().position(heads);
    // A title may hold numbers, but a header that comes after the last of them heads nothing.
    let first = first_header.filter(|&first| {
        !rows[..first].iter().any(is_data)
            || (!rows[first].is_comment() && rows[first..].iter().any(is_data))
    })?;
    let above_data =
        rows[first..].iter().take_while(|row| row.is_comment() || numbers_in(row) == 0);
    // A true header outranks a comment that reads like one.
    let candidates = (first..).zip(above_data).filter(|(_, row)| heads(row));
    let index =
        candidates.max_by_key(|(_, row)| !row.is_comment()).map_or(first, |(index, _)| index);
    let (mut columns, mut next) = (columns(&rows[index]), index + 1);
    if let Some(units) = rows.get(next).filter(|row| gives_units(row)) {
        columns.iter_mut().zip(&units.cells).for_each(|(column, unit)| column.qualify(unit));
        next += 1;
    }
    Some(Header { columns, line: rows[index].line, next })
}

/// Whether most of a row's cells, or two that give a position, are names of columns.
pub(super) fn names_places(row: &Row) -> bool {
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

pub(crate) fn columns(row: &Row) -> Vec<Column> {
    let mut cells: Vec<&str> = row.cells.iter().map(String::as_str).collect();
    if row.is_comment() && !cells.is_empty() {
        cells[0] = cells[0].trim_start_matches(['#', '%', '/', ' ']);
    }
    let is_split = cells.iter().all(|cell| !cell.contains(' '));
    let mut columns: Vec<Column> = Vec::new();
    for cell in cells {
        // Splitting at spaces parts a name from its unit.
        let qualifies =
            || Scale::named(cell).is_some() || Column::titled(cell).meaning == Meaning::Unknown;
        match columns.last_mut().filter(|_| cell.starts_with(['[', '(']) && is_split && qualifies())
        {
            Some(previous) => previous.qualify(cell),
            None => columns.push(Column::titled(cell)),
        }
    }
    if row.is_comment() && columns.first().is_some_and(|first| first.title.is_empty()) {
        // A lone # is a comment's mark or the title of a numbering. The rows will tell.
        columns[0].meaning = Meaning::Mark;
    }
    columns
}

fn gives_units(row: &Row) -> bool {
    numbers_in(row) == 0 && row.cells.iter().any(|cell| Scale::named(cell).is_some())
}
