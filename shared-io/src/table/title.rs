//! What the title of a column, or the key of a JSON member, says that it holds.

use super::tuning::{self, BandPart};
use periphon_dsp::params::Scale;

/// Of several words in one title, the earliest here counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Meaning {
    Azimuth,
    Elevation,
    Colatitude,
    Theta,
    Phi,
    X,
    Y,
    Z,
    Distance,
    /// An elevation beside an azimuth, and a height beside x and y.
    Altitude,
    Time,
    Name,
    Gain,
    /// A gain in decibels.
    Trim,
    Imaginary,
    Real,
    Subwoofer,
    Kind,
    Colour,
    /// The azimuth if nothing else gives a position. Otherwise it is where a loudspeaker aims.
    Angle,
    Channel,
    /// A channel if it holds whole numbers, and otherwise a name.
    Label,
    Delay,
    Polarity,
    Inverted,
    /// With the number in its title.
    Band(u8, BandPart),
    /// The `#` at the start of a header.
    Mark,
    /// Left out without a word.
    Passed,
    Unknown,
}

use Meaning::*;

impl Meaning {
    pub fn gives_position(self) -> bool {
        self <= Altitude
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
            Time => "time",
            Name => "name",
            Gain | Trim => "gain",
            Imaginary | Real | Subwoofer | Kind => "kind",
            Colour => "colour",
            Channel => "channel",
            Delay => "delay",
            Polarity | Inverted => "polarity",
            _ => "(unused)",
        }
    }

    fn of(word: &str) -> Self {
        match word.trim_end_matches('°') {
            "azimuth" | "azimut" | "acimut" | "azim" | "azi" | "az" | "azimutwinkel"
            | "horizontalwinkel" => Azimuth,
            "elevation" | "élévation" | "elevación" | "elevazione" | "elev" | "ele" | "el"
            | "höhenwinkel" | "hoehenwinkel" | "elevationswinkel" | "vertikalwinkel" => Elevation,
            "colatitude" | "zenith" | "inclination" => Colatitude,
            "theta" | "θ" => Theta,
            "phi" | "φ" => Phi,
            "radius" | "distance" | "dist" | "r" | "abstand" | "entfernung" | "distanz"
            | "distancia" | "distanza" | "rayon" => Distance,
            "x" => X,
            "y" => Y,
            "z" | "height" | "höhe" | "hoehe" | "hauteur" => Z,
            "altitude" | "alt" => Altitude,
            "angle" | "winkel" => Angle,
            "name" | "label" | "nom" | "nombre" | "bezeichnung" => Name,
            "gain" | "weight" => Gain,
            "trim" | "db" => Trim,
            "imaginary" | "isimaginary" | "virtual" => Imaginary,
            "real" => Real,
            "subwoofer" | "issubwoofer" | "sub" | "lfe" => Subwoofer,
            "type" | "kind" | "duty" | "role" => Kind,
            "colour" | "color" => Colour,
            "channel" | "chan" | "ch" | "output" | "out" | "kanal" | "canal" | "canale"
            | "ausgang" | "sortie" => Channel,
            "speaker" | "loudspeaker" | "spk" | "ls" | "id" | "no" | "nr" | "number" | "index"
            | "#" | "mic" | "microphone" | "capsule" | "lautsprecher" => Label,
            // ADT's tables begin each line with its kind.
            "fields" => Passed,
            _ => Unknown,
        }
    }
}

/// Words that change nothing about a column.
const FILLERS: &str = "in en of the is position pos coordinate coord value angle";
const CLOCKWISE: &str = "clockwise cw uhrzeigersinn horaire";
const COUNTER: &str = "counter anti gegen counterclockwise anticlockwise ccw antihoraire";
/// Units that nothing in a layout has.
const FOREIGN_UNITS: &str = "kg lb lbs ms msec samples hz khz watt watts ohm ohms";
/// What else people list about their loudspeakers.
const TOPICS: &str = "delay latency spl sensitivity noise power mass impedance serial price";
/// Further columns of numbers that cannot be taken for an elevation.
const ASIDES: &str = "amp cable ip model make group port input level volume pegel";
/// Columns that are for people.
const REMARKS: &str = "comment comments remark remarks note notes cue cues description bemerkung \
                       bemerkungen kommentar notiz remarque remarques commentaire comentario \
                       comentarios nota notas commento";
const TIMES: &str = "time t timestamp seconds milliseconds zeit temps tiempo";

fn among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The units that a place or a gain can have.
pub(super) fn unit(name: &str) -> Option<Scale> {
    Scale::named(name).filter(|scale| !matches!(scale, Scale::Time(_) | Scale::Frequency(_)))
}

pub(crate) fn words(lower: &str) -> Vec<&str> {
    let words = lower.split(|c: char| !c.is_alphabetic() && c != '°' && c != '#');
    words.filter(|word| !word.is_empty()).collect()
}

