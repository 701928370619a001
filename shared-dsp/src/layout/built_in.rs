//! The layouts that need no file. Projects store their names, so their places never change.

use super::{Duty, Layout, Loudspeaker};
use crate::choices;
use crate::units::{db_to_gain, wrap_degrees};

choices! {
    pub enum LayoutChoice {
        Stereo = ("stereo", "Stereo"),
        Quad = ("quad", "Quad"),
        Surround51 = ("5.1", "5.1"),
        Surround71 = ("7.1", "7.1"),
        Surround514 = ("5.1.4", "5.1.4"),
        Surround714 = ("7.1.4", "7.1.4"),
        Surround222 = ("22.2", "22.2"),
        Ring6 = ("ring6", "Ring of 6"),
        Ring8 = ("ring8", "Ring of 8"),
        Ring12 = ("ring12", "Ring of 12"),
        Ring16 = ("ring16", "Ring of 16"),
        Ring24 = ("ring24", "Ring of 24"),
        Ring32 = ("ring32", "Ring of 32"),
        Ring56 = ("ring56", "Ring of 56"),
        Dome13 = ("dome13", "Dome of 13"),
        Dome17 = ("dome17", "Dome of 17"),
        Dome25 = ("dome25", "Dome of 25"),
        Dome45 = ("dome45", "Dome of 45"),
        Cube = ("cube", "Cube"),
        Sphere12 = ("sphere12", "Sphere of 12"),
        Sphere16 = ("sphere16", "Sphere of 16"),
        Sphere36 = ("sphere36", "Sphere of 36"),
        Sphere64 = ("sphere64", "Sphere of 64"),
        File = ("file", "File"),
    }
}

impl LayoutChoice {
    /// Whether it is a format in which files are delivered, and so no rig of its own.
    pub fn is_for_delivery(self) -> bool {
        self as usize <= Self::Surround222 as usize
    }
}

/// In metres.
pub(super) const RADIUS: f64 = 2.0;

/// Azimuth and elevation in degrees. One off the median plane stands for a pair, left first.
type Place = (i16, i16);

// These three are mirror-symmetric sets whose matrix of harmonics (of order 3, 5 and 7) has a
// locally largest determinant, rounded to whole degrees. They can be inverted at that order.
#[rustfmt::skip]
const SPHERE_16: [Place; 10] = [
    (180, 68), (0, 63), (88, 35), (153, 19), (27, 15), (118, -16), (64, -18), (180, -33), (0, -38),
    (95, -65),
];
#[rustfmt::skip]
const SPHERE_36: [Place; 21] = [
    (69, 72), (180, 65), (0, 50), (114, 44), (60, 41), (159, 31), (18, 18), (89, 13), (125, 12),
    (55, 9), (180, 3), (147, -14), (33, -16), (111, -21), (0, -23), (71, -23), (180, -30),
    (31, -51), (148, -53), (90, -54), (0, -88),
];
#[rustfmt::skip]
const SPHERE_64: [Place; 36] = [
    (0, 89), (0, 65), (150, 65), (58, 59), (107, 53), (17, 42), (180, 42), (141, 40), (81, 37),
    (43, 30), (113, 25), (166, 19), (15, 16), (66, 16), (138, 13), (90, 11), (45, 4), (113, -1),
    (155, -5), (0, -9), (180, -9), (25, -10), (73, -10), (130, -20), (48, -25), (102, -25),
    (161, -29), (17, -34), (74, -36), (137, -47), (180, -51), (98, -53), (0, -56), (49, -56),
    (135, -72), (0, -80),
];
#[rustfmt::skip]
const TWENTY_TWO: [Place; 14] = [
    (60, 0), (0, 0), (135, 0), (30, 0), (180, 0), (90, 0),
    (45, 30), (0, 30), (0, 90), (135, 30), (90, 30), (180, 30), (0, -30), (45, -30),
];

