//! Room's matrices of impulse responses, as WAV or SOFA files and in a plugin's state.

mod copies;
mod drivers;
mod files;
pub(crate) mod sphere;
mod stored;

pub use copies::path_of_copy;
pub use drivers::Drivers;
pub use files::{members_of_set, read, write};

use crate::assets::{Codec, name_of};
use crate::{Error, Result, file, sofa};
use periphon_dsp::engine::Asset;
use periphon_dsp::stages::room::{Origin, ResponseMatrix, ResponseSet, Responses};
use std::{path::Path, sync::Arc};

pub static CODEC: Codec = Codec { load, store, restore: stored::decode };

/// What a file holds.
enum Contents {
    Matrix { matrix: ResponseMatrix, is_ambix: bool },
    Set(ResponseSet),
}

impl Contents {
    /// With a checksum. That of a set is of its file, since filters may have made its matrices, and
    /// those round differently on another machine.
    fn read(path: &Path) -> Result<(Self, u32)> {
        if sofa::is_sofa(path) {
            let bytes = file::read(path, sofa::LARGEST_FILE)?;
            let checksum = crc32fast::hash(&bytes);
            return Ok((Self::Set(sofa::parse_room(bytes)?), checksum));
        }
        let matrix = read(path)?;
        let checksum = stored::checksum(&matrix);
        Ok((Self::Matrix { matrix, is_ambix: files::states_convention(path)? }, checksum))
    }

    fn into_asset(self, name: &str, origin: Option<Origin>) -> Asset {
        let samples = match &self {
            Self::Matrix { matrix, .. } => stored::samples(std::slice::from_ref(matrix)),
            Self::Set(set) => stored::samples(set.matrices()),
        };
        let asset = match self {
            Self::Matrix { matrix, is_ambix } => {
                Asset::new(name, Arc::new(Responses { matrix: Ok(matrix), is_ambix, origin }))
            }
            Self::Set(mut set) => {
                set.origin = origin;
                Asset::new(name, Arc::new(set))
            }
        };
        asset.with_size(samples * size_of::<f32>())
    }
}

fn load(path: &Path) -> Result<Asset> {
    let (contents, checksum) = Contents::read(path)?;
    // A host's working folder is not the same from one day to the next.
    let origin = std::path::absolute(path).ok().map(|path| Origin { path, checksum });
    Ok(contents.into_asset(&name_of(path), origin))
}

fn store(asset: &Asset) -> Result<Vec<u8>> {
    if let Some(set) = asset.data() {
        return Ok(stored::encode_set(&set));
    }
    let responses = asset.data().ok_or_else(|| Error::new("these are not room responses"))?;
    stored::encode(&responses)
}
