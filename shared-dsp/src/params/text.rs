//! Values as text. The same text works on the command line and in a host.

use super::{Kind, Param, Quantity, Scale, Unit};
use crate::choices::Entry;
use crate::{Error, Mention, Message, Result, message, unknown_name};

impl Param {
    /// Reads a value, with or without its unit, in any letter case and with either decimal mark.
    pub fn parse(&self, text: &str) -> Result<f64> {
        let value = self.parse_unwrapped(text)?;
        if self.kind == Kind::Angle && value.abs() > 360.0 {
            return Err(self.out_of_range(text.trim(), "-360 to 360°"));
        }
        Ok(self.constrain(value))
    }

    /// [`Self::parse`] for the points of a ramp, where an angle may count any number of turns.
    pub fn parse_unwrapped(&self, text: &str) -> Result<f64> {
        let (id, text) = (&self.id, text.trim());
        let word = text.to_lowercase();
        match &self.kind {
            _ if self.has_auto && word == Entry::AUTO.name => Ok(self.default),
            Kind::Switch => match word.as_str() {
                "on" | "true" | "yes" | "1" => Ok(1.0),
                "off" | "false" | "no" | "0" => Ok(0.0),
                _ => Err(self.refusal(format!("is a switch and takes on or off, not '{text}'"))),
            },
            Kind::Choice(entries) => {
                let word = word.replace(['-', ' '], "_");
                match entries.iter().position(|entry| entry.name.replace('-', "_") == word) {
                    Some(index) => Ok(index as f64),
                    None if word.replace('_', "-").parse::<f64>().is_ok() => {
                        Err(self.out_of_range(text, &self.range_text()))
                    }
                    None => Err(unknown_name(id, text, self.choice_names())),
                }
            }
            Kind::Number { top_name: Some(name), .. } if word == *name => Ok(self.max),
            _ => self.number_typed_as(text),
        }
    }

    /// Of the two readings of `1,500 mm`, the one that is in range. With both, the user decides.
    fn number_typed_as(&self, text: &str) -> Result<f64> {
        let Some(quantity) = Quantity::read(text) else {
            return Err(self.no_number(text));
        };
        let hertz = (self.unit == Unit::Hertz).then_some(Scale::Frequency(1.0));
        let Some(thousands) = quantity.or_in(hertz).as_thousands('.') else {
            return self.accept(quantity, text);
        };
        match [quantity, thousands].map(|reading| self.accept(reading, text)) {
            [Ok(_), Ok(_)] => Err(Error(message![
                self.setting_as(text, text.into()),
                format!(" may mean {} or {}", quantity.value, thousands.value),
                "; write the one that is meant",
            ])),
            [decimal, thousands] => decimal.or(thousands),
        }
    }

    /// A number that was read from `text`, in this parameter's unit and within its range.
    pub fn accept(&self, quantity: Quantity, text: &str) -> Result<f64> {
        let Some(value) = quantity.in_unit(self.unit) else {
            return Err(self.no_number(text));
        };
        let value = match quantity.scale {
            // A factor of 0 has no level in decibels.
            Some(Scale::Factor(_)) if self.unit == Unit::Decibels => value.max(self.min),
            // Rounded radians end a hair past the pole.
            Some(Scale::RADIANS) if self.kind != Kind::Angle => {
                Some(self.constrain(value)).filter(|end| (end - value).abs() < 0.1).unwrap_or(value)
            }
            _ => value,
        };
        if self.kind == Kind::Integer && value.fract() != 0.0 {
            return Err(self.refusal(format!("takes a whole number, not '{text}'")));
        }
        let fits = self.kind == Kind::Angle || (self.min..=self.max).contains(&value);
        if !fits || !value.is_finite() {
            return Err(self.out_of_range(text, &self.range_text()));
        }
        Ok(value)
    }

    /// A value for people to read, rounded and with its unit.
    pub fn display(&self, value: f64) -> String {
        let value = self.constrain(value);
        self.word(value).map_or_else(|| self.unit.write(value), String::from)
    }

    /// A value that [`Self::parse`] reads back exactly.
    pub fn exact_text(&self, value: f64) -> String {
        let value = self.constrain(value);
        self.word(value).map_or_else(|| value.to_string(), String::from)
    }

