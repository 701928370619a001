//! A source's measured pattern: a WAV file with an impulse response for each O-format channel,
//! or a directivity from a SOFA file.

mod fitted;

use crate::assets::{Codec, name_of};
use crate::{Result, file, sofa, wav};
use periphon_dsp::engine::Asset;
use periphon_dsp::pattern::MeasuredPattern;
use periphon_dsp::refuse;
use std::{path::Path, sync::Arc};

pub static CODEC: Codec = Codec { load, store, restore };

fn load(path: &Path) -> Result<Asset> {
    if sofa::is_sofa(path) {
        let directivity = sofa::parse_directivity(file::read(path, sofa::LARGEST_FILE)?)?;
        return Ok(Asset::new(name_of(path), Arc::new(directivity)));
    }
    let audio = wav::read(path, MeasuredPattern::MOST_SAMPLES)?;
    Ok(asset(&name_of(path), MeasuredPattern::new(audio.sample_rate, audio.channels)?))
}

fn asset(name: &str, pattern: MeasuredPattern) -> Asset {
    let size = pattern.channels().iter().map(|channel| size_of_val(&channel[..])).sum();
    Asset::new(name, Arc::new(pattern)).with_size(size)
}

/// Little-endian words: the sample rate, the channel count, then each channel's samples.
fn store(asset: &Asset) -> Result<Vec<u8>> {
    if let Some(directivity) = asset.data() {
        return Ok(fitted::encode(&directivity));
    }
    let Some(pattern) = asset.data::<MeasuredPattern>() else { refuse!("this is not a pattern") };
    let header = [pattern.sample_rate(), pattern.channels().len() as u32];
    let samples = pattern.channels().iter().flatten().map(|sample| sample.to_bits());
    Ok(header.into_iter().chain(samples).flat_map(u32::to_le_bytes).collect())
}

fn restore(name: &str, bytes: &[u8]) -> Result<Asset> {
    const MOST_CHANNELS: usize = 256;
    if let Some(rest) = bytes.strip_prefix(fitted::MARK) {
        return Ok(Asset::new(name, Arc::new(fitted::decode(rest)?)));
    }
    let ([sample_rate, count, samples @ ..], []) = bytes.as_chunks::<4>() else {
        refuse!("the stored pattern is cut short");
    };
    let count = u32::from_le_bytes(*count) as usize;
    let has_samples = (1..=MeasuredPattern::MOST_SAMPLES).contains(&samples.len());
    if !has_samples || count > MOST_CHANNELS || !samples.len().is_multiple_of(count) {
        refuse!("the stored pattern is damaged");
    }
    let channel = |words: &[[u8; 4]]| words.iter().copied().map(f32::from_le_bytes).collect();
    let channels = samples.chunks(samples.len() / count).map(channel).collect();
    let pattern = MeasuredPattern::new(u32::from_le_bytes(*sample_rate), channels)?;
    Ok(asset(name, pattern))
}
