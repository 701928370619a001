//! Room's matrices of impulse responses, as WAV or SOFA files and in a plugin's state.

mod copies;
mod drivers;
mod files;
mod state;

pub use copies::path_of_copy;
pub use drivers::Drivers;
pub use files::{members_of_set, read, write};

use crate::{Result, file, sofa};
use periphon_dsp::params::Codec;
use periphon_dsp::responses::{Convention, Origin, Responses};
use std::path::Path;

pub static CODEC: Codec<Responses> = Codec {
    suits: file::is_measurement,
    load: |path, _| load(path),
    store: state::encode,
    restore: state::decode,
    size: |responses| responses.samples() * size_of::<f32>(),
    may_store_path: true,
    built_in: &[],
};

fn load(path: &Path) -> Result<Responses> {
    let (responses, checksum) = read_with_checksum(path)?;
    // A host's working folder is not the same from one day to the next.
    let origin = std::path::absolute(path).ok().map(|path| Origin { path, checksum });
    Ok(Responses { origin, ..responses })
}

/// The checksum of a SOFA room is of its file, since filters may have made its matrices, and those
/// round differently on another machine.
fn read_with_checksum(path: &Path) -> Result<(Responses, u32)> {
    if sofa::is_sofa(path) {
        let bytes = file::read(path, sofa::LARGEST_FILE)?;
        let checksum = crc32fast::hash(&bytes);
        return Ok((sofa::parse_room(bytes)?, checksum));
    }
    let matrix = read(path)?;
    let checksum = state::checksum(&matrix);
    let is_ambix = files::states_convention(path)?;
    let convention = if is_ambix { Convention::Ambix } else { Convention::Unstated };
    Ok((Responses::new(vec![matrix], convention)?, checksum))
}
