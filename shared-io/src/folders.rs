//! Where each system keeps a user's files. None of these folders need exist yet.

use std::{env, path::PathBuf};

fn named(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute())
}

/// For what is large, and so stays on this machine.
pub fn data() -> Option<PathBuf> {
    Some(if cfg!(windows) {
        named("LOCALAPPDATA")?.join("Periphon")
    } else if cfg!(target_os = "macos") {
        env::home_dir()?.join("Library/Application Support/Periphon")
    } else {
        let data = named("XDG_DATA_HOME").or_else(|| Some(env::home_dir()?.join(".local/share")));
        data?.join("periphon")
    })
}

pub fn presets() -> Option<PathBuf> {
    Some(if cfg!(windows) {
        named("APPDATA")?.join("Periphon").join("Presets")
    } else if cfg!(target_os = "macos") {
        env::home_dir()?.join("Library/Audio/Presets/Periphon")
    } else {
        data()?.join("presets")
    })
}

pub fn logs() -> Option<PathBuf> {
    Some(if cfg!(windows) {
        data()?
    } else if cfg!(target_os = "macos") {
        env::home_dir()?.join("Library/Logs/Periphon")
    } else {
        let state = named("XDG_STATE_HOME").or_else(|| Some(env::home_dir()?.join(".local/state")));
        state?.join("periphon")
    })
}
