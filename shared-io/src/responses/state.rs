//! A matrix in a plugin's state: whole if it is small, and by path and checksum otherwise.
//!
//! The first byte says which. Numbers are 32 bits wide and little-endian.

use super::{copies, read_with_checksum};
use crate::{Error, Result, stored};
use byteorder::{LE, ReadBytesExt};
use periphon_dsp::refuse;
use periphon_dsp::responses::{Convention, Harmonics, Origin, ResponseMatrix, Responses};
use periphon_dsp::spatial::Order;

/// 8 MB. Hosts copy the state for every undo step and every save.
const MOST_STORED_SAMPLES: usize = 1 << 21;

/// Then the sample rate, the pattern order, the channel count, and each channel's samples.
const WHOLE: u8 = 1;
/// Then the checksum, and the path in UTF-8.
const BY_PATH: u8 = 2;
/// Then a byte each for whether the bus and the pattern were harmonics, and pieces that start with
/// their length in bytes: the notes as lines of UTF-8, and each matrix as in [`WHOLE`]. From 2 on,
/// the bus's byte also names one of [`KINDS`].
const WHOLE_SET: u8 = 3;
/// As [`WHOLE`], of a file that stated its convention.
const WHOLE_AMBIX: u8 = 4;

const KINDS: [Harmonics; 4] =
    [Harmonics::N3d, Harmonics::Sn3d, Harmonics::Fuma, Harmonics::Tetrahedral];

pub(super) fn checksum(matrix: &ResponseMatrix) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    write_matrix(matrix, |bytes| hasher.update(bytes));
    hasher.finalize()
}

fn write_matrix(matrix: &ResponseMatrix, mut take: impl FnMut(&[u8])) {
    let shape = [matrix.sample_rate(), matrix.pattern_order().0 as u32];
    take(shape.map(u32::to_le_bytes).as_flattened());
    stored::write_channels(matrix.channels(), take);
}

pub(super) fn encode(responses: &Responses) -> Result<Vec<u8>> {
    let is_whole = responses.matrices.is_ok() && responses.samples() <= MOST_STORED_SAMPLES;
    let origin = responses.origin.as_ref().filter(|_| !is_whole);
    let Some((path, checksum)) = origin.and_then(|it| Some((it.path.to_str()?, it.checksum)))
    else {
        return encode_whole(responses);
    };
    copies::keep(checksum, || encode_whole(responses).ok());
    Ok([&[BY_PATH][..], &checksum.to_le_bytes(), path.as_bytes()].concat())
}

fn encode_whole(Responses { matrices, convention, notes, .. }: &Responses) -> Result<Vec<u8>> {
    let matrices = matrices.as_ref().map_err(Clone::clone)?;
    let after = |mut bytes: Vec<u8>, matrix| {
        write_matrix(matrix, |piece| bytes.extend_from_slice(piece));
        bytes
    };
    Ok(match *convention {
        Convention::Unstated => after(vec![WHOLE], &matrices[0]),
        Convention::Ambix => after(vec![WHOLE_AMBIX], &matrices[0]),
        Convention::Sofa([bus, pattern], shown) => {
            let kind = (2..).zip(KINDS).find(|&(_, kind)| bus && Some(kind) == shown);
            let mut bytes = vec![WHOLE_SET, kind.map_or(bus.into(), |kind| kind.0), pattern.into()];
            stored::write_piece(&mut bytes, notes.join("\n").as_bytes());
            matrices
                .iter()
                .for_each(|one| stored::write_piece(&mut bytes, &after(Vec::new(), one)));
            bytes
        }
    })
}

/// Fails only on damaged bytes. A file that is gone must not cost the project its other settings.
pub(super) fn decode(bytes: &[u8]) -> Result<Responses> {
    let [BY_PATH, rest @ ..] = bytes else { return decode_whole(bytes) };
    let origin = decode_origin(rest).ok_or_else(damaged)?;
    Ok(match find(&origin) {
        Ok(found) => Responses { origin: Some(origin), ..found },
        Err(why) => Responses::missing(why, Some(origin)),
    })
}

fn decode_whole(bytes: &[u8]) -> Result<Responses> {
    match bytes {
        [WHOLE, rest @ ..] => Responses::new(vec![decode_matrix(rest)?], Convention::Unstated),
        [WHOLE_AMBIX, rest @ ..] => Responses::new(vec![decode_matrix(rest)?], Convention::Ambix),
        [WHOLE_SET, bus, pattern, rest @ ..] => {
            let (mut rest, mut matrices) = (rest, Vec::new());
            let notes = String::from_utf8_lossy(stored::read_piece(&mut rest).ok_or_else(damaged)?);
            while !rest.is_empty() {
                matrices.push(decode_matrix(stored::read_piece(&mut rest).ok_or_else(damaged)?)?);
            }
            let shown = bus.checked_sub(2).and_then(|place| KINDS.get(usize::from(place))).copied();
            let set =
                Responses::new(matrices, Convention::Sofa([*bus != 0, *pattern != 0], shown))?;
            Ok(Responses { notes: notes.lines().map(String::from).collect(), ..set })
        }
        _ => Err(damaged()),
    }
}

fn decode_matrix(mut bytes: &[u8]) -> Result<ResponseMatrix> {
    let mut number = || bytes.read_u32::<LE>().map_err(|_| damaged());
    let (sample_rate, order) = (number()?, Order(number()? as usize));
    let channels = stored::read_channels(bytes, Order::MAX.channels()).ok_or_else(damaged)?;
    ResponseMatrix::new(sample_rate, order, channels)
}

fn decode_origin(mut bytes: &[u8]) -> Option<Origin> {
    let checksum = bytes.read_u32::<LE>().ok()?;
    let path = str::from_utf8(bytes).ok().filter(|path| !path.is_empty())?;
    Some(Origin { path: path.into(), checksum })
}

fn damaged() -> Error {
    Error::new("the stored responses are damaged")
}

/// In their own file, or else in our copy.
fn find(origin: &Origin) -> Result<Responses> {
    let copy = || copies::read(origin.checksum, |bytes| decode_whole(bytes).ok());
    let found = read_again(origin).or_else(|why| copy().ok_or(why))?;
    // A project from an earlier release or another machine has no copy yet.
    copies::keep(origin.checksum, || encode_whole(&found).ok());
    Ok(found)
}

fn read_again(origin: &Origin) -> Result<Responses> {
    let attempt = || {
        if origin.path.try_exists().is_ok_and(|exists| !exists) {
            refuse!("the file is missing");
        }
        let (responses, checksum) = read_with_checksum(&origin.path)?;
        if checksum != origin.checksum {
            refuse!("the file has changed since the project was saved");
        }
        Ok(responses)
    };
    attempt().map_err(|error| error.within(origin.path.display()))
}
