//! Writes Reaper's projects and track templates into `templates/`.
//!
//! `cargo run -p periphon-tools --bin templates`

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use periphon_dsp::engine::Setup;
use periphon_io::envelope;
use periphon_stages as stages;
use serde_json::json;
use std::collections::BTreeMap;
use std::{fs, path::PathBuf};

/// Order 7.
const CHANNELS: usize = 64;

/// The track that the reverberation is fed from, counted from 0.
const SOURCE_TRACK: usize = 2;

/// A block of Reaper's text format.
fn block(head: &str, lines: impl IntoIterator<Item = String>) -> String {
    let inside: Vec<String> = lines.into_iter().collect();
    let indented = inside.iter().flat_map(|text| text.lines()).flat_map(|line| ["  ", line, "\n"]);
    format!("<{head}\n{}>\n", indented.collect::<String>())
}

/// It names only what departs from the defaults, so a new parameter does not change it.
fn state(stage: &str, settings: &str) -> Result<Vec<u8>> {
    Setup::new(stages::find(stage)?, 48e3, CHANNELS).with(settings)?;
    let values: BTreeMap<_, _> =
        settings.split(' ').filter_map(|one| one.split_once('=')).collect();
    let header =
        json!({"stage": stage, "values": values, "fallback": {}, "files": [], "settings": {}});
    Ok(envelope::seal(&[header.to_string().as_bytes(), b"\n"])
        .map_err(|fault| fault.of("state"))?)
}

/// From a stage and its settings.
fn plugin(words: &str) -> Result<String> {
    let (stage, settings) = words.split_once(' ').unwrap_or((words, ""));
    let bytes = state(stage, settings)?;
    // 96 bytes make a line of 128 characters.
    let state = block("STATE", bytes.chunks(96).map(|line| BASE64_STANDARD.encode(line)));
    let title = stages::find(stage)?.title;
    let head = format!(r#"CLAP "CLAP: Periphon {title} (Periphon)" org.periphon.{stage} """#);
    Ok(format!("BYPASS 0 0 0\n{}", block(&head, [r#"CFG 4 0 0 """#.into(), state])))
}

fn track(name: &str, routing: &[&str], plugins: &[&str]) -> Result<String> {
    let plugins = plugins.iter().copied().map(plugin).collect::<Result<Vec<_>>>()?;
    let lines = [format!(r#"NAME "{name}""#), format!("NCHAN {CHANNELS}")].into_iter();
    let lines = lines.chain(routing.iter().map(|&line| line.into()));
    Ok(block("TRACK", lines.chain([block("FXCHAIN", plugins)])))
}

/// A folder that plays the bus, and in it a track for each kind of source.
fn tracks(folder: String) -> Result<[String; 5]> {
    let child = ["ISBUS 0 0", "MAINSEND 1 0"];
    // The first two channels, from before the plugins.
    let dry_sound = format!("AUXRECV {SOURCE_TRACK} 1 1 0 0 0 0 0 0 -1:U 0 -1 ''");
    let last_child = ["ISBUS 2 -1", "MAINSEND 1 0", &dry_sound];
    Ok([
        folder,
        track("A direction", &child, &["encoder azimuth=30"])?,
        track("A near source", &child, &["source azimuth=-30 distance=1.5"])?,
        track("Inside the dome", &child, &["focus azimuth=90"])?,
        track("Room of the near source", &last_child, &["room direct=off gain=-6"])?,
    ])
}

fn files() -> Result<Vec<(PathBuf, String)>> {
    // A width is written as 512 times the channel count.
    let hardware = format!("HWOUT 0 0 1 0 0 0 {} -1:U -1", 512 * CHANNELS);
    // `PERF 2` keeps the track from being rendered ahead, which would delay head tracking.
    let phones = ["ISBUS 1 1", "PERF 2", "MAINSEND 1 0"];
    let phones =
        track("Bus, on headphones", &phones, &["strip", "reverb mix=0", "scene", "binaural"])?;
    let dome = ["ISBUS 1 1", "PERF 2", "MAINSEND 0 0", &hardware];
    let dome =
        track("Bus, on the dome", &dome, &["strip", "reverb mix=0", "scene", "decoder gain=-12"])?;
    let (folder, mut files) =
        (PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../templates"), vec![]);
    for (name, scene) in [("Periphon headphones", phones), ("Periphon dome", dome)] {
        let tracks = tracks(scene)?;
        files.push((folder.join(format!("{name}.RTrackTemplate")), tracks.concat()));
        files.push((
            folder.join(format!("{name}.RPP")),
            block(r#"REAPER_PROJECT 0.1 "7.0" 0"#, tracks),
        ));
    }
    Ok(files)
}

fn main() -> Result<()> {
    files()?.into_iter().try_for_each(|(path, text)| Ok(fs::write(path, text)?))
}

#[test]
fn the_templates_are_what_this_writes() -> Result<()> {
    for (path, text) in files()? {
        assert_eq!(fs::read_to_string(&path)?.replace('\r', ""), text, "{}", path.display());
    }
    Ok(())
}
