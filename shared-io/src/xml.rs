//! XML with limits, in which names count in any letter case.

use crate::{Error, Result};
use periphon_dsp::refuse;
use roxmltree::{Document, Node};

/// The parser recurses, so nesting is limited before it starts.
const DEEPEST: usize = 64;

/// `None` if the text declares a document type, which none of the formats does.
pub fn with_root<T>(
    text: &str,
    most_nodes: u32,
    take: impl for<'a> FnOnce(Node<'a, 'a>) -> T,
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
pub fn tag(node: Node) -> String {
    node.tag_name().name().to_lowercase()
}

pub fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.tag_name().name().eq_ignore_ascii_case(name))
}

pub fn attribute<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    let found = node.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name));
    found.map(|attribute| attribute.value())
}
