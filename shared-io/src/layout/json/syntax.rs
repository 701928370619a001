//! JSON as people leave it after editing by hand, with keys in any letter case.

use crate::layout::listing;
use crate::text;
use crate::{Error, Result};
use periphon_dsp::refuse;
use serde_json::Value;

/// Strict JSON, or else what [`mended`] makes of it. An error is about the text as it was given.
pub(super) fn document(text: &str) -> Result<Value> {
    serde_json::from_str(text).or_else(|error| {
        serde_json::from_str(&mended(text))
            .map_err(|_| Error::new(format_args!("the JSON is broken: {error}")))
    })
}

/// Outside strings: lower case, no `//` comments or trailing commas, commas for semicolons, and
/// points for decimal commas where those cannot be separators.
fn mended(text: &str) -> String {
    let pieces = pieces(text);
    let semicolons = pieces.iter().any(|(quoted, piece)| !quoted && piece.contains(';'));
    let mut mended = String::with_capacity(text.len());
    for (quoted, piece) in pieces {
        if quoted {
            mended.push_str(piece);
            continue;
        }
        // A number that follows a key is never followed by another number.
        let mut after_key = false;
        for (index, character) in piece.char_indices() {
            after_key = (after_key || character == ':') && character != '[';
            let is_decimal = || {
                mended.ends_with(|c: char| c.is_ascii_digit())
                    && piece[index + 1..].starts_with(|c: char| c.is_ascii_digit())
            };
            match character {
                ',' if (semicolons || after_key) && is_decimal() => mended.push('.'),
                ';' => mended.push(','),
                ']' | '}' => {
                    mended.truncate(mended.trim_end().trim_end_matches(',').len());
                    mended.push(character);
                }
                other => mended.push(other.to_ascii_lowercase()),
            }
        }
    }
    mended
}

/// The stretches of text between comments, and whether each is a string.
fn pieces(mut text: &str) -> Vec<(bool, &str)> {
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let mut escaped = false;
        let closes = |character| {
            let closes = character == '"' && !escaped;
            escaped = character == '\\' && !escaped;
            closes
        };
        let length = match text.as_bytes() {
            [b'"', ..] => text[1..].find(closes).map(|end| end + 2),
            [b'/', ..] => text.find('\n'),
            _ => text.find(['"', '/']),
        };
        let (piece, rest) = text.split_at(length.unwrap_or(text.len()));
        if !piece.starts_with("//") {
            pieces.push((piece.starts_with('"'), piece));
        }
        text = rest;
    }
    pieces
}

/// A member that is not null.
pub(in crate::layout) fn member<'a>(object: &'a Value, key: &str) -> Option<&'a Value> {
    let mut members = object.as_object()?.iter();
    let (_, value) = members.find(|(name, _)| name.trim().eq_ignore_ascii_case(key))?;
    Some(value).filter(|value| !value.is_null())
}

/// A value as text, with no quotes round a string.
pub(in crate::layout) fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

pub(super) fn as_number(what: &str, value: &Value) -> Result<f64> {
    value.as_f64().map_or_else(|| text::number_for(what, Some(&plain(value))), Ok)
}

/// A member's number, or `default` if there is no such member.
pub(in crate::layout) fn number(object: &Value, key: &str, default: Option<f64>) -> Result<f64> {
    match (member(object, key), default) {
        (Some(value), _) => as_number(key, value),
        (None, Some(default)) => Ok(default),
        (None, None) => refuse!("the {key} is missing"),
    }
}

pub(in crate::layout) fn switch(object: &Value, key: &str) -> Result<bool> {
    member(object, key).map_or(Ok(false), |value| listing::switch(key, &plain(value)))
}

/// A member's elements, and none if there is no such member.
pub(in crate::layout) fn list<'a>(object: &'a Value, key: &str) -> Result<&'a [Value]> {
    match member(object, key) {
        None => Ok(&[]),
        Some(Value::Array(elements)) => Ok(elements),
        Some(_) => refuse!("{key} is not a list"),
    }
}
