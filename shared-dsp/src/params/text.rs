//! Values as text. The same text works on the command line and in a host.

use super::{Kind, Param, Unit};
use crate::{Result, refuse, unknown_name};

impl Param {
    /// Reads a value, with or without its unit, in any letter case and with either decimal mark.
    pub fn parse(&self, text: &str) -> Result<f64> {
        let value = self.parse_unwrapped(text)?;
        if self.kind == Kind::Angle && value.abs() > 360.0 {
            refuse!("{}={} is out of range: it takes -360 to 360°", self.id, text.trim());
        }
        Ok(self.constrain(value))
    }

    /// [`Self::parse`] for the points of a ramp, where an angle may count any number of turns.
    pub fn parse_unwrapped(&self, text: &str) -> Result<f64> {
        let (id, text) = (&self.id, text.trim());
        let word = text.to_lowercase();
        match &self.kind {
            Kind::Switch => match word.as_str() {
                "on" | "true" | "yes" | "1" => Ok(1.0),
                "off" | "false" | "no" | "0" => Ok(0.0),
                _ => refuse!("{id} is a switch and takes on or off, not '{text}'"),
            },
            Kind::Choice { names, .. } => {
                let word = word.replace(['-', ' '], "_");
                match names.iter().position(|name| name.replace('-', "_") == word) {
                    Some(index) => Ok(index as f64),
                    None if word.replace('_', "-").parse::<f64>().is_ok() => {
                        refuse!("{id}={text} is out of range: it takes {}", self.range_text())
                    }
                    None => Err(unknown_name(id, text, names.iter().copied())),
                }
            }
            Kind::Number { top_name: Some(name), .. } if word == *name => Ok(self.max),
            kind => {
                let Some(value) = self.unit.read(&word) else {
                    refuse!("{id} takes a number ({}), not '{text}'", self.range_text());
                };
                if *kind == Kind::Integer && value.fract() != 0.0 {
                    refuse!("{id} takes a whole number, not '{text}'");
                }
                if *kind != Kind::Angle && !(self.min..=self.max).contains(&value) {
                    refuse!("{id}={text} is out of range: it takes {}", self.range_text());
                }
                Ok(value)
            }
        }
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
        match &self.kind {
            Kind::Switch => "on, off".into(),
            Kind::Choice { names, .. } => names.join(", "),
            Kind::Number { top_name: Some(name), .. } => format!("{span}, or {name}"),
            _ => span,
        }
    }

    fn word(&self, value: f64) -> Option<&'static str> {
        match &self.kind {
            Kind::Switch => Some(if value == 0.0 { "off" } else { "on" }),
            Kind::Choice { names, .. } => Some(names[value as usize]),
            Kind::Number { top_name, .. } if value >= self.max => *top_name,
            _ => None,
        }
    }
}

impl Unit {
    /// Lower-case spellings with their factors, longest first.
    fn spellings(self) -> &'static [(&'static str, f64)] {
        match self {
            Self::None => &[],
            Self::Degrees => &[("degrees", 1.0), ("deg", 1.0), ("°", 1.0)],
            Self::Metres => &[("cm", 0.01), ("mm", 0.001), ("m", 1.0)],
            Self::Hertz => &[("khz", 1000.0), ("hz", 1.0), ("k", 1000.0)],
            Self::Decibels => &[("db", 1.0)],
            Self::Seconds => &[("ms", 0.001), ("s", 1.0)],
        }
    }

    /// A finite number in this unit, from text such as `1,5 kHz`.
    pub fn read(self, text: &str) -> Option<f64> {
        let text = text.trim().to_lowercase().replace('−', "-").replace(',', ".");
        let (digits, factor) = self
            .spellings()
            .iter()
            .find_map(|&(suffix, factor)| Some((text.strip_suffix(suffix)?, factor)))
            .unwrap_or((&text, 1.0));
        Some(digits.trim().parse::<f64>().ok()? * factor).filter(|value| value.is_finite())
    }

    /// A number rounded to what can be heard, with this unit.
    pub fn write(self, value: f64) -> String {
        let decimals = match self {
            Self::Degrees | Self::Decibels => 1,
            Self::Hertz => usize::from(value < 100.0),
            _ if value.abs() >= 10.0 => 1,
            _ if value.abs() >= 1.0 => 2,
            Self::Metres if value.abs() < 0.001 => 6,
            Self::Metres if value.abs() < 0.1 => 4,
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
