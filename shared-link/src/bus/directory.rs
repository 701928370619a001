//! Where the rings are listed: a folder with an entry for each address that is taken.
//!
//! A sender holds a lock on a second file, because Windows lets nobody read a locked one. The system
//! gives the lock up if the sender crashes.

use super::marks::ADDRESSES;
use super::memory::Memory;
use super::ring::Location;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::{self, File};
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
        let Some(lock) = lock(&path.with_extension("lock"))? else { return Ok(None) };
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
        let is_taken = is_locked(&path.with_extension("lock"));
        (is_taken && address < ADDRESSES).then(|| (address, Entry::read(&path)))
    });
    taken.collect()
}

/// `None` if another has the lock.
#[cfg(not(windows))]
fn lock(path: &Path) -> io::Result<Option<File>> {
    let file = File::options().write(true).create(true).truncate(false).open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(fs::TryLockError::WouldBlock) => Ok(None),
        Err(fs::TryLockError::Error(error)) => Err(error),
    }
}

#[cfg(not(windows))]
fn is_locked(path: &Path) -> bool {
    File::open(path)
        .is_ok_and(|file| matches!(file.try_lock_shared(), Err(fs::TryLockError::WouldBlock)))
}

/// Here the file is opened for one alone. Under Wine, each look at a true lock would use up a handle.
#[cfg(windows)]
fn lock(path: &Path) -> io::Result<Option<File>> {
    use std::os::windows::fs::OpenOptionsExt;
    const ONLY_DELETING: u32 = 4;
    let mut options = File::options();
    match options.write(true).create(true).truncate(false).share_mode(ONLY_DELETING).open(path) {
        Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => Ok(None),
        opened => opened.map(Some),
    }
}

#[cfg(windows)]
fn is_locked(path: &Path) -> bool {
    File::open(path).is_err_and(|error| error.raw_os_error() == Some(SHARING_VIOLATION))
}

#[cfg(windows)]
const SHARING_VIOLATION: i32 = 32;
