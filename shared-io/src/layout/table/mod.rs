//! Tables of angles or of x, y and z, with a header or without.

mod columns;
mod guess;
mod header;
mod settle;
mod skipped;
mod title;
mod tuning;
mod write;

pub(super) use title::{Column, Meaning};
pub use write::to_csv;

use super::listing::Listing;
use crate::Result;
use crate::text::{self, Row};
use columns::Columns;
use periphon_dsp::layout::Layout;
use periphon_dsp::params::{Quantity, Scale};
use periphon_dsp::refuse;

/// `None` if the text has no rows of numbers.
pub(super) fn parse(text: &str) -> Result<Option<Layout>> {
    if mixes_separators(text) {
        return from_rows(text::rows_split_at(&spaced(text), ' ').collect(), ' ');
    }
    let separator = text::separator(text);
    from_rows(text::rows_split_at(text, separator).collect(), separator)
}

pub(super) fn from_rows(mut rows: Vec<Row>, separator: char) -> Result<Option<Layout>> {
    rows.iter_mut().for_each(drop_trailing_comment);
    // A rule under the header, or a row of units that gives none.
    rows.retain(|row| !row.cells.iter().all(|cell| cell.trim_matches(['-', '=', ':']).is_empty()));
    let mut listing = Listing::default();
    let (mut columns, mut body, header_line) = match header::find(&rows)? {
        Some(header) => {
            let mut body =
                skipped::uncommented(&rows[header.next..], &header.columns, &mut listing);
            // A heading between two groups of loudspeakers, or the header over again.
            body.retain(|row| numbers_in(row) > 0 || (row.cells.len() > 1 && !header::is(row)));
            (header.columns, body, Some(header.line))
        }
        None => {
            let mut body = rows.iter().filter(|row| !row.is_comment()).collect();
            let Some(columns) = guess::columns(&mut body, &mut listing) else { return Ok(None) };
            (columns, body, None)
        }
    };
    columns.settle_meanings(&body, &mut listing);
    skipped::drop_remarks(&mut body, &columns, &mut listing);
    add_rows(&mut columns, &body, separator, &mut listing)?;
    skipped::note(&rows, &body, header_line, &columns, &mut listing);
    listing.finish().map(Some)
}

/// Reads rows whose columns are known, such as the members of JSON objects.
pub(super) fn add_records(columns: Vec<Column>, rows: &[Row], listing: &mut Listing) -> Result<()> {
    let (mut columns, body) = (Columns::new(columns), Vec::from_iter(rows));
    if let Some(missing) = columns.missing() {
        refuse!("the loudspeakers have no {missing}");
    }
    columns.settle_meanings(&body, listing);
    add_rows(&mut columns, &body, ',', listing)
}

fn add_rows(
    columns: &mut Columns,
    body: &[&Row],
    separator: char,
    listing: &mut Listing,
) -> Result<()> {
    columns.settle_decimal_mark(body, separator, listing);
    columns.settle_delays(body);
    columns.settle_values(body, listing)?;
    body.iter().try_for_each(|row| columns.add(row, listing))?;
    Ok(())
}

/// Whether most lines that begin with a number are like `1<tab>45, 0, 2`.
fn mixes_separators(text: &str) -> bool {
    let is_number = |word: &str| word.trim().parse::<f64>().is_ok();
    let is_mixed = |line: &&str| {
        let mut cells = line.split(", ");
        let first = cells.next().unwrap_or_default();
        !is_number(first)
            && first.split_whitespace().all(is_number)
            && cells.next().and_then(|cell| cell.split_whitespace().next()).is_some_and(is_number)
    };
    let data = || text.lines().filter(|line| line.trim_start().starts_with(char::is_numeric));
    2 * data().filter(is_mixed).count() > data().count()
}

/// With spaces for every separator, and with no `; remarks`.
fn spaced(text: &str) -> String {
    let line = |line: &str| match line.trim_start().strip_prefix('#') {
        // As in "# the columns are: channel azimuth,elevation".
        Some(comment) => {
            format!("# {}\n", comment.rsplit(':').next().unwrap_or_default().replace(',', " "))
        }
        None => {
            let is_remark =
                |part: &&str| !part.trim_start().starts_with(|c: char| c.is_numeric() || c == '-');
            let (first, rest) = line.split_once(';').unwrap_or((line, ""));
            let parts =
                [first].into_iter().chain(rest.split(';').take_while(|part| !is_remark(part)));
            parts.collect::<Vec<_>>().join(" ").replace(", ", " ") + "\n"
        }
    };
    text.lines().map(line).collect()
}

fn drop_trailing_comment(row: &mut Row) {
    if row.is_comment() || header::is(row) {
        return;
    }
    for index in 0..row.cells.len() {
        let padded = format!(" {} ", row.cells[index]);
        // A per cent sign that ends a cell is its unit.
        let marks =
            [" # ", " //", " % "].into_iter().take(if quantity(&padded).is_some() { 2 } else { 3 });
        if let Some(start) = marks.filter_map(|mark| padded.find(mark)).min() {
            row.cells.truncate(index);
            row.cells
                .extend(Some(padded[..start].trim().to_owned()).filter(|kept| !kept.is_empty()));
            return;
        }
    }
}

/// A number with no unit, or with one that a layout's own columns can have.
fn quantity(cell: &str) -> Option<Quantity> {
    Quantity::read(cell)
        .filter(|one| !matches!(one.scale, Some(Scale::Time(_) | Scale::Frequency(_))))
}

fn numbers_in(row: &Row) -> usize {
    row.cells.iter().filter(|cell| quantity(cell).is_some()).count()
}
