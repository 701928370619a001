//! What kind of audio file is written.

use super::{Reader, Speaker, broadcast};
use crate::{Result, file};
use periphon_dsp::spatial::Normalization;
use std::io::{Read, Seek};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    /// RF64 past 4 GB.
    Wav,
    /// WAV that holds FuMa and says so.
    Amb,
    Caf,
}

impl Container {
    /// The one that a name asks for. A name that says nothing, such as `take.1`, gets WAV.
    pub fn named(path: &Path) -> Result<Self> {
        Ok(match file::extension(path).as_str() {
            "amb" => Self::Amb,
            "caf" | "ambix" => Self::Caf,
            "wave" | "bwf" | "rf64" => Self::Wav,
            _ => file::check_name(path, &["wav", "amb", "caf"]).map(|()| Self::Wav)?,
        })
    }
}

/// Whole numbers are dithered, and clip at full scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Bits {
    Integer16,
    Integer24,
    #[default]
    Float32,
}

/// The metadata of the Audio Definition Model, as a file holds it (ITU-R BS.2088).
#[derive(Clone, Debug, Default)]
pub struct Adm {
    pub tracks: Vec<u8>,
    pub xml: Vec<u8>,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub bits: Bits,
    pub comment: String,
    /// That of the bus which is handed in, for an .amb file to be converted from.
    pub convention: Normalization,
    /// What each channel that is handed in is for, or nothing. They are written in WAV's order.
    pub speakers: Vec<Speaker>,
    /// ADM's `chna` and `axml` chunks, for WAV. Past 4 GB they make it BW64.
    pub adm: Option<Adm>,
    pub(super) broadcast: Vec<u8>,
}

impl Options {
    /// With the time stamp and origin of a broadcast file. CAF has no place for them.
    pub fn stamped_like(reader: &Reader<impl Read + Seek>) -> Self {
        Self { broadcast: broadcast::handed_on(reader.broadcast()), ..Self::default() }
    }
}
