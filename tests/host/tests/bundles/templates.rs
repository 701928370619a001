//! The states in Reaper's templates.

use crate::{BLOCK, RATE};
use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use periphon_test_host::signals::{difference, is_silent, noise};
use periphon_test_host::{Manner, Plugin};
use std::{fs, path::Path};

/// Each plugin in a file, on a track of 64 channels with its state loaded. The folder's come first.
fn plugins(text: &str) -> Result<Vec<Plugin>> {
    let open = |block: &str| {
        let (stage, rest) = block.split_once(' ').unwrap();
        let lines = rest.split_once("<STATE").unwrap().1.split_once('>').unwrap().0;
        let mut plugin = Plugin::open_in(Manner::OnTrack(64), stage)?;
        plugin
            .load_state(&BASE64_STANDARD.decode(lines.split_whitespace().collect::<String>())?)?;
        Ok(plugin)
    };
    text.split(" org.periphon.").skip(1).map(open).collect()
}

#[test]
fn every_source_of_every_template_is_heard() -> Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../templates");
    for (name, heard) in [("headphones", 2), ("dome", 25)] {
        for ending in ["RPP", "RTrackTemplate"] {
            let text = fs::read_to_string(folder.join(format!("Periphon {name}.{ending}")))?;
            let mut plugins = plugins(&text)?;
            for stage in ["strip", "reverb", "scene"] {
                let (mut plugin, bus) = (plugins.remove(0), noise(64, 3000));
                assert_eq!(plugin.id, format!("org.periphon.{stage}"));
                assert!(difference(&plugin.activate(RATE, BLOCK)?.render(&bus)?, &bus) < 1e-6);
            }
            assert_eq!((plugins.len(), plugins[2].value("distance")?), (5, 1.5));
            let mut scene = plugins[0].activate(RATE, BLOCK)?;
            for source in &mut plugins[1..] {
                let bus = source.activate(RATE, BLOCK)?.render(&noise(2, 3000))?;
                scene.reset();
                let output = scene.render(&bus)?;
                let sounding = output.chunks(1).filter(|channel| !is_silent(channel)).count();
                assert_eq!((bus.len(), sounding), (64, heard), "{} on {name}", source.id);
            }
        }
    }
    Ok(())
}
