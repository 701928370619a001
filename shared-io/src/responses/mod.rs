//! Room's matrices of impulse responses, as WAV files and in a plugin's state.

mod files;
mod stored;

pub use files::{read, write};

use crate::assets::{Codec, name_of};
use crate::{Error, Result};
use periphon_dsp::engine::Asset;
use periphon_dsp::stages::room::{Origin, Responses};
use std::{path::Path, sync::Arc};

pub static CODEC: Codec = Codec { load, store, restore };

fn load(path: &Path) -> Result<Asset> {
    let matrix = read(path)?;
    // A host's working folder is not the same from one day to the next.
    let absolute = std::path::absolute(path).ok();
    let origin = absolute.map(|path| Origin { path, checksum: stored::checksum(&matrix) });
    Ok(Asset::new(name_of(path), Arc::new(Responses { matrix: Ok(matrix), origin })))
}

fn store(asset: &Asset) -> Result<Vec<u8>> {
    let responses = asset.data().ok_or_else(|| Error::new("these are not room responses"))?;
    stored::encode(&responses)
}

fn restore(name: &str, bytes: &[u8]) -> Result<Asset> {
    Ok(Asset::new(name, Arc::new(stored::decode(bytes)?)))
}
