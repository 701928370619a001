//! What the user has to know about an output's level.

use periphon_delivery::level::Levels;
use periphon_dsp::{loudness::Reading, units::gain_to_db};

/// The setting that scales the whole output.
#[derive(Clone, Copy)]
pub struct Fader {
    pub stage: &'static str,
    pub decibels: f64,
    pub lowest: f64,
}

/// Whether it is less than half a step of 24 bits.
pub fn is_silent(sample: &f32) -> bool {
    sample.abs() < 5e-8
}

pub fn peak<'a>(channels: impl Iterator<Item = &'a [f32]>) -> f32 {
    // Sizes order as their bits do, and whole numbers are quicker to compare.
    let largest = |samples: &[f32]| samples.iter().fold(0, |peak, it| it.abs().to_bits().max(peak));
    f32::from_bits(channels.map(largest).max().unwrap_or(0))
}

/// What was done to reach a loudness.
pub fn levelling(levels: &Levels) -> String {
    let limiting = match rounded_up(levels.limiting) {
        0.0 => String::new(),
        decibels => format!(", and the peaks are lowered by up to {decibels} dB"),
    };
    format!("the gain is {:+.1} dB{limiting}", levels.gain)
}

pub fn note(peak: f32, input_is_silent: bool, fader: Option<Fader>) -> Option<String> {
    if is_silent(&peak) {
        let cause = if input_is_silent { "as is the input" } else { "and the input is not" };
        return Some(format!("the output is silent, {cause}"));
    }
    excess(peak, "above full scale", fader)
}

/// How far a peak is above full scale, what `harm` that does, and the gain that avoids it.
pub fn excess(peak: f32, harm: &str, fader: Option<Fader>) -> Option<String> {
    let excess = (peak > 1.0).then(|| rounded_up(gain_to_db(peak.into())))?;
    let lowered = |fader: &Fader| (10.0 * (fader.decibels - excess) + 1e-6).floor() / 10.0;
    let remedy = match fader.filter(|fader| lowered(fader) >= fader.lowest) {
        Some(fader) => format!("gain={} on the last stage ({})", lowered(&fader), fader.stage),
        None => format!("{excess} dB less gain"),
    };
    Some(format!("the output peaks at +{excess} dBFS, {harm}; {remedy} avoids that"))
}

pub fn limiter_note(stage: &str, reduction: f64) -> Option<String> {
    let decibels = (reduction > 0.0).then(|| rounded_up(reduction))?;
    Some(format!(
        "{stage}: the limiter lowered the peaks by up to {decibels} dB; that much less gain avoids it"
    ))
}

fn rounded_up(decibels: f64) -> f64 {
    (10.0 * decibels).ceil() / 10.0
}

/// A line for each figure.
pub fn table(reading: Reading) -> String {
    let figures = [
        ("integrated", reading.integrated, "LUFS"),
        ("highest momentary", reading.highest_momentary, "LUFS"),
        ("highest short-term", reading.highest_short_term, "LUFS"),
        ("range", reading.range, "LU"),
        ("true peak", reading.true_peak, "dBTP"),
    ];
    let line = |(name, value, unit): (&str, Option<f64>, &str)| match value {
        Some(value) => format!("{name:<19}{value:>7.2} {unit}\n"),
        None => format!("{name:<19}too short or too quiet to measure\n"),
    };
    figures.map(line).concat()
}
