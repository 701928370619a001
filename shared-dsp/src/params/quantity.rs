//! Numbers and units as people write them: in a field, on the command line or in a table.

use super::Unit;
use crate::units::gain_to_db;

/// A unit as it was written, with its size in the unit that parameters use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// In metres.
    Length(f64),
    /// In degrees.
    Angle(f64),
    /// In seconds.
    Time(f64),
    /// In hertz.
    Frequency(f64),
    Decibels,
    Factor(f64),
}

impl Scale {
    pub const METRES: Self = Self::Length(1.0);
    pub const DEGREES: Self = Self::Angle(1.0);
    pub const RADIANS: Self = Self::Angle(180.0 / std::f64::consts::PI);
    pub const LINEAR: Self = Self::Factor(1.0);
    const FEET: Self = Self::Length(0.3048);
    const INCHES: Self = Self::Length(0.0254);

    /// In any letter case. Brackets round the name are allowed.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim_matches(|c| "[]() .".contains(c)).to_lowercase();
        Some(match name.replace("meter", "metre").replace('è', "e").as_str() {
            "m" | "metre" | "metres" | "metren" | "metros" | "metri" => Self::METRES,
            "cm" | "centimetre" | "centimetres" | "zentimetre" | "zentimetren" => {
                Self::Length(0.01)
            }
            "mm" | "millimetre" | "millimetres" | "millimetren" => Self::Length(0.001),
            "in" | "inch" | "inches" | "zoll" | "\"" | "″" | "”" | "''" => Self::INCHES,
            "ft" | "foot" | "feet" | "'" | "′" | "’" => Self::FEET,
            "yd" | "yard" | "yards" => Self::Length(0.9144),
            "°" | "º" | "˚" | "deg" | "degs" | "degree" | "degrees" | "grad" | "degrés"
            | "grados" | "gradi" => Self::DEGREES,
            "rad" | "rads" | "radian" | "radians" | "bogenmaß" => Self::RADIANS,
            "turns" => Self::Angle(360.0),
            "s" | "sec" | "secs" | "second" | "seconds" | "sekunden" | "secondes" => {
                Self::Time(1.0)
            }
            "ms" | "msec" | "msecs" | "millisecond" | "milliseconds" | "millisekunden" => {
                Self::Time(1e-3)
            }
            "us" | "µs" | "μs" | "usec" | "microseconds" => Self::Time(1e-6),
            "min" | "mins" | "minute" | "minutes" | "minuten" => Self::Time(60.0),
            "hz" | "hertz" => Self::Frequency(1.0),
            "khz" | "k" => Self::Frequency(1000.0),
            "db" | "decibel" | "decibels" => Self::Decibels,
            "lin" | "linear" | "factor" | "faktor" => Self::LINEAR,
            "%" | "percent" | "prozent" => Self::Factor(0.01),
            _ => return None,
        })
    }

    /// A value of this scale in a parameter's unit, if they measure the same thing.
    pub fn convert(self, value: f64, unit: Unit) -> Option<f64> {
        match (self, unit) {
            (Self::Length(size), Unit::Metres)
            | (Self::Angle(size), Unit::Degrees)
            | (Self::Time(size), Unit::Seconds)
            | (Self::Frequency(size), Unit::Hertz)
            | (Self::Factor(size), Unit::None) => Some(value * size),
            (Self::Time(size), Unit::Milliseconds) => Some(value * (size / 1e-3)),
            (Self::Decibels, Unit::Decibels) => Some(value),
            (Self::Factor(size), Unit::Decibels) if value >= 0.0 => Some(gain_to_db(value * size)),
            _ => None,
        }
    }

    /// Whether ordinary values run into the thousands.
    fn is_fine(self) -> bool {
        match self {
            Self::Length(size) | Self::Time(size) => size <= 0.01,
            Self::Frequency(size) => size == 1.0,
            _ => false,
        }
    }
}

/// A finite number, and its unit if one was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantity {
    pub value: f64,
    pub scale: Option<Scale>,
    mark: Mark,
}

/// What a number's spelling says about its point or comma.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Mark {
    None,
    Decimal(char),
    /// As in `1,500`, which may be one and a half or fifteen hundred.
    Doubtful(char),
}

