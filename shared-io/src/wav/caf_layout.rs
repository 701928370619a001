//! CAF's `chan` chunk, which says what each channel is for.

use super::Speaker;
use super::header::field;

const BY_LABELS: u32 = 0;
const BY_MASK: u32 = 1 << 16;
/// Labels 1 to 18 are the bits of WAV's mask, from 1. These two are the rear pair of 7.1.
const REAR: [u32; 2] = [33, 34];
/// The bytes before the first channel's description, and those of each.
const HEADING: usize = 12;
const DESCRIPTION: usize = 20;

/// Core Audio's numbers for the usual surround layouts, each with its labels.
#[rustfmt::skip]
const NAMED: &[(u32, &[u32])] = &[
    (108, &[1, 2, 5, 6]), (132, &[1, 2, 5, 6]),
    (113, &[1, 2, 3]), (114, &[3, 1, 2]), (115, &[1, 2, 3, 9]), (116, &[3, 1, 2, 9]),
    (117, &[1, 2, 3, 5, 6]), (118, &[1, 2, 5, 6, 3]), (119, &[1, 3, 2, 5, 6]), (120, &[3, 1, 2, 5, 6]),
    (121, &[1, 2, 3, 4, 5, 6]), (122, &[1, 2, 5, 6, 3, 4]), (123, &[1, 3, 2, 5, 6, 4]), (124, &[3, 1, 2, 5, 6, 4]),
    (125, &[1, 2, 3, 4, 5, 6, 9]), (140, &[1, 2, 5, 6, 3, 33, 34]),
    (126, &[1, 2, 3, 4, 5, 6, 7, 8]), (127, &[3, 7, 8, 1, 2, 5, 6, 4]), (129, &[1, 2, 5, 6, 3, 4, 7, 8]),
    (128, &[1, 2, 3, 4, 5, 6, 33, 34]), (189, &[1, 2, 3, 4, 33, 34, 5, 6]),
];

/// Empty if any channel is for something else.
pub(super) fn read(chunk: &[u8]) -> Vec<Speaker> {
    let word = |bytes: &[u8], offset| u32::from_be_bytes(field(bytes, offset));
    let labels: Vec<u32> = match word(chunk, 0) {
        BY_MASK => return Speaker::in_mask(word(chunk, 4)),
        BY_LABELS => {
            let descriptions = chunk.get(HEADING..).unwrap_or_default().chunks_exact(DESCRIPTION);
            descriptions.map(|description| word(description, 0)).collect()
        }
        tag => NAMED
            .iter()
            .find(|known| known.0 == tag >> 16)
            .map_or(Vec::new(), |known| known.1.into()),
    };
    // Beside a rear pair, the plain surround pair is at the sides.
    let has_rear = labels.contains(&REAR[0]);
    let speaker = |&label: &u32| match label {
        5 if has_rear => Some(Speaker::SideLeft),
        6 if has_rear => Some(Speaker::SideRight),
        _ if label == REAR[0] => Some(Speaker::BackLeft),
        _ if label == REAR[1] => Some(Speaker::BackRight),
        _ => Speaker::numbered((label as usize).checked_sub(1)?),
    };
    labels.iter().map(speaker).collect::<Option<_>>().unwrap_or_default()
}

pub(super) fn write(mask: u32) -> Vec<u8> {
    [BY_MASK, mask, 0].map(u32::to_be_bytes).concat()
}
