//! Breakpoint tables for `periphon render --automation`.
//!
//! A table has a `time` column, and either a column per parameter or the columns `id` and `value`,
//! with an optional `stage`.

mod breakpoints;
mod header;
mod track;

pub use breakpoints::Breakpoints;
pub use track::Track;

use crate::Result;
use crate::text::{self, Row};
use header::{Header, Heading};
use periphon_dsp::params::{Quantity, Scale, Unit};
use periphon_dsp::refuse;
use std::collections::BTreeMap;
use std::sync::Arc;
use track::{Points, Timeline};

pub const LARGEST_FILE: usize = 64 << 20;
const MOST_TRACKS: usize = 4096;
/// The rows that are searched for a number which shows the decimal mark.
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
        let separator = text::separator(&text);
        let rows = || text::rows_split_at(&text, separator);
        let mut notes = Notes::default();
        let header = Header::find(rows(), sample_rate, &mut notes)?;
        let sample = rows().skip_while(|row| row.line <= header.last_line).take(SAMPLED_ROWS);
        let numbers = sample.filter(|row| !row.is_comment()).flat_map(|row| header.numbers(&row));
        let decimal = text::decimal_mark(numbers, separator);
        let mut reading = Reading { header, decimal, notes, ..Reading::default() };
        for row in rows() {
            if row.line > reading.header.last_line && !row.is_comment() {
                reading.add(&row)?;
            } else if reading.header.fits(&row) {
                reading
                    .notes
                    .add("skipped", || format!("line {} holds numbers but is skipped", row.line));
            }
        }
        reading.finish()
    }
}

/// The first note of each kind, so that a long table does not repeat itself.
#[derive(Default)]
struct Notes(Vec<(String, String)>);

impl Notes {
    fn add(&mut self, kind: &str, note: impl FnOnce() -> String) {
        const MOST_NOTES: usize = 12;
        if self.0.len() < MOST_NOTES && self.0.iter().all(|(known, _)| known != kind) {
            self.0.push((kind.into(), text::printable(&note()).take(300).collect()));
        }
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
        let Some(seconds) = self.seconds(cell(self.header.time), line) else {
            refuse!("line {line}: '{}' is not a time in seconds", cell(self.header.time));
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

    /// From a number in the column's unit or its own, or from `1:30.5` or `1:02:30`.
    fn seconds(&mut self, cell: &str, line: usize) -> Option<f64> {
        let valid =
            |quantity: Quantity| quantity.in_unit(Unit::Seconds).filter(|&time| time >= 0.0);
        let seconds = match cell.matches(':').count() {
            0 => {
                let scale = self.header.headings[self.header.time].scale;
                let quantity = Quantity::read(cell)?.or_in(scale);
                valid(note_thousands(quantity, self.decimal, cell, line, &mut self.notes))
            }
            1 | 2 => cell.split(':').try_fold(0.0, |total, part| {
                let part = Quantity::read(part)?;
                let is_plain = part.scale.is_none_or(|scale| scale == Scale::Time(1.0));
                Some(60.0 * total + valid(part).filter(|_| is_plain)?)
            }),
            // The last part of a timecode counts frames, at a rate that it does not state.
            _ => None,
        };
        seconds.filter(|seconds| seconds.is_finite())
    }

    fn finish(self) -> Result<Table> {
        if self.tracks.is_empty() {
            refuse!("there are no breakpoints below the header");
        }
        let Self { times, lines, decimal, .. } = self;
        let timeline = Arc::new(Timeline { times: Arc::new(times), lines, decimal });
        let track = |(target, points)| Track::new(target, points, timeline.clone());
        let notes = self.notes.0.into_iter().map(|(_, note)| note).collect();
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
        notes.add("thousands", || format!("line {line}: '{cell}' is read as {}", meant.value));
    }
    meant
}
