//! Corrections for headphones: the text of AutoEq and Equalizer APO, or an impulse response.

mod apo;
mod sections;

pub use apo::parse;

use crate::{Result, file, sofa, stored, wav};
use periphon_dsp::ears::Correction;
use periphon_dsp::params::Codec;
use periphon_dsp::refuse;
use std::{io::Read, path::Path};

pub static CODEC: Codec<Correction> = Codec {
    suits: |extension| extension == "txt" || file::is_audio(extension),
    load,
    store: |correction| Ok(correction.stored.clone()),
    restore,
    size: |_| 0,
    may_store_path: false,
    built_in: &[],
};

/// What a state holds starts with one of these. The last byte is the format's version.
const TEXT: &[u8] = b"PERPHTX\x01";
/// Little-endian words follow: the sample rate, the channel count, then each channel's samples.
const RESPONSES: &[u8] = b"PERPHIR\x01";
const MOST_SAMPLES: usize = 1 << 22;
/// How the audio files that can be read begin.
const AUDIO: [&[u8; 4]; 8] =
    [b"RIFF", b"RIFX", b"RF64", b"BW64", b"riff", b"caff", b"FORM", b"fLaC"];

fn load(path: &Path, notes: &mut Vec<String>) -> Result<Correction> {
    let mut start = [0; 4];
    let has_start = file::open(path)?.read_exact(&mut start).is_ok();
    if sofa::is_sofa(path) {
        refuse!("this is a SOFA file; that is an HRTF, and a correction is a text or a WAV");
    }
    let bytes = if has_start && AUDIO.contains(&&start) {
        let audio = wav::read(path, MOST_SAMPLES)?;
        let mut bytes = RESPONSES.to_vec();
        stored::write_audio(&mut bytes, audio.sample_rate, &audio.channels);
        bytes
    } else {
        [TEXT, sections::gather(path, notes)?.as_bytes()].concat()
    };
    restore(&bytes)
}

fn restore(bytes: &[u8]) -> Result<Correction> {
    let correction = match (bytes.strip_prefix(TEXT), bytes.strip_prefix(RESPONSES)) {
        (Some(text), _) => parse(&String::from_utf8_lossy(text))?,
        (_, Some(words)) => responses(words)?,
        _ => refuse!("the stored correction is damaged, or needs a newer Periphon"),
    };
    Ok(Correction { stored: bytes.to_vec(), ..correction })
}

fn responses(bytes: &[u8]) -> Result<Correction> {
    let Some((sample_rate, channels)) = stored::read_audio(bytes, u16::MAX.into()) else {
        refuse!("the correction holds no samples, or is cut short");
    };
    Correction::of_responses(sample_rate.into(), &channels)
}
