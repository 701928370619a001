//! Layout and decoder files, recognised by their content.

mod ambdec;
mod ambix;
mod json;
mod listing;
mod table;
mod xml;

pub use json::to_json;
pub use periphon_dsp::stages::decoder::layout::Layout;

use crate::assets::{Codec, name_of};
use crate::{Result, file, text};
use periphon_dsp::engine::Asset;
use periphon_dsp::refuse;
use std::{path::Path, sync::Arc};

/// In bytes. Two bands of 128 loudspeakers at order 10 take 1 MB of JSON.
pub const LARGEST_FILE: usize = 4 << 20;
const FORMATS: &str = "IEM JSON, AmbDec, ambiX .config, SpatGRIS XML, ICST XML or CSV, SSR .asd, \
                       and CSV or text tables of angles or x, y, z";

pub static CODEC: Codec = Codec {
    load: |path| Ok(Asset::new(name_of(path), Arc::new(read(path)?))),
    store: |asset| match asset.data::<Layout>() {
        Some(layout) => Ok(json::to_state(&layout).into_bytes()),
        None => refuse!("the asset is not a layout"),
    },
    restore: |name, bytes| Ok(Asset::new(name, Arc::new(parse(bytes)?))),
};

/// A valid layout. If the file gives it no name, it takes the file's.
pub fn read(path: &Path) -> Result<Layout> {
    let mut layout = parse(&file::read(path, LARGEST_FILE)?)?;
    if layout.name.is_empty() {
        layout.name = listing::label(&name_of(path));
    }
    Ok(layout)
}

/// A valid layout from a file of any known format and text encoding.
pub fn parse(bytes: &[u8]) -> Result<Layout> {
    if bytes.len() > LARGEST_FILE {
        refuse!("the file is larger than the limit of {} MB", LARGEST_FILE >> 20);
    }
    let text = text::decode(bytes);
    if text.trim().is_empty() {
        refuse!("the file is empty; the known formats are {FORMATS}");
    }
    let layout = if text.contains('\0') {
        None
    } else if from_line_starting(&text, &["#decodermatrix"]).is_some() {
        Some(ambix::parse(&text)?)
    } else if from_line_starting(&text, &["/dec/", "/speakers/"]).is_some() {
        Some(ambdec::parse(&text)?)
    } else if let Some(document) = from_line_starting(&text, &["{", "[{", "[\n"]) {
        json::parse(&document)?
    } else if let Some(document) = from_line_starting(&text, &["<"]) {
        xml::parse(&document)?
    } else {
        table::parse(&text)?
    };
    let Some(layout) = layout else {
        refuse!("this is no layout in a known format; those are {FORMATS}");
    };
    Ok(layout)
}

/// The text with everything blanked above the first line that has one of these beginnings, in
/// any letter case. A title goes, and line numbers stay.
fn from_line_starting(text: &str, beginnings: &[&str]) -> Option<String> {
    let begins = |line: &str| {
        let start = |length| line.trim_start().get(..length).unwrap_or_default();
        beginnings.iter().any(|beginning| start(beginning.len()).eq_ignore_ascii_case(beginning))
    };
    let above = text.split_inclusive('\n').position(begins)?;
    let rest: String = text.split_inclusive('\n').skip(above).collect();
    Some("\n".repeat(above) + &rest)
}
