//! From a row's cells to a place and a time.

use super::quantity;
use super::title::{Column, Meaning, Meaning::*};
use crate::Result;
use crate::text::{self, Row};
use periphon_dsp::params::{Quantity, Scale};
use periphon_dsp::refuse;
use periphon_dsp::spatial::Vector;
use periphon_dsp::units::db_to_gain;

/// In metres and degrees, with azimuth positive to the left.
pub(crate) enum Place {
    Cartesian(Vector),
    Polar { azimuth: f64, elevation: f64, distance: f64 },
}

pub(crate) struct Columns {
    pub columns: Vec<Column>,
    /// The decimal mark, if the other mark groups thousands.
    pub decimal: Option<char>,
}

impl Columns {
    pub fn new(columns: Vec<Column>) -> Self {
        Self { columns, decimal: None }
    }

    fn index(&self, meaning: Meaning) -> Option<usize> {
        self.columns.iter().position(|column| column.meaning == meaning)
    }

    pub fn column(&self, meaning: Meaning) -> Option<&Column> {
        self.index(meaning).map(|index| &self.columns[index])
    }

    pub fn has(&self, meaning: Meaning) -> bool {
        self.index(meaning).is_some()
    }

    /// The column without which there is no position.
    pub fn missing(&self) -> Option<&'static str> {
        match (self.has(X), self.has(Y)) {
            _ if self.has(Azimuth) || self.has(Phi) || self.has(Theta) => None,
            (true, true) => None,
            (true, false) => Some("y"),
            (false, true) => Some("x"),
            (false, false) => (!self.has(Angle)).then_some("azimuth"),
        }
    }

    pub fn is_cartesian(&self) -> bool {
        self.has(X) && self.has(Y) && (self.has(Z) || !self.has(Azimuth))
    }

    pub fn is_clockwise(&self) -> bool {
        self.column(Azimuth).is_some_and(|column| column.clockwise)
    }

    pub fn cell<'a>(&self, row: &'a Row, meaning: Meaning) -> Option<&'a str> {
        let cell = row.cells.get(self.index(meaning)?).filter(|cell| !cell.is_empty())?;
        let number = cell.strip_prefix('#').filter(|rest| rest.starts_with(char::is_numeric));
        Some(number.filter(|_| matches!(meaning, Channel | Label)).unwrap_or(cell))
    }

    /// With its column's unit, unless it has its own.
    pub fn quantity(&self, row: &Row, meaning: Meaning) -> Option<Quantity> {
        Some(quantity(self.cell(row, meaning)?)?.or_in(self.column(meaning)?.unit))
    }

    /// In degrees or metres, or as a factor. `None` if the table has no such column.
    pub fn value(&self, row: &Row, meaning: Meaning, usual: Scale) -> Result<Option<f64>> {
        if !self.has(meaning) {
            return Ok(None);
        }
        let Some(written) = self.quantity(row, meaning) else {
            return text::number_for(meaning.name(), self.cell(row, meaning)).map(Some);
        };
        let thousands = self.decimal.and_then(|decimal| written.as_thousands(decimal));
        let Quantity { value, scale, .. } = thousands.unwrap_or(written);
        match (usual, scale.unwrap_or(usual)) {
            (Scale::Length(_), Scale::Length(size))
            | (Scale::Angle(_), Scale::Angle(size))
            | (Scale::Factor(_) | Scale::Decibels, Scale::Factor(size)) => Ok(Some(value * size)),
            (Scale::Factor(_) | Scale::Decibels, Scale::Decibels) => Ok(Some(db_to_gain(value))),
            _ => refuse!("the {} has a unit of the wrong kind", meaning.name()),
        }
    }

    /// How many of the columns of the position hold a number in this row, and how many there are.
    pub fn position_cells(&self, row: &Row) -> (usize, usize) {
        let placing =
            || self.columns.iter().enumerate().filter(|(_, one)| one.meaning.gives_position());
        let numbers = placing().filter_map(|(index, _)| quantity(row.cells.get(index)?));
        (numbers.count(), placing().count())
    }

    pub fn place(&self, row: &Row) -> Result<Place> {
        if row.cells.get(self.columns.len()).is_some_and(|cell| quantity(cell).is_some()) {
            let (found, wanted) = (row.cells.len(), self.columns.len());
            refuse!(
                "there are {found} cells for {wanted} columns; is a decimal comma splitting one?"
            );
        }
        let length = |meaning| self.value(row, meaning, Scale::METRES);
        if self.is_cartesian() {
            let [x, y, z] = [length(X)?, length(Y)?, length(Z)?].map(Option::unwrap_or_default);
            return Ok(Place::Cartesian(Vector::new(x, y, z)));
        }
        let angle = |meaning| self.value(row, meaning, Scale::DEGREES);
        let azimuth = angle(Azimuth)?.unwrap_or_default();
        let azimuth = if self.is_clockwise() { 0.0 - azimuth } else { azimuth };
        let elevation = angle(Elevation)?.or(angle(Colatitude)?.map(|from_top| 90.0 - from_top));
        if elevation.is_none() && self.has(Z) {
            refuse!("a height does not go with an azimuth; give the elevation, or x, y and z");
        }
        // Rounded radians can end a hair past the pole.
        let at_pole =
            |angle: f64| if (angle.abs() - 90.05).abs() < 0.05 { angle.trunc() } else { angle };
        let (elevation, distance) =
            (elevation.map_or(0.0, at_pole), length(Distance)?.unwrap_or(1.0));
        Ok(Place::Polar { azimuth, elevation, distance })
    }

    /// `None` if the table has no times.
    pub fn seconds(&self, row: &Row) -> Result<Option<f64>> {
        let Some(column) = self.column(Time) else { return Ok(None) };
        let cell = self.cell(row, Time).unwrap_or_default();
        let meant = |one: Quantity| self.decimal.and_then(|it| one.as_thousands(it)).unwrap_or(one);
        match super::seconds(cell, column.unit, meant) {
            None => refuse!("'{}' is not a time", text::label(cell)),
            seconds => Ok(seconds),
        }
    }
}
