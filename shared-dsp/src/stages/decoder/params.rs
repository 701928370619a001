//! The Decoder's parameter table.

use super::design::Method;
use crate::ears;
use crate::layout::{self, LowBand, MOST_LOUDSPEAKERS};
use crate::params::{Curve, Param, Slot, Unit, Values, common};
use crate::spatial::weights::Weights;

/// The top of `test_channel`. Hosts store a share of its range, so that cannot grow.
const TEST_CHANNELS: i32 = 128;

pub(super) fn table() -> Vec<Param> {
    let channels = (1..=MOST_LOUDSPEAKERS).flat_map(channel);
    let shared = layout::params("dome25").into_iter().chain(decoding()).chain(distance());
    let last = [
        common::equalization(0.5).with_auto().help(
            "The share of the centre's excess bass that is taken out; auto is 0.5 on a rig of your own",
        ),
        Param::integer("test_offset", "Test offset", 0..=TEST_CHANNELS, 0)
            .expert()
            .help("Is added to a test_channel other than 0, to reach the channels past 128"),
    ];
    let own = shared.chain(subwoofers()).chain(test_noise()).chain(channels).chain(last);
    let monitor_output =
        Param::integer("monitor_output", "Monitor output", 1..=MOST_LOUDSPEAKERS as i32 - 1, 1)
            .structural()
            .help("The output of the monitor's left ear; the right ear is on the next");
    let own = own.chain(common::limiter()).chain(monro()).chain(monitor());
    let fold_height = Param::switch("fold_height", "Fold height", true)
        .structural()
        .expert()
        .help("Keeps sources above and below a flat layout as loud as those on the horizon");
    common::table(own.chain([monitor_output, subwoofers()[0].auto_switch(), fold_height]))
}

fn monitor() -> impl Iterator<Item = Param> {
    let seat = |id: &str, label: &str, metres: f64, way: &str| {
        Param::number(id, label, -metres..=metres, 0.0)
            .unit(Unit::Metres)
            .help(&format!("How far {way} the listener sits, for the monitor and the maps"))
    };
    let listener = [
        Param::choice("monitor", "Monitor", &["off", "headphones"], "off")
            .with_spares(2)
            .structural()
            .help("Plays the loudspeakers to headphones as heard from the seat, and silences them"),
        seat("seat_x", "Seat X", 15.0, "in front of the centre"),
        seat("seat_y", "Seat Y", 15.0, "to the left of the centre"),
        seat("seat_z", "Seat Z", 5.0, "above the centre"),
    ];
    let ears = [
        ears::sofa_param(),
        Param::switch("ear_equalization", "Ear equalization", true)
            .structural()
            .expert()
            .help("Makes the monitor's head flat, at 0 dB, for sound from all directions at once"),
        ears::room_param(),
        ears::headphones_param(),
        Param::switch("hall", "Hall", false)
            .structural()
            .help("Puts the rig in a simple hall, for the monitor"),
        Param::number("hall_decay", "Hall decay", 0.2..=3.0, 0.9)
            .unit(Unit::Seconds)
            .curve(Curve::Logarithmic)
            .structural()
            .help("The time in which the hall falls by 60 dB"),
        Param::number("hall_gain", "Hall gain", -30.0..=6.0, -9.0)
            .unit(Unit::Decibels)
            .help("The hall's level against the direct sound at the centre"),
    ];
    listener.into_iter().chain(common::orientation("the head")).chain(ears)
}

fn monro() -> [Param; 4] {
    [
        Param::switch("own_weights", "Own weights", false)
            .help("Plays first_weight and second_weight in place of weights, up to order 2"),
        Param::number("first_weight", "Order 1 weight", 0.0..=1.0, 0.5)
            .help("The weight of order 1 against order 0, with own_weights"),
        Param::number("second_weight", "Order 2 weight", 0.0..=1.0, 0.1)
            .help("The weight of order 2 against order 0, with own_weights"),
        Param::switch("extra_w", "Extra W", false)
            .expert()
            .help("Takes first-order material's W from the channel after the bus"),
    ]
    .map(Param::structural)
}

fn decoding() -> [Param; 5] {
    let weights = [&["auto"][..], &Weights::NAMES].concat();
    [
        Param::choice("method", "Method", &Method::NAMES, "optimized")
            .structural()
            .help("How the decoder is designed; file plays the matrix that was loaded"),
        Param::choice("weights", "Weights", &weights, "auto")
            .structural()
            .help("The beam's shape; auto is max_re, a file's own, or basic for field_matching"),
        Param::choice("bands", "Bands", &["auto", "1", "2"], "auto")
            .structural()
            .help("With 2 the bass has basic weights; auto is 1 unless a file's matrix has two"),
        Param::number("crossover", "Crossover", LowBand::CROSSOVERS, 400.0)
            .unit(Unit::Hertz)
            .curve(Curve::Logarithmic)
            .help("Where the bands meet, with bands=2"),
        Param::number("regularization", "Regularization", 0.0..=60.0, 14.0)
            .unit(Unit::Decibels)
            .structural()
            .expert()
            .help("How far the matching methods may raise a pattern that the layout plays weakly"),
    ]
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
            .with_auto()
            .structural()
            .help("Moves the bass to the subwoofers, adds it there, or not; auto leaves a delivery layout's LFE silent"),
        Param::number("subwoofer_crossover", "Subwoofer crossover", 30.0..=250.0, 80.0)
            .unit(Unit::Hertz)
            .curve(Curve::Logarithmic)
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
        Param::integer("test_channel", "Test channel", 0..=TEST_CHANNELS, 0)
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