impl Quantity {
    /// Reads `-1.5`, `1,5 m`, `1,234.5`, `3 800 mm`, `12' 6"`, `22° 30'` or `1:30`. A lone point or
    /// comma is a decimal mark; see [`Self::as_thousands`].
    pub fn read(text: &str) -> Option<Self> {
        let text = text.trim();
        let (sign, rest) = match text.strip_prefix(is_dash) {
            Some(rest) => (-1.0, rest.trim_start()),
            None => (1.0, text.strip_prefix('+').unwrap_or(text)),
        };
        let size = Self::simple(rest).or_else(|| Self::compound(rest));
        let size = size.or_else(|| Self::clock_time(rest))?;
        Some(Self { value: sign * size.value, ..size })
    }

    fn simple(text: &str) -> Option<Self> {
        let end = text.rfind(|c: char| c.is_ascii_digit())? + 1;
        let (digits, unit) = text.split_at(end + usize::from(text[end..].starts_with(['.', ','])));
        let scale = if unit.is_empty() { None } else { Some(Scale::named(unit)?) };
        let (value, mark) = unsigned(digits)?;
        value.is_finite().then_some(Self { value, scale, mark })
    }

    /// Feet and inches, or degrees and minutes.
    fn compound(text: &str) -> Option<Self> {
        let unit = text.find(|c: char| !c.is_ascii_digit())?;
        let (whole, part) = text.split_at(unit + text[unit..].find(|c: char| c.is_ascii_digit())?);
        let (whole, part) =
            (Self::simple(whole.trim_end_matches([' ', '-']))?, Self::simple(part)?);
        let parts = match (whole.scale?, part.scale?) {
            (Scale::FEET, Scale::INCHES) => 12.0,
            // A minute of arc is written like a foot.
            (Scale::DEGREES, Scale::FEET) => 60.0,
            _ => return None,
        };
        (part.value < parts).then_some(Self { value: whole.value + part.value / parts, ..whole })
    }

    /// Minutes and seconds, with or without hours.
    fn clock_time(text: &str) -> Option<Self> {
        let (whole, seconds) = text.rsplit_once(':')?;
        let (hours, minutes) = whole.split_once(':').unwrap_or(("0", whole));
        let minutes =
            60 * u64::from(hours.parse::<u16>().ok()?) + u64::from(minutes.parse::<u16>().ok()?);
        let (seconds, mark) = unsigned(seconds).filter(|(seconds, _)| *seconds < 60.0)?;
        Some(Self { value: 60.0 * minutes as f64 + seconds, scale: Some(Scale::Time(1.0)), mark })
    }

    /// With the unit of its column or field, unless it has its own.
    pub fn or_in(self, scale: Option<Scale>) -> Self {
        Self { scale: self.scale.or(scale), ..self }
    }

    /// The decimal mark, if this number and its unit leave no doubt about it.
    pub fn decimal_mark(self) -> Option<char> {
        match self.mark {
            Mark::Decimal(mark) => Some(mark),
            Mark::Doubtful(mark) if !self.scale.is_some_and(Scale::is_fine) => Some(mark),
            _ => None,
        }
    }

    /// The other reading of a number such as `3,800 mm`, for text whose decimal mark is `decimal`.
    /// Only fine units have one: nobody means 3800 by `3,800 m`.
    pub fn as_thousands(self, decimal: char) -> Option<Self> {
        let groups = matches!(self.mark, Mark::Doubtful(mark) if mark != decimal);
        (groups && self.scale.is_some_and(Scale::is_fine)).then(|| Self {
            value: (1000.0 * self.value).round(),
            mark: Mark::None,
            ..self
        })
    }

    /// The value in a parameter's unit, unless it has a unit of another kind.
    pub fn in_unit(self, unit: Unit) -> Option<f64> {
        self.scale.map_or(Some(self.value), |scale| scale.convert(self.value, unit))
    }
}

/// Word processors turn a hyphen into any of these.
fn is_dash(character: char) -> bool {
    matches!(character, '-' | '\u{2010}'..='\u{2015}' | '\u{2212}')
}