    /// What the parameter takes, such as `-90 to 90°` or `on, off`.
    pub fn range_text(&self) -> String {
        let span = format!("{} to {}", self.min, self.unit.append_to(self.max.to_string()));
        let range = match &self.kind {
            Kind::Switch => "on, off".into(),
            Kind::Choice(_) => Vec::from_iter(self.choice_names()).join(", "),
            Kind::Number { top_name: Some(name), .. } => format!("{span}, or {name}"),
            _ => span,
        };
        if self.has_auto { format!("{}, {range}", Entry::AUTO.name) } else { range }
    }

    /// A value as an editor shows it.
    pub fn shown(&self, value: f64) -> String {
        match &self.kind {
            Kind::Choice(entries) => entries[self.constrain(value) as usize].label.into(),
            Kind::Switch => if value == 0.0 { "Off" } else { "On" }.into(),
            _ => self.display(value),
        }
    }

    /// Mentions the parameter at a value.
    pub fn setting(&self, value: f64) -> Message {
        let text = self.word(value).map_or_else(|| value.to_string(), String::from);
        self.setting_as(&text, self.shown(value))
    }

    fn setting_as(&self, text: &str, value: String) -> Message {
        let mention = Mention::Setting { label: self.label.clone(), value };
        Message::mention(format_args!("{}={text}", self.id), mention)
    }

    pub fn choice_names(&self) -> impl Iterator<Item = &'static str> {
        self.choices().iter().map(|entry| entry.name)
    }

    fn refusal(&self, reason: String) -> Error {
        Error(message![self, " ", reason])
    }

    fn no_number(&self, text: &str) -> Error {
        self.refusal(format!("takes a number ({}), not '{text}'", self.range_text()))
    }

    fn out_of_range(&self, text: &str, range: &str) -> Error {
        Error(message![self.setting_as(text, text.into()), " is out of range: it takes ", range])
    }

    fn word(&self, value: f64) -> Option<&'static str> {
        match &self.kind {
            Kind::Switch => Some(if value == 0.0 { "off" } else { "on" }),
            Kind::Choice(entries) => Some(entries[value as usize].name),
            _ if self.has_auto && value == self.default => Some(Entry::AUTO.name),
            Kind::Number { top_name, .. } if value >= self.max => *top_name,
            _ => None,
        }
    }
}

impl From<&Param> for Message {
    fn from(param: &Param) -> Self {
        Self::mention(&param.id, Mention::Param { label: param.label.clone() })
    }
}

impl Unit {
    /// A finite number in this unit, from text such as `1,5 kHz`.
    pub fn read(self, text: &str) -> Option<f64> {
        Quantity::read(text)?.in_unit(self).filter(|value| value.is_finite())
    }

    /// A number rounded to what can be heard, with this unit.
    pub fn write(self, value: f64) -> String {
        let decimals = match self {
            Self::Degrees | Self::Decibels => 1,
            Self::Hertz => usize::from(value < 100.0),
            _ if value.abs() >= 10.0 => 1,
            _ if value.abs() >= 1.0 => 2,
            Self::Metres if value.abs() < 0.001 => 6,
            Self::Metres | Self::Seconds if value.abs() < 0.1 => 4,
            _ => 3,
        };
        let scale = 10f64.powi(decimals as i32);
        // Adding zero turns a negative zero into a plain one.
        self.append_to(((value * scale).round() / scale + 0.0).to_string())
    }

    fn append_to(self, number: String) -> String {
        let gap = if matches!(self, Self::None | Self::Degrees) { "" } else { " " };
        format!("{number}{gap}{}", self.symbol())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_before_three_digits_is_never_guessed_at() {
        let distance = Param::number("distance", "", 0.0..=50.0, 2.0).unit(Unit::Metres);
        let crossover = Param::number("crossover", "", 50.0..=3000.0, 400.0).unit(Unit::Hertz);
        assert_eq!([distance.parse("1,500"), distance.parse("1.500 mm")], [Ok(1.5), Ok(0.0015)]);
        assert_eq!(crossover.parse("1,200"), Ok(1200.0));
        assert_eq!(crossover.parse("120,500 Hz"), Ok(120.5));
        assert!(distance.parse("1,500mm").unwrap_err().to_string().contains("1.5 or 1500"));
    }
}
