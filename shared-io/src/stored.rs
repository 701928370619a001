//! The pieces of which the files in a state are made. All numbers are little-endian.

use byteorder::{LE, ReadBytesExt};

/// The count of the channels as a u32, and then each one's samples as f32, in a few calls of `take`.
pub fn write_channels(channels: &[Vec<f32>], mut take: impl FnMut(&[u8])) {
    take(&(channels.len() as u32).to_le_bytes());
    for channel in channels {
        take(&channel.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<u8>>());
    }
}

/// The inverse of [`write_channels`], for up to `most` channels that fill the bytes.
pub fn read_channels(mut bytes: &[u8], most: usize) -> Option<Vec<Vec<f32>>> {
    let count = bytes.read_u32::<LE>().ok()? as usize;
    let length = (1..=most).contains(&count).then(|| bytes.len() / size_of::<f32>() / count)?;
    let channels = (0..count).map(|_| read_samples(&mut bytes, length)).collect();
    if length > 0 && bytes.is_empty() { channels } else { None }
}

pub fn read_samples(bytes: &mut &[u8], count: usize) -> Option<Vec<f32>> {
    let mut own = bytes.split_off(..count.checked_mul(size_of::<f32>())?)?;
    let mut samples = vec![0.0; count];
    own.read_f32_into::<LE>(&mut samples).ok().map(|()| samples)
}

/// A sample rate as a u32, and then the channels.
pub fn write_audio(bytes: &mut Vec<u8>, sample_rate: u32, channels: &[Vec<f32>]) {
    bytes.extend(sample_rate.to_le_bytes());
    write_channels(channels, |piece| bytes.extend_from_slice(piece));
}

pub fn read_audio(mut bytes: &[u8], most_channels: usize) -> Option<(u32, Vec<Vec<f32>>)> {
    Some((bytes.read_u32::<LE>().ok()?, read_channels(bytes, most_channels)?))
}

/// Its length as a u32, and then the piece.
pub fn write_piece(bytes: &mut Vec<u8>, piece: &[u8]) {
    bytes.extend((piece.len() as u32).to_le_bytes());
    bytes.extend_from_slice(piece);
}

pub fn read_piece<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = bytes.read_u32::<LE>().ok()?;
    bytes.split_off(..length as usize)
}
