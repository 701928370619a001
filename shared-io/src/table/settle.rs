//! Deciding from the rows what the titles left open, and saying so.

use super::columns::Columns;
use super::title::{Column, Meaning, Meaning::*};
use super::{Subject, quantity};
use crate::Result;
use crate::notes::Notes;
use crate::text::{self, Row, label};
use periphon_dsp::params::{Scale, Unit};
use periphon_dsp::refuse;
use std::f64::consts::TAU;

/// The meanings that only one column can have.
const SINGLE: [Meaning; 18] = [
    Azimuth, Elevation, Colatitude, X, Y, Z, Distance, Gain, Trim, Imaginary, Real, Subwoofer,
    Kind, Channel, Delay, Polarity, Inverted, Time,
];

pub(crate) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

impl Columns {
    pub fn change(&mut self, meaning: Meaning, change: impl FnOnce(&mut Column)) {
        self.columns.iter_mut().find(|column| column.meaning == meaning).map(change);
    }

    pub fn values(&self, meaning: Meaning, body: &[&Row]) -> Vec<f64> {
        body.iter().filter_map(|row| Some(self.quantity(row, meaning)?.value)).collect()
    }

    /// Gives each column its final meaning, which is none if the subject has no use for it.
    pub fn settle_meanings(&mut self, subject: &Subject, body: &[&Row], notes: &mut Notes) {
        if self.has(Mark) && body.iter().all(|row| row.cells.len() < self.columns.len()) {
            self.columns.remove(0);
        }
        self.change(Mark, |column| column.meaning = Label);
        // A form's column that nobody has filled in.
        for optional in [Z, Elevation, Distance, Time] {
            if body.iter().all(|row| self.cell(row, optional).is_none()) {
                self.change(optional, |column| (column.meaning, column.is_aside) = (Unknown, true));
            }
        }
        let has_position = [Azimuth, Phi, Theta, X].into_iter().any(|meaning| self.has(meaning));
        let (is_cartesian, has_height) = (self.is_cartesian(), self.has(Z) || self.has(Elevation));
        for column in &mut self.columns {
            let is_length = is_cartesian || matches!(column.unit, Some(Scale::Length(_)));
            column.meaning = match column.meaning {
                Angle if !has_position => Azimuth,
                Altitude if !has_height && is_length => Z,
                Altitude if !has_height => Elevation,
                Angle | Altitude => Unknown,
                other => other,
            };
        }
        for column in &mut self.columns {
            if !(subject.takes)(column.meaning) && !matches!(column.meaning, Passed | Unknown) {
                (column.meaning, column.is_aside) = (Unknown, true);
            }
        }
        self.choose_among_equals(notes);
        self.settle_labels(body, notes);
        self.settle_theta_and_phi(body, notes);
        self.choose_among_equals(notes);
    }

    /// The title with the fewest other words wins, and then the first.
    fn choose_among_equals(&mut self, notes: &mut Notes) {
        for meaning in SINGLE {
            let mut equals: Vec<&mut Column> =
                self.columns.iter_mut().filter(|column| column.meaning == meaning).collect();
            equals.sort_by_key(|column| column.strays);
            let Some((chosen, others)) = equals.split_first_mut() else { continue };
            for other in others {
                other.meaning = Passed;
                let (name, [chosen, other]) =
                    (meaning.name(), [label(&chosen.title), label(&other.title)]);
                notes.add(format!("the {name} is read from '{chosen}', and not from '{other}'"));
            }
        }
    }

    fn settle_labels(&mut self, body: &[&Row], notes: &mut Notes) {
        let has_own_channels = self.has(Channel);
        while self.has(Label) {
            let numbers = self.values(Label, body);
            let numbered = 2 * numbers.len() > body.len();
            if let Some(channel) = self.column(Channel).filter(|_| numbered && !has_own_channels)
                && numbers != self.values(Channel, body)
            {
                notes.add(format!("the channel is read from '{}'", label(&channel.title)));
            }
            let meaning = if numbered && !self.has(Channel) { Channel } else { Name };
            let meaning = if self.has(meaning) { Passed } else { meaning };
            self.change(Label, |column| column.meaning = meaning);
        }
    }

