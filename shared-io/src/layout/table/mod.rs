//! Layouts as tables of angles or of x, y and z.

mod guess;
mod rows;
mod tuning;
mod write;

pub use write::to_csv;

use super::listing::Listing;
use super::names::duty_by_name;
use crate::Result;
use crate::table::{self, Column, Columns, Meaning, Sheet, Subject, Table};
use crate::text::Row;
use periphon_dsp::layout::{Coordinates, Duty, Layout};
use periphon_dsp::refuse;

const LOUDSPEAKERS: Subject = Subject {
    noun: "loudspeaker",
    clockwise: "the switch of that name",
    takes: |meaning| meaning != Meaning::Time,
    guess: guess::meanings,
    needs_no_place: |columns, row| columns.duty(row) == Ok(Duty::Subwoofer),
};

/// `None` if the sheet has no rows of numbers.
pub(super) fn parse(sheet: &Sheet) -> Result<Option<Layout>> {
    let mut listing = Listing::default();
    let Some(mut table) = sheet.table(&LOUDSPEAKERS, &mut listing.notes)? else { return Ok(None) };
    add_rows(&mut table.columns, &table.body, &mut listing)?;
    sheet.note_skipped(&table, &LOUDSPEAKERS, &mut listing.notes);
    note_heading_of_subwoofers(sheet, &table, &mut listing);
    listing.finish().map(Some)
}

/// Reads rows whose columns are known, such as the members of JSON objects.
pub(super) fn add_records(columns: Vec<Column>, rows: &[Row], listing: &mut Listing) -> Result<()> {
    let (mut columns, body) = (Columns::new(columns), Vec::from_iter(rows));
    if let Some(missing) = columns.missing() {
        refuse!("the loudspeakers have no {missing}");
    }
    columns.settle_meanings(&LOUDSPEAKERS, &body, &mut listing.notes);
    columns.settle_decimal_mark(&body, ',', &mut listing.notes);
    add_rows(&mut columns, &body, listing)
}

fn add_rows(columns: &mut Columns, body: &[&Row], listing: &mut Listing) -> Result<()> {
    let counts_from_0 = columns.values(Meaning::Channel, &columns.real_rows(body)).contains(&0.0);
    if counts_from_0 {
        listing.note("the table counts channels from 0, so each is played one higher");
    }
    columns.settle_delays(body);
    columns.settle_gains(body, &mut listing.notes);
    columns.settle_places(body, &mut listing.notes)?;
    if columns.columns.iter().map(|column| &column.meaning).take(5).eq(&guess::ICST[..5]) {
        columns.change(Meaning::Azimuth, |column| column.clockwise = true);
        listing.note("this is ICST's table, whose azimuth runs clockwise");
    }
    listing.layout.coordinates = match (columns.is_cartesian(), columns.is_clockwise()) {
        (true, _) => Coordinates::Cartesian,
        (_, false) => Coordinates::Angles,
        (_, true) => Coordinates::Stated,
    };
    body.iter().try_for_each(|row| columns.add(row, counts_from_0.into(), listing))
}

fn note_heading_of_subwoofers(sheet: &Sheet, table: &Table, listing: &mut Listing) {
    let speaks_of_them = |row: &&Row| {
        let text = row.cells.join(" ").to_lowercase();
        let is_skipped = table.header_line != Some(row.line) && !table.body.contains(row);
        table::words(&text).len() <= 2 && duty_by_name(&text) == Duty::Subwoofer && is_skipped
    };
    let has_none = listing.layout.on_duty(Duty::Subwoofer).next().is_none();
    if let Some(row) = sheet.rows.iter().find(speaks_of_them).filter(|_| has_none) {
        listing.note(format!(
            "line {} speaks of subwoofers, but no row's name or type does",
            row.line
        ));
    }
}
