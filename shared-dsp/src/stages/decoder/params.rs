//! The Decoder's parameter table.

use super::design::Method;
use super::layout::{self, LowBand, MOST_LOUDSPEAKERS};
use crate::params::{Curve, Param, Slot, Unit, Values, common};
use crate::spatial::weights::Weights;

pub(super) fn table() -> Vec<Param> {
    let channels = (1..=MOST_LOUDSPEAKERS).flat_map(channel);
    let shared = layout::params("dome25").into_iter().chain(decoding()).chain(distance());
    common::table(shared.chain(subwoofers()).chain(test_noise()).chain(channels))
}

fn decoding() -> [Param; 5] {
    let weights = [&["auto"][..], &Weights::NAMES].concat();
    [
        Param::choice("method", "Method", &Method::NAMES, "optimized")
            .help("How the decoder is designed; file plays the matrix that was loaded"),
        Param::choice("weights", "Weights", &weights, "auto")
            .help("The beam's shape; auto is max_re, a file's own, or basic for field_matching"),
        Param::choice("bands", "Bands", &["auto", "1", "2"], "auto")
            .help("With 2 the bass has basic weights; auto is 1 unless a file's matrix has two"),
        Param::number("crossover", "Crossover", LowBand::CROSSOVERS, 400.0)
            .unit(Unit::Hertz)
            .curve(Curve::Logarithmic)
            .help("Where the bands meet, with bands=2"),
        Param::number("regularization", "Regularization", 0.0..=60.0, 14.0)
            .unit(Unit::Decibels)
            .expert()
            .help("How far the matching methods may raise a pattern that the layout plays weakly"),
    ]
    .map(Param::structural)
}

fn distance() -> [Param; 3] {
    let choices = ["auto", "off", "delay", "delay_gain", "on"];
    [
        Param::choice("compensation", "Compensation", &choices, "auto").help(
            "Undoes distance: on is delay, gain and near field; auto is delay_gain or a file's own",
        ),
        common::reference(),
        Param::number("boost_limit", "Boost limit", 0.0..=40.0, 12.0)
            .unit(Unit::Decibels)
            .expert()
            .help("The most bass that the near field adds for loudspeakers beyond the reference"),
    ]
    .map(Param::structural)
}

fn subwoofers() -> [Param; 4] {
    [
        Param::choice("subwoofers", "Subwoofers", &["crossover", "added", "off"], "crossover")
            .structural()
            .help("Moves the bass to the subwoofers, adds it there too, or leaves them silent"),
        Param::number("subwoofer_crossover", "Subwoofer crossover", 30.0..=250.0, 80.0)
            .unit(Unit::Hertz)
            .curve(Curve::Logarithmic)
            .structural()
            .help("The frequency below which the subwoofers play"),
        common::gain("subwoofer_gain", "Subwoofer gain").help("The level of all subwoofers"),
        Param::switch("subwoofer_panning", "Subwoofer panning", false)
            .structural()
            .expert()
            .help("Sends each loudspeaker's bass to the subwoofers near it, not to all alike"),
    ]
}

fn test_noise() -> [Param; 4] {
    [
        Param::switch("test_noise", "Test noise", false)
            .help("Plays pink noise on one loudspeaker after another"),
        Param::integer("test_channel", "Test channel", 0..=MOST_LOUDSPEAKERS as i32, 0)
            .help("Keeps the test noise on one channel; 0 steps through them all"),
        Param::number("test_level", "Test level", -60.0..=-12.0, -30.0)
            .unit(Unit::Decibels)
            .help("The test noise's RMS level, relative to full scale"),
        Param::number("test_step", "Test step", 0.25..=10.0, 1.0)
            .unit(Unit::Seconds)
            .curve(Curve::Logarithmic)
            .expert()
            .help("How long the test noise stays on each loudspeaker"),
    ]
}

fn channel(number: usize) -> [Param; 3] {
    [
        common::gain(&format!("trim_{number}"), &format!("Trim {number}"))
            .help("The level of this output channel"),
        Param::switch(&format!("mute_{number}"), &format!("Mute {number}"), false)
            .help("Silences this output channel"),
        Param::switch(&format!("solo_{number}"), &format!("Solo {number}"), false)
            .help("Silences every channel that is not soloed"),
    ]
    .map(Param::expert)
}

/// The parameters of one output channel.
#[derive(Clone, Copy, Debug)]
pub struct ChannelSlots {
    pub trim: Slot,
    pub mute: Slot,
    pub solo: Slot,
}

impl ChannelSlots {
    /// `channel` counts from 1, up to [`MOST_LOUDSPEAKERS`].
    pub fn new(values: &Values, channel: usize) -> Self {
        let trim = values.slot("trim_1").0 + 3 * (channel - 1);
        Self { trim: Slot(trim), mute: Slot(trim + 1), solo: Slot(trim + 2) }
    }
}
