//! A head as an asset, and in a plugin's state.

use super::{LARGEST_FILE, Set, parse_set};
use crate::assets::{Codec, name_of};
use crate::{Result, file};
use periphon_dsp::ears::{Hrtf, Reverberation, Symmetry};
use periphon_dsp::engine::Asset;
use periphon_dsp::refuse;
use std::{path::Path, sync::Arc};

/// The asset is an [`Hrtf`], which is the designed filters and not the measurements. If the set holds
/// a room, it is a [`Reverberation`] too.
pub static CODEC: Codec = Codec { load, store, restore };

/// Starts the bytes of a head with a room. The HRTF's length follows, then the HRTF and the room.
const WITH_ROOM: &[u8] = b"PERHEAD\x01";

fn load(path: &Path) -> Result<Asset> {
    let Set { measurements, was_clockwise, is_a_room } =
        parse_set(file::read(path, LARGEST_FILE)?)?;
    let hrtf = Hrtf::design(&measurements, Symmetry::AsMeasured)?;
    let hrtf = if was_clockwise { hrtf.marked_as_clockwise()? } else { hrtf };
    Ok(asset(&name_of(path), hrtf, Reverberation::of(&measurements, is_a_room)?))
}

fn asset(name: &str, hrtf: Arc<Hrtf>, room: Option<Arc<Reverberation>>) -> Asset {
    let size = hrtf.bytes().len() + room.as_ref().map_or(0, |room| room.size());
    room.into_iter().fold(Asset::new(name, hrtf), Asset::with_extra).with_size(size)
}

fn store(asset: &Asset) -> Result<Vec<u8>> {
    let Some(hrtf) = asset.data::<Hrtf>() else { refuse!("{} is not an HRTF", asset.name) };
    let Some(room) = asset.data::<Reverberation>() else { return Ok(hrtf.bytes().to_vec()) };
    let length = (hrtf.bytes().len() as u32).to_le_bytes();
    Ok([WITH_ROOM, &length, hrtf.bytes(), &room.to_bytes()].concat())
}

fn restore(name: &str, bytes: &[u8]) -> Result<Asset> {
    let Some(bytes) = bytes.strip_prefix(WITH_ROOM) else {
        return Ok(asset(name, Hrtf::from_bytes(bytes)?, None));
    };
    let parts = bytes
        .split_first_chunk()
        .and_then(|(length, rest)| rest.split_at_checked(u32::from_le_bytes(*length) as usize));
    let Some((hrtf, room)) = parts else { refuse!("the stored HRTF is cut short") };
    Ok(asset(name, Hrtf::from_bytes(hrtf)?, Some(Reverberation::from_bytes(room)?)))
}
