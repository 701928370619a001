//! Takes the hump out of a focus's bass.
//!
//! Round kr = 2.5 the waves from the whole window reach the centre in step, and sum to 4 dB more
//! than the source that they stand for. One filter in kr on all of them undoes that, and so leaves
//! the field's shape as it is. Its sections are fitted to the pressure at the centre, for a focus
//! that faces it, over all distances and tapers from 0.5 to 1. They err low, since domes add ripple.

use periphon_dsp::kernels::bank::Section;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::units::{db_to_gain, wavenumber};

pub(super) const SECTIONS: usize = 3;
/// Below this `taper` the hump is the first of a hard edge's many ripples, and the filter fades out.
const LEAST_TAPER: f64 = 0.5;
/// As a share of the sample rate.
const HIGHEST_CORNER: f64 = 0.3;

struct Bell {
    kr: f64,
    /// Of its poles.
    q: f64,
    /// Its gain: at the smoothest taper outside the core, what the centre adds, and what a `taper`
    /// of 0 would add.
    decibels: [f64; 3],
    /// What the centre adds to its gain far below `kr`.
    bass_decibels: f64,
}

const SPHERE: [Bell; SECTIONS] = [
    Bell { kr: 1.7, q: 0.65, decibels: [-1.39, -2.01, 0.07], bass_decibels: 0.0 },
    Bell { kr: 3.02, q: 0.84, decibels: [-3.35, 0.81, -5.55], bass_decibels: 0.0 },
    Bell { kr: 4.8, q: 1.8, decibels: [1.6, -0.24, -0.43], bass_decibels: 0.0 },
];
const RING: [Bell; SECTIONS] = [
    Bell { kr: 0.5, q: 0.4, decibels: [2.03, -3.93, -0.67], bass_decibels: -1.07 },
    Bell { kr: 1.71, q: 0.42, decibels: [-3.65, 0.85, -1.8], bass_decibels: 0.0 },
    Bell { kr: 4.13, q: 1.08, decibels: [1.32, -0.17, -0.48], bass_decibels: 0.0 },
];

/// `depth` is 0 outside the core, and 1 at the centre. A hard edge keeps `least_strength` of the filter.
pub(super) fn sections(
    geometry: Geometry,
    distance: f64,
    depth: f64,
    taper: f64,
    least_strength: f64,
    sample_rate: f64,
) -> [Section; SECTIONS] {
    let (strength, hardness) =
        ((taper / LEAST_TAPER).clamp(least_strength, 1.0), 1.0 - taper.max(LEAST_TAPER));
    let bells = if geometry == Geometry::Sphere { &SPHERE } else { &RING };
    bells.each_ref().map(|&Bell { kr, q, decibels: [plain, central, hard], bass_decibels }| {
        let peak = db_to_gain(strength * (plain + depth * central + hardness * hard));
        let bass = db_to_gain(strength * depth * bass_decibels);
        let hertz = kr / wavenumber(distance.max(f64::MIN_POSITIVE));
        // Near the centre a bell reaches half the sample rate, and is matched there and below it.
        let gain_at = |frequency: f64| {
            let ratio = frequency / hertz;
            (bass - ratio * ratio).hypot(ratio * peak / q) / (1.0 - ratio * ratio).hypot(ratio / q)
        };
        let corner = hertz.min(HIGHEST_CORNER * sample_rate);
        let zeros = [bass, gain_at(corner) / q, gain_at(0.5 * sample_rate)];
        Section::prototype(zeros, [1.0, 1.0 / q, 1.0], corner, sample_rate)
    })
}
