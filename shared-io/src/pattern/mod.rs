//! A source's measured pattern: a WAV file with an impulse response for each O-format channel,
//! or a directivity from a SOFA file.

mod fitted;

use crate::{Result, file, sofa, stored, wav};
use periphon_dsp::params::Codec;
use periphon_dsp::pattern::{MeasuredPattern, PatternFile};
use periphon_dsp::refuse;
use std::path::Path;

pub static CODEC: Codec<PatternFile> = Codec {
    suits: file::is_measurement,
    load,
    store,
    restore,
    size,
    may_store_path: false,
    built_in: &[],
};

fn load(path: &Path, notes: &mut Vec<String>) -> Result<PatternFile> {
    if sofa::is_sofa(path) {
        return sofa::parse_directivity(file::read(path, sofa::LARGEST_FILE)?, notes)
            .map(PatternFile::Directivity);
    }
    let audio = wav::read(path, MeasuredPattern::MOST_SAMPLES)?;
    MeasuredPattern::new(audio.sample_rate, audio.channels).map(PatternFile::Responses)
}

fn size(pattern: &PatternFile) -> usize {
    let PatternFile::Responses(pattern) = pattern else { return 0 };
    pattern.channels().iter().map(|channel| size_of_val(&channel[..])).sum()
}

fn store(pattern: &PatternFile) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match pattern {
        PatternFile::Directivity(directivity) => bytes = fitted::encode(directivity),
        PatternFile::Responses(own) => {
            stored::write_audio(&mut bytes, own.sample_rate(), own.channels())
        }
    }
    Ok(bytes)
}

fn restore(bytes: &[u8]) -> Result<PatternFile> {
    const MOST_CHANNELS: usize = 256;
    if let Some(rest) = bytes.strip_prefix(fitted::MARK) {
        return fitted::decode(rest).map(PatternFile::Directivity);
    }
    let fits = bytes.len() / size_of::<f32>() <= 2 + MeasuredPattern::MOST_SAMPLES;
    let Some(Some((sample_rate, channels))) =
        fits.then(|| stored::read_audio(bytes, MOST_CHANNELS))
    else {
        refuse!("the stored pattern is damaged");
    };
    MeasuredPattern::new(sample_rate, channels).map(PatternFile::Responses)
}