    fn settle_theta_and_phi(&mut self, body: &[&Row], notes: &mut Notes) {
        // Books disagree on which of theta and phi goes round, but that one goes further.
        let [theta, phi] = [Theta, Phi].map(|angle| largest(&self.values(angle, body)));
        let theta_goes_round = !self.has(Azimuth) && (!self.has(Phi) || theta > phi);
        let (round, up) = if theta_goes_round { (Theta, Phi) } else { (Phi, Theta) };
        self.change(round, |column| column.meaning = Azimuth);
        let unit = self.column(up).and_then(|column| column.unit);
        let in_radians = unit.map_or(self.looks_like_radians(body), |unit| unit == Scale::RADIANS);
        let size = if in_radians { 360.0 / TAU } else { 1.0 };
        let heights: Vec<f64> = self.values(up, body).iter().map(|angle| angle * size).collect();
        let at_90 = heights.iter().filter(|angle| (*angle - 90.0).abs() < 0.5).count();
        // One loudspeaker at 90° is at the top. Several cannot be, so they are on the horizon.
        let from_top =
            heights.iter().all(|&angle| angle >= 0.0) && (largest(&heights) >= 90.5 || at_90 > 1);
        self.change(up, |column| {
            column.meaning = if from_top { Colatitude } else { Elevation };
            notes.add(format!("'{}' is read as the {}", column.title, column.meaning.name()));
        });
    }

    fn looks_like_radians(&self, body: &[&Row]) -> bool {
        let azimuths = self.values(Azimuth, body);
        let (reach, are_whole) =
            (largest(&azimuths), azimuths.iter().all(|one| one.fract() == 0.0));
        !are_whole && reach > 1.0 && reach <= TAU + 0.01 && body.len() > 2
    }

    /// Decides on the angles' unit, and names the columns that are in doubt or left out.
    pub fn settle_places(&mut self, body: &[&Row], notes: &mut Notes) -> Result<()> {
        let in_radians = self.looks_like_radians(body) && !self.is_cartesian();
        for angle in [Azimuth, Elevation, Colatitude].into_iter().filter(|_| in_radians) {
            self.change(angle, |column| {
                if column.unit.is_none() {
                    column.unit = Some(Scale::RADIANS);
                    notes.add("the angles are so small that they are read as radians");
                }
            });
        }
        if self.is_clockwise()
            && !self.is_cartesian()
            && self.column(Azimuth).is_some_and(|it| !it.title.is_empty())
        {
            notes.add("the azimuth is read as clockwise, as its title says");
        }
        self.note_columns(body, notes);
        if !self
            .columns
            .iter()
            .any(|one| matches!(one.meaning, Z | Elevation | Colatitude) && self.uses(one))
        {
            self.refuse_a_possible_elevation(body)?;
            notes.add("there is no column for z or elevation, so everything is at ear height");
        }
        Ok(())
    }

