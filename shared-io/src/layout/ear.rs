//! The speakers files of the EBU ADM Renderer, which are YAML.

use super::json::syntax::{list, member, number, plain};
use super::listing::{self, Listing, label};
use crate::{Error, Result};
use periphon_dsp::layout::{Duty, Layout, Loudspeaker};
use periphon_dsp::refuse;
use serde_json::Value;
use yaml_rust2::parser::{Event, Parser};

const DEEPEST: usize = 16;

pub(super) fn parse(text: &str) -> Result<Layout> {
    let root = next_value(&mut Parser::new_from_str(text), 0)?.unwrap_or_default();
    let mut listing = Listing::default();
    for entry in list(&root, "speakers")? {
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

/// `None` at the end of a list, a mapping or the text. The crate's own loader is not used, as it
/// follows aliases and nesting with no limit.
fn next_value(parser: &mut Parser<std::str::Chars>, depth: usize) -> Result<Option<Value>> {
    if depth > DEEPEST {
        refuse!("the YAML is nested more than {DEEPEST} deep");
    }
    let broken = |error| Error::new(format_args!("the YAML is broken: {error}"));
    let event = loop {
        match parser.next_token().map_err(broken)?.0 {
            Event::StreamStart | Event::DocumentStart | Event::Nothing => {}
            event => break event,
        }
    };
    let mut items = || {
        std::iter::from_fn(|| next_value(parser, depth + 1).transpose()).collect::<Result<Vec<_>>>()
    };
    Ok(Some(match event {
        Event::Scalar(text, ..) if ["", "~", "null"].contains(&text.as_str()) => Value::Null,
        Event::Scalar(text, ..) => text.into(),
        Event::SequenceStart(..) => items()?.into(),
        Event::MappingStart(..) => {
            items()?.as_chunks().0.iter().map(|[key, value]| (plain(key), value.clone())).collect()
        }
        Event::Alias(_) => refuse!("aliases in YAML are not read; write each loudspeaker out"),
        _ => return Ok(None),
    }))
}
