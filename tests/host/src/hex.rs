//! Bytes and samples as text, for the lines between a test and `remote-host`.

use anyhow::{Context, Result};

pub fn encode(bytes: &[u8]) -> String {
    let digit = |value: u8| char::from(b"0123456789abcdef"[usize::from(value)]);
    bytes.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]).collect()
}

pub fn decode(text: &str) -> Result<Vec<u8>> {
    let digit = |letter: u8| char::from(letter).to_digit(16).map(|value| value as u8);
    let byte = |pair: &[u8]| Some(digit(pair[0])? << 4 | digit(*pair.get(1)?)?);
    text.as_bytes().chunks(2).map(byte).collect::<Option<_>>().context("that is not hex")
}

/// A word for each channel.
pub fn from_signal(signal: &[Vec<f32>]) -> String {
    let bytes = |channel: &Vec<f32>| Vec::from_iter(channel.iter().flat_map(|it| it.to_le_bytes()));
    signal.iter().map(|channel| encode(&bytes(channel))).collect::<Vec<_>>().join(" ")
}

pub fn to_signal<'a>(words: impl IntoIterator<Item = &'a str>) -> Result<Vec<Vec<f32>>> {
    let samples =
        |bytes: Vec<u8>| bytes.as_chunks().0.iter().map(|it| f32::from_le_bytes(*it)).collect();
    words.into_iter().map(|word| decode(word).map(samples)).collect()
}
