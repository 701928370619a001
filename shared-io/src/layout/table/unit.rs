//! Units, as headers and cells spell them.

use crate::text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    /// In metres.
    Length(f64),
    /// In degrees.
    Angle(f64),
    Decibels,
    Factor,
}

impl Unit {
    pub const METRES: Self = Self::Length(1.0);
    pub const DEGREES: Self = Self::Angle(1.0);
    pub const RADIANS: Self = Self::Angle(180.0 / std::f64::consts::PI);

    /// Brackets round the name are allowed.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim_matches(|c| "[]() .".contains(c)).to_lowercase();
        Some(match name.as_str() {
            "m" | "metre" | "metres" | "meter" | "meters" => Self::METRES,
            "cm" | "centimetres" | "centimeters" => Self::Length(0.01),
            "mm" | "millimetres" | "millimeters" => Self::Length(0.001),
            "in" | "inch" | "inches" | "\"" => Self::Length(0.0254),
            "ft" | "foot" | "feet" => Self::Length(0.3048),
            "°" | "º" | "deg" | "degree" | "degrees" | "grad" => Self::DEGREES,
            "rad" | "radian" | "radians" => Self::RADIANS,
            "db" => Self::Decibels,
            "lin" | "linear" => Self::Factor,
            _ => return None,
        })
    }
}

/// A cell's number, and the unit after it if there is one.
pub(super) fn quantity(cell: &str) -> Option<(f64, Option<Unit>)> {
    let digits = cell.trim_end_matches(|c: char| c.is_alphabetic() || " °\"".contains(c));
    let unit = match &cell[digits.len()..] {
        "" => None,
        suffix => Some(Unit::named(suffix)?),
    };
    Some((text::number(digits)?, unit))
}
