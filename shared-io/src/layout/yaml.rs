//! Lists of loudspeakers in YAML: EAR's, Omniphony's, and those whose keys are a table's titles.

use super::ear;
use super::json::records::Keys;
use super::json::syntax::{list, member, plain, switch};
use super::listing::{Listing, from_y_front};
use crate::{Error, Result};
use periphon_dsp::layout::{Coordinates, Duty, Layout};
use periphon_dsp::refuse;
use serde_json::Value;
use yaml_rust2::parser::{Event, Parser};

const DEEPEST: usize = 16;

/// Whether entries with keys follow the first line. `Speakers:` may also be the title of a table.
pub(super) fn is_list(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'));
    let (first, second) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    first.contains('[') || second == "-" || (second.starts_with('-') && second.contains(':'))
}

pub(super) fn parse(text: &str) -> Result<Layout> {
    let root = next_value(&mut Parser::new_from_str(text), 0)?.unwrap_or_default();
    let entries = list(&root, "speakers")?;
    let has = |key| entries.iter().any(|entry| member(entry, key).is_some());
    if has("names") {
        return ear::read(entries);
    }
    let mut listing = Listing::default();
    Keys::of(entries).add_as_table(entries, &mut listing)?;
    if has("coord_mode") || has("spatialize") {
        follow_omniphony(entries, &mut listing.layout)?;
    }
    listing.finish()
}

/// Its azimuth runs clockwise. Its x is right and its y front, within a cube that has no size.
fn follow_omniphony(entries: &[Value], layout: &mut Layout) -> Result<()> {
    let coordinates = std::mem::take(&mut layout.coordinates);
    for (one, entry) in layout.loudspeakers.iter_mut().zip(entries) {
        if coordinates == Coordinates::Cartesian {
            one.move_to(from_y_front(one.position().into()));
            one.distance = one.distance.ceil().min(1.0);
        } else {
            one.azimuth = 0.0 - one.azimuth;
        }
        let is_left_out = member(entry, "spatialize").is_some() && !switch(entry, "spatialize")?;
        if is_left_out && one.duty == Duty::Main {
            one.duty = Duty::Direct;
        }
    }
    Ok(())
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
