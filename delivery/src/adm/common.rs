//! The channels that a file may name without defining them (ITU-R BS.2094).

use super::blocks::Feed;
use periphon_dsp::spatial::{Direction, Normalization, Order};

/// The azimuth and the elevation of `AC_00010001` and those after it.
#[rustfmt::skip]
const LOUDSPEAKERS: [(i16, i16); 40] = [
    (30, 0), (-30, 0), (0, 0), LFE, (110, 0), (-110, 0), (22, 0), (-22, 0), (180, 0), (90, 0),
    (-90, 0), (0, 90), (30, 30), (0, 30), (-30, 30), (110, 30), (180, 30), (-110, 30), (90, 30), (-90, 30),
    (0, -30), (45, -30), (-45, -30), (60, 0), (-60, 0), (135, 0), (-135, 0), (135, 0), (-135, 0), (135, 30),
    (-135, 30), LFE, LFE, (45, 30), (-45, 30), (25, 0), (-25, 0), (45, 0), (-45, 0), (180, 45),
];
const LFE: (i16, i16) = (0, -90);

/// By the eight digits of a channel's id.
pub(super) fn channel(digits: &str) -> Option<Feed> {
    let id = u32::from_str_radix(digits, 16).ok()?;
    let index = (id as usize & 0xFF).checked_sub(1)?;
    match (id >> 16, id >> 8 & 0xFF) {
        (1, 0) => Some(match *LOUDSPEAKERS.get(index)? {
            LFE => Feed::Bass,
            (azimuth, elevation) => {
                Feed::point(Direction::from_degrees(azimuth.into(), elevation.into()))
            }
        }),
        (4, kind @ 0..=2) => {
            let scale =
                [Normalization::Sn3d, Normalization::N3d, Normalization::Fuma][kind as usize];
            (index < scale.highest_order().min(Order::MAX).channels())
                .then_some(Feed::Harmonic(index, scale))
        }
        _ => None,
    }
}
