//! Tables as people write them, for layouts, paths and automation.
//!
//! A [`Text`] gives rows, and [`header`] finds the titles among them. A [`Sheet`] of places goes
//! on to decide what its columns and rows are, with a header or without.

mod columns;
pub(crate) mod guess;
pub(crate) mod header;
mod settle;
mod skipped;
mod title;
mod tuning;
pub(crate) mod workbook;

pub(crate) use columns::{Columns, Place};
pub(crate) use settle::{largest, numbers_at};
pub(crate) use title::{Column, Meaning, words};
pub(crate) use tuning::BandPart;

use crate::Result;
use crate::notes::Notes;
use crate::text::{self, Row};
use periphon_dsp::params::{Quantity, Scale, Unit};
use periphon_dsp::refuse;
use std::borrow::Cow;

pub(crate) struct Text<'a> {
    text: Cow<'a, str>,
    pub separator: char,
}

impl<'a> Text<'a> {
    pub fn new(text: &'a str) -> Self {
        match mixes_separators(text) {
            true => Self { text: spaced(text).into(), separator: ' ' },
            false => Self { text: text.into(), separator: text::separator(text) },
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        text::rows_split_at(&self.text, self.separator).filter_map(tidy)
    }

    pub fn sheet(&self) -> Result<Sheet> {
        let rows: Vec<Row> = self.rows().take(Sheet::MOST_ROWS + 1).collect();
        if rows.len() > Sheet::MOST_ROWS {
            refuse!("the table has more than {} rows", Sheet::MOST_ROWS);
        }
        Ok(Sheet { rows, separator: self.separator })
    }
}

/// `None` for a rule under the header, or a row of units that gives none.
fn tidy(mut row: Row) -> Option<Row> {
    drop_trailing_comment(&mut row);
    row.cells.iter().any(|cell| !cell.trim_matches(['-', '=', ':']).is_empty()).then_some(row)
}

/// What a table of places lists.
pub(crate) struct Subject {
    /// For one row.
    pub noun: &'static str,
    /// What turns the azimuth round, for a note.
    pub clockwise: &'static str,
    pub takes: fn(Meaning) -> bool,
    /// Fills in what the columns are if there is no header, given the indices of those with numbers.
    pub guess: fn(&[&Row], &[usize], &mut [Meaning]),
    pub needs_no_place: fn(&Columns, &Row) -> bool,
}

pub(crate) struct Sheet {
    pub rows: Vec<Row>,
    pub separator: char,
}

/// A sheet whose columns have their meanings.
pub(crate) struct Table<'a> {
    pub columns: Columns,
    /// Without titles, comments and remarks.
    pub body: Vec<&'a Row>,
    pub header_line: Option<usize>,
}

impl Sheet {
    pub const MOST_ROWS: usize = 200_000;

    /// `None` if it has no rows of numbers.
    pub fn table(&self, subject: &Subject, notes: &mut Notes) -> Result<Option<Table<'_>>> {
        let rows = &self.rows;
        let (mut columns, mut body, header_line) = match header::find(rows, header::names_places) {
            Some(header) => {
                let (columns, below) = (Columns::new(header.columns), &rows[header.next..]);
                match columns.missing() {
                    Some(_) if below.iter().all(|row| numbers_in(row) == 0) => return Ok(None),
                    Some(missing) => {
                        refuse!("the header (line {}) has no {missing} column", header.line)
                    }
                    None => {}
                }
                let mut body = skipped::uncommented(below, &columns, notes);
                // A heading between two groups of rows, or the header over again.
                body.retain(|row| {
                    numbers_in(row) > 0 || (row.cells.len() > 1 && !header::names_places(row))
                });
                (columns, body, Some(header.line))
            }
            None => {
                let mut body = rows.iter().filter(|row| !row.is_comment()).collect();
                let Some(columns) = guess::columns(&mut body, subject, notes) else {
                    return Ok(None);
                };
                (columns, body, None)
            }
        };
        columns.settle_meanings(subject, &body, notes);
        skipped::drop_remarks(&mut body, &columns, subject, notes);
        columns.settle_decimal_mark(&body, self.separator, notes);
        Ok(Some(Table { columns, body, header_line }))
    }

    /// Names the rows outside the table's body that hold numbers, or that say how it is meant.
    pub fn note_skipped(&self, table: &Table, subject: &Subject, notes: &mut Notes) {
        skipped::note(&self.rows, &table.body, table.header_line, &table.columns, subject, notes);
    }
}

/// From a number in its own unit or else in `unit`, or from `1:30.5` or `1:02:30`. `meant` settles
/// whether a mark in it groups thousands.
pub(crate) fn seconds(
    cell: &str,
    unit: Option<Scale>,
    meant: impl FnOnce(Quantity) -> Quantity,
) -> Option<f64> {
    let valid = |quantity: Quantity| quantity.in_unit(Unit::Seconds).filter(|&time| time >= 0.0);
    let seconds = match cell.matches(':').count() {
        0 => valid(meant(Quantity::read(cell)?.or_in(unit))),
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
    let has_mark = row.cells.iter().any(|cell| cell.contains(['#', '/', '%']));
    if !has_mark || row.is_comment() || header::names_places(row) {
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

/// A number with no unit, or with one of a place or a gain.
fn quantity(cell: &str) -> Option<Quantity> {
    Quantity::read(cell)
        .filter(|one| !matches!(one.scale, Some(Scale::Time(_) | Scale::Frequency(_))))
}

pub(crate) fn numbers_in(row: &Row) -> usize {
    row.cells.iter().filter(|cell| quantity(cell).is_some()).count()
}
