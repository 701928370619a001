//! The outside of a saved state: a signature, then the format version, the body's length and its
//! CRC-32 as little-endian 32-bit numbers, then the body.

use crate::Error;
use periphon_dsp::message;

pub const VERSION: u32 = 2;
/// In bytes. VST3 counts a stream in 31 bits.
pub const LARGEST_BODY: usize = 1 << 30;

const SIGNATURE: &[u8; 8] = b"PERIPHON";
pub(crate) const PREFIX: usize = SIGNATURE.len() + 12;

/// Why the bytes of a state or a preset were refused.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    NotOurs,
    Newer(u32),
    TooLarge,
    CutShort {
        present: usize,
        length: usize,
    },
    Damaged(String),
    OfAnotherStage {
        own: String,
        wanted: &'static str,
    },
    /// One of its values or files.
    Part(Error),
}

pub type Result<T> = std::result::Result<T, Fault>;

impl Fault {
    /// In words, about a "state" or a "preset".
    pub fn of(self, noun: &str) -> Error {
        let complaint = match self {
            Self::Part(error) => return error,
            Self::NotOurs => return Error::new(format_args!("this is not a Periphon {noun}")),
            Self::Newer(version) => {
                format!("has format version {version}, and this release reads up to {VERSION}")
            }
            Self::TooLarge => format!("is larger than the limit of {} MB", LARGEST_BODY >> 20),
            Self::CutShort { present, length } => {
                format!("is cut short: {present} of {length} bytes are there")
            }
            Self::Damaged(how) => format!("is damaged: {how}"),
            Self::OfAnotherStage { own, wanted } => {
                format!("belongs to '{own:.40}', not to '{wanted}'")
            }
        };
        Error(message!["the ", noun, " ", complaint])
    }

    pub(crate) fn damaged(how: impl ToString) -> Self {
        Self::Damaged(how.to_string())
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Part(error)
    }
}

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
        return Err(Fault::CutShort { present: bytes.len() - PREFIX, length });
    };
    if crc32fast::hash(body) != checksum {
        return Err(Fault::damaged("its checksum does not match"));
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
pub(crate) fn read_prefix(bytes: &[u8]) -> Result<(u32, usize, u32)> {
    let numbers = bytes.strip_prefix(SIGNATURE).map(|rest| rest.as_chunks().0);
    let Some(&[version, length, checksum, ..]) = numbers else {
        return Err(Fault::NotOurs);
    };
    let [version, length, checksum] = [version, length, checksum].map(u32::from_le_bytes);
    if !(1..=VERSION).contains(&version) {
        return Err(Fault::Newer(version));
    }
    check_length(length as usize)?;
    Ok((version, length as usize, checksum))
}

fn check_length(length: usize) -> Result<()> {
    if length > LARGEST_BODY {
        return Err(Fault::TooLarge);
    }
    Ok(())
}