pub(super) fn says_clockwise(words: &[&str]) -> bool {
    let has = |list| words.iter().any(|word| among(list, word));
    has(CLOCKWISE) && !has(COUNTER)
}

#[derive(Clone)]
pub(crate) struct Column {
    pub title: String,
    pub meaning: Meaning,
    pub unit: Option<Scale>,
    /// How many of the title's words are not understood.
    pub strays: usize,
    pub clockwise: bool,
    /// Whether it is known to hold something other than a position.
    pub is_aside: bool,
}

impl Column {
    pub fn untitled(meaning: Meaning) -> Self {
        let title = String::new();
        Self { title, meaning, unit: None, strays: 0, clockwise: false, is_aside: false }
    }

    pub fn titled(title: &str) -> Self {
        let lower = title.to_lowercase();
        if let Some((meaning, unit)) = tuning::meaning(&lower) {
            return Self { title: title.into(), unit, is_aside: true, ..Self::untitled(meaning) };
        }
        let words = words(&lower);
        if let Some(time) = Self::of_time(title, &lower) {
            return time;
        }
        let has = |list| words.iter().any(|word| among(list, word));
        // "in" is only inches at the end: not in "height in m", nor in "Abstand in Metern".
        let units =
            words.iter().rev().enumerate().filter(|&(back, &word)| word != "in" || back == 0);
        let sign = lower.rsplit_once(['(', '[']).and_then(|(_, inside)| unit(inside));
        let unit = sign.or(units.filter_map(|(_, word)| unit(word)).next());
        // "speaker azimuth" is an azimuth, and "channel name" a name.
        let named = words.iter().map(|word| Meaning::of(word)).min().unwrap_or(Unknown);
        let is_stray = |word: &&&str| {
            let meaning = Meaning::of(word);
            let is_known = meaning == named || meaning == Label || self::unit(word).is_some();
            !is_known && ![FILLERS, CLOCKWISE, COUNTER].iter().any(|list| among(list, word))
        };
        let strays = words.iter().filter(is_stray).count();
        let is_angle = named == Angle || matches!(unit, Some(Scale::Angle(_))) && named >= Channel;
        let meaning = match named {
            _ if has(FOREIGN_UNITS) => Unknown,
            Gain | Trim | Channel | Label if has(TOPICS) => Unknown,
            _ if is_angle && has("vertical vert") => Elevation,
            _ if is_angle && has("horizontal horiz") => Angle,
            Angle if strays > 0 => Unknown,
            other => other,
        };
        let is_aside = has(FOREIGN_UNITS) || has(TOPICS) || has(ASIDES) || has(REMARKS);
        Self {
            title: title.into(),
            meaning,
            unit,
            strays,
            clockwise: says_clockwise(&words),
            is_aside,
        }
    }

    /// As `Time (ms)`, `time_ms` and `milliseconds` are. A unit that is not one of time is a stray.
    fn of_time(title: &str, lower: &str) -> Option<Self> {
        let (name, remark) = lower.split_once(['(', '[']).unwrap_or((lower, ""));
        let of_time = |word: &&str| Scale::named(word).filter(|it| matches!(it, Scale::Time(_)));
        let (name, remark) = (words(name), words(remark));
        let (first, rest) = name.split_first()?;
        let is_unit = |word: &&str| of_time(word).is_some() || among("in samples frames", word);
        if !among(TIMES, first) || !rest.iter().all(is_unit) {
            return None;
        }
        // A clock's form, such as min:sec, names no unit.
        let is_clock = lower.contains(':') && !lower.trim_end_matches([')', ']']).ends_with('f');
        let units = || remark.iter().chain(rest).filter(|word| !among(FILLERS, word) && !is_clock);
        Some(Self {
            title: title.into(),
            unit: units().chain([first]).find_map(of_time),
            strays: units().filter(|word| of_time(word).is_none()).count(),
            is_aside: true,
            ..Self::untitled(Time)
        })
    }

    pub fn is_for_people(&self) -> bool {
        among(REMARKS, self.title.to_lowercase().trim())
    }

    /// Takes in a unit or a remark that stood in a cell of its own.
    pub fn qualify(&mut self, cell: &str) {
        let inside = cell.trim_matches(|c| "[]() -".contains(c));
        if self.title.is_empty() || inside.is_empty() {
            return;
        }
        let qualified = Self::titled(&format!("{} ({inside})", self.title));
        let is_foreign =
            words(&inside.to_lowercase()).iter().any(|word| among(FOREIGN_UNITS, word));
        let meaning = match qualified.meaning {
            Time | Delay | Band(..) => qualified.meaning,
            _ if is_foreign || self.meaning == Delay => Unknown,
            _ => self.meaning,
        };
        *self = Self { meaning, ..qualified };
    }
}