/// The layout at a radius of 2 m, unless it is a file.
pub fn built_in(choice: LayoutChoice) -> Option<Layout> {
    use LayoutChoice::*;
    let ring = |count| rings(&[(count, 0.0, 0.0)]);
    let cube = 0.5f64.sqrt().atan().to_degrees();
    let icosahedron = 0.5f64.atan().to_degrees();
    let (angles, effects_channels): (_, &[(usize, f64)]) = match choice {
        File => return None,
        Stereo => (pairs(&[(30, 0)]), &[]),
        Quad => (pairs(&[(45, 0), (135, 0)]), &[]),
        Surround51 => (pairs(&[(30, 0), (0, 0), (110, 0)]), &[(4, 0.0)]),
        Surround71 => (pairs(&[(30, 0), (0, 0), (90, 0), (135, 0)]), &[(4, 0.0)]),
        Surround514 => (pairs(&[(30, 0), (0, 0), (110, 0), (45, 45), (135, 45)]), &[(4, 0.0)]),
        Surround714 => {
            (pairs(&[(30, 0), (0, 0), (90, 0), (135, 0), (45, 45), (135, 45)]), &[(4, 0.0)])
        }
        Surround222 => (pairs(&TWENTY_TWO), &[(4, 45.0), (10, -45.0)]),
        Dome13 => (rings(&[(8, 0.0, 0.0), (4, 45.0, 45.0), (1, 0.0, 90.0)]), &[]),
        Dome17 => (rings(&[(8, 0.0, 0.0), (8, 22.5, 40.0), (1, 0.0, 90.0)]), &[]),
        Dome25 => (rings(&[(12, 0.0, 0.0), (8, 22.5, 30.0), (4, 0.0, 60.0), (1, 0.0, 90.0)]), &[]),
        Dome45 => {
            let lower = [(16, 0.0, 0.0), (16, 11.25, 22.0), (8, 0.0, 45.0)];
            ([rings(&lower), rings(&[(4, 45.0, 68.0), (1, 0.0, 90.0)])].concat(), &[])
        }
        Cube => (rings(&[(4, 45.0, cube), (4, 45.0, -cube)]), &[]),
        // Monro's array: the face centres of a dodecahedron.
        Sphere12 => {
            let upper = rings(&[(1, 0.0, 90.0), (5, 0.0, icosahedron)]);
            ([upper, rings(&[(5, 36.0, -icosahedron), (1, 0.0, -90.0)])].concat(), &[])
        }
        Sphere16 => (pairs(&SPHERE_16), &[]),
        Sphere36 => (pairs(&SPHERE_36), &[]),
        Sphere64 => (pairs(&SPHERE_64), &[]),
        Ring6 => (ring(6), &[]),
        Ring8 => (ring(8), &[]),
        Ring12 => (ring(12), &[]),
        Ring16 => (ring(16), &[]),
        Ring24 => (ring(24), &[]),
        Ring32 => (ring(32), &[]),
        Ring56 => (ring(56), &[]),
    };
    let main = |(azimuth, elevation)| Loudspeaker::new(0, azimuth, elevation, RADIUS);
    let mut loudspeakers: Vec<_> = angles.into_iter().map(main).collect();
    for &(channel, azimuth) in effects_channels {
        // A calibrated system plays its LFE channel 10 dB louder than the others.
        let (name, gain) = ("LFE".into(), db_to_gain(-10.0));
        let subwoofer = Loudspeaker { name, gain, duty: Duty::Subwoofer, ..main((azimuth, -30.0)) };
        loudspeakers.insert(channel - 1, subwoofer);
    }
    loudspeakers
        .iter_mut()
        .zip(1..)
        .for_each(|(loudspeaker, channel)| loudspeaker.channel = channel);
    Some(Layout::new(choice.name(), loudspeakers))
}

fn pairs(places: &[Place]) -> Vec<(f64, f64)> {
    let sides = |&(azimuth, elevation): &Place| {
        let count = if azimuth % 180 == 0 { 1 } else { 2 };
        [azimuth, -azimuth].map(|side| (side.into(), elevation.into())).into_iter().take(count)
    };
    places.iter().flat_map(sides).collect()
}

/// Each ring is a count, the first azimuth and an elevation, and runs counter-clockwise.
fn rings(rings: &[(u16, f64, f64)]) -> Vec<(f64, f64)> {
    let ring = |&(count, first, elevation): &(u16, f64, f64)| {
        let azimuth = move |index| first + 360.0 * f64::from(index) / f64::from(count);
        (0..count).map(move |index| (wrap_degrees(azimuth(index)), elevation))
    };
    rings.iter().flat_map(ring).collect()
}
