//! The rows that are no entries: comments, titles, headings and footers.

use super::columns::Columns;
use super::settle::numbers_at;
use super::title::{self, Meaning};
use super::{Subject, numbers_in, quantity};
use crate::notes::Notes;
use crate::text::{Row, label};
use periphon_dsp::params::Scale;

/// The rows under a header that are no comments. In a column of names, `#5 Upper` is a name.
pub(super) fn uncommented<'a>(
    rows: &'a [Row],
    columns: &Columns,
    notes: &mut Notes,
) -> Vec<&'a Row> {
    let plain: Vec<&Row> = rows.iter().filter(|row| !row.is_comment()).collect();
    let first = columns.columns.first().map(|column| column.meaning);
    let takes_names = match first {
        Some(Meaning::Name | Meaning::Label) => numbers_at(0, &plain).is_empty(),
        Some(Meaning::Channel) => plain.is_empty(),
        _ => false,
    };
    let is_named = |row: &Row| {
        let (numbers, wanted) = columns.position_cells(row);
        let is_numbered =
            row.cells[0].strip_prefix('#').is_some_and(|x| x.starts_with(char::is_numeric));
        takes_names && is_numbered && numbers == wanted
    };
    if let Some(row) = rows.iter().find(|row| is_named(row)) {
        let name = label(&row.cells[0]);
        notes.add(format!("'{name}' and its like are read as names, not as comments"));
    }
    rows.iter().filter(|row| !row.is_comment() || is_named(row)).collect()
}

/// Drops headings between the rows and remarks under them. A faulty row stays, to be refused.
pub(super) fn drop_remarks(
    body: &mut Vec<&Row>,
    columns: &Columns,
    subject: &Subject,
    notes: &mut Notes,
) {
    let is_numbered = 2 * numbers_at(0, body).len() > body.len();
    let width =
        columns.columns.iter().rposition(|one| one.meaning.gives_position()).unwrap_or(0) + 1;
    let needs_no_place = |row: &Row| (subject.needs_no_place)(columns, row) && !is_numbered;
    let is_footer = |row: &Row| {
        let (numbers, wanted) = columns.position_cells(row);
        let lead = &row.cells[0];
        let is_prose = lead.starts_with(char::is_alphabetic) && quantity(lead).is_none();
        let is_wordy = row.cells.len() > 1 && numbers_in(row) == 0;
        is_prose
            && (is_wordy || is_numbered && width > 1 && 2 * numbers < wanted)
            && !needs_no_place(row)
    };
    let is_heading =
        |row: &Row| numbers_in(row) == 0 && row.cells.len() < width && !needs_no_place(row);
    let end = body.iter().rposition(|row| !is_footer(row)).map_or(body.len(), |last| last + 1);
    let mut index = 0;
    body.retain(|row| {
        index += 1;
        let is_remark = index > end || is_heading(row) || is_total(row);
        if is_remark {
            notes.add_of_row(format!("line {} is no {}, and is skipped", row.line, subject.noun));
        }
        !is_remark
    });
}

fn is_total(row: &Row) -> bool {
    let lead = row.cells.iter().find(|cell| !cell.is_empty() && quantity(cell).is_none());
    let lead = lead.map(|cell| cell.trim_end_matches(':').to_lowercase()).unwrap_or_default();
    ["total", "totals", "sum", "summe", "average", "mean"].contains(&lead.as_str())
}

/// Names the rows outside `body` that hold numbers, or that say how the table is meant.
pub(super) fn note(
    rows: &[Row],
    body: &[&Row],
    header: Option<usize>,
    columns: &Columns,
    subject: &Subject,
    notes: &mut Notes,
) {
    let fullest = body.iter().map(|row| columns.position_cells(row).0).max().unwrap_or(0);
    let unmarked = |one: &title::Column| {
        matches!(one.meaning, Meaning::X | Meaning::Distance) && one.unit.is_none()
    };
    let mut with_numbers = Vec::new();
    for row in
        rows.iter().filter(|row| body.binary_search_by_key(&row.line, |one| one.line).is_err())
    {
        let line = row.line;
        let is_number =
            |cell: &&String| quantity(cell.trim_start_matches(['#', '%', '/'])).is_some();
        if row.cells.iter().filter(is_number).count() >= fullest.clamp(2, 3) {
            with_numbers.push(line.to_string());
        }
        if Some(line) == header {
            continue;
        }
        let text = row.cells.join(" ").to_lowercase();
        let words = title::words(&text);
        if title::says_clockwise(&words) && !columns.is_clockwise() {
            notes.add(format!(
                "line {line} says 'clockwise', which only {} follows",
                subject.clockwise
            ));
        }
        let is_other_length = |word: &&&str| {
            **word != "in" && matches!(title::unit(word), Some(Scale::Length(size)) if size != 1.0)
        };
        if let Some(unit) =
            words.iter().find(is_other_length).filter(|_| columns.columns.iter().any(unmarked))
        {
            notes.add(format!(
                "line {line} says '{unit}', but with no unit in the header, metres are read"
            ));
        }
    }
    match &with_numbers[..] {
        [] => {}
        [line] => {
            notes.add(format!("line {line} holds numbers, but is skipped as a comment or title"))
        }
        lines => notes.add(format!(
            "these lines hold numbers, but are skipped as comments or titles: {}",
            lines.join(", ")
        )),
    }
}
