//! Loudspeakers in JSON whose keys are not IEM's, but the titles of a table's columns.

use super::syntax::{member, plain};
use crate::Result;
use crate::layout::listing::Listing;
use crate::layout::table;
use crate::table::{Column, Meaning};
use crate::text::Row;
use crate::text::label;
use serde_json::Value;

const IEM_KEYS: [&str; 9] =
    ["azimuth", "elevation", "radius", "isimaginary", "channel", "gain", "name", "row", "tuning"];
const MOST_KEYS: usize = 100;

/// The Ambisonic Decoder Toolbox keeps a list for each property under `S`, as MATLAB writes a
/// column. Its x, y and z are only directions.
pub(super) fn of_toolbox(root: &Value) -> Option<Vec<Value>> {
    let array = member(root, "S")?;
    let titles =
        [("az", "azimuth (rad)"), ("el", "elevation (rad)"), ("r", "distance"), ("id", "label")];
    let record = |row: usize| {
        let cell = |(key, title): (&str, &str)| {
            let cell = member(array, key)?.get(row)?;
            Some((title.to_owned(), cell.get(0).unwrap_or(cell).clone()))
        };
        titles.into_iter().filter_map(cell).collect()
    };
    Some((0..member(array, "az")?.as_array()?.len()).map(record).collect())
}

/// An object's members, with those of a `position` within it in its place.
fn members(element: &Value) -> Vec<(String, &Value)> {
    let mut members = Vec::new();
    for (key, value) in element.as_object().into_iter().flatten() {
        let is_position = key.to_lowercase().starts_with("pos") || key.eq_ignore_ascii_case("xyz");
        match value {
            Value::Object(inner) if is_position => {
                members.extend(inner.iter().map(|(key, value)| (key.as_str(), value)))
            }
            Value::Array(axes) if is_position => {
                members.extend(["x", "y", "z"].into_iter().zip(axes))
            }
            _ => members.push((key, value)),
        }
    }
    let given = members.into_iter().filter(|(_, value)| !value.is_null());
    given.map(|(key, value)| (key.trim().to_lowercase(), value)).collect()
}

pub(in crate::layout) struct Keys(Vec<Column>);

impl Keys {
    pub fn of(elements: &[Value]) -> Self {
        let mut columns: Vec<Column> = Vec::new();
        for (key, _) in elements.iter().flat_map(members) {
            if columns.len() < MOST_KEYS && columns.iter().all(|column| column.title != key) {
                columns.push(Column::titled(&key));
            }
        }
        // Beside IEM's angles, x, y and z only say the same again.
        if columns.iter().any(|column| column.title == "azimuth") {
            columns
                .retain(|column| !matches!(column.meaning, Meaning::X | Meaning::Y | Meaning::Z));
        }
        Self(columns)
    }

    fn foreign(&self) -> impl Iterator<Item = &Column> {
        self.0.iter().filter(|column| !IEM_KEYS.contains(&column.title.as_str()))
    }

    /// Whether another key says something that none of IEM's does.
    pub fn need_a_table(&self) -> bool {
        use Meaning::{Channel, Imaginary, Subwoofer, Trim};
        let is_said = |meaning| {
            let meaning = if meaning == Trim { Meaning::Gain } else { meaning };
            self.0
                .iter()
                .any(|one| one.meaning == meaning && IEM_KEYS.contains(&one.title.as_str()))
        };
        let matters = |one: Meaning| {
            one.gives_position()
                || [Channel, Meaning::Gain, Trim, Imaginary, Subwoofer].contains(&one)
        };
        self.foreign().any(|column| matters(column.meaning) && !is_said(column.meaning))
    }

    pub fn add_as_table(self, elements: &[Value], listing: &mut Listing) -> Result<()> {
        let row = |element| {
            let members = members(element);
            let cell = |column: &Column| {
                let member = members.iter().find(|(key, _)| *key == column.title);
                member.map(|(_, value)| plain(value)).unwrap_or_default()
            };
            Row { line: 0, cells: self.0.iter().map(cell).collect() }
        };
        // A longer list is refused in any case.
        let rows: Vec<Row> = elements.iter().take(2000).map(row).collect();
        table::add_records(self.0, &rows, listing)
    }

    pub fn note_unused(&self, listing: &mut Listing) {
        let keys: Vec<String> =
            self.foreign().map(|one| format!("'{}'", label(&one.title))).collect();
        if !keys.is_empty() {
            listing.note(format!("these keys are not used: {}", keys.join(", ")));
        }
    }
}
