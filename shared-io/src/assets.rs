//! One way to load, store and restore whatever a file parameter takes.

use crate::{Result, layout, pattern, responses, sofa};
use periphon_dsp::engine::{Asset, Setup};
use periphon_dsp::params::{FileKind, Param, Slot};
use periphon_dsp::refuse;
use std::path::Path;

/// What a file format offers to the plugins and the command line.
pub struct Codec {
    /// Reads a user's file. Errors need not name it.
    pub load: fn(&Path) -> Result<Asset>,
    /// The bytes that go into a plugin's state.
    pub store: fn(&Asset) -> Result<Vec<u8>>,
    /// The inverse of `store`, given the asset's name. The bytes may be damaged.
    pub restore: fn(&str, &[u8]) -> Result<Asset>,
}

pub fn codec(kind: FileKind) -> &'static Codec {
    match kind {
        FileKind::Layout | FileKind::Capsules => &layout::CODEC,
        FileKind::Hrtf => &sofa::CODEC,
        FileKind::Pattern => &pattern::CODEC,
        FileKind::Responses => &responses::CODEC,
    }
}

/// Loads a file for a parameter and selects it. On an error `setup` is unchanged.
pub fn load_into(setup: &mut Setup, slot: Slot, path: &Path) -> Result<()> {
    let param = setup.values.param(slot);
    let Some(kind) = param.file_kind() else { refuse!("{} does not take a file", param.id) };
    let asset = (codec(kind).load)(path).map_err(|error| error.within(path.display()))?;
    setup.values.set(slot, param.parse(Param::FILE)?);
    setup.assets.insert(kind, asset);
    Ok(())
}

/// Sets a parameter from text, which for a file parameter is a built-in name or a path.
pub fn assign(setup: &mut Setup, id: &str, text: &str) -> Result<()> {
    let slot = setup.values.find(id)?;
    let (param, path) = (setup.values.param(slot), Path::new(text));
    let names_a_file = || path.exists() || path.extension().is_some() || text.contains(['/', '\\']);
    match param.parse(text) {
        Ok(value) => setup.values.set(slot, value),
        Err(_) if param.file_kind().is_some() && names_a_file() => load_into(setup, slot, path)?,
        Err(error) => return Err(error),
    }
    Ok(())
}

/// The name under which editors show a loaded file.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
