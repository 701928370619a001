//! Where `cargo xtask bundle` leaves the plugins.

use anyhow::{Context, Result, ensure};
use periphon_stages as stages;
use std::env::{self, consts::ARCH};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub fn folder() -> PathBuf {
    let target = env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into());
    root().join(target).join("bundled")
}

fn name(stage: &str) -> Result<String> {
    Ok(format!("Periphon {}", stages::find(stage)?.title))
}

/// The library inside a stage's `.clap`.
pub fn clap(stage: &str) -> Result<PathBuf> {
    let name = name(stage)?;
    let bundle = folder().join(format!("{name}.clap"));
    built(if cfg!(target_os = "macos") { bundle.join("Contents/MacOS").join(name) } else { bundle })
}

/// The library inside a stage's `.vst3`.
pub fn vst3(stage: &str) -> Result<PathBuf> {
    let name = name(stage)?;
    let library = match env::consts::OS {
        "macos" => format!("MacOS/{name}"),
        "windows" => format!("{}-win/{name}.vst3", ARCH.replace("aarch64", "arm64")),
        _ => format!("{ARCH}-linux/{name}.so"),
    };
    built(folder().join(format!("{name}.vst3/Contents")).join(library))
}

/// Bundles the plugins if this one is missing, as it is in a fresh clone. It does not look for
/// stale ones: `cargo xtask test` does.
fn built(library: PathBuf) -> Result<PathBuf> {
    static BUNDLED: OnceLock<()> = OnceLock::new();
    if !library.exists() {
        BUNDLED.get_or_init(|| {
            let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
            let _ = cargo.current_dir(root()).args(["xtask", "bundle"]).status();
        });
    }
    ensure!(library.exists(), "{} is missing: run `cargo xtask bundle`", library.display());
    let library = library.canonicalize().context("the bundle cannot be reached")?;
    if cfg!(all(windows, target_env = "gnu")) {
        // A MinGW build takes thread-local slots at each loading and never gives them back, so the
        // tests' hundreds of loadings would use them up.
        // SAFETY: the bundle's start-up code is trusted.
        std::mem::forget(unsafe { libloading::Library::new(&library) }?);
    }
    Ok(library)
}