fn unsigned(digits: &str) -> Option<(f64, Mark)> {
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
        return None;
    }
    let plain = digits.parse().or_else(|_| digits.replace(',', ".").replace(is_dash, "-").parse());
    let last_mark = digits.rfind(['.', ',']).map(|at| (at, char::from(digits.as_bytes()[at])));
    match (plain, last_mark) {
        (Ok(value), None) => Some((value, Mark::None)),
        (Ok(value), Some((_, mark))) if is_grouped(digits, mark) => {
            Some((value, Mark::Doubtful(mark)))
        }
        (Ok(value), Some((_, mark))) => Some((value, Mark::Decimal(mark))),
        (Err(_), _) => {
            let spacer = digits.chars().find(|c| ",.'’ \u{a0}\u{2009}\u{202f}".contains(*c))?;
            let (whole, fraction, mark) = match last_mark.filter(|&(_, mark)| mark != spacer) {
                Some((at, mark)) => (&digits[..at], &digits[at + 1..], Mark::Decimal(mark)),
                None => (digits, "", Mark::None),
            };
            let joined = is_grouped(whole, spacer).then(|| whole.replace(spacer, ""))?;
            Some((format!("{joined}.{fraction}").parse().ok()?, mark))
        }
    }
}

/// Whether digits stand in threes, as in `12,345,678`.
fn is_grouped(digits: &str, spacer: char) -> bool {
    let fits = |(index, group): (usize, &str)| {
        let leads = index == 0 && (1..3).contains(&group.len());
        (leads || group.len() == 3) && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    !digits.starts_with('0') && digits.split(spacer).enumerate().all(fits)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, unit: Unit) -> Option<f64> {
        Quantity::read(text)?.in_unit(unit)
    }

    #[test]
    fn every_spelling_gives_its_value() {
        for (unit, value, spellings) in [
            (Unit::Degrees, -22.5, "-22.5|–22,5°|− 22.5 deg|-22° 30'|-0.39269908 RAD|-2.25e1"),
            (Unit::Metres, 3.81, "+3.81|3,810 m|381cm|3 810 mm|3'810 mm|3,810.0mm|3.810,0 mm"),
            (Unit::Metres, 3.81, "12' 6\"|12'-6\"|12 ft 6 in|12′6″|150 in.|12.5 feet|3.81 Meter"),
            (Unit::Seconds, 90.0, "90.|90 s|1.5 min|90000 msec|90,000,000 µs|1:30|0:01:30,0"),
            (Unit::Milliseconds, 20.0, "20|20 ms|0.02 s"),
            (Unit::Hertz, 1200.0, "1.2k|1,2 kHz|1 200 Hz"),
            (Unit::Decibels, -20.0, "-20dB|0.1 linear|10 %"),
            (Unit::None, 0.5, ".5|,5|50%|5e−1"),
        ] {
            for text in spellings.split('|') {
                assert!(read(text, unit).is_some_and(|x| (x - value).abs() < 1e-6), "{text}");
            }
        }
    }

    #[test]
    fn what_is_not_understood_is_no_number() {
        let faults =
            "|-|m|nan|inf|1e999|--1|+-1|1 2|1,2,3|1.2.3|12,34.5|3 s|3 furlongs|1-2|5' 13\"";
        for text in faults.split('|') {
            assert_eq!(read(text, Unit::Metres), None, "{text}");
        }
    }

    #[test]
    fn only_fine_units_come_in_thousands() {
        let other = |text, decimal| Some(Quantity::read(text)?.as_thousands(decimal)?.value);
        assert_eq!(
            [other("3,800 mm", '.'), other("-3.800 ms", ',')],
            [Some(3800.0), Some(-3800.0)]
        );
        for text in ["3,800 m", "3.800 mm", "0,800 mm", "3,80 mm", "1234,567 mm"] {
            assert_eq!(other(text, '.'), None, "{text}");
        }
    }

    #[test]
    fn any_text_is_finite_or_no_number_and_any_number_reads_back() {
        let mut random = fastrand::Rng::with_seed(1);
        let letters: Vec<char> = "0123456789999.,,e-–+ '\"°m%é".chars().collect();
        for _ in 0..20_000 {
            let text: String =
                (0..random.usize(..9)).map(|_| letters[random.usize(..letters.len())]).collect();
            assert!(Quantity::read(&text).is_none_or(|read| read.value.is_finite()), "{text}");
            let value = (random.f64() - 0.5) * 10f64.powi(random.i32(-6..9));
            assert_eq!(read(&value.to_string().replace('.', ","), Unit::None), Some(value));
        }
    }
}