    /// Decides whether `3,800` mm is a few metres or a few millimetres.
    pub fn settle_decimal_mark(&mut self, body: &[&Row], separator: char, notes: &mut Notes) {
        /// In metres. Even a microphone is larger.
        const SMALLEST: f64 = 0.01;
        let cells = body.iter().flat_map(|row| SINGLE.map(|meaning| (*row, meaning)));
        let numbers: Vec<_> = cells
            .filter_map(|(row, one)| self.cell(row, one).zip(self.quantity(row, one)))
            .collect();
        let decimal = text::decimal_mark(numbers.iter().map(|number| number.1), separator);
        let in_doubt = || {
            numbers.iter().filter_map(|&(cell, one)| Some((cell, one, one.as_thousands(decimal)?)))
        };
        let tiny = in_doubt()
            .filter(|(_, one, _)| one.in_unit(Unit::Metres).is_some_and(|x| x.abs() < SMALLEST));
        // Where commas part the cells, one within a number was quoted by a spreadsheet.
        let is_quoted = separator == ',' && decimal == '.';
        let are_thousands = is_quoted || 2 * tiny.count() >= in_doubt().count();
        if let Some((cell, _, meant)) = in_doubt().next().filter(|_| are_thousands) {
            notes.add(format!("'{}' and its like are read as {}", label(cell), meant.value));
        }
        self.decimal = are_thousands.then_some(decimal);
    }

    fn uses(&self, column: &Column) -> bool {
        match column.meaning {
            X | Y => self.is_cartesian(),
            Z => self.is_cartesian() || !(self.has(Elevation) || self.has(Colatitude)),
            Azimuth | Elevation | Distance => !self.is_cartesian(),
            Colatitude => !self.is_cartesian() && !self.has(Elevation),
            Theta | Phi | Unknown => false,
            _ => true,
        }
    }

    fn note_columns(&self, body: &[&Row], notes: &mut Notes) {
        let mut unused = Vec::new();
        for (index, column) in self.columns.iter().enumerate() {
            let (title, name) = (label(&column.title), column.meaning.name());
            let usual = match column.meaning {
                _ if column.unit.is_some() => "",
                Azimuth | Elevation | Colatitude => ", in degrees",
                X | Y | Z | Distance => ", in metres",
                _ => "",
            };
            match (self.uses(column), title.is_empty()) {
                (true, _) if column.strays > 0 && SINGLE.contains(&column.meaning) => {
                    notes.add(format!("'{title}' is read as the {name}{usual}"));
                }
                (false, false) => unused.push(format!("'{title}'")),
                // Data frames are saved with their rows' numbers in front.
                (false, true) if index > 0 && !numbers_at(index, body).is_empty() => {
                    unused.push(format!("number {}", index + 1));
                }
                _ => {}
            }
        }
        match &unused[..] {
            [] => {}
            [one] => notes.add(format!("the column {one} is not used")),
            _ => notes.add(format!("these columns are not used: {}", unused.join(", "))),
        }
        if let Some((gain, trim)) = self.column(Gain).zip(self.column(Trim)) {
            let [gain, trim] = [gain, trim].map(|column| label(&column.title));
            notes.add(format!("'{trim}' only counts where '{gain}' is empty"));
        }
    }

    /// A dome that is played as a ring is worse than a refusal.
    fn refuse_a_possible_elevation(&self, body: &[&Row]) -> Result<()> {
        for (index, column) in self.columns.iter().enumerate().filter(|_| !self.is_cartesian()) {
            let mut values = numbers_at(index, body);
            let is_numeric = 2 * values.len() > body.len();
            values.sort_by(f64::total_cmp);
            // Equal values make no dome, and a count is a numbering.
            let is_varied =
                [0.0, 1.0].iter().all(|step| values.windows(2).any(|x| x[1] - x[0] != *step));
            let is_open = column.meaning == Unknown && !column.is_aside;
            let is_angle = column.unit.is_none_or(|unit| matches!(unit, Scale::Angle(_)));
            if is_open
                && is_angle
                && is_numeric
                && is_varied
                && (10.0..=90.0).contains(&largest(&values))
            {
                refuse!(
                    "there is no elevation, and column {} ('{}') may be it; \
                     name that column 'elevation', or 'notes' if it is none",
                    index + 1,
                    label(&column.title)
                );
            }
        }
        Ok(())
    }
}

pub(crate) fn numbers_at(index: usize, body: &[&Row]) -> Vec<f64> {
    body.iter().filter_map(|row| Some(quantity(row.cells.get(index)?)?.value)).collect()
}
