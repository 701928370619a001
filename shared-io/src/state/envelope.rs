//! The outside of a saved state: a signature, then the format version, the body's length and its
//! CRC-32 as little-endian 32-bit numbers, then the body.

use crate::Result;
use periphon_dsp::refuse;

pub const VERSION: u32 = 2;
/// In bytes. VST3 counts a stream in 31 bits.
pub const LARGEST_BODY: usize = 1 << 30;

const SIGNATURE: &[u8; 8] = b"PERIPHON";
pub(super) const PREFIX: usize = SIGNATURE.len() + 12;

/// Wraps a body, given in parts. A fuzzer uses it to get past the checksum.
pub fn seal(parts: &[&[u8]]) -> Result<Vec<u8>> {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    check_length(length)?;
    let mut checksum = crc32fast::Hasher::new();
    parts.iter().for_each(|part| checksum.update(part));
    let numbers = [VERSION, length as u32, checksum.finalize()].map(u32::to_le_bytes);
    Ok([&[SIGNATURE, numbers.as_flattened()], parts].concat().concat())
}

/// The format version and the body, if that is whole. Padding may follow, as some hosts add it.
pub fn open(bytes: &[u8]) -> Result<(u32, &[u8])> {
    let (version, length, checksum) = read_prefix(bytes)?;
    let Some(body) = bytes[PREFIX..].get(..length) else {
        refuse!("the state is cut short: {} of {length} bytes are there", bytes.len() - PREFIX);
    };
    if crc32fast::hash(body) != checksum {
        refuse!("the state is damaged: its checksum does not match");
    }
    Ok((version, body))
}

/// Takes one state's bytes from a stream, which fills a buffer's start and returns the count.
/// It stops early at anything that [`open`] will refuse.
pub fn collect(mut read: impl FnMut(&mut [u8]) -> usize) -> Vec<u8> {
    let (mut bytes, mut chunk) = (Vec::new(), vec![0; 1 << 16]);
    loop {
        let expected = PREFIX + read_prefix(&bytes).map_or(0, |(_, length, _)| length);
        let wanted = (expected - bytes.len()).min(chunk.len());
        let count = if wanted == 0 { 0 } else { read(&mut chunk[..wanted]).min(wanted) };
        if count == 0 {
            return bytes;
        }
        bytes.extend_from_slice(&chunk[..count]);
    }
}

/// The version, and the body's length and checksum.
pub(super) fn read_prefix(bytes: &[u8]) -> Result<(u32, usize, u32)> {
    let numbers = bytes.strip_prefix(SIGNATURE).map(|rest| rest.as_chunks().0);
    let Some(&[version, length, checksum, ..]) = numbers else {
        refuse!("this is not a Periphon state");
    };
    let [version, length, checksum] = [version, length, checksum].map(u32::from_le_bytes);
    if !(1..=VERSION).contains(&version) {
        refuse!("the state has format version {version}, and this release reads up to {VERSION}");
    }
    check_length(length as usize)?;
    Ok((version, length as usize, checksum))
}

fn check_length(length: usize) -> Result<()> {
    if length > LARGEST_BODY {
        refuse!("the state is larger than the limit of {} MB", LARGEST_BODY >> 20);
    }
    Ok(())
}
