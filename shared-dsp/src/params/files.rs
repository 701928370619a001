//! The files that parameters load. Reading and writing them is left to a [`Codec`].

use super::Slot;
use crate::{Error, Result};
use std::{any::Any, collections::BTreeMap, fmt, path::Path, sync::Arc};

/// What was read from one file. Clones share the data.
#[derive(Clone)]
pub struct Asset {
    /// The file's name, for editors to show.
    pub name: String,
    /// The bytes that its data takes, where that can be more than a megabyte or so.
    pub size: usize,
    /// What was assumed or left out as the file was loaded. A state does not keep these.
    pub notes: Vec<String>,
    data: Arc<dyn Any + Send + Sync>,
}

impl Asset {
    pub fn new<T: Any + Send + Sync>(name: impl Into<String>, data: Arc<T>) -> Self {
        Self { name: name.into(), size: 0, notes: Vec::new(), data }
    }

    pub fn data<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.data.clone().downcast().ok()
    }
}

/// Two assets are equal when they are the same load, not when their contents agree.
impl PartialEq for Asset {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.data, &other.data)
    }
}

impl fmt::Debug for Asset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Asset").field(&self.name).finish()
    }
}

/// The files that a stage has loaded, by parameter.
pub type Assets = BTreeMap<Slot, Asset>;

/// One kind of file, whose contents are a `T`.
pub struct Codec<T> {
    /// Whether a dropped file with this extension, in lower case, is likely to be of this kind.
    pub suits: fn(&str) -> bool,
    /// Reads a user's file. Errors need not name it, and nor need the [notes](Asset::notes) that
    /// it adds to the list.
    pub load: fn(&Path, &mut Vec<String>) -> Result<T>,
    /// The bytes that go into a plugin's state.
    pub store: fn(&T) -> Result<Vec<u8>>,
    /// The inverse of `store`. The bytes may be damaged.
    pub restore: fn(&[u8]) -> Result<T>,
    /// For [`Asset::size`].
    pub size: fn(&T) -> usize,
    /// A state may hold only the path of a large file, so restoring even a small one can be slow.
    pub may_store_path: bool,
    pub built_in: &'static [BuiltInFile],
}

/// A file that comes with Periphon and goes by a name.
///
/// A released choice's list cannot grow, so a later microphone or layout is one of these. It is
/// loaded as if it were the user's file, and a project then holds its own copy.
pub struct BuiltInFile {
    /// For menus.
    pub title: &'static str,
    /// The first is the one that the manual gives.
    pub names: &'static [&'static str],
    /// It is given the title.
    pub read: fn(&str) -> Result<Asset>,
}

impl BuiltInFile {
    pub fn load(&self) -> Result<Asset> {
        (self.read)(self.title)
    }
}

/// A [`Codec`], for code that handles the files of any parameter alike.
pub trait FileKind: Sync {
    fn suits(&self, extension: &str) -> bool;
    fn load(&self, path: &Path) -> Result<Asset>;
    fn store(&self, asset: &Asset) -> Result<Vec<u8>>;
    fn restore(&self, name: &str, bytes: &[u8]) -> Result<Asset>;
    fn may_store_path(&self) -> bool;
    fn built_in(&self) -> &'static [BuiltInFile];

    /// By a name or the title, in any letter case and with any spaces, hyphens and underscores.
    fn find_built_in(&self, name: &str) -> Option<&'static BuiltInFile> {
        let plain = |text: &str| text.replace([' ', '-', '_'], "").to_lowercase();
        let is_meant = |known: &&str| plain(known) == plain(name);
        self.built_in().iter().find(|file| file.names.iter().chain([&file.title]).any(is_meant))
    }
}

impl<T: Any + Send + Sync> Codec<T> {
    fn asset(&self, name: impl Into<String>, data: T) -> Asset {
        Asset { size: (self.size)(&data), ..Asset::new(name, Arc::new(data)) }
    }
}

impl<T: Any + Send + Sync> FileKind for Codec<T> {
    fn suits(&self, extension: &str) -> bool {
        (self.suits)(extension)
    }

    fn load(&self, path: &Path) -> Result<Asset> {
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
        let mut notes = Vec::new();
        let data = (self.load)(path, &mut notes)?;
        Ok(Asset { notes, ..self.asset(name, data) })
    }

    fn store(&self, asset: &Asset) -> Result<Vec<u8>> {
        (self.store)(&*asset.data().ok_or_else(|| Error::new("it is another kind of file"))?)
    }

    fn restore(&self, name: &str, bytes: &[u8]) -> Result<Asset> {
        Ok(self.asset(name, (self.restore)(bytes)?))
    }

    fn may_store_path(&self) -> bool {
        self.may_store_path
    }

    fn built_in(&self) -> &'static [BuiltInFile] {
        self.built_in
    }
}

impl fmt::Debug for dyn FileKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("FileKind")
    }
}
