//! The columns of a loudspeaker's own delay, polarity and equalisation.

use crate::Result;
use crate::layout::listing;
use crate::table::{BandPart, Columns, Meaning};
use crate::text::{self, Row, label};
use periphon_dsp::layout::{Band, Tuning};
use periphon_dsp::params::{Quantity, Scale, Unit};
use periphon_dsp::refuse;

const MILLISECONDS: Scale = Scale::Time(1e-3);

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
            return text::number_for(&label(&column.title), Some(cell)).map(Some);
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
