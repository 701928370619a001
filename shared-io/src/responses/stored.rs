//! A matrix in a plugin's state: whole if it is small, and by path and checksum otherwise.
//!
//! The first byte says which. Numbers are 32 bits wide and little-endian.

use crate::{Error, Result};
use periphon_dsp::refuse;
use periphon_dsp::spatial::Order;
use periphon_dsp::stages::room::{Origin, ResponseMatrix, Responses};

/// 8 MB. Hosts copy the state for every undo step and every save.
const MOST_STORED_SAMPLES: usize = 1 << 21;

/// Then the sample rate, the pattern order, the channel count, and each channel's samples.
const WHOLE: u8 = 1;
/// Then the checksum, and the path in UTF-8.
const BY_PATH: u8 = 2;

pub(super) fn checksum(matrix: &ResponseMatrix) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for_each_piece(matrix, |bytes| hasher.update(bytes));
    hasher.finalize()
}

fn for_each_piece(matrix: &ResponseMatrix, mut take: impl FnMut(&[u8])) {
    let channels = matrix.channels();
    let shape = [matrix.sample_rate(), matrix.pattern_order().0 as u32, channels.len() as u32];
    take(shape.map(u32::to_le_bytes).as_flattened());
    for channel in channels {
        let bytes: Vec<[u8; 4]> = channel.iter().map(|sample| sample.to_le_bytes()).collect();
        take(bytes.as_flattened());
    }
}

pub(super) fn encode(responses: &Responses) -> Result<Vec<u8>> {
    let by_path = responses.origin.as_ref().and_then(|Origin { path, checksum }| {
        Some([&[BY_PATH][..], &checksum.to_le_bytes(), path.to_str()?.as_bytes()].concat())
    });
    let is_small = |matrix: &ResponseMatrix| {
        matrix.channels().iter().map(Vec::len).sum::<usize>() <= MOST_STORED_SAMPLES
    };
    match by_path {
        Some(bytes) if !responses.matrix.as_ref().is_ok_and(is_small) => Ok(bytes),
        _ => {
            let mut bytes = vec![WHOLE];
            let matrix = responses.matrix.as_ref().map_err(Error::clone)?;
            for_each_piece(matrix, |piece| bytes.extend_from_slice(piece));
            Ok(bytes)
        }
    }
}

/// Fails only on damaged bytes. A file that is gone must not cost the project its other settings.
pub(super) fn decode(bytes: &[u8]) -> Result<Responses> {
    let responses = match bytes {
        [WHOLE, rest @ ..] => {
            decode_matrix(rest)?.map(|matrix| Responses { matrix: Ok(matrix), origin: None })
        }
        [BY_PATH, rest @ ..] => decode_origin(rest)
            .map(|origin| Responses { matrix: read_again(&origin), origin: Some(origin) }),
        _ => None,
    };
    responses.ok_or_else(|| Error::new("the stored responses are damaged"))
}

fn decode_matrix(bytes: &[u8]) -> Result<Option<ResponseMatrix>> {
    let ([sample_rate, order, count, samples @ ..], []) = bytes.as_chunks() else {
        return Ok(None);
    };
    let [sample_rate, order, count] = [*sample_rate, *order, *count].map(u32::from_le_bytes);
    if samples.is_empty() || !samples.len().is_multiple_of(count as usize) {
        return Ok(None);
    }
    let (order, length) = (Order(order as usize), samples.len() / count as usize);
    ResponseMatrix::check_shape(sample_rate, order, count as usize, length as u64)?;
    let channel = |bytes: &[[u8; 4]]| bytes.iter().copied().map(f32::from_le_bytes).collect();
    ResponseMatrix::new(sample_rate, order, samples.chunks(length).map(channel).collect()).map(Some)
}

fn decode_origin(bytes: &[u8]) -> Option<Origin> {
    let (checksum, path) = bytes.split_first_chunk()?;
    let path = str::from_utf8(path).ok().filter(|path| !path.is_empty())?;
    Some(Origin { path: path.into(), checksum: u32::from_le_bytes(*checksum) })
}

fn read_again(origin: &Origin) -> Result<ResponseMatrix> {
    let attempt = || {
        if origin.path.try_exists().is_ok_and(|exists| !exists) {
            refuse!("the file is missing");
        }
        let matrix = super::read(&origin.path)?;
        if checksum(&matrix) != origin.checksum {
            refuse!("the file has changed since the project was saved");
        }
        Ok(matrix)
    };
    attempt().map_err(|error| error.within(origin.path.display()))
}
