//! A small file of each kind that a plugin can load.

use crate::signals::noise;
use anyhow::Result;
use periphon_dsp::engine::Setup;
use periphon_dsp::params::Param;
use periphon_io::{assets, wav};
use std::fs;
use std::path::{Path, PathBuf};

const CUBE: &str = "azimuth,elevation,radius\n45,35,2\n135,35,2\n-135,35,2\n-45,35,2.5\n\
                    45,-35,2\n135,-35,2\n-135,-35,2\n-45,-35,2.5\n";
const TETRAHEDRON: &str = "azimuth,elevation\n45,35\n-45,-35\n135,-35\n-135,35\n";
const CORRECTION: &str = "Preamp: -3 dB\nFilter 1: ON PK Fc 3000 Hz Gain 3 dB Q 2\n";
const HEAD: &[u8] = include_bytes!("../../../shared-io/tests/sofa/fixtures/spherical.sofa");

/// Writes one into `folder`, for the parameter of this id.
pub fn example(id: &str, folder: &Path) -> Result<PathBuf> {
    let write = |name, bytes| fs::write(folder.join(name), bytes).map(|()| folder.join(name));
    let write_responses = |name, frames| {
        let quiet = |channel: Vec<f32>| channel.iter().map(|sample| 0.2 * sample).collect();
        let channels = noise(4, frames).into_iter().map(quiet).collect();
        wav::write(&folder.join(name), &wav::Audio { sample_rate: 48_000, channels })
            .map(|()| folder.join(name))
    };
    Ok(match id {
        "layout" => write("cube.csv", CUBE.as_bytes())?,
        "geometry" | "path_points" => write("tetrahedron.csv", TETRAHEDRON.as_bytes())?,
        "sofa" => write("head.sofa", HEAD)?,
        "pattern" => write_responses("pattern.wav", 32)?,
        "responses" => write_responses("room.wav", 200)?,
        "headphones" => write("ParametricEQ.txt", CORRECTION.as_bytes())?,
        _ => anyhow::bail!("there is no example for {id}"),
    })
}

/// [`example`] for a parameter, if it takes a file.
pub fn example_for(param: &Param, folder: &Path) -> Result<Option<PathBuf>> {
    param.file_kind.map(|_| example(&param.id, folder)).transpose()
}

/// Loads and selects an example for each file parameter.
pub fn load_examples(setup: &mut Setup, folder: &Path) -> Result<()> {
    for slot in setup.values.slots() {
        if let Some(path) = example_for(setup.values.param(slot), folder)? {
            assets::load_into(setup, slot, &path)?;
        }
    }
    Ok(())
}
