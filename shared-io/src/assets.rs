//! Gives a stage's parameters the files that a user names.

use crate::Result;
use periphon_dsp::engine::Setup;
use periphon_dsp::params::{Asset, Key, Param};
use periphon_dsp::{refuse, unknown_name};
use std::path::Path;

/// Reads a file for a parameter. Errors do not name it.
pub fn load(param: &Param, path: &Path) -> Result<Asset> {
    let Some(kind) = param.file_kind else { refuse!("{} does not take a file", param.id) };
    kind.load(path)
}

/// Loads a file for a parameter and selects it. On an error `setup` is unchanged.
pub fn load_into(setup: &mut Setup, key: impl Key, path: &Path) -> Result<()> {
    let asset = load(setup.values.param(key), path);
    setup.play_file(key, asset.map_err(|error| error.within(path.display()))?)
}

/// Sets a parameter from text, which for a file parameter is a built-in name or a path.
pub fn assign(setup: &mut Setup, id: &str, text: &str) -> Result<()> {
    let slot = setup.values.find(id)?;
    let (param, path) = (setup.values.param(slot), Path::new(text));
    let names_a_file = || path.exists() || path.extension().is_some() || text.contains(['/', '\\']);
    let Err(error) = setup.values.set_text(id, text) else { return Ok(()) };
    let Some(kind) = param.file_kind else { return Err(error) };
    match kind.find_built_in(text) {
        Some(file) if !path.is_file() => setup.play_file(slot, file.load()?),
        _ if names_a_file() => load_into(setup, slot, path),
        _ if kind.built_in().is_empty() => Err(error),
        _ => {
            let files = kind.built_in().iter().map(|file| file.names[0]);
            Err(unknown_name(&param.id, text, files.chain(param.choice_names())))
        }
    }
}
