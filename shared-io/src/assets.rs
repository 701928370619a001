//! One way to load, store and restore whatever a file parameter takes.

use crate::{Result, built_in, headphones, layout, pattern, responses, sofa};
use periphon_dsp::ears::HEADPHONES;
use periphon_dsp::engine::{Asset, Setup};
use periphon_dsp::params::{FileKind, Kind, Param, Slot};
use periphon_dsp::path::POINTS;
use periphon_dsp::{refuse, unknown_name};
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
        FileKind::Layout => &layout::CODEC,
        FileKind::Capsules => &layout::CAPSULES_CODEC,
        FileKind::Hrtf => &sofa::CODEC,
        FileKind::Pattern => &pattern::CODEC,
        FileKind::Responses => &responses::CODEC,
    }
}

/// The codec of a file parameter. A path's points and a headphone correction share their kinds.
pub fn codec_for(param: &Param) -> Result<&'static Codec> {
    match param.file_kind() {
        Some(_) if param.id == POINTS => Ok(&crate::path::CODEC),
        Some(_) if param.id == HEADPHONES => Ok(&headphones::CODEC),
        Some(kind) => Ok(codec(kind)),
        None => refuse!("{} does not take a file", param.id),
    }
}

/// Loads a file for a parameter and selects it. On an error `setup` is unchanged.
pub fn load_into(setup: &mut Setup, slot: Slot, path: &Path) -> Result<()> {
    let param = setup.values.param(slot);
    let Some(kind) = param.file_kind() else { refuse!("{} does not take a file", param.id) };
    let asset = (codec_for(param)?.load)(path).map_err(|error| error.within(path.display()))?;
    select(setup, slot, kind, asset)
}

fn select(setup: &mut Setup, slot: Slot, kind: FileKind, asset: Asset) -> Result<()> {
    setup.values.set(slot, setup.values.param(slot).parse(Param::FILE)?);
    setup.assets.insert(kind, asset);
    Ok(())
}

/// Sets a parameter from text, which for a file parameter is a built-in name or a path.
pub fn assign(setup: &mut Setup, id: &str, text: &str) -> Result<()> {
    let slot = setup.values.find(id)?;
    let (param, path) = (setup.values.param(slot), Path::new(text));
    let names_a_file = || path.exists() || path.extension().is_some() || text.contains(['/', '\\']);
    let Err(error) = setup.values.set_text(id, text) else { return Ok(()) };
    let Kind::Choice { names, file: Some(kind) } = &param.kind else { return Err(error) };
    if param.id == POINTS {
        return if names_a_file() { load_into(setup, slot, path) } else { Err(error) };
    }
    match built_in::find(*kind, text) {
        Some(file) if !path.is_file() => select(setup, slot, *kind, file.load()?),
        _ if names_a_file() => load_into(setup, slot, path),
        _ if built_in::of_kind(*kind).next().is_none() => Err(error),
        _ => {
            let files = built_in::of_kind(*kind).map(|file| file.name());
            Err(unknown_name(&param.id, text, files.chain(names.iter().copied())))
        }
    }
}

/// The name under which editors show a loaded file.
pub fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
