//! The channel sets of .amb files, which are FuMa and may have a higher order in the horizontal.

use crate::Result;
use periphon_dsp::refuse;
use periphon_dsp::spatial::{Normalization, Order};

const FUMA_LETTERS: &str = "WXYZRSTUVKLMNOPQ";
const CHANNEL_SETS: [&str; 11] = [
    "W",
    "WY",
    "WXY",
    "WXYZ",
    "WXYUV",
    "WXYZUV",
    "WXYUVPQ",
    "WXYZUVPQ",
    "WXYZRSTUV",
    "WXYZRSTUVPQ",
    FUMA_LETTERS,
];

/// For each channel of a full bus in `convention`, the file's channel and its gain, if it has one.
pub(super) fn routes(
    stored: usize,
    convention: Normalization,
) -> Result<Vec<Option<(usize, f32)>>> {
    let Some(letters) = CHANNEL_SETS.into_iter().find(|letters| letters.len() == stored) else {
        refuse!("an .amb file has 1 to 9, 11 or 16 channels, not {stored}");
    };
    let highest = letters.chars().filter_map(|letter| FUMA_LETTERS.find(letter)).max();
    let mut routes = vec![None; Order(highest.unwrap_or(0).isqrt()).channels()];
    for acn in 0..routes.len() {
        let (fuma_channel, fuma_gain) = Normalization::Fuma.channel(acn);
        let (channel, gain) = convention.channel(acn);
        let stored_at = letters.find(&FUMA_LETTERS[fuma_channel..=fuma_channel]);
        routes[channel] = stored_at.map(|index| (index, (gain / fuma_gain) as f32));
    }
    Ok(routes)
}
