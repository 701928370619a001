//! The `bext` chunk of broadcast WAV (EBU Tech 3285): the time stamp, and a recorder's label.

use super::header::field;

const DESCRIPTION: usize = 256;
/// Where the time stamp begins: a count of frames since midnight.
const TIME_STAMP: usize = 338;
/// Where the version stands. From 2 on, it says that the loudness has been measured.
const VERSION: usize = 346;
const LOUDNESS: usize = 412;
/// Where the fixed fields end, and the text of the coding history begins.
const HISTORY: usize = 602;

/// What a recorder says that its four channels are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Fuma,
    Ambix,
    /// The capsules of a tetrahedral microphone.
    AFormat,
}

/// From Zoom's `Rec Mode`, or else from the names of the tracks, as in `zTRK2=X`.
pub(super) fn label(chunk: &[u8]) -> Option<Label> {
    let text = String::from_utf8_lossy(chunk).to_lowercase();
    let value =
        |key: &str| Some(text.split_once(key)?.1.split(['\r', '\n', ';', '\0']).next()?.trim());
    match value("rec mode=") {
        Some("fuma") => return Some(Label::Fuma),
        Some("ambix") => return Some(Label::Ambix),
        Some("ambisonics a") => return Some(Label::AFormat),
        _ => {}
    }
    match [value("trk1=")?, value("trk2=")?, value("trk3=")?, value("trk4=")?] {
        ["w", "x", "y", "z"] => Some(Label::Fuma),
        ["w", "y", "z", "x"] => Some(Label::Ambix),
        ["flu", "frd", "bld", "bru"] => Some(Label::AFormat),
        _ => None,
    }
}

pub(super) fn time_stamp(chunk: &[u8]) -> Option<u64> {
    (chunk.len() >= VERSION).then(|| u64::from_le_bytes(field(chunk, TIME_STAMP)))
}

/// The chunk for a file that is made from this one. What it says of the channels, their loudness
/// and their coding no longer holds, and a label that stayed would have the new file misread.
pub(super) fn handed_on(chunk: &[u8]) -> Vec<u8> {
    if time_stamp(chunk).is_none() {
        return Vec::new();
    }
    let still_holds = |line: &&[u8]| {
        let line = String::from_utf8_lossy(line).to_lowercase();
        !(line.contains("trk") && line.contains('=') || line.contains("rec mode"))
    };
    let lines = chunk[..DESCRIPTION].split_inclusive(|&byte| byte == b'\n');
    let mut kept = lines.filter(still_holds).collect::<Vec<_>>().concat();
    kept.resize(DESCRIPTION, 0);
    kept.extend(&chunk[DESCRIPTION..LOUDNESS.min(chunk.len())]);
    kept.resize(HISTORY, 0);
    kept[VERSION] = kept[VERSION].min(1);
    kept
}
