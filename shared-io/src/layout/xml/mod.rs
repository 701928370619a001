//! Layouts in XML, told apart by their root element.

mod icst;
mod rings;
mod spatgris;
mod ssr;
mod tascar;
mod visr;

use super::listing::{self, Listing};
use crate::Result;
use crate::text;
use crate::xml::{attribute, child, tag, with_root};
use periphon_dsp::layout::Layout;
use roxmltree::Node;

/// Finding an element's line takes a pass over the text, so their number is limited too.
const MOST_NODES: u32 = 20_000;

/// `None` for XML of another kind.
pub(super) fn parse(text: &str) -> Result<Option<Layout>> {
    with_root(text, MOST_NODES, layout)?.unwrap_or(Ok(None))
}

fn layout(root: Node) -> Result<Option<Layout>> {
    let mut listing = Listing::default();
    match tag(root).as_str() {
        "speaker_setup" => spatgris::read(root, &mut listing)?,
        "speakersetup" => rings::read(root, &mut listing)?,
        "ambisonicspreset" => icst::read(root, &mut listing)?,
        "asdf" => ssr::read(root, &mut listing)?,
        "layout" if tascar::is(root) => tascar::read(root, &mut listing)?,
        "panningconfiguration" => visr::read(root, &mut listing)?,
        _ => return Ok(None),
    }
    listing.finish().map(Some)
}

fn line(node: Node) -> Option<usize> {
    Some(node.document().text_pos_at(node.range().start).row as usize)
}

fn number(node: Node, name: &str) -> Result<f64> {
    text::number_for(name, attribute(node, name))
}

fn number_or(node: Node, name: &str, default: f64) -> Result<f64> {
    attribute(node, name).map_or(Ok(default), |_| number(node, name))
}

fn switch(node: Node, name: &str) -> Result<bool> {
    listing::switch(name, attribute(node, name).unwrap_or_default())
}

fn coordinates(node: Node) -> Result<[f64; 3]> {
    Ok([number(node, "X")?, number(node, "Y")?, number(node, "Z")?])
}

/// Muting belongs to a session, not to a room, so it is only reported.
fn note_muted(listing: &mut Listing, channel: usize) {
    listing.notes.add_of_row(format!(
        "channel {channel} is muted in the file but plays: see mute_{channel}"
    ));
}
