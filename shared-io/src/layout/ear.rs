//! The speakers files of the EBU ADM Renderer, which are YAML.

use super::json::syntax::{member, number, plain};
use super::listing::{self, Listing};
use crate::Result;
use crate::text::label;
use periphon_dsp::layout::{Duty, Layout, Loudspeaker};
use periphon_dsp::refuse;
use serde_json::Value;

pub(super) fn read(entries: &[Value]) -> Result<Layout> {
    let mut listing = Listing::default();
    for entry in entries {
        let name = member(entry, "names").map(|names| plain(names.get(0).unwrap_or(names)));
        let name = name.unwrap_or_default();
        let read = loudspeaker(entry, &name);
        match (member(entry, "position"), is_effects_channel(&name)) {
            (None, true) => listing.add_unplaced(None, read)?,
            (None, false) => {
                listing.note("loudspeakers with no position stand where their names say");
                listing.add(None, read)?;
            }
            _ => listing.add(None, read)?,
        }
    }
    listing.finish()
}

fn is_effects_channel(name: &str) -> bool {
    name.to_lowercase().starts_with("lfe")
}

fn loudspeaker(entry: &Value, name: &str) -> Result<Loudspeaker> {
    let channel = listing::channel(number(entry, "channel", None)?)? + 1;
    let placed = match (member(entry, "position"), nominal(name)) {
        (Some(at), _) => {
            let (azimuth, elevation) = (number(at, "az", None)?, number(at, "el", None)?);
            Loudspeaker::new(channel, azimuth, elevation, number(at, "r", Some(1.0))?)
        }
        (None, Some((azimuth, elevation))) => Loudspeaker::new(channel, azimuth, elevation, 1.0),
        (None, None) if is_effects_channel(name) => listing::subwoofer(channel),
        (None, None) => refuse!("'{}' has no position, and is no name from BS.2051", label(name)),
    };
    Ok(Loudspeaker {
        name: name.into(),
        gain: number(entry, "gain_linear", Some(1.0))?,
        duty: if is_effects_channel(name) { Duty::Subwoofer } else { Duty::Main },
        ..placed
    })
}

/// ITU-R BS.2051 names a loudspeaker by its layer and its azimuth, as in `U-045`.
fn nominal(name: &str) -> Option<(f64, f64)> {
    const LAYERS: [(&str, f64); 5] =
        [("b", -30.0), ("m", 0.0), ("u", 30.0), ("uh", 45.0), ("t", 90.0)];
    let name = name.to_lowercase();
    let (layer, azimuth) = name.split_at(name.find(['+', '-'])?);
    let &(_, elevation) = LAYERS.iter().find(|known| known.0 == layer)?;
    // SC is the edge of the screen.
    Some((crate::text::number(&azimuth.replace("sc", "15"))?, elevation))
}
