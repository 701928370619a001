//! A matrix on disk. A file's channels are always the bus's. The responses to the pattern's
//! channels either follow each other in one file, or have a numbered file each.

use crate::file::{describe, name_of};
use crate::wav::{Reader, Writer};
use crate::{Error, Result};
use periphon_dsp::refuse;
use periphon_dsp::responses::ResponseMatrix;
use periphon_dsp::spatial::Order;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// In the comment of a file that holds a whole matrix.
const ORDER_TAG: &str = "pattern_order";
/// In the names of a set, as in `hall_pattern0.wav`. Not `acn`, which names single bus channels.
const SET_MARK: &str = "_pattern";

/// Reads an ordinary Ambisonic response, a tagged matrix, or the set that `path` belongs to.
/// Errors do not name `path`.
pub fn read(path: &Path) -> Result<ResponseMatrix> {
    let reader = Reader::open_whole(path)?;
    let tag = tagged_order(reader.comment())?;
    let members = if tag.is_some() { Vec::new() } else { members_of_set(path)? };
    let readers = if members.is_empty() { vec![reader] } else { open_alike(&members)? };
    let pattern_order = tag.unwrap_or(Order::fitting(readers.len()));
    let (sample_rate, count) = (readers[0].sample_rate(), readers[0].channels());
    let frames = readers.iter().map(Reader::frames).max().unwrap_or(0);
    let length = frames.saturating_mul(readers.len() as u64);
    ResponseMatrix::check_shape(sample_rate, pattern_order, count, length)?;

    let mut channels: Vec<_> = (0..count).map(|_| Vec::with_capacity(length as usize)).collect();
    for mut reader in readers {
        let mut part = vec![vec![0.0; frames as usize]; count];
        reader.read(&mut part)?;
        channels.iter_mut().zip(part).for_each(|(channel, part)| channel.extend(part));
    }
    ResponseMatrix::new(sample_rate, pattern_order, channels)
}

/// Whether [`read`] gives ambiX for certain: the file is marked as B-format, or is one of ours.
pub(super) fn states_convention(path: &Path) -> Result<bool> {
    let reader = Reader::open(path)?;
    Ok(reader.states_convention() || tagged_order(reader.comment())?.is_some())
}

/// Writes one tagged file, or leaves `path` as it was. Errors do not name it.
pub fn write(path: &Path, matrix: &ResponseMatrix) -> Result<()> {
    let (channels, tag) = (matrix.channels(), format!("{ORDER_TAG}={}", matrix.pattern_order()));
    let mut writer = Writer::create_with_comment(path, matrix.sample_rate(), channels.len(), &tag)?;
    writer.write(channels, 0..channels[0].len())?;
    writer.finish()
}

fn tagged_order(comment: &str) -> Result<Option<Order>> {
    let comment = comment.to_ascii_lowercase();
    let Some((_, rest)) = comment.split_once(ORDER_TAG) else { return Ok(None) };
    let value = rest.trim_start_matches([' ', '=', ':']);
    match value.split(|c: char| !c.is_ascii_digit()).next().map(str::parse) {
        Some(Ok(order)) => Ok(Some(Order(order))),
        _ => refuse!("the file's comment has {ORDER_TAG} with no whole number after it"),
    }
}

/// What the names of a set share, in lower case, and this file's pattern channel.
fn place_in_set(path: &Path) -> Option<(String, usize)> {
    let stem = path.file_stem()?.to_str()?.to_lowercase();
    let (name, number) = stem.rsplit_once(SET_MARK)?;
    let extension = path.extension()?.to_str()?.to_lowercase();
    Some((format!("{name}.{extension}"), number.parse().ok()?))
}

/// The files of the set in the order of their pattern channels, or none if there is no set.
pub fn members_of_set(path: &Path) -> Result<Vec<PathBuf>> {
    let Some((name, _)) = place_in_set(path) else { return Ok(Vec::new()) };
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut members = BTreeMap::new();
    for entry in std::fs::read_dir(folder.unwrap_or(Path::new("."))).map_err(describe)? {
        let member = entry.map_err(describe)?.path();
        if let Some((_, number)) = place_in_set(&member).filter(|(other, _)| *other == name)
            && members.insert(number, member).is_some()
        {
            refuse!("two files of the set are for pattern channel {number}");
        }
    }
    if let Some(missing) = (0..members.len()).find(|number| !members.contains_key(number)) {
        refuse!("the set has no file for pattern channel {missing}");
    }
    let count = members.len();
    if Order::with_channels(count).is_none_or(|n| n > ResponseMatrix::HIGHEST_PATTERN_ORDER) {
        refuse!("a set of {count} files is no pattern order (1, 4, 9, 16, 25 or 36)");
    }
    Ok(members.into_values().collect())
}

/// Opens files that have to agree in their channels and sample rate.
pub(super) fn open_alike(members: &[PathBuf]) -> Result<Vec<Reader>> {
    let open =
        |path: &PathBuf| Reader::open_whole(path).map_err(|error| error.within(name_of(path)));
    let readers: Vec<Reader> = members.iter().map(open).collect::<Result<_>>()?;
    let format = |index: usize| (readers[index].channels(), readers[index].sample_rate());
    let Some(odd) = (1..readers.len()).find(|&index| format(index) != format(0)) else {
        return Ok(readers);
    };
    let [odd, first] = [odd, 0].map(|index| {
        let (channels, sample_rate) = format(index);
        format!("{} has {channels} channels at {sample_rate} Hz", name_of(&members[index]))
    });
    Err(Error::new(format_args!("{odd}, but {first}")))
}
