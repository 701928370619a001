//! Telling a loudspeaker that is late from one that is far away, by how loud it is.

use super::curves::{decibels, median};
use super::finding::{Findings, Topic};
use crate::layout::{Loudspeaker, Tuning};
use crate::units::SPEED_OF_SOUND;

/// In metres: 10 ms. Less is taken for distance, which the Decoder aligns just as well.
const LEAST: f64 = 3.43;
/// In metres. No loudspeaker is this much farther than the nearest.
const FARTHEST: f64 = 45.0;
/// In decibels. A loudspeaker that is this much quieter than the near ones may be far away.
const QUIETER: f64 = 4.0;
/// In decibels: the most that a far loudspeaker is taken to have been turned up by.
const LOUDEST: f64 = 12.0;
/// In milliseconds. A hall and a crossover blur a subwoofer's time by less.
const BLUR_OF_BASS: f64 = 80.0;

/// What is known of a main loudspeaker before the latency is.
pub(super) struct Arrived {
    /// In metres, if a layout or the user gives it.
    pub known_distance: Option<f64>,
    /// In decibels, at the microphone.
    pub level: f64,
}

/// Takes each late loudspeaker's own latency out of its distance, and returns them all in
/// milliseconds. Without known distances the nearest is taken to be `assumed` metres away.
pub(super) fn of_mains(
    mains: &mut [Loudspeaker],
    arrived: &[Arrived],
    assumed: f64,
    findings: &mut Findings,
) -> Vec<f64> {
    let first = mains.iter().map(|one| one.distance).fold(f64::MAX, f64::min);
    let prompt: Vec<(f64, &Arrived)> = mains
        .iter()
        .map(|one| one.distance)
        .zip(arrived)
        .filter(|(path, _)| path - first < LEAST)
        .collect();
    let excesses: Vec<f64> =
        prompt.iter().filter_map(|(path, one)| Some(path - one.known_distance?)).collect();
    let excess = if excesses.is_empty() { first - assumed } else { median(excesses) };
    let spread = |metres: f64| decibels(metres.max(0.1).powi(2));
    let usual_distance = median(prompt.iter().map(|(path, _)| path - excess));
    let usual_level = median(prompt.iter().map(|(path, one)| one.level + spread(path - excess)));
    let latency = |(one, arrived): (&mut Loudspeaker, &Arrived)| {
        let (heard, home) =
            (one.distance - excess, arrived.known_distance.unwrap_or(usual_distance));
        let (extra, loss_if_far) = (heard - home, spread(heard) - spread(home));
        let loss = usual_level - spread(home) - arrived.level;
        let is_too_loud = loss < QUIETER.min(loss_if_far / 2.0) || loss_if_far - loss > LOUDEST;
        if extra < LEAST || one.distance - first < LEAST || !(is_too_loud || extra > FARTHEST) {
            return 0.0;
        }
        one.distance -= extra;
        let milliseconds = 1000.0 * extra / SPEED_OF_SOUND;
        let other = if extra < FARTHEST {
            format!(", or {extra:.0} m farther and turned up")
        } else {
            String::new()
        };
        let text = format!(
            "channel {} is {milliseconds:.0} ms late{other}; the new layout makes the others wait",
            one.channel
        );
        findings.add(Topic::Late, &[one.channel], text);
        milliseconds.min(-Tuning::DELAYS.start())
    };
    mains.iter_mut().zip(arrived).map(latency).collect()
}

/// In milliseconds, for a subwoofer that is heard some seconds after a main loudspeaker at its
/// distance would be. `None` if that is too little to tell.
pub(super) fn of_subwoofer(channel: usize, seconds: f64, findings: &mut Findings) -> Option<f64> {
    let milliseconds =
        Some(10.0 * (100.0 * seconds).round()).filter(|it| it.abs() >= BLUR_OF_BASS)?;
    let way = if milliseconds > 0.0 { "late" } else { "early" };
    let text = format!(
        "channel {channel} is about {} ms {way}, which the new layout undoes",
        milliseconds.abs()
    );
    findings.add(Topic::Late, &[channel], text);
    Some(milliseconds.clamp(*Tuning::DELAYS.start(), *Tuning::DELAYS.end()))
}
