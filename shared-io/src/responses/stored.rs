//! A matrix in a plugin's state: whole if it is small, and by path and checksum otherwise.
//!
//! The first byte says which. Numbers are 32 bits wide and little-endian.

use super::{Contents, copies};
use crate::{Error, Result};
use periphon_dsp::engine::Asset;
use periphon_dsp::refuse;
use periphon_dsp::spatial::Order;
use periphon_dsp::stages::room::{Origin, ResponseMatrix, ResponseSet, Responses};
use std::sync::Arc;

/// 8 MB. Hosts copy the state for every undo step and every save.
const MOST_STORED_SAMPLES: usize = 1 << 21;

/// Then the sample rate, the pattern order, the channel count, and each channel's samples.
const WHOLE: u8 = 1;
/// Then the checksum, and the path in UTF-8.
const BY_PATH: u8 = 2;
/// Then a byte each for whether the bus and the pattern were harmonics, and pieces that start with
/// their length in bytes: the notes as lines of UTF-8, and each matrix as in [`WHOLE`].
const WHOLE_SET: u8 = 3;
/// As [`WHOLE`], of a file that stated its convention.
const WHOLE_AMBIX: u8 = 4;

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

pub(super) fn samples(matrices: &[ResponseMatrix]) -> usize {
    matrices.iter().flat_map(ResponseMatrix::channels).map(Vec::len).sum()
}

fn by_path(Origin { path, checksum }: &Origin) -> Option<Vec<u8>> {
    Some([&[BY_PATH][..], &checksum.to_le_bytes(), path.to_str()?.as_bytes()].concat())
}

fn whole_or_by_path(
    samples: usize,
    origin: Option<&Origin>,
    whole: impl FnOnce() -> Vec<u8>,
) -> Vec<u8> {
    let large = origin.filter(|_| samples > MOST_STORED_SAMPLES);
    let Some((origin, bytes)) = large.zip(large.and_then(by_path)) else { return whole() };
    copies::keep(origin.checksum, whole);
    bytes
}

pub(super) fn encode_set(set: &ResponseSet) -> Vec<u8> {
    whole_or_by_path(samples(set.matrices()), set.origin.as_ref(), || whole_set(set))
}

fn whole_set(set: &ResponseSet) -> Vec<u8> {
    let of_matrix = |matrix| {
        let mut bytes = Vec::new();
        for_each_piece(matrix, |piece| bytes.extend_from_slice(piece));
        bytes
    };
    let mut bytes = vec![WHOLE_SET, set.has_harmonics[0].into(), set.has_harmonics[1].into()];
    let notes = set.notes.join("\n").into_bytes();
    for piece in std::iter::once(notes).chain(set.matrices().iter().map(of_matrix)) {
        bytes.extend((piece.len() as u32).to_le_bytes().into_iter().chain(piece));
    }
    bytes
}

pub(super) fn encode(Responses { matrix, is_ambix, origin }: &Responses) -> Result<Vec<u8>> {
    match matrix {
        Ok(matrix) => {
            let samples = samples(std::slice::from_ref(matrix));
            Ok(whole_or_by_path(samples, origin.as_ref(), || whole_matrix(matrix, *is_ambix)))
        }
        Err(why) => origin.as_ref().and_then(by_path).ok_or_else(|| why.clone()),
    }
}

fn whole_matrix(matrix: &ResponseMatrix, is_ambix: bool) -> Vec<u8> {
    let mut bytes = vec![if is_ambix { WHOLE_AMBIX } else { WHOLE }];
    for_each_piece(matrix, |piece| bytes.extend_from_slice(piece));
    bytes
}

/// Fails only on damaged bytes. A file that is gone must not cost the project its other settings.
pub(super) fn decode(name: &str, bytes: &[u8]) -> Result<Asset> {
    let asset = match bytes {
        [BY_PATH, rest @ ..] => decode_origin(rest).map(|origin| match find(&origin) {
            Ok(contents) => contents.into_asset(name, Some(origin)),
            Err(why) => {
                let missing = Responses { matrix: Err(why), is_ambix: false, origin: Some(origin) };
                Asset::new(name, Arc::new(missing))
            }
        }),
        _ => decode_whole(bytes)?.map(|contents| contents.into_asset(name, None)),
    };
    asset.ok_or_else(|| Error::new("the stored responses are damaged"))
}

fn decode_whole(bytes: &[u8]) -> Result<Option<Contents>> {
    Ok(match bytes {
        [kind @ (WHOLE | WHOLE_AMBIX), rest @ ..] => decode_matrix(rest)?
            .map(|matrix| Contents::Matrix { matrix, is_ambix: *kind == WHOLE_AMBIX }),
        [WHOLE_SET, rest @ ..] => decode_set(rest)?.map(Contents::Set),
        _ => None,
    })
}

/// In their own file, or else in our copy.
fn find(origin: &Origin) -> Result<Contents> {
    let copy = || copies::read(origin.checksum, |bytes| decode_whole(bytes).ok().flatten());
    let contents = read_again(origin).or_else(|why| copy().ok_or(why))?;
    // A project from an earlier release or another machine has no copy yet.
    copies::keep(origin.checksum, || match &contents {
        Contents::Matrix { matrix, is_ambix } => whole_matrix(matrix, *is_ambix),
        Contents::Set(set) => whole_set(set),
    });
    Ok(contents)
}

fn decode_set(bytes: &[u8]) -> Result<Option<ResponseSet>> {
    let Some((flags, mut rest)) = bytes.split_first_chunk::<2>() else { return Ok(None) };
    let mut pieces = Vec::new();
    while !rest.is_empty() {
        let split = rest
            .split_first_chunk()
            .and_then(|(length, rest)| rest.split_at_checked(u32::from_le_bytes(*length) as usize));
        let Some((piece, after)) = split else { return Ok(None) };
        pieces.push(piece);
        rest = after;
    }
    let [notes, matrices @ ..] = &pieces[..] else { return Ok(None) };
    let matrices =
        matrices.iter().map(|piece| decode_matrix(piece)).collect::<Result<Option<_>>>()?;
    let Some(matrices) = matrices else { return Ok(None) };
    let mut set = ResponseSet::new(matrices, flags.map(|flag| flag != 0))?;
    set.notes =
        String::from_utf8_lossy(notes).lines().map(|note| Error::new(note).to_string()).collect();
    Ok(Some(set))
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

fn read_again(origin: &Origin) -> Result<Contents> {
    let attempt = || {
        if origin.path.try_exists().is_ok_and(|exists| !exists) {
            refuse!("the file is missing");
        }
        let (contents, checksum) = Contents::read(&origin.path)?;
        if checksum != origin.checksum {
            refuse!("the file has changed since the project was saved");
        }
        Ok(contents)
    };
    attempt().map_err(|error| error.within(origin.path.display()))
}
