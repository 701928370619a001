//! Physical constants and unit conversions.

use std::f64::consts::{LN_10, TAU};

/// In metres per second.
pub const SPEED_OF_SOUND: f64 = 343.0;

/// k = ω/c, for a frequency in hertz.
pub fn wavenumber(frequency: f64) -> f64 {
    TAU * frequency / SPEED_OF_SOUND
}

pub fn db_to_gain(decibels: f64) -> f64 {
    (decibels * (LN_10 / 20.0)).exp()
}

pub fn gain_to_db(gain: f64) -> f64 {
    20.0 * gain.abs().log10()
}

/// The same angle within ±180°.
pub fn wrap_degrees(angle: f64) -> f64 {
    if angle.abs() <= 180.0 { angle } else { (angle + 180.0).rem_euclid(360.0) - 180.0 }
}
