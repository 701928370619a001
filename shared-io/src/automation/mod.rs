//! Breakpoint tables for `periphon render --automation`.
//!
//! A table has a `time` column, and either a column per parameter or the columns `id` and `value`,
//! with an optional `stage`.

mod breakpoints;
mod header;
mod track;

pub use breakpoints::Breakpoints;
pub use track::Track;

use crate::notes::Notes;
use crate::text::{self, Row};
use crate::{Result, table};
use header::{Header, Heading};
use periphon_dsp::params::Quantity;
use periphon_dsp::refuse;
use std::collections::BTreeMap;
use std::sync::Arc;
use track::{Points, Timeline};

pub const LARGEST_FILE: usize = 64 << 20;
const MOST_TRACKS: usize = 4096;
/// The rows that are searched for the header, and for a number which shows the decimal mark.
const SAMPLED_ROWS: usize = 1000;

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub tracks: Vec<Track>,
    /// What was assumed or left out, a line each.
    pub notes: Vec<String>,
}

/// The tracks of a [`Table`] whose times are not in samples.
pub fn parse(bytes: &[u8]) -> Result<Vec<Track>> {
    Ok(Table::parse(bytes, None)?.tracks)
}

impl Table {
    /// Times can be in samples if there is a `sample_rate`.
    pub fn parse(bytes: &[u8], sample_rate: Option<f64>) -> Result<Self> {
        let text = text::decode(bytes)?;
        let (text, mut notes) = (table::Text::new(&text), Notes::default());
        let first: Vec<Row> = text.rows().take(SAMPLED_ROWS).collect();
        let header = Header::find(&first, sample_rate, &mut notes)?;
        let sample = first.iter().filter(|row| row.line > header.last_line && !row.is_comment());
        let decimal =
            text::decimal_mark(sample.flat_map(|row| header.numbers(row)), text.separator);
        let mut reading = Reading { header, decimal, notes, ..Reading::default() };
        for row in text.rows() {
            if row.line > reading.header.last_line && !row.is_comment() {
                reading.add(&row)?;
            } else if reading.header.fits(&row) {
                reading.notes.add_first("skipped", || {
                    format!("line {} holds numbers but is skipped", row.line)
                });
            }
        }
        reading.finish()
    }
}

#[derive(Default)]
struct Reading {
    header: Header,
    decimal: char,
    notes: Notes,
    times: Vec<f64>,
    lines: Vec<u32>,
    tracks: BTreeMap<String, Points>,
}

impl Reading {
    fn add(&mut self, row: &Row) -> Result<()> {
        let (line, width) = (row.line, self.header.headings.len());
        if row.cells.len() > width {
            refuse!("line {line}: it has {} cells, and the header {width}", row.cells.len());
        }
        let cell = |column: usize| row.cells.get(column).map_or("", String::as_str);
        let (time, unit) = (cell(self.header.time), self.header.headings[self.header.time].scale);
        let meant = |written| note_thousands(written, self.decimal, time, line, &mut self.notes);
        let Some(seconds) = table::seconds(time, unit, meant) else {
            refuse!("line {line}: '{time}' is not a time in seconds");
        };
        self.times.push(seconds);
        self.lines.push(line as u32);
        let Some(list) = self.header.list else {
            for column in (0..row.cells.len()).filter(|&column| !cell(column).is_empty()) {
                if self.header.headings[column].is_parameter {
                    self.add_point(None, column, cell(column))?;
                }
            }
            return Ok(());
        };
        let target = match list.stage.map_or("", cell) {
            "" => cell(list.id).to_lowercase(),
            stage => format!("{stage}.{}", cell(list.id)).to_lowercase(),
        };
        let value = format!("{} {}", cell(list.value), list.unit.map_or("", cell));
        self.add_point(Some(&target), list.value, value.trim())
    }

    /// To the track of `target`, or else to that of the column.
    fn add_point(&mut self, target: Option<&str>, column: usize, value: &str) -> Result<()> {
        let Heading { name, scale, .. } = &self.header.headings[column];
        let (target, row) = (target.unwrap_or(name), self.times.len() - 1);
        let (line, is_full) = (self.lines[row], self.tracks.len() == MOST_TRACKS);
        let points = match self.tracks.get_mut(target) {
            Some(points) => points,
            None if is_full => refuse!("line {line}: there are more than {MOST_TRACKS} parameters"),
            None => self.tracks.entry(target.into()).or_insert(Points::new(*scale)),
        };
        match points.last_row() {
            Some(last) if last == row => refuse!("two columns are named '{target}'"),
            Some(last) if self.times[last] > self.times[row] => {
                refuse!("line {line}: its time is before that of line {}", self.lines[last])
            }
            _ => points.push(row, value),
        }
        let may_have_unit = scale.is_some() || value.ends_with(char::is_alphabetic);
        if let Some(quantity) = may_have_unit.then(|| Quantity::read(value)).flatten() {
            note_thousands(
                quantity.or_in(*scale),
                self.decimal,
                value,
                line as usize,
                &mut self.notes,
            );
        }
        Ok(())
    }

    fn finish(self) -> Result<Table> {
        if self.tracks.is_empty() {
            refuse!("there are no breakpoints below the header");
        }
        let Self { times, lines, decimal, .. } = self;
        let timeline = Arc::new(Timeline { times: Arc::new(times), lines, decimal });
        let track = |(target, points)| Track::new(target, points, timeline.clone());
        let notes = self.notes.into_lines();
        Ok(Table { tracks: self.tracks.into_iter().map(track).collect(), notes })
    }
}

/// The reading that the table's decimal mark calls for.
fn note_thousands(
    quantity: Quantity,
    decimal: char,
    cell: &str,
    line: usize,
    notes: &mut Notes,
) -> Quantity {
    let meant = quantity.as_thousands(decimal).unwrap_or(quantity);
    // With commas for decimals, 2,000 ms is no less in doubt.
    if meant != quantity || quantity.as_thousands('.').is_some() {
        notes
            .add_first("thousands", || format!("line {line}: '{cell}' is read as {}", meant.value));
    }
    meant
}
