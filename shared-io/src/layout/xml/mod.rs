//! Layouts in XML, told apart by their root element. Names count in any letter case.

mod icst;
mod rings;
mod spatgris;
mod ssr;
mod tascar;
mod visr;

use super::listing::{self, Listing};
use crate::{Error, Result};
use periphon_dsp::layout::Layout;
use periphon_dsp::refuse;
use roxmltree::{Document, Node};

/// The parser recurses, so nesting is limited before it starts.
const DEEPEST: usize = 64;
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

/// `None` if the text declares a document type, which none of the formats does.
pub(super) fn with_root<T>(
    text: &str,
    most_nodes: u32,
    take: impl FnOnce(Node) -> T,
) -> Result<Option<T>> {
    if depth(text) > DEEPEST {
        refuse!("the XML is nested more than {DEEPEST} deep");
    }
    // The declaration is only allowed at the very start, and the encoding is settled by now.
    let declaration = text.trim_start().starts_with("<?").then(|| text.find("?>")).flatten();
    let (before, rest) = text.split_at(declaration.map_or(0, |end| end + 2));
    let text = "\n".repeat(before.matches('\n').count()) + rest;
    let options = roxmltree::ParsingOptions { nodes_limit: most_nodes, ..Default::default() };
    let document = match Document::parse_with_options(&text, options) {
        Err(roxmltree::Error::DtdDetected) => return Ok(None),
        parsed => parsed.map_err(|error| Error::new(format_args!("the XML is broken: {error}")))?,
    };
    Ok(Some(take(document.root_element())))
}

/// At least the deepest nesting. A tag ends at the first `>` outside quotes, and whatever
/// follows a comment or character data is taken to open more than it closes.
fn depth(text: &str) -> usize {
    let (mut depth, mut deepest, mut hidden_until) = (0usize, 0, None);
    for piece in text.split('<').skip(1) {
        let opener = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")]
            .into_iter()
            .find(|(start, _)| hidden_until.is_none() && piece.starts_with(start));
        if let Some(end) = hidden_until.or(opener.map(|pair| pair.1)) {
            let inside = &piece[opener.map_or(0, |pair| pair.0.len())..];
            hidden_until = Some(end).filter(|end| !inside.contains(end));
        } else if piece.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else {
            let mut quote = None;
            let end = piece.find(|character| {
                match quote {
                    None if matches!(character, '"' | '\'') => quote = Some(character),
                    Some(open) if open == character => quote = None,
                    _ => {}
                }
                quote.is_none() && character == '>'
            });
            depth += usize::from(!piece[..end.unwrap_or(0)].ends_with('/'));
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// In lower case.
pub(super) fn tag(node: Node) -> String {
    node.tag_name().name().to_lowercase()
}

fn line(node: Node) -> Option<usize> {
    Some(node.document().text_pos_at(node.range().start).row as usize)
}

pub(super) fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.tag_name().name().eq_ignore_ascii_case(name))
}

pub(super) fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    let found = node.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name));
    found.map(|attribute| attribute.value())
}

fn number(node: Node, name: &str) -> Result<f64> {
    listing::number(name, attribute(node, name))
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
    listing.note_of_row(format!(
        "channel {channel} is muted in the file but plays: see mute_{channel}"
    ));
}
