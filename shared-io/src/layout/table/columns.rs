//! From a row's cells to a loudspeaker.

use super::quantity;
use super::title::{Column, Meaning, Meaning::*};
use crate::Result;
use crate::layout::listing::{self, Listing};
use crate::layout::names::duty_by_name;
use crate::text::Row;
use periphon_dsp::layout::{Duty, Loudspeaker};
use periphon_dsp::params::{Quantity, Scale};
use periphon_dsp::refuse;
use periphon_dsp::spatial::Vector;
use periphon_dsp::units::db_to_gain;

pub(super) struct Columns {
    pub columns: Vec<Column>,
    /// 1 if the table counts its channels from 0.
    pub channel_offset: usize,
    /// The decimal mark, if the other mark groups thousands.
    pub decimal: Option<char>,
}

impl Columns {
    pub fn new(columns: Vec<Column>) -> Self {
        Self { columns, channel_offset: 0, decimal: None }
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

    pub fn is_icst(&self) -> bool {
        let meanings = self.columns.iter().map(|column| column.meaning);
        meanings.take(5).eq([Azimuth, Elevation, Distance, Name, Colour])
    }

    pub fn is_clockwise(&self) -> bool {
        self.is_icst() || self.column(Azimuth).is_some_and(|column| column.clockwise)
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
    fn value(&self, row: &Row, meaning: Meaning, usual: Scale) -> Result<Option<f64>> {
        if !self.has(meaning) {
            return Ok(None);
        }
        let Some(written) = self.quantity(row, meaning) else {
            return listing::number(meaning.name(), self.cell(row, meaning)).map(Some);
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

    pub fn duty(&self, row: &Row) -> Result<Duty> {
        let is_on =
            |meaning, what| listing::switch(what, self.cell(row, meaning).unwrap_or_default());
        let kind = self.cell(row, Kind).unwrap_or_default().to_lowercase();
        let unreal = self.cell(row, Real).is_some() && !is_on(Real, "real")?;
        Ok(if is_on(Imaginary, "imaginary")? || unreal || kind.starts_with("imag") {
            Duty::Imaginary
        } else if is_on(Subwoofer, "subwoofer")? || duty_by_name(&kind) == Duty::Subwoofer {
            Duty::Subwoofer
        } else if self.has(Subwoofer) {
            Duty::Main
        } else {
            duty_by_name(self.cell(row, Name).unwrap_or_default())
        })
    }

    fn placed(&self, row: &Row, channel: usize) -> Result<Loudspeaker> {
        let length = |meaning| self.value(row, meaning, Scale::METRES);
        if self.is_cartesian() {
            let [x, y, z] = [length(X)?, length(Y)?, length(Z)?].map(Option::unwrap_or_default);
            return Ok(Loudspeaker::at(channel, Vector::new(x, y, z)));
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
        let distance = length(Distance)?.unwrap_or(1.0);
        Ok(Loudspeaker::new(channel, azimuth, elevation.map_or(0.0, at_pole), distance))
    }

    /// How many of the columns of the position hold a number in this row, and how many there are.
    pub fn position_cells(&self, row: &Row) -> (usize, usize) {
        let placing =
            || self.columns.iter().enumerate().filter(|(_, one)| one.meaning.gives_position());
        let numbers = placing().filter_map(|(index, _)| quantity(row.cells.get(index)?));
        (numbers.count(), placing().count())
    }

    pub fn add(&self, row: &Row, listing: &mut Listing) -> Result<()> {
        let line = Some(row.line).filter(|&line| line > 0);
        let is_unplaced = self.duty(row) == Ok(Duty::Subwoofer) && self.position_cells(row).0 == 0;
        let loudspeaker = self.loudspeaker(row, listing.next_channel(), is_unplaced);
        if is_unplaced {
            listing.add_unplaced(line, loudspeaker)?;
        } else {
            listing.add(line, loudspeaker)?;
        }
        listing.tune(self.tuning(row))
    }

    fn loudspeaker(
        &self,
        row: &Row,
        next_channel: usize,
        is_unplaced: bool,
    ) -> Result<Loudspeaker> {
        if row.cells.len() > self.columns.len()
            && quantity(&row.cells[self.columns.len()]).is_some()
        {
            let (found, wanted) = (row.cells.len(), self.columns.len());
            refuse!(
                "there are {found} cells for {wanted} columns; is a decimal comma splitting one?"
            );
        }
        let duty = self.duty(row)?;
        let channel = match self.cell(row, Channel) {
            cell if duty == Duty::Imaginary => cell.and_then(|cell| cell.parse().ok()).unwrap_or(0),
            None if !self.has(Channel) => next_channel,
            cell => listing::channel(listing::number("channel", cell)?)? + self.channel_offset,
        };
        let given = |meaning, unit| self.cell(row, meaning).map(|_| self.value(row, meaning, unit));
        let gain =
            given(Gain, Scale::LINEAR).or(given(Trim, Scale::Decibels)).transpose()?.flatten();
        let sign = if self.is_inverted(row)? { -1.0 } else { 1.0 };
        Ok(Loudspeaker {
            name: super::write::unguarded(self.cell(row, Name).unwrap_or_default()),
            // Tools that list an imaginary loudspeaker with no gain discard its signal.
            gain: sign * gain.unwrap_or(f64::from(duty != Duty::Imaginary)),
            duty,
            ..if is_unplaced { listing::subwoofer(channel) } else { self.placed(row, channel)? }
        })
    }
}
