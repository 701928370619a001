//! Tables of angles or of x, y and z, with a header or without.

mod columns;
mod guess;
mod header;
mod unit;

use super::listing::Listing;
use crate::Result;
use crate::text::{self, Row};
use periphon_dsp::stages::decoder::layout::Layout;

/// `None` if the text has no rows of numbers.
pub(super) fn parse(text: &str) -> Result<Option<Layout>> {
    let mut rows = text::rows(text);
    rows.iter_mut().for_each(drop_trailing_comment);
    // A rule under the header, or a row of units that gives none.
    rows.retain(|row| !row.cells.iter().all(|cell| cell.trim_matches(['-', '=', ':']).is_empty()));
    let mut listing = Listing::default();
    let header = header::find(&rows)?;
    let start = header.as_ref().map_or(0, |header| header.1);
    let mut body: Vec<&Row> = rows[start..].iter().filter(|row| !row.is_comment()).collect();
    let mut columns = match header {
        Some((columns, _)) => {
            // A heading between two groups of loudspeakers, or the header over again.
            body.retain(|row| numbers_in(row) > 0 || (row.cells.len() > 1 && !header::is(row)));
            columns
        }
        None => match guess::columns(&mut body, &mut listing) {
            Some(columns) => columns,
            None => return Ok(None),
        },
    };
    columns.settle(&body, &mut listing);
    for row in body {
        listing.add(Some(row.line), columns.loudspeaker(row, listing.next_channel()))?;
    }
    listing.finish().map(Some)
}

fn drop_trailing_comment(row: &mut Row) {
    if row.is_comment() || header::is(row) {
        return;
    }
    for index in 0..row.cells.len() {
        let padded = format!(" {} ", row.cells[index]);
        if let Some(start) = [" # ", " % ", " //"].iter().find_map(|mark| padded.find(mark)) {
            row.cells.truncate(index);
            row.cells
                .extend(Some(padded[..start].trim().to_owned()).filter(|kept| !kept.is_empty()));
            return;
        }
    }
}

fn numbers_in(row: &Row) -> usize {
    row.cells.iter().filter(|cell| unit::quantity(cell).is_some()).count()
}
