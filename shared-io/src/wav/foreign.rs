//! Formats that are not read, and the way round them.

use crate::Error;
use std::fmt::Display;

/// Where a file has which bytes, and what that makes it.
const SIGNATURES: [(usize, &[u8], &str); 20] = [
    (0, b"OggS", "Ogg"),
    (2, b"iamf", "IAMF"),
    (0, b"wvpk", "WavPack"),
    (4, b"ftypqt", "QuickTime (MOV)"),
    (4, b"moov", "QuickTime (MOV)"),
    (4, b"mdat", "QuickTime (MOV)"),
    (4, b"wide", "QuickTime (MOV)"),
    (4, b"ftyp", "MP4 or M4A"),
    (0, b"\x1A\x45\xDF\xA3", "Matroska or WebM"),
    (0, b"ID3", "MP3"),
    (0, b"\xFF\xFB", "MP3"),
    (0, b"\xFF\xF3", "MP3"),
    (0, b"\xFF\xF1", "AAC"),
    (0, b"\x0B\x77", "Dolby Digital"),
    (0, b"\x30\x26\xB2\x75", "Windows Media"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b".snd", "Sun AU"),
    (0, b"DSD ", "DSD"),
    (0, b"RIFX", "big-endian WAV"),
    (8, b"AVI ", "AVI"),
];

/// For a file that starts with these bytes.
pub(super) fn refusal(start: &[u8]) -> Error {
    let has = |(place, bytes, _): &&(usize, &[u8], &str)| {
        start.get(*place..).is_some_and(|rest| rest.starts_with(bytes))
    };
    match SIGNATURES.iter().find(has) {
        Some((.., name)) => way_round(format_args!("this is {name}, which is not read")),
        None => Error::new("this is not a WAV file, nor Wave64, CAF, AIFF or FLAC"),
    }
}

/// The error for a cause that ffmpeg can get round.
pub fn way_round(cause: impl Display) -> Error {
    Error::new(format_args!(
        "{cause}; convert it to WAV, or pipe it: ffmpeg -i FILE -c:a pcm_f32le -f wav - | periphon render - ..."
    ))
}
