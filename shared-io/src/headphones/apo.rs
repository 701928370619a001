//! Equalizer APO's configuration, which AutoEq and Room EQ Wizard write too.

use crate::{Error, Result, text};
use periphon_dsp::ears::{Biquad, BiquadShape, Correction};
use periphon_dsp::refuse;
use periphon_dsp::units::db_to_gain;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, TAU};

/// What Room EQ Wizard puts above its filters. Old projects hold text with APO's `Device:` too.
const REMARKS: [&str; 5] = ["dated", "notes", "equaliser", "equalizer", "device"];
/// These change the sound, so they cannot be passed over.
const NOT_PLAYED: [&str; 9] = [
    "include",
    "convolution",
    "copy",
    "delay",
    "if",
    "eval",
    "stage",
    "loudnesscorrection",
    "vstplugin",
];
/// The slope of a shelf that gives none.
const USUAL_SLOPE: f64 = 0.9;
/// A width in octaves is that of a filter at this rate.
const NOMINAL_RATE: f64 = 48e3;

/// Of one file's text, as a state holds it. Errors name the line.
pub fn parse(text: &str) -> Result<Correction> {
    let mut reading = Reading::default();
    for (number, line) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
        reading.add(line).map_err(|error| error.within(place(number, line)))?;
    }
    if !reading.has_any {
        refuse!("it has no 'Preamp:', 'Filter:' or 'GraphicEQ:' line, as ParametricEQ.txt has");
    }
    reading.correction.check()?;
    Ok(reading.correction)
}

pub(super) fn place(number: usize, line: &str) -> String {
    format!("line {number}, '{}'", String::from_iter(text::printable(line).take(80)))
}

/// A line with no comment, and none of the cells that a spreadsheet would add.
pub(super) fn command(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim().trim_end_matches([',', ';', ' ', '\t'])
}

pub(super) struct Reading {
    correction: Correction,
    ears: [bool; 2],
    has_any: bool,
}

impl Default for Reading {
    fn default() -> Self {
        Self { correction: Correction::default(), ears: [true; 2], has_any: false }
    }
}

impl Reading {
    /// Says whether the line is a gain, a filter or a curve.
    pub fn add(&mut self, line: &str) -> Result<bool> {
        let sounds = obey(&command(line).to_lowercase(), &mut self.ears, &mut self.correction)?;
        self.has_any |= sounds;
        Ok(sounds)
    }
}

