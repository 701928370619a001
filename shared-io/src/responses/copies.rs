//! Copies of the responses that are too large for a state, so that a project can be moved.
//!
//! Each is named by its checksum, and holds what a state would, in a state's envelope.

use crate::{envelope, file, folders};
use std::{fs, path::PathBuf};

/// Where the copy of the responses with this checksum is, if there is one.
pub fn path_of_copy(checksum: u32) -> Option<PathBuf> {
    Some(folders::data()?.join("responses").join(format!("{checksum:08x}")))
}

/// A full disk must not keep a project from being saved, so a failure is passed over.
pub(super) fn keep(checksum: u32, whole: impl FnOnce() -> Option<Vec<u8>>) -> Option<()> {
    let path = path_of_copy(checksum).filter(|path| !path.exists())?;
    fs::create_dir_all(path.parent()?).ok()?;
    file::write(&path, &envelope::seal(&[&whole()?]).ok()?).ok()
}

pub(super) fn read<T>(checksum: u32, decode: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
    let bytes = file::read(&path_of_copy(checksum)?, envelope::LARGEST_BODY).ok()?;
    decode(envelope::open(&bytes).ok()?.1)
}
