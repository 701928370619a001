//! What the columns of an automation table are.

use crate::Result;
use crate::notes::Notes;
use crate::table::{self, Column, Meaning, header};
use crate::text::Row;
use periphon_dsp::params::{Quantity, Scale};
use periphon_dsp::refuse;

pub(super) struct Heading {
    /// In lower case, and with nothing in brackets.
    pub name: String,
    pub scale: Option<Scale>,
    /// In a table with a column per parameter.
    pub is_parameter: bool,
}

/// The title in lower case, and what it has in brackets.
fn name_and_unit(column: &Column) -> (String, String) {
    let title = column.title.to_lowercase();
    let (name, unit) = title.split_once(['(', '[']).unwrap_or((&title, ""));
    (name.trim().into(), unit.split([')', ']']).next().unwrap_or_default().trim().into())
}

/// The id for a title that a layout or a path could have too, such as `Azimut` or `height_cm`.
pub(super) fn usual_id(name: &str) -> Option<&'static str> {
    use Meaning::{Azimuth, Distance, Elevation, X, Y, Z};
    let Column { meaning, strays, .. } = Column::titled(name);
    let is_plain = strays == 0 && !name.contains(char::is_numeric);
    (is_plain && matches!(meaning, Azimuth | Elevation | Distance | X | Y | Z))
        .then(|| meaning.name())
}

fn scale_of_time(column: &Column, sample_rate: Option<f64>) -> Result<Option<Scale>> {
    let title = column.title.to_lowercase();
    match (sample_rate, table::words(&title).last()) {
        _ if column.strays == 0 => Ok(column.unit),
        (Some(rate), Some(&"samples")) => Ok(Some(Scale::Time(1.0 / rate))),
        (_, unit) => refuse!(
            "times in '{}' are not read; give them in s, ms, min or samples",
            unit.unwrap_or(&"")
        ),
    }
}

fn scale_of_value(column: &Column, notes: &mut Notes) -> Option<Scale> {
    let (name, unit) = name_and_unit(column);
    let in_name = column.unit.filter(|_| usual_id(&name).is_some());
    let scale = Scale::named(unit.trim_start_matches("in ")).or(in_name);
    match scale {
        None | Some(Scale::Angle(_)) if column.clockwise => {
            notes.add(format!("'{name}' runs clockwise, so its sign is changed"));
            let size = if let Some(Scale::Angle(size)) = scale { size } else { 1.0 };
            return Some(Scale::Angle(-size));
        }
        None if !unit.is_empty() => notes.add_first(&unit, || {
            format!("'{unit}' is no known unit, so '{name}' is read in its usual one")
        }),
        Some(Scale::Factor(_)) if name.contains("gain") => notes.add_first("linear", || {
            format!("'{name}' is a factor, and 0 is played as the bottom of its range")
        }),
        _ => {}
    }
    scale
}

/// The columns of a table that has a row per point.
#[derive(Clone, Copy)]
pub(super) struct List {
    pub id: usize,
    pub value: usize,
    pub stage: Option<usize>,
    pub unit: Option<usize>,
}

#[derive(Default)]
pub(super) struct Header {
    pub headings: Vec<Heading>,
    pub time: usize,
    pub list: Option<List>,
    /// Its own, or that of the units under it.
    pub last_line: usize,
}

impl Header {
    /// From a table's first rows.
    pub fn find(rows: &[Row], sample_rate: Option<f64>, notes: &mut Notes) -> Result<Self> {
        let names_time = |row: &Row| {
            let has_time = || header::columns(row).iter().any(|one| one.meaning == Meaning::Time);
            row.cells.len() > 1 && table::numbers_in(row) == 0 && has_time()
        };
        let is_data =
            |row: &&Row| !row.is_comment() && row.cells.iter().all(|cell| is_number(cell));
        let (columns, last_line) = match (header::find(rows, names_time), rows.iter().find(is_data))
        {
            (Some(header::Header { mut columns, next, .. }), _) => {
                let are_shorter = rows[next..]
                    .iter()
                    .filter(|row| !row.is_comment())
                    .all(|row| row.cells.len() < columns.len());
                columns.retain(|column| column.meaning != Meaning::Mark || !are_shorter);
                (columns, rows[next - 1].line)
            }
            (None, Some(first)) if first.cells.len() == 4 => {
                notes.add("no header is recognised, so the columns are time, x, y, z");
                (["time", "x", "y", "z"].map(Column::titled).into(), first.line - 1)
            }
            _ => refuse!("no header row was found: it needs a 'time' column, as in 'time,azimuth'"),
        };
        Ok(Self { last_line, ..Self::of(&columns, sample_rate, notes)? })
    }

    fn of(columns: &[Column], sample_rate: Option<f64>, notes: &mut Notes) -> Result<Self> {
        let names: Vec<String> = columns.iter().map(|column| name_and_unit(column).0).collect();
        let named = |known: &[&str]| names.iter().position(|name| known.contains(&name.as_str()));
        let list = named(&["id", "parameter"]).zip(named(&["value"])).map(|(id, value)| List {
            id,
            value,
            stage: named(&["stage"]),
            unit: named(&["unit"]),
        });
        let time = columns.iter().position(|one| one.meaning == Meaning::Time).unwrap_or(0);
        let mut headings = Vec::new();
        for (index, (column, name)) in columns.iter().zip(names).enumerate() {
            // Data frames are saved with their rows' numbers in front.
            let is_index = index == 0 && ["", "unnamed: 0", "index"].contains(&name.as_str());
            let (scale, is_parameter) = match list {
                _ if index == time => (scale_of_time(column, sample_rate)?, false),
                _ if column.is_for_people() || is_index => (None, false),
                None if !name.is_empty() => (scale_of_value(column, notes), true),
                Some(list) if index == list.value => (scale_of_value(column, notes), false),
                Some(list) if [Some(list.id), list.stage, list.unit].contains(&Some(index)) => {
                    (None, false)
                }
                _ => {
                    notes.add(format!("column {} ('{name}') is not used", index + 1));
                    (None, false)
                }
            };
            headings.push(Heading { name, scale, is_parameter });
        }
        Ok(Self { headings, time, list, last_line: 0 })
    }

    /// A row's time and values, each with its unit.
    pub fn numbers(&self, row: &Row) -> Vec<Quantity> {
        let is_used = |index: usize| {
            let is_listed = self.list.is_some_and(|list| list.value == index);
            index == self.time || is_listed || self.headings[index].is_parameter
        };
        let cells =
            self.headings.iter().zip(&row.cells).enumerate().filter(|(index, _)| is_used(*index));
        cells
            .filter_map(|(_, (heading, cell))| Some(Quantity::read(cell)?.or_in(heading.scale)))
            .collect()
    }

    /// Whether a comment, or a row above the header, could be one of the table's.
    pub fn fits(&self, row: &Row) -> bool {
        let is_value = |cell: &String| is_number(cell.trim_start_matches(['#', '%', '/']));
        row.cells.get(self.time).is_some_and(is_value)
            && row.cells.iter().filter(|cell| is_value(cell)).count() > 1
    }
}

fn is_number(cell: &str) -> bool {
    cell.split(':').all(|part| Quantity::read(part).is_some())
}
