//! What the window remembers from one run to the next, in the user's own folder.

use periphon_io::{file, folders, recent};
use std::fs;
use std::path::{Path, PathBuf};

pub struct Memory {
    folder: Option<PathBuf>,
    has_window: bool,
}

impl Memory {
    pub fn new(has_window: bool) -> Self {
        let folder = folders::data().map(|data| data.join("Player"));
        Self {
            folder: folder.filter(|it| !has_window || fs::create_dir_all(it).is_ok()),
            has_window,
        }
    }

    fn of_window(&self) -> Option<&Path> {
        self.folder.as_deref().filter(|_| self.has_window)
    }

    /// The Decoder's state. It belongs to the hall, and not to a programme.
    pub fn state(&self) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join("Decoder.state"))
    }

    /// The latest programme that is still there, or else a place for a first one.
    pub fn programme(&self) -> Option<PathBuf> {
        let folder = self.of_window()?;
        recent::list(folder)
            .into_iter()
            .find(|path| path.is_file())
            .or(Some(folder.join("Programme.toml")))
    }

    pub fn keep_programme(&self, path: &Path) {
        self.of_window().inspect(|folder| recent::add(folder, path));
    }

    /// The id of the system's device that was chosen in the window.
    pub fn output(&self) -> Option<String> {
        fs::read_to_string(self.of_window()?.join("output.txt")).ok().filter(|id| !id.is_empty())
    }

    /// It is only a convenience, so a failure to keep it is not worth telling.
    pub fn keep_output(&self, id: Option<&str>) {
        let id = id.unwrap_or_default().as_bytes();
        let _ = self.of_window().map(|folder| file::write(&folder.join("output.txt"), id));
    }
}
