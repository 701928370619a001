//! The loudspeaker that each channel of a surround file is for.

use Speaker::*;
use periphon_dsp::layout::{Duty, Layout, LayoutChoice, Loudspeaker};

/// In the order of the bits of WAV's channel mask, which is also the order of a file's channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Speaker {
    Left,
    Right,
    Centre,
    Lfe,
    BackLeft,
    BackRight,
    LeftOfCentre,
    RightOfCentre,
    BackCentre,
    SideLeft,
    SideRight,
    Top,
    TopLeft,
    TopCentre,
    TopRight,
    TopBackLeft,
    TopBackCentre,
    TopBackRight,
}

/// Each with its azimuth and elevation in a full layout (ITU-R BS.2051).
#[rustfmt::skip]
const PLACES: [(Speaker, f64, f64); 18] = [
    (Left, 30.0, 0.0), (Right, -30.0, 0.0), (Centre, 0.0, 0.0), (Lfe, 0.0, -30.0),
    (BackLeft, 135.0, 0.0), (BackRight, -135.0, 0.0),
    (LeftOfCentre, 15.0, 0.0), (RightOfCentre, -15.0, 0.0), (BackCentre, 180.0, 0.0),
    (SideLeft, 90.0, 0.0), (SideRight, -90.0, 0.0), (Top, 0.0, 90.0),
    (TopLeft, 45.0, 45.0), (TopCentre, 0.0, 45.0), (TopRight, -45.0, 45.0),
    (TopBackLeft, 135.0, 45.0), (TopBackCentre, 180.0, 45.0), (TopBackRight, -135.0, 45.0),
];

impl Speaker {
    /// By its bit in the mask.
    pub(super) fn numbered(bit: usize) -> Option<Self> {
        PLACES.get(bit).map(|place| place.0)
    }

    pub(super) fn in_mask(mask: u32) -> Vec<Self> {
        PLACES.iter().map(|place| place.0).filter(|&one| mask >> one as u32 & 1 == 1).collect()
    }

    pub(super) fn mask(speakers: &[Self]) -> u32 {
        speakers.iter().fold(0, |mask, &one| mask | 1 << one as u32)
    }

    /// For each channel of a built-in layout, if files have names for them.
    pub fn of_built_in(layout: LayoutChoice) -> Option<Vec<Self>> {
        let (front, back, sides) =
            ([Left, Right, Centre, Lfe], [BackLeft, BackRight], [SideLeft, SideRight]);
        let top = [TopLeft, TopRight, TopBackLeft, TopBackRight];
        Some(match layout {
            LayoutChoice::Quad => [&front[..2], &back].concat(),
            LayoutChoice::Surround51 => [&front[..], &back].concat(),
            LayoutChoice::Surround71 => [&front[..], &sides, &back].concat(),
            LayoutChoice::Surround514 => [&front[..], &back, &top].concat(),
            LayoutChoice::Surround714 => [&front[..], &sides, &back, &top].concat(),
            _ => return None,
        })
    }

    /// Where a file's channels belong. A lone surround pair goes by either name, and stands where it
    /// does in 5.1, or with no centre in quad.
    pub fn layout(speakers: &[Self]) -> Layout {
        let has = |one| speakers.contains(&one);
        let has_lone_pair = has(BackLeft) != has(SideLeft);
        let is_quad = has_lone_pair && !has(Centre);
        let placed = |(channel, &speaker): (usize, &Self)| {
            let (_, azimuth, elevation) = PLACES[speaker as usize];
            let degrees = match speaker {
                Left | Right if is_quad => 45.0,
                BackLeft | BackRight | SideLeft | SideRight if is_quad => 135.0,
                BackLeft | BackRight | SideLeft | SideRight if has_lone_pair => 110.0,
                _ => azimuth.abs(),
            };
            let main = Loudspeaker::new(channel, f64::copysign(degrees, azimuth), elevation, 1.0);
            match speaker {
                Lfe => Loudspeaker { name: "LFE".into(), duty: Duty::Subwoofer, ..main },
                _ => main,
            }
        };
        Layout::new("the file's channels", (1..).zip(speakers).map(placed).collect())
    }
}
