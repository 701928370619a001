//! Copies the bundles to where hosts look for them.

use crate::build::Workspace;
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};

pub const FORMATS: [&str; 2] = ["clap", "vst3"];

/// The per-user folders of the CLAP and VST3 specifications, which need no administrator.
fn plugin_folder(format: &str) -> Result<PathBuf> {
    let home = || std::env::home_dir().context("there is no home folder");
    Ok(if cfg!(windows) {
        let local = std::env::var_os("LOCALAPPDATA").context("LOCALAPPDATA is not set")?;
        Path::new(&local).join("Programs").join("Common").join(format.to_uppercase())
    } else if cfg!(target_os = "macos") {
        home()?.join("Library/Audio/Plug-Ins").join(format.to_uppercase())
    } else {
        home()?.join(format!(".{format}"))
    })
}

pub fn install(workspace: &Workspace, folder: Option<&Path>) -> Result<()> {
    workspace.bundle(&[])?;
    for format in FORMATS {
        let folder = folder.map_or_else(|| plugin_folder(format), |folder| Ok(folder.into()))?;
        let count = copy_bundles(workspace, format, &folder)?;
        println!("Installed {count} {} plugins in {}", format.to_uppercase(), folder.display());
    }
    Ok(())
}

pub fn copy_bundles(workspace: &Workspace, format: &str, folder: &Path) -> Result<usize> {
    let mut count = 0;
    for entry in workspace.bundled().read_dir()? {
        let entry = entry?;
        if entry.path().extension().is_some_and(|extension| extension == format) {
            copy_tree(&entry.path(), &folder.join(entry.file_name()))?;
            count += 1;
        }
    }
    Ok(count)
}

pub fn copy_tree(source: &Path, target: &Path) -> Result<()> {
    if source.is_dir() {
        return source.read_dir()?.try_for_each(|entry| {
            let entry = entry?;
            copy_tree(&entry.path(), &target.join(entry.file_name()))
        });
    }
    // Writing into a library that a running host has loaded would crash the host; renaming does not.
    let partial = target.with_added_extension("part");
    fs::create_dir_all(target.parent().unwrap_or(Path::new(".")))
        .and_then(|()| fs::copy(source, &partial))
        .and_then(|_| fs::rename(&partial, target))
        .inspect_err(|_| drop(fs::remove_file(&partial)))
        .with_context(|| format!("could not write {}", target.display()))
}
