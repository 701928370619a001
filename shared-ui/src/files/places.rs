//! Where people keep files.

use periphon_io::file::name_of;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// Each folder that exists, with its name.
pub(super) fn list() -> Vec<(String, PathBuf)> {
    let home = env::home_dir();
    // Windows may have moved the usual folders into OneDrive.
    let bases: Vec<PathBuf> =
        env::var_os("OneDrive").map(PathBuf::from).into_iter().chain(home.clone()).collect();
    let usual = ["Desktop", "Documents", "Downloads", "Music"].into_iter().filter_map(|name| {
        let folder = bases.iter().map(|base| base.join(name)).find(|folder| folder.is_dir())?;
        Some((name.to_owned(), folder))
    });
    home.map(|home| ("Home".to_owned(), home)).into_iter().chain(usual).chain(drives()).collect()
}

fn drives() -> Vec<(String, PathBuf)> {
    if cfg!(windows) {
        let drives =
            ('C'..='Z').map(|letter| (format!("{letter}:"), format!("{letter}:\\").into()));
        return drives.filter(|(_, root): &(String, PathBuf)| root.is_dir()).collect();
    }
    let user = env::var("USER").unwrap_or_default();
    let mounts = [
        PathBuf::from("/Volumes"),
        Path::new("/media").join(&user),
        Path::new("/run/media").join(&user),
    ];
    let volumes = mounts.into_iter().flat_map(fs::read_dir).flatten().flatten();
    let volumes = volumes.map(|volume| (name_of(&volume.path()), volume.path()));
    [("Computer".to_owned(), "/".into())].into_iter().chain(volumes).collect()
}
