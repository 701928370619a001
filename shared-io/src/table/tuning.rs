//! The titles of a loudspeaker's own delay, polarity and equalisation.

use super::title::{Meaning, words};
use periphon_dsp::params::Scale;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum BandPart {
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
