//! The bounds of the listening test, and every parameter that may pass them.

use crate::harness::names;
use Measure::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    /// In LU, against the scene's own setting.
    Louder,
    Quieter,
    /// In decibels: the strongest loudspeaker at 40 Hz against the strongest at 1 kHz.
    Bass,
    /// In decibels against the tone.
    Sidebands,
    /// 1 if the parameter has no effect at all, so that it needs a scene in which it has.
    Idle,
}

/// Stages, ids, the measure, the bound that holds instead, and why.
#[rustfmt::skip]
const EXCEPTIONS: &[(&str, &str, Measure, f64, &str)] = &[
    // Levels.
    ("encoder source", "gain_1 part_gain_1", Louder, 24.1, "it is a level"),
    ("encoder source", "gain_1 part_gain_1", Quieter, 60.1, "it is a level"),
    ("encoder decoder room", "lfe_gain subwoofer_gain trim_1 direct_gain reflections_gain tail_gain", Louder, 24.1, "it is the level of a part"),
    ("encoder room", "lfe_gain direct_gain", Quieter, 4.0, "it is the level of a part"),
    ("decoder", "subwoofer_gain", Bass, 30.0, "it is the level of the bass"),
    ("decoder", "hall_gain", Louder, 6.1, "it is the level of a part"),
    ("decoder", "ceiling", Quieter, 30.0, "it holds the level down"),
    ("binaural focus", "ceiling", Quieter, 34.0, "it holds the level down"),
    ("decoder", "test_level", Louder, 18.1, "it is a level"),
    ("decoder", "test_*", Sidebands, 0.0, "the test noise is no tone"),
    ("source focus", "unity_distance", Louder, 17.0, "the level is 0 dB at that distance"),
    ("room", "unity_distance", Louder, 22.0, "the level is 0 dB at that distance"),
    ("source focus room", "unity_distance", Quieter, 18.1, "the level is 0 dB at that distance"),
    ("source focus", "attenuation level_limit", Quieter, 12.1, "it sets the level of a near source"),
    ("strip", "eq1_db makeup region1_gain", Louder, 24.1, "it is a level"),
    ("strip", "makeup region1_gain", Quieter, 20.0, "it is a level"),
    ("strip", "eq1_db", Bass, 20.0, "it is the level of the bass"),
    ("strip", "threshold region1_threshold", Quieter, 34.0, "it holds the level down"),
    ("reverb", "late_gain", Louder, 4.0, "it is the level of a part"),

    // Directions.
    ("encoder source focus", "elevation z part_z_1 ear_height", Quieter, 4.0, "a dome plays what is below it 3 dB down"),
    ("rotator", "pitch q*", Quieter, 4.0, "a dome plays what is below it 3 dB down"),
    ("source room", "yaw pitch part_yaw_1 part_pitch_1", Quieter, 11.0, "a cardioid that turns away loses its treble"),
    ("source room", "yaw pitch part_yaw_1 part_pitch_1", Bass, 23.0, "a small cardioid is omnidirectional in the bass"),
    ("focus", "yaw pitch", Quieter, 5.0, "the listener is at the edge of the target half-space"),

    // Settings that are no part of the sound.
    ("scene", "dmax", Idle, 1.0, "it scales what OSC sends"),

    // The Rotator, the Decoder and Array.
    ("rotator", "equalization", Quieter, 7.0, "it gives back what a low order loses"),
    ("decoder", "ear_height", Louder, 7.0, "10 m off, the dome is a cluster that points one way"),
    ("decoder", "ear_height", Quieter, 5.0, "the source is then outside the dome"),
    ("decoder", "ear_height reference boost_limit", Bass, 12.0, "the near field, held by boost_limit"),
    ("decoder", "seat_*", Louder, 7.5, "the listener nears a loudspeaker that plays"),
    ("decoder", "seat_*", Quieter, 7.5, "the listener leaves those that play"),
    ("decoder", "regularization", Louder, 7.0, "it lets mode matching strain at a dome's edge"),
    ("decoder", "subwoofer_crossover", Bass, 6.0, "one subwoofer plays the bass of all the mains"),
    ("array", "radius", Louder, 23.0, "the filters are then for another sphere than was recorded"),
    ("array", "radius", Bass, 6.0, "the filters are then for another sphere than was recorded"),
    ("array", "trim_1", Louder, 27.0, "the filters boost a mismatch as they do noise"),
    ("array", "trim_1", Bass, 14.0, "the filters boost a mismatch as they do noise"),
    ("array", "max_gain", Quieter, 10.0, "with no gain, what the sphere takes cannot be undone"),

    // Room.
    ("room", "length width height decay decay_scale", Louder, 7.5, "a small or live room is louder"),
    ("room", "source_x listener_x path_size", Louder, 12.0, "the source comes close, and is held at 12 dB"),
    ("room", "source_x listener_x listener_y path_size", Quieter, 4.0, "the source is far away"),
    ("room", "source_x source_y source_z listener_x listener_y listener_z", Bass, 10.0, "a wall doubles the bass"),
    ("room", "path_size", Bass, 13.0, "a path that is too large is held in a corner"),
    ("room", "tail_gain", Bass, 4.0, "the bass rings longest"),

    // Source, Focus and Walk.
    ("source room", "boost_limit", Louder, 40.0, "it lets the near field's bass through"),
    ("source room", "boost_limit", Bass, 52.0, "it lets the near field's bass through"),
    ("source", "distance x part_x_1 reference attenuation level_limit path_size path_width path_height", Bass, 12.0, "the near field, held by boost_limit"),
    ("room", "reference", Bass, 12.0, "the near field, held by boost_limit"),
    ("source", "radius", Louder, 4.0, "inside a source, a cardioid has the near field's bass"),
    ("source", "distance x part_x_1 path_size", Louder, 5.0, "the near field's bass"),
    ("walk", "x reference path_size", Louder, 8.0, "the listener nears a source"),
    ("walk", "x y z reference path_size", Quieter, 7.0, "the listener leaves a source"),
    ("walk", "x y z reference boost_limit path_*", Bass, 12.0, "the near field, held by boost_limit"),
];

/// In hertz. Lines nearer to a tone than this are its Doppler shift and its change of level.
pub fn guard(stage: &str, id: &str) -> f64 {
    // An image of three bounces moves three times as fast as a wall, and the tail still holds the
    // tones' onset.
    if stage == "room" && !id.contains("shift") { 150.0 } else { 60.0 }
}

/// The most that a reading may be, and the reason. The first exception that fits holds.
pub fn bound(stage: &str, id: &str, measure: Measure) -> (f64, &'static str) {
    let usual = match measure {
        Louder | Quieter | Bass => 3.0,
        Sidebands => -55.0,
        Idle => 0.0,
    };
    let mut fitting = EXCEPTIONS.iter().filter(|row| names(row.0, stage) && names(row.1, id));
    fitting.find(|row| row.2 == measure).map_or((usual, "the usual bound"), |row| (row.3, row.4))
}
