//! The columns of a loudspeaker's own delay, polarity and equalisation.

use super::columns::Columns;
use super::title::{Meaning, words};
use crate::Result;
use crate::layout::listing::{self, label};
use crate::text::Row;
use periphon_dsp::layout::{Band, Tuning};
use periphon_dsp::params::{Quantity, Scale, Unit};
use periphon_dsp::refuse;

const MILLISECONDS: Scale = Scale::Time(1e-3);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::layout) enum BandPart {
    Frequency,
    Gain,
    Q,
    Shape,
}

/// What a title in lower case means, and its unit, if it is one of these columns.
pub(super) fn meaning(title: &str) -> Option<(Meaning, Option<Scale>)> {
    let words = words(title);
    let unit = words.iter().rev().filter(|&&word| word != "in").find_map(|word| Scale::named(word));
    let mut names = words.into_iter().filter(|word| Scale::named(word).is_none());
    let meaning = match (names.next()?, names.next(), unit) {
        _ if names.next().is_some() => return None,
        ("delay" | "verzögerung" | "retard", None, None | Some(Scale::Time(_))) => Meaning::Delay,
        ("polarity" | "polarität" | "polarité", None, None) => Meaning::Polarity,
        ("inverted" | "invert", None, None) => Meaning::Inverted,
        ("eq", part, _) => {
            let part = match (part, unit) {
                (Some("frequency" | "freq" | "f"), _) | (None, Some(Scale::Frequency(_))) => {
                    BandPart::Frequency
                }
                (Some("gain"), _) | (None, Some(Scale::Decibels)) => BandPart::Gain,
                (Some("q"), _) => BandPart::Q,
                (Some("type" | "shape"), _) => BandPart::Shape,
                _ => return None,
            };
            let digits: String = title.chars().filter(char::is_ascii_digit).collect();
            Meaning::Band(if digits.is_empty() { 1 } else { digits.parse().ok()? }, part)
        }
        _ => return None,
    };
    Some((meaning, unit))
}

impl Columns {
    /// A `delay` column that holds words says something else, such as which rows are a delay line.
    pub fn settle_delays(&mut self, body: &[&Row]) {
        let is_time =
            |cell| Quantity::read(cell).is_some_and(|x| x.in_unit(Unit::Seconds).is_some());
        if !body.iter().filter_map(|row| self.given(row, Meaning::Delay)).all(is_time) {
            for column in self.columns.iter_mut().filter(|one| one.meaning == Meaning::Delay) {
                column.meaning = Meaning::Unknown;
            }
        }
    }

    /// A dash is how people leave a cell empty.
    fn given<'a>(&self, row: &'a Row, meaning: Meaning) -> Option<&'a str> {
        self.cell(row, meaning).filter(|cell| *cell != "-")
    }

    /// A cell's number in `usual`, which is also its unit if nothing names another.
    fn measure(&self, row: &Row, meaning: Meaning, usual: Option<Scale>) -> Result<Option<f64>> {
        let (Some(cell), Some(column)) = (self.given(row, meaning), self.column(meaning)) else {
            return Ok(None);
        };
        let Some(written) = Quantity::read(cell).map(|one| one.or_in(column.unit.or(usual))) else {
            return listing::number(&label(&column.title), Some(cell)).map(Some);
        };
        // Nobody means 1.2 Hz, but a delay has three decimals as often as not.
        let thousands = [',', '.'].into_iter().find_map(|decimal| written.as_thousands(decimal));
        Ok(Some(match (written.scale, usual) {
            (Some(Scale::Frequency(size)), Some(Scale::Frequency(_))) => {
                size * thousands.filter(|_| written.value < 20.0).unwrap_or(written).value
            }
            (Some(Scale::Time(size)), Some(Scale::Time(usual))) => written.value * (size / usual),
            (scale, _) if scale == usual => written.value,
            _ => refuse!("the {} has a unit of the wrong kind", label(&column.title)),
        }))
    }

    pub fn is_inverted(&self, row: &Row) -> Result<bool> {
        let Some(cell) = self.cell(row, Meaning::Polarity) else {
            return listing::switch("inverted", self.cell(row, Meaning::Inverted).unwrap_or(""));
        };
        match cell.to_lowercase().trim_end_matches('°') {
            "normal" | "positive" | "pos" | "ok" | "+" | "+1" | "1" | "0" => Ok(false),
            "inverted" | "invert" | "inv" | "reversed" | "negative" | "neg" | "-" | "-1"
            | "180" => Ok(true),
            _ => refuse!("the polarity is normal or inverted, not '{}'", label(cell)),
        }
    }

    pub fn tuning(&self, row: &Row) -> Result<Tuning> {
        let number =
            |meaning| if let Meaning::Band(number, _) = meaning { Some(number) } else { None };
        let mut numbers: Vec<u8> =
            self.columns.iter().filter_map(|one| number(one.meaning)).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let bands = numbers.into_iter().filter_map(|number| self.band(row, number).transpose());
        let delay = self.measure(row, Meaning::Delay, Some(MILLISECONDS))?;
        Ok(Tuning::new(delay.unwrap_or(0.0), bands.collect::<Result<_>>()?))
    }

    fn band(&self, row: &Row, number: u8) -> Result<Option<Band>> {
        let part = |part, usual| self.measure(row, Meaning::Band(number, part), usual);
        let frequency = part(BandPart::Frequency, Some(Scale::Frequency(1.0)))?;
        let (frequency, gain) = match (frequency, part(BandPart::Gain, Some(Scale::Decibels))?) {
            (None | Some(0.0), None | Some(0.0)) => return Ok(None),
            (Some(frequency), Some(gain)) => (frequency, gain),
            (None, _) => refuse!("band {number} has a gain and no frequency"),
            (_, None) => refuse!("band {number} has a frequency and no gain"),
        };
        let shape = self.given(row, Meaning::Band(number, BandPart::Shape));
        Ok(Some(listing::band(shape, frequency, gain, part(BandPart::Q, None)?)?))
    }
}
