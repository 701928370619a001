//! From a row's cells to a loudspeaker.

use super::unit::{Unit, quantity};
use crate::Result;
use crate::layout::listing::{self, Listing, duty_by_name, label};
use crate::text::Row;
use periphon_dsp::refuse;
use periphon_dsp::spatial::Vector;
use periphon_dsp::stages::decoder::layout::{Coordinates, Duty, Loudspeaker};
use periphon_dsp::units::db_to_gain;
use std::f64::consts::TAU;

/// Of several words in one title, the earliest here counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Meaning {
    Azimuth,
    Elevation,
    Colatitude,
    Theta,
    Phi,
    X,
    Y,
    Z,
    Distance,
    Name,
    Gain,
    /// A gain in decibels.
    Trim,
    Imaginary,
    Real,
    Subwoofer,
    Kind,
    Colour,
    Channel,
    /// A channel if it holds whole numbers, and otherwise a name.
    Label,
    /// The `#` at the start of a header.
    Mark,
    /// Left out without a word.
    Passed,
    Unknown,
}

use Meaning::*;

impl Meaning {
    pub fn gives_position(self) -> bool {
        self <= Distance
    }

    pub fn name(self) -> &'static str {
        match self {
            Azimuth => "azimuth",
            Elevation => "elevation",
            Colatitude => "colatitude",
            X => "x",
            Y => "y",
            Z => "z",
            Distance => "distance",
            Name => "name",
            Gain | Trim => "gain",
            Colour => "colour",
            Channel => "channel",
            _ => "(unused)",
        }
    }
}

pub(super) struct Column {
    pub title: String,
    pub meaning: Meaning,
    pub unit: Option<Unit>,
}

pub(super) struct Columns {
    columns: Vec<Column>,
    /// 1 if the table counts its channels from 0.
    channel_offset: usize,
}

impl Columns {
    pub fn new(columns: Vec<Column>) -> Self {
        Self { columns, channel_offset: 0 }
    }

    fn index(&self, meaning: Meaning) -> Option<usize> {
        self.columns.iter().position(|column| column.meaning == meaning)
    }

    fn has(&self, meaning: Meaning) -> bool {
        self.index(meaning).is_some()
    }

    fn change(&mut self, meaning: Meaning, change: impl FnOnce(&mut Column)) {
        self.columns.iter_mut().find(|column| column.meaning == meaning).map(change);
    }

