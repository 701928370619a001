//! A head in a plugin's state.

use super::{LARGEST_FILE, Set, guarded, set};
use crate::{Result, file, stored};
use periphon_dsp::ears::{Head, Hrtf, Reverberation, Symmetry};
use periphon_dsp::params::Codec;
use periphon_dsp::refuse;
use std::path::Path;

pub static CODEC: Codec<Head> = Codec {
    suits: |extension| extension == "sofa",
    load,
    store,
    restore,
    size: |head| head.hrtf.bytes().len() + head.room.as_ref().map_or(0, |room| room.size()),
    may_store_path: false,
    built_in: &[],
};

/// Starts the bytes of a head with a room. The HRTF's length follows, then the HRTF and the room.
const WITH_ROOM: &[u8] = b"PERHEAD\x01";

fn load(path: &Path, notes: &mut Vec<String>) -> Result<Head> {
    let Set { measurements, was_clockwise, is_a_room } =
        guarded(file::read(path, LARGEST_FILE)?, set, notes)?;
    let hrtf = Hrtf::design(&measurements, Symmetry::AsMeasured)?;
    let hrtf = if was_clockwise { hrtf.marked_as_clockwise()? } else { hrtf };
    Ok(Head { hrtf, room: Reverberation::of(&measurements, is_a_room)? })
}

fn store(Head { hrtf, room }: &Head) -> Result<Vec<u8>> {
    let Some(room) = room else { return Ok(hrtf.bytes().to_vec()) };
    let mut bytes = WITH_ROOM.to_vec();
    stored::write_piece(&mut bytes, hrtf.bytes());
    Ok([bytes, room.to_bytes()].concat())
}

fn restore(bytes: &[u8]) -> Result<Head> {
    let Some(mut rest) = bytes.strip_prefix(WITH_ROOM) else {
        return Ok(Head { hrtf: Hrtf::from_bytes(bytes)?, room: None });
    };
    let Some(hrtf) = stored::read_piece(&mut rest) else { refuse!("the stored HRTF is cut short") };
    Ok(Head { hrtf: Hrtf::from_bytes(hrtf)?, room: Some(Reverberation::from_bytes(rest)?) })
}