/// `chosen` are the ears that lines apply to. Says whether the line is part of the equaliser.
fn obey(line: &str, chosen: &mut [bool; 2], correction: &mut Correction) -> Result<bool> {
    let (key, rest) = line.split_once(':').unwrap_or(("", line));
    let key = key.trim_end_matches(|c: char| c.is_ascii_digit() || c.is_whitespace());
    let (words, applies) = (words(rest), *chosen);
    let ears = correction.ears.iter_mut().zip(applies).filter_map(|(ear, on)| on.then_some(ear));
    match key {
        "preamp" => {
            let ([gain] | [gain, "db"]) = words[..] else { refuse!("a preamp is a gain in dB") };
            let gain = number(gain)?;
            for ear in ears {
                ear.gain += gain;
                Correction::check_gain(ear.gain)?;
            }
        }
        "filter" => {
            let biquad = filter(&words)?;
            ears.for_each(|ear| ear.biquads.extend(biquad));
        }
        "graphiceq" => {
            let points = curve(rest)?;
            ears.for_each(|ear| ear.curves.push(points.clone()));
        }
        "channel" => {
            let names = [["l", "1", "all"], ["r", "2", "all"]];
            let others = ["c", "lfe", "sub", "rl", "rr", "rc", "sl", "sr"];
            let is_known = |word: &&str| {
                names.as_flattened().contains(word)
                    || others.contains(word)
                    || word.parse::<u8>().is_ok()
            };
            if words.is_empty() || !words.iter().all(is_known) {
                refuse!("a channel is L, R, a number or all");
            }
            *chosen = names.map(|names| words.iter().any(|word| names.contains(word)));
            return Ok(false);
        }
        _ if REMARKS.contains(&key) => return Ok(false),
        _ if NOT_PLAYED.contains(&key) => refuse!("only gains, filters and curves are played"),
        _ if words.iter().any(|word| ["fc", "hz", "db"].contains(word)) => {
            refuse!("it does not start with 'Preamp:', 'Filter:' or 'GraphicEQ:'")
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// A unit is a word of its own, also where it touches its number.
fn words(text: &str) -> Vec<&str> {
    let parts = text.split(|c: char| c.is_whitespace() || c == '=' || c == ';');
    let halves = parts.map(|word| word.trim_end_matches(',')).flat_map(|word| {
        let number = word.trim_end_matches(char::is_alphabetic);
        [number, &word[number.len()..]]
    });
    halves.filter(|word| !word.is_empty()).collect()
}

fn number(word: &str) -> Result<f64> {
    text::number(word).ok_or_else(|| Error::new(format_args!("'{word}' is not a number")))
}

/// Room EQ Wizard groups thousands with a point or a comma, as its computer does.
fn hertz(word: &str) -> Result<f64> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let grouped =
        word.split_once(['.', ',']).filter(|(high, low)| low.len() == 3 && is_digits(high));
    let whole = grouped.and_then(|(high, low)| format!("{high}{low}").parse().ok());
    whole.filter(|&hertz| hertz <= 24e3).map_or_else(|| number(word), Ok)
}

#[derive(Default)]
struct Fields {
    frequency: Option<f64>,
    gain: Option<f64>,
    q: Option<f64>,
    octaves: Option<f64>,
    /// In decibels per octave.
    slope: Option<f64>,
}

impl Fields {
    fn read(mut words: &[&str]) -> Result<Self> {
        let mut fields = Self::default();
        loop {
            let (field, value, used) = match *words {
                // A modal filter's decay time only restates its Q.
                [] | ["t60", ..] => return Ok(fields),
                ["fc", value, "khz", ..] => (&mut fields.frequency, 1e3 * number(value)?, 3),
                // Room EQ Wizard prints this for some filters.
                ["fc", value, "h", "z", ..] => (&mut fields.frequency, hertz(value)?, 4),
                ["fc", value, "hz", ..] => (&mut fields.frequency, hertz(value)?, 3),
                ["fc", value, ..] => (&mut fields.frequency, hertz(value)?, 2),
                ["gain", value, "db", ..] => (&mut fields.gain, number(value)?, 3),
                ["gain", value, ..] => (&mut fields.gain, number(value)?, 2),
                ["q", value, ..] => (&mut fields.q, number(value)?, 2),
                ["bw", "oct", value, ..] => (&mut fields.octaves, number(value)?, 3),
                [value, "db", ..] => (&mut fields.slope, number(value)?, 2),
                [word, ..] => refuse!("'{word}' is not Fc, Gain, Q or BW Oct with a value"),
            };
            if field.replace(value).is_some() {
                refuse!("'{}' is given twice", words[0]);
            }
            words = &words[used..];
        }
    }
}

/// `None` for a filter that is switched off.
fn filter(words: &[&str]) -> Result<Option<Biquad>> {
    let (kind, rest) = match *words {
        ["off", ..] | ["on", "none", ..] | ["none", ..] => return Ok(None),
        // Room EQ Wizard's names of two words. Its shelves with a Q have Fc in their middle.
        ["on", "all", "pass", ref rest @ ..] => ("ap", rest),
        ["on", "ls", "q", ref rest @ ..] if rest.starts_with(&["fc"]) => ("lsc", rest),
        ["on", "hs", "q", ref rest @ ..] if rest.starts_with(&["fc"]) => ("hsc", rest),
        ["on", kind, "q", ref rest @ ..] if rest.starts_with(&["fc"]) => (kind, rest),
        ["on", kind, ref rest @ ..] => (kind, rest),
        _ => refuse!("a filter starts with ON or OFF, and its type"),
    };
    let (shape, usual_q) = match kind {
        "pk" | "peq" | "modal" => (BiquadShape::Peak, None),
        "ls" | "lsc" => (BiquadShape::LowShelf, None),
        "hs" | "hsc" => (BiquadShape::HighShelf, None),
        "lp" | "lpq" => (BiquadShape::LowPass, Some(FRAC_1_SQRT_2)),
        "hp" | "hpq" => (BiquadShape::HighPass, Some(FRAC_1_SQRT_2)),
        "lp1" => (BiquadShape::FirstOrderLowPass, Some(0.5)),
        "hp1" => (BiquadShape::FirstOrderHighPass, Some(0.5)),
        "bp" => (BiquadShape::BandPass, Some(FRAC_1_SQRT_2)),
        "no" | "notch" => (BiquadShape::Notch, Some(30.0)),
        "ap" => (BiquadShape::AllPass, None),
        _ => refuse!("its type is not PK, LS, HS, LSC, HSC, LP, HP, LP1, HP1, BP, NO or AP"),
    };
    let fields = Fields::read(rest)?;
    let Some(frequency) = fields.frequency else { refuse!("it has no Fc") };
    let is_shelf = matches!(shape, BiquadShape::LowShelf | BiquadShape::HighShelf);
    let gain = match fields.gain {
        None if is_shelf || shape == BiquadShape::Peak => refuse!("it has no Gain"),
        _ if is_shelf || shape == BiquadShape::Peak => fields.gain.unwrap_or_default(),
        _ => 0.0,
    };
    if is_shelf {
        return shelf(shape, frequency, gain, &fields, !kind.ends_with('c')).map(Some);
    }
    let angle = TAU * frequency / NOMINAL_RATE;
    let of_octaves = |octaves: f64| 0.5 / (0.5 * LN_2 * octaves * angle / angle.sin()).sinh();
    match (fields.q.or(fields.octaves.map(of_octaves)).or(usual_q), fields.slope) {
        (Some(q), None) => Biquad::new(shape, frequency, gain, q).map(Some),
        (None, _) => refuse!("it has no Q"),
        _ => refuse!("only a shelf has a slope"),
    }
}

/// `at_corner` says that a shelf with a width of its own starts at `frequency`.
fn shelf(
    shape: BiquadShape,
    frequency: f64,
    gain: f64,
    fields: &Fields,
    at_corner: bool,
) -> Result<Biquad> {
    if fields.octaves.is_some() {
        refuse!("a shelf takes a Q or a slope, and no BW");
    }
    // The Audio EQ Cookbook's relation between Q and the slope S.
    let spread = db_to_gain(gain / 2.0) + db_to_gain(-gain / 2.0);
    let own_slope = fields.q.map(|q| 1.0 / ((q.powi(-2) - 2.0) / spread + 1.0));
    let own_slope = own_slope.or(fields.slope.map(|decibels| decibels / 12.0));
    let slope = own_slope.unwrap_or(USUAL_SLOPE);
    let q = fields.q.unwrap_or((spread * (1.0 / slope - 1.0) + 2.0).powf(-0.5));
    let inwards = if shape == BiquadShape::LowShelf { 1.0 } else { -1.0 };
    let shift = own_slope.filter(|_| at_corner).map_or(0.0, |slope| gain.abs() / 4.0 / slope);
    Biquad::new(shape, frequency * db_to_gain(inwards * shift), gain, q)
}

fn curve(text: &str) -> Result<Vec<[f64; 2]>> {
    let numbers: Vec<f64> = words(text).into_iter().map(number).collect::<Result<_>>()?;
    let (points @ [_, ..], []) = numbers.as_chunks::<2>() else {
        refuse!("a curve is pairs of a frequency and a gain");
    };
    let mut points = points.to_vec();
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    if points[0][0] <= 0.0 {
        refuse!("a curve's frequencies have to be above 0 Hz");
    }
    points.iter().try_for_each(|point| Correction::check_gain(point[1]))?;
    Ok(points)
}