    /// The column without which there is no position.
    pub fn missing(&self) -> Option<&'static str> {
        match (self.has(X), self.has(Y)) {
            _ if self.has(Azimuth) || self.has(Phi) || self.has(Theta) => None,
            (true, true) => None,
            (true, false) => Some("y"),
            (false, true) => Some("x"),
            (false, false) => Some("azimuth"),
        }
    }

    fn is_cartesian(&self) -> bool {
        self.has(X) && self.has(Y) && (self.has(Z) || !self.has(Azimuth))
    }

    fn values(&self, meaning: Meaning, body: &[&Row]) -> Vec<f64> {
        body.iter().filter_map(|row| Some(quantity(self.cell(row, meaning)?)?.0)).collect()
    }

    /// Decides from the rows what the titles left open, and notes it.
    pub fn settle(&mut self, body: &[&Row], listing: &mut Listing) {
        if self.has(Mark) && body.iter().all(|row| row.cells.len() < self.columns.len()) {
            self.columns.remove(0);
        }
        self.change(Mark, |column| column.meaning = Label);
        self.settle_channels(body, listing);
        self.settle_angles(body, listing);
        let in_decibels = self.values(Gain, body).iter().all(|&gain| gain == 0.0)
            || self.values(Gain, body).iter().any(|&gain| gain < 0.0);
        self.change(Gain, |column| {
            if column.unit.is_none() && in_decibels {
                column.unit = Some(Unit::Decibels);
                listing.note("the gains are read as decibels");
            }
        });
        for column in
            self.columns.iter().filter(|one| one.meaning == Unknown && !one.title.is_empty())
        {
            listing.note(format!("the column '{}' is not used", label(&column.title)));
        }
        if !(self.has(Z) || self.has(Elevation) || self.has(Colatitude)) {
            listing.note("there is no column for z or elevation, so everything is at ear height");
        }
        listing.layout.coordinates = match (self.is_cartesian(), self.is_icst()) {
            (true, _) => Coordinates::Cartesian,
            (_, true) => {
                listing.note("this is ICST's table, whose azimuth runs clockwise");
                Coordinates::Stated
            }
            _ => Coordinates::Angles,
        };
    }

    fn is_icst(&self) -> bool {
        let meanings = self.columns.iter().map(|column| column.meaning);
        meanings.take(5).eq([Azimuth, Elevation, Distance, Name, Colour])
    }

    fn settle_channels(&mut self, body: &[&Row], listing: &mut Listing) {
        while self.has(Label) {
            let numbered = 2 * self.values(Label, body).len() > body.len();
            let meaning = if numbered && !self.has(Channel) { Channel } else { Name };
            let meaning = if self.has(meaning) { Passed } else { meaning };
            self.change(Label, |column| column.meaning = meaning);
        }
        let real: Vec<&Row> =
            body.iter().copied().filter(|row| self.duty(row) != Ok(Duty::Imaginary)).collect();
        if self.values(Channel, &real).first() == Some(&0.0) {
            self.channel_offset = 1;
            listing.note("the table counts channels from 0, so each is played one higher");
        }
    }

    fn settle_angles(&mut self, body: &[&Row], listing: &mut Listing) {
        let largest = |values: Vec<f64>| values.into_iter().map(f64::abs).fold(0.0, f64::max);
        // Books disagree on which of theta and phi goes round, but that one goes further.
        let [theta, phi] = [Theta, Phi].map(|angle| largest(self.values(angle, body)));
        let theta_goes_round = !self.has(Azimuth) && (!self.has(Phi) || theta > phi);
        let (round, up) = if theta_goes_round { (Theta, Phi) } else { (Phi, Theta) };
        self.change(round, |column| column.meaning = Azimuth);
        let reach = largest(self.values(Azimuth, body));
        let in_radians = reach > 1.0 && reach <= TAU + 0.01 && body.len() > 2;
        let heights = self.values(up, body);
        let quarter = if in_radians { 0.25 * TAU + 0.01 } else { 90.0 };
        let from_top = heights.iter().all(|&angle| angle >= 0.0) && largest(heights) >= quarter;
        self.change(up, |column| {
            column.meaning = if from_top { Colatitude } else { Elevation };
            listing.note(format!("'{}' is read as the {}", column.title, column.meaning.name()));
        });
        for angle in [Azimuth, Elevation, Colatitude].into_iter().filter(|_| in_radians) {
            self.change(angle, |column| {
                if column.unit.is_none() {
                    column.unit = Some(Unit::RADIANS);
                    listing.note("the angles are so small that they are read as radians");
                }
            });
        }
    }

    fn cell<'a>(&self, row: &'a Row, meaning: Meaning) -> Option<&'a str> {
        row.cells.get(self.index(meaning)?).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// In degrees or metres, or as a factor. `None` if the table has no such column.
    fn value(&self, row: &Row, meaning: Meaning, usual: Unit) -> Result<Option<f64>> {
        let Some(index) = self.index(meaning) else { return Ok(None) };
        let cell = self.cell(row, meaning);
        let Some((value, unit)) = cell.and_then(quantity) else {
            return listing::number(meaning.name(), cell).map(Some);
        };
        match (usual, unit.or(self.columns[index].unit).unwrap_or(usual)) {
            (Unit::Length(_), Unit::Length(size)) | (Unit::Angle(_), Unit::Angle(size)) => {
                Ok(Some(value * size))
            }
            (Unit::Factor | Unit::Decibels, Unit::Decibels) => Ok(Some(db_to_gain(value))),
            (Unit::Factor | Unit::Decibels, Unit::Factor) => Ok(Some(value)),
            _ => refuse!("the {} has a unit of the wrong kind", meaning.name()),
        }
    }

    fn duty(&self, row: &Row) -> Result<Duty> {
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
        let length = |meaning| self.value(row, meaning, Unit::METRES);
        if self.is_cartesian() {
            let [x, y, z] = [length(X)?, length(Y)?, length(Z)?].map(Option::unwrap_or_default);
            return Ok(Loudspeaker::at(channel, Vector::new(x, y, z)));
        }
        let angle = |meaning| self.value(row, meaning, Unit::DEGREES);
        let azimuth = angle(Azimuth)?.unwrap_or_default();
        let azimuth = if self.is_icst() { 0.0 - azimuth } else { azimuth };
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

    pub fn loudspeaker(&self, row: &Row, next_channel: usize) -> Result<Loudspeaker> {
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
        let gain = given(Gain, Unit::Factor).or(given(Trim, Unit::Decibels)).transpose()?.flatten();
        Ok(Loudspeaker {
            name: self.cell(row, Name).unwrap_or_default().into(),
            // Tools that list an imaginary loudspeaker with no gain discard its signal.
            gain: gain.unwrap_or(f64::from(duty != Duty::Imaginary)),
            duty,
            ..self.placed(row, channel)?
        })
    }
}
