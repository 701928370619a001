//! Where the rings are listed: a folder with an entry for each address that is taken.
//!
//! A sender holds a lock on a second file, because Windows lets nobody read a locked one. The system
//! gives the lock up if the sender crashes.

use super::marks::ADDRESSES;
use super::memory::Memory;
use super::ring::Location;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// A release that lays rings out differently names another.
pub const FOLDER: &str = "rings-1";
const LONGEST_ENTRY: u64 = 4096;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub location: Location,
    /// What the user knows the sender by.
    pub name: String,
}

impl Entry {
    fn read(path: &Path) -> Option<Self> {
        let mut bytes = Vec::new();
        File::open(path).ok()?.take(LONGEST_ENTRY).read_to_end(&mut bytes).ok()?;
        serde_json::from_slice(&bytes).ok()
    }
}

/// An address, which is free again once this is dropped.
pub struct Claim {
    pub address: usize,
    path: PathBuf,
    _lock: File,
}

impl Claim {
    /// `None` if every address is taken.
    pub fn lowest(folder: &Path) -> io::Result<Option<Self>> {
        (0..ADDRESSES).find_map(|address| Self::of(folder, address).transpose()).transpose()
    }

    /// `None` if it is taken.
    pub fn of(folder: &Path, address: usize) -> io::Result<Option<Self>> {
        let path = folder.join(FOLDER).join(address.to_string());
        let mut options = File::options();
        let lock = options.write(true).create(true).open(path.with_extension("lock"))?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => return Err(error),
        }
        Entry::read(&path).inspect(|left_over| Memory::clear_up(left_over.location.memory));
        Ok(Some(Self { address, path, _lock: lock }))
    }

    /// False once a clean-up program has been through the folder.
    pub fn is_held(&self) -> bool {
        self.path.with_extension("lock").exists()
    }

    /// Writes the entry, unless it stands as it should.
    pub fn post(&self, entry: &Entry) -> io::Result<()> {
        match Entry::read(&self.path).as_ref() == Some(entry) {
            true => Ok(()),
            false => fs::write(&self.path, serde_json::to_vec(entry)?),
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// The addresses that are taken. One whose entry cannot be read just now has `None`.
pub fn list(folder: &Path) -> BTreeMap<usize, Option<Entry>> {
    let files = fs::read_dir(folder.join(FOLDER)).into_iter().flatten().flatten();
    let taken = files.filter_map(|file| {
        let (address, path) = (file.file_name().to_str()?.parse().ok()?, file.path());
        let lock = File::open(path.with_extension("lock")).ok()?;
        let is_taken = matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock));
        (is_taken && address < ADDRESSES).then(|| (address, Entry::read(&path)))
    });
    taken.collect()
}
